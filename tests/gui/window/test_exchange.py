"""Export, import and a second reader, through the real window."""

import re
import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from eegreview.exchange.reading import read_annotations
from eegreview.gui.exchange.export_dialog import ExportDialog
from eegreview.gui.exchange.import_dialog import ImportDialog
from eegreview.gui.widgets import forms
from eegreview.recording.opening import open_recording
from eegreview.review.events import Event, Status
from eegreview.review.review import Review
from tests.gui.window.driving import PATIENCE_MS, listed, notices, press, shown


@pytest.fixture
def until(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)


def preview(window, until, path, compare=False):
    window.features.exchange.preview(path, compare)
    dialog = shown(window, ImportDialog)
    until(lambda: dialog.table.rows or re.search("choose|cannot be read", dialog.heading.text()))
    return dialog


def test_export_says_what_remains_and_writes_only_what_was_accepted(window, until, path):
    press(window, "N A R Ctrl+E")
    dialog = shown(window, ExportDialog)
    assert "1 unreviewed candidate remains" in dialog.progress_lines.text()
    until(lambda: "night_events.tsv: 1 accepted seizure" in dialog.remarks.toPlainText())
    assert "Left out: 1 unreviewed candidate, 1 rejected event" in dialog.remarks.toPlainText()
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    (event,) = read_annotations(path.with_name("night_events.tsv"), open_recording(path)).events
    assert (event.onset_s, event.stop_s) == (30, 36)


def test_anonymous_clips_and_the_question_before_replacing(window, until, path, monkeypatch):
    press(window, "N A A Ctrl+E")
    dialog = shown(window, ExportDialog)
    dialog.format.setCurrentIndex(dialog.format.findData("edf"))
    dialog.part.setCurrentIndex(1)
    dialog.margin.setValue(5)
    dialog.anonymous.setChecked(True)
    (earlier := path.with_name("eeg_clip_002.edf")).write_text("earlier")
    answers = iter([None, "Replace"])
    monkeypatch.setattr(forms, "ask", lambda *arguments: next(answers))
    dialog.button.click()
    assert earlier.read_text() == "earlier"
    dialog.button.click()
    assert [open_recording(clip).duration_s for clip in sorted(path.parent.glob("eeg_clip_*"))] == [16, 30]


def test_the_recording_is_refused_as_a_target(window, until, path):
    before = path.read_bytes()
    press(window, "Ctrl+E")
    dialog = shown(window, ExportDialog)
    dialog.target.edit.setText("NIGHT.edf")
    dialog.button.click()
    assert "it is the recording" in shown(window, QMessageBox).text()
    assert dialog.isVisible()
    assert path.read_bytes() == before


@pytest.mark.parametrize("key", ["Ctrl+E", "Ctrl+R"])
@pytest.mark.parametrize("name", ["night.edf", "other.edf"])
def test_nobody_is_asked_to_replace_a_recording(window, path, monkeypatch, key, name):
    path.with_name("other.edf").write_bytes(path.read_bytes())
    asked = []
    monkeypatch.setattr(forms, "ask", lambda *question: asked.append(question))
    press(window, key)
    dialog = QApplication.activeModalWidget()
    dialog.target.edit.setText(name)
    dialog.accept()
    assert not asked and "not written" in shown(window, QMessageBox).text()


def test_saving_a_page_refuses_a_recording_unasked_and_asks_about_a_picture(window, path, monkeypatch):
    recording, picture = path.with_name("other.png"), path.with_name("page.png")
    recording.write_bytes(path.read_bytes())
    picture.write_bytes(b"earlier")
    asked, names = [], [str(recording), str(picture.with_suffix(""))]

    def choose(*arguments, options):
        assert options & QFileDialog.Option.DontConfirmOverwrite
        return names.pop(), ""

    monkeypatch.setattr(QFileDialog, "getSaveFileName", choose)
    monkeypatch.setattr(forms, "ask", lambda parent, title, text, answers: asked.append(text))
    press(window, "Ctrl+Shift+S Ctrl+Shift+S")
    assert asked == ["Replace the existing page.png?"] and picture.read_bytes() == b"earlier"
    assert "not written" in shown(window, QMessageBox).text()


def test_a_file_beside_is_offered_previewed_imported_and_undone(show, until, path):
    beside = path.with_name("night_events.csv")
    beside.write_text("onset,duration,label\n10,5,Seizure\n50,2,<b>spike</b>\n235,20,sz\n900,5,sz\n")
    path.with_name("night_events.tsv").write_text("onset\tduration\teventType\n0\t240\tbckg\n")
    window = show(path)
    until(lambda: beside.name in notices(window))
    assert "night_events.tsv" not in notices(window)
    dialog = preview(window, until, beside)
    assert [row.skip_reason for row in dialog.table.rows] == ["", "no seizure", "", "outside the recording"]
    assert listed(window) == []
    dialog.button.click()
    assert listed(window, Status.CANDIDATE) == [(10, 15), (235, 240)]

    again = preview(window, until, beside)
    assert not again.button.isEnabled()
    again.reject()
    press(window, "Ctrl+Z")
    assert listed(window) == []


def test_a_label_is_answered_in_the_preview_and_remembered(show, until, path):
    (log := path.with_name("log.csv")).write_text("onset,duration,label\n10,5,Typ B\n50,5,r/o seizure\n")
    window = show(path)
    dialog = preview(window, until, log)
    assert [(entry.text, entry.answer) for entry in dialog.labels.rows] == [
        ("r/o seizure", "unsure"),
        ("Typ B", "not-seizure"),
    ]
    box = dialog.labels.box(1)
    box.setCurrentIndex(box.findData("sz_foc"))
    dialog.status.setCurrentIndex(1)
    until(lambda: dialog.button.isEnabled() and dialog.button.text() == "Import 2")
    dialog.button.click()
    assert (listed(window, Status.ACCEPTED), listed(window, Status.CANDIDATE)) == ([(10, 15)], [(50, 55)])
    assert read_annotations(log, open_recording(path)).events[0].label == "sz_foc"


def test_an_ambiguous_file_waits_for_a_choice(show, until, path):
    (marked := path.with_name("labels.txt")).write_text("10\t25\tseizure\n")
    window = show(path)
    dialog = preview(window, until, marked)
    assert not dialog.button.isEnabled()
    choice = dialog.choices["second-column"]
    choice.setCurrentIndex(choice.findData("end"))
    until(dialog.button.isEnabled)
    dialog.status.setCurrentText("Accepted events")
    until(dialog.button.isEnabled)
    dialog.button.click()
    assert listed(window, Status.ACCEPTED) == [(10, 25)]


def test_a_file_that_cannot_be_read_says_why(show, until, path):
    (marked := path.with_name("labels.csv")).write_text("onset,duration\n1,2\nsoon,3\n")
    dialog = preview(show(path), until, marked)
    assert "line 3" in dialog.remarks.toPlainText()
    assert not dialog.button.isEnabled()


def test_stepping_through_a_second_readers_differences(window, until, path):
    copy = shutil.copy(path, path.with_name("second.edf"))
    second = Review.open(open_recording(copy), "second reader")
    second.add([Event("", 31, 6), Event("", 140, 10), Event("", 100, 20, status=Status.REJECTED)], "Mark")
    press(window, "N A A")
    preview(window, until, second.path, compare=True).button.click()
    dock, viewer = window.features.exchange.comparison, window.workspace.viewer
    assert "both: 1 (1 alike). Only in this review: 1. Only by the second reader: 1." in dock.summary.text()
    for onset_s in (100, 140):
        press(window, "D")
        assert viewer.page[0] <= onset_s < viewer.page[1]
    dock.take.click()
    assert listed(window, Status.ACCEPTED) == [(30, 36), (100, 120), (140, 150)]
    press(window, "Shift+D")
    dock.take.click()
    assert listed(window, Status.REJECTED) == [(100, 120)]
    assert "F1 1.00" in dock.summary.text()
    dock.close()
    assert window.features.exchange.comparison is None
