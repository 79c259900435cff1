"""The PDF, from the window and from the command line."""

import shutil
import subprocess

import pytest
from PySide6.QtCore import QSizeF

from eegreview.cli.main import main
from eegreview.gui.report.dialog import ReportDialog
from eegreview.gui.report.flow import BODY, Flow, wrapped
from eegreview.gui.report.pages import page_starts
from eegreview.recording.opening import open_recording
from eegreview.review.events import Event
from eegreview.review.review import Review
from tests.gui.window.driving import press, shown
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
        "Analysed 100 %",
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


def test_an_anonymous_report_names_nobody_and_no_date(qapp, tmp_path):
    fields = {"patient": "MRN48151 F 02-MAY-1951 Doe_Jane", "recording": "Startdate 02-MAR-2020 X X X"}
    signals = [edf_bytes.signal(label) for label in ("C3", "P3", "C4", "P4")]
    path = edf_bytes.write(tmp_path / "bed12.edf", signals, 30, **fields)
    review = Review.open(open_recording(path), "reader-one")
    review.add([Event("", 10, 5, comment="Jane stares")], "Mark")
    review.text = "Mrs Doe slept."
    names = ("Doe", "Jane", "48151", "1951", "2020", "Mar", "bed12", "reader-one", "10:00:")
    for name, more, expected in (("named", [], names), ("anonymous", ["--anonymous"], ())):
        target = tmp_path / f"{name}.pdf"
        assert main(["report", str(path), "--to", str(target), *more]) == 0
        text = " ".join(pages_of(target))
        assert tuple(word for word in names if word in text) == expected
        assert (b"Date" in target.read_bytes()) == bool(expected)
    assert "Mrs X slept." in text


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
