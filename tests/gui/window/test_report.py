"""The PDF, from the window and from the command line."""

import shutil
import subprocess
from pathlib import Path
from uuid import uuid4

import pytest
from PySide6.QtCore import QSizeF
from PySide6.QtWidgets import QInputDialog, QMessageBox, QSlider

from eegreview.cli.main import main
from eegreview.gui.report.dialog import ReportDialog
from eegreview.gui.report.eeg_pages import page_starts
from eegreview.gui.report.flow import BODY, Flow, wrapped
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import open_recording
from eegreview.recording.scale import with_scale
from eegreview.review.events import Event, EventKind
from eegreview.review.review import Review
from tests.gui.window.driving import plant_scores, press, shown
from tests.recording import edf_bytes


def pages_of(path):
    """The text of each page, as Poppler reads it."""
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext (poppler-utils)")
    done = subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, check=True)
    assert not done.stderr
    return [" ".join(page.split()) for page in done.stdout.decode().split("\f")[:-1]]


def test_the_report_from_the_window(window, path):
    press(window, "N R A Ctrl+R")
    dialog = shown(window, ReportDialog)
    dialog.text.setPlainText("<b>Left</b> temporal & more")
    dialog.pages.setCurrentIndex(1)
    dialog.button.click()
    assert Review.open(open_recording(path), create=False).text == "<b>Left</b> temporal & more"
    first, trends, onset = pages_of(path.with_name("night_report.pdf"))
    for words in (
        "simulated",
        "Preliminary: 1 unreviewed candidate remains",
        "1 seizure was accepted in 4 min",
        "20 s, 8.33 % of the recorded time",
        "<b>Left</b> temporal & more",
        "Analysed 100 % of the recorded time, on ",
        "1 rejected",
        f"probability {window.workspace.session.scores.threshold:.2f}",
        "Page 1 of 3",
    ):
        assert words in first
    assert "Spectrogram" in trends
    assert all(words in onset for words in ("Seizure 1 of 1: onset", "Fp1-F7", "µV/mm", "PRELIMINARY"))


def test_text_is_kept_when_the_window_closes_over_the_dialog(window, path):
    press(window, "Ctrl+R")
    shown(window, ReportDialog).text.setPlainText("half a sentence")
    window.close_recording()
    assert Review.open(open_recording(path), create=False).text == "half a sentence"


def report_text(path, *options):
    target = path.with_suffix(".pdf")
    assert main(["report", str(path), "--to", str(target), *options]) == 0
    return " ".join(pages_of(target))


def saved_from(window, path):
    press(window, "Ctrl+R")
    dialog = shown(window, ReportDialog)
    dialog.pages.setCurrentIndex(0)
    dialog.target.edit.setText(str(target := path.with_name(f"{uuid4()}.pdf")))
    dialog.button.click()
    return " ".join(pages_of(target))


@pytest.fixture
def ward(tmp_path):
    """A named patient, with the ward's marks at 10 and 40 s."""
    notes = [edf_bytes.note_record(second) for second in range(60)]
    notes[10] = edf_bytes.note_record(10, b"+10.9\x14Seizure, says Quentin\x14\0")
    notes[40] = edf_bytes.note_record(40, b"+40\x14Seizure\x14\0")
    fields = {"patient": "MRN48151 F 02-MAY-1951 Doe_Jane", "recording": "Startdate 02-MAR-2020 X X X"}
    signals = [edf_bytes.signal(label) for label in ("C3", "P3", "C4", "P4", "EEG Zebedee")]
    path = edf_bytes.write(tmp_path / "bed12.edf", signals, notes=notes, **fields)
    review = Review.open(open_recording(path), "reader-one")
    review.setup = ChannelSetup(bad=frozenset({4}), scale=dict.fromkeys(range(5), 1.0))
    return path


def test_it_stays_preliminary_when_a_higher_threshold_empties_the_queue(show, path):
    plant_scores(path, (30, 36, 0.92), (100, 120, 0.95), (170, 180, 0.96))
    window = show(path)
    window.workspace.side.tuning.findChild(QSlider).setValue(10**6)
    assert not [event for event in window.workspace.session.events if event.probability]
    text = saved_from(window, path)
    assert "PRELIMINARY" in text and "own threshold, 3 candidates are still undecided" in text


def test_overlapping_seizures_are_one_and_only_the_kind_counts(window, path):
    press(window, "N A")
    imported = Event("", 29.7, 10, origin="ward.tsv")
    window.workspace.session.add([imported, Event("", 60, 5, "Seizure", kind=EventKind.FINDING)], "Import")
    text = saved_from(window, path)
    assert "1 seizure was accepted" in text and "2 accepted events count as 1 seizure" in text
    assert "Other findings Seizure (1)" in text
    assert f"1 {window.workspace.viewer.timeline.text(29.7)} " in text


def test_the_wards_marks_are_listed_and_hold_the_report_preliminary_until_answered(show, ward):
    window = show(ward)
    press(window, "N A")
    text = saved_from(window, ward)
    assert (
        "10:00:10 Seizure, says Quentin Seizure (no. 1)" in text and "10:00:40 Seizure Not answered" in text
    )
    assert "PRELIMINARY" in text and "End not marked 1 seizure" in text
    press(window, "R")
    text = saved_from(window, ward)
    assert "10:00:40 Seizure No seizure" in text and "PRELIMINARY" not in text


def test_one_switch_hides_the_patient_in_the_report_too(show, ward):
    window, fields = show(ward), ("Doe Jane", "MRN48151", "68 years", "1951")
    text = saved_from(window, ward)
    assert all(field in text for field in fields)
    press(window, "Ctrl+Shift+H")
    for text in (saved_from(window, ward), report_text(ward, "--hide-patient")):
        assert "Patient hidden" in text and not any(field in text for field in fields)


def test_sections_and_chosen_pages_are_kept_in_the_review(window, path):
    window.workspace.viewer.go_to(50)
    press(window, "Down Ctrl+Shift+R")
    sensitivity = window.workspace.viewer.options.sensitivity_uv_per_mm
    shown(window, QInputDialog).setTextValue("Alpha")
    shown(window, QInputDialog).accept()
    press(window, "PgDown Down Ctrl+R")
    dialog = shown(window, ReportDialog)
    dialog.sections["sleep"].setPlainText("Spindles & vertex waves")
    dialog.chosen.add.click()
    dialog.chosen.table.item(0, 2).setText("Posterior rhythm")
    dialog.chosen.table.selectRow(1)
    dialog.chosen.remove.click()
    window.close()
    text = report_text(path, "--background", "Symmetric", "--page", "95=A spike")
    assert "Background Symmetric Sleep Spindles & vertex waves" in text and "Interictal" not in text
    first, second = text.split("Chosen page ")[1:]
    assert "Posterior rhythm" in first and f"{sensitivity:g} µV/mm" in first and "A spike" in second
    assert main(["report", str(path), "--to", str(path.with_suffix(".pdf")), "--page", "9999"]) == 1


def test_a_scale_that_cannot_be_eeg_gives_no_verdict_and_a_correction_is_stated(qapp, path):
    raw = path.read_bytes()
    header_bytes = int(raw[184:192])
    path.write_bytes(raw[:header_bytes].replace(b"uV      ", b"mV      ") + raw[header_bytes:])
    text = report_text(path)
    assert (
        "while the scale is in doubt" in text and "PRELIMINARY" in text and "no seizure" not in text.lower()
    )
    review = Review.open(recording := open_recording(path))
    review.setup = with_scale(review.setup, recording.channels, 0.001)
    assert "The scale was corrected" in report_text(path)


def test_the_placeholder_date_is_no_date(qapp, tmp_path):
    text = report_text(edf_bytes.write(tmp_path / "a.edf", date="01.01.85"))
    assert "1985" not in text and "10:00:00" in text


def test_the_dialog_writes_over_no_recording(window, path, monkeypatch):
    other = Path(shutil.copy(path, path.with_name("other.edf")))
    monkeypatch.setattr("eegreview.gui.widgets.forms.ask", lambda *arguments: "Replace")
    press(window, "Ctrl+R")
    dialog = shown(window, ReportDialog)
    dialog.target.edit.setText(str(other))
    dialog.button.click()
    assert "other.edf" in shown(window, QMessageBox).text() and other.read_bytes() == path.read_bytes()


def test_an_anonymous_report_names_nobody_and_keeps_free_text_only_on_request(qapp, ward, capsys):
    review = Review.open(open_recording(ward), "reader-one")
    review.add([Event("", 20, 5, comment="Jane stares"), Event("", 22, 0, "Quentin came")], "Mark")
    review.text = "Mrs Doe slept."
    typed = ["--sleep", "Quentin woke her", "--page", "8=Quentin's page"]
    names = ("Doe", "Jane", "48151", "1951", "2020", "Mar ", "bed12", "reader-one", "10:00:", "Zebedee")
    text = report_text(ward, *typed)
    assert all(word in text for word in names)
    text = report_text(ward, *typed, "--anonymous")
    assert not [word for word in (*names, "Quentin", "slept", "stares") if word in text]
    assert b"Date" not in ward.with_suffix(".pdf").read_bytes() and "1 seizure was accepted" in text
    text = report_text(ward, *typed, "--anonymous", "--keep-free-text")
    assert not [word for word in names if word in text] and "Mrs X slept." in text
    assert "Warning: free text is kept" in capsys.readouterr().err


def test_one_second_that_nobody_read(qapp, tmp_path):
    path = edf_bytes.write(tmp_path / "short.edf", [edf_bytes.signal("ECG")], 1)
    assert main(["report", str(path), "--to", str(tmp_path / "short.pdf")]) == 0
    (page,) = pages_of(tmp_path / "short.pdf")
    assert "does not show the recording to be seizure-free" in page


def test_long_text_is_wrapped_whole_and_runs_over_sheets(qapp):
    text = "🧠 word " * 50 + "x" * 400
    assert "".join(wrapped(text, 500, BODY)) == text
    flow = Flow(QSizeF(2100, 2970))
    flow.table(["Comment"], [1.0], [["line\n" * 150]])
    assert len(flow.sheets) == 3
    assert sum(len(sheet.drawings) for sheet in flow.sheets) == 150 + 3 + 1  # lines, titles and a rule


def test_pages_show_onset_middle_and_end_inside_the_recording():
    assert page_starts(Event("", 100, 60), 10, 1000) == [("onset", 98), ("middle", 125), ("end", 152)]
    assert page_starts(Event("", 0.5, 4), 10, 1000) == [("onset", 0)]
    assert page_starts(Event("", 980, 20), 10, 1000)[-1] == ("end", 990)
