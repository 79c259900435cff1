"""A key acts on what is highlighted and on the screen, and on nothing else."""

import threading

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QInputDialog, QMessageBox, QPushButton

from eegreview.gui.queue.history import HistoryDialog
from eegreview.review.events import Event, Status
from eegreview.review.progress import open_points
from tests.gui.window.driving import click, drag, listed, plant_scores, point, press, settle, shown
from tests.recording.edf_bytes import note_record, write

ACCEPTED, REJECTED, CANDIDATE = Status.ACCEPTED, Status.REJECTED, Status.CANDIDATE


def stored(window):
    return window.workspace.session.review.events


def answer(window, verb):
    """Click the question's button. Returns what was asked."""
    box = shown(window, QMessageBox)
    text = box.text()
    assert box.defaultButton().text().replace("&", "") == "Cancel"
    next(button for button in box.buttons() if button.text().replace("&", "") == verb).click()
    return text


def test_paging_to_another_candidate_decides_neither_but_a_long_one_stays_the_target(show, path):
    plant_scores(path, (30, 36, 0.9), (60, 66, 0.9), (100, 140, 0.9))
    window = show(path)
    press(window, "N PgDown PgDown PgDown R")
    assert stored(window) == () and window.workspace.side.queue.current.onset_s == 60
    press(window, "R")
    assert listed(window, REJECTED) == [(60, 66)]
    press(window, "PgDown PgDown PgDown A")
    assert listed(window, ACCEPTED) == [(100, 140)]


def test_a_key_does_not_decide_before_a_slow_page_is_there(window, monkeypatch):
    recording, release = window.workspace.session.recording, threading.Event()
    read, main = recording.read, threading.current_thread()

    def slow(*arguments):
        if threading.current_thread() is not main:
            release.wait(30)
        return read(*arguments)

    monkeypatch.setattr(recording, "read", slow)
    press(window, "N")
    QTest.keyClick(window.focusWidget(), Qt.Key.Key_A)
    release.set()
    assert stored(window) == () and "not on the screen" in window.status.currentMessage()
    press(window, "A")
    assert listed(window, ACCEPTED) == [(30, 36)]


@pytest.mark.parametrize("keys", ["N N N N N F2", "PgDown PgDown F2 E"])
def test_a_span_left_behind_is_not_marked(window, qtbot, keys):
    drag(qtbot, window, point(window, 2), point(window, 3.3))
    press(window, keys)
    assert listed(window, ACCEPTED) == []


def test_a_spike_inside_a_seizure_leaves_the_seizure(window):
    press(window, "N A P")
    settle(window)
    click(window, point(window, 33, row=1))
    press(window, "F4")
    seizure, spike = stored(window)
    assert (seizure.kind, seizure.onset_s, seizure.stop_s) == ("seizure", 30, 36)
    assert (spike.kind, spike.duration_s, spike.channels) == ("finding", 0, ("F7-T7",))
    assert spike.onset_s == pytest.approx(33, abs=0.02) and window.workspace.side.queue.current == seizure
    press(window, "N P F4")
    assert "no longer count as a seizure" in answer(window, "Cancel") and stored(window) == (seizure, spike)
    press(window, "F4")
    answer(window, "Relabel")
    assert window.workspace.session.state().seizures == []


def test_a_second_spike_key_does_not_relabel_the_candidate(window):
    press(window, "N")
    click(window, point(window, 33, row=1))
    press(window, "F4 F4 A")
    assert [(event.onset_s, event.stop_s) for event in window.workspace.session.state().seizures] == [
        (30, 36)
    ]


def send_key(window, kind, at_ms):
    """The key R as the window system delivers it, not flagged as a repeat."""
    event = QKeyEvent(kind, Qt.Key.Key_R, Qt.KeyboardModifier.NoModifier, "r")
    event.setTimestamp(at_ms)
    event.ignore()
    QApplication.sendEvent(window.windowHandle(), event)
    return event.isAccepted()


@pytest.mark.parametrize(
    ("released_ms", "again_ms", "withheld"), [(1060, 1150, True), (1660, 1660, True), (1060, 1660, False)]
)
def test_a_key_that_bounces_or_is_held_is_kept_from_its_action(window, released_ms, again_ms, withheld):
    press(window, "N")
    assert not send_key(window, QEvent.Type.ShortcutOverride, 1000)
    send_key(window, QEvent.Type.KeyRelease, released_ms)
    assert send_key(window, QEvent.Type.ShortcutOverride, again_ms) == withheld


def test_a_double_click_on_reject_rejects_one(window):
    press(window, "N")
    settle(window)
    (button,) = [one for one in window.findChildren(QPushButton) if "Reject" in one.text()]
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)
    settle(window)
    QTest.mouseDClick(button, Qt.MouseButton.LeftButton)
    QTest.mouseRelease(button, Qt.MouseButton.LeftButton)
    assert listed(window, REJECTED) == [(30, 36)]


def test_a_note_goes_to_the_cursor_and_is_no_seizure_whatever_it_says(window):
    click(window, point(window, 4, row=2))
    press(window, "W")
    dialog = shown(window, QInputDialog)
    dialog.setTextValue("Seizure")
    dialog.accept()
    (note,) = stored(window)
    assert (note.kind, note.label, note.duration_s, note.channels) == ("note", "Seizure", 0, ("T7-P7",))
    assert window.workspace.session.state().seizures == []


def test_select_all_changes_no_decision_unasked(window):
    press(window, "N A Ctrl+A R")
    assert not listed(window, REJECTED) and "1 is not on the screen" in answer(window, "Reject")
    assert listed(window, ACCEPTED) == [(30, 36)] and len(listed(window, REJECTED)) == 2
    before = stored(window)
    for keys in ("Ctrl+A Del", "Ctrl+A U", "Ctrl+A J", "Ctrl+A F4"):
        press(window, keys)
        answer(window, "Cancel")
        assert stored(window) == before


def test_candidates_off_the_page_are_not_accepted_unasked(window):
    press(window, "Ctrl+A A")
    assert stored(window) == () and "3 is not on the screen" in answer(window, "Accept")
    assert len(listed(window, ACCEPTED)) == 3
    window.workspace.side.queue.filter.setCurrentText("Accepted")
    press(window, "Ctrl+A R")
    assert "3 accepted seizures" in answer(window, "Cancel") and listed(window, REJECTED) == []


def test_a_lone_merge_takes_no_unseen_candidate(window):
    press(window, "N A P J J")
    assert listed(window, ACCEPTED) == [(30, 36)] and listed(window, CANDIDATE) == [(100, 120), (170, 180)]


def test_an_edge_goes_to_another_page_only_when_confirmed(window):
    press(window, "N PgDown PgDown")
    settle(window)
    click(window, point(window, 50))
    press(window, "Shift+E")
    assert stored(window) == () and "20 s" in answer(window, "Move")
    assert listed(window, CANDIDATE)[0] == (30, 50)


@pytest.fixture
def ward(show, qtbot, tmp_path):
    """A candidate from 10 to 30 s with a note inside it, a pair of notes, a button press and a plain note."""
    words = {15: "Seizure", 35: "Eyes closed", 50: "Seizure onset", 58: "Seizure end", 80: "Patient button"}
    notes = [note_record(s, f"+{s}\x14{words[s]}\x14\0".encode() if s in words else b"") for s in range(100)]
    path = write(tmp_path / "ward.edf", notes=notes)
    plant_scores(path, (10, 30, 0.9))
    window = show(path)
    qtbot.waitUntil(lambda: bool(listed(window, Status.NOTE)))
    return window


@pytest.mark.parametrize("key", ["A", "R"])
def test_answering_a_note_leaves_the_candidate_around_it(ward, key):
    press(ward, f"N N {key}")
    assert [event.onset_s for event in stored(ward)] == [15]
    assert (10, 30) in listed(ward, CANDIDATE)
    assert "1 unreviewed candidate remains." in open_points(ward.workspace.session.state())


def test_the_wards_marks_are_queued_answered_and_counted_once(ward):
    session = ward.workspace.session
    assert listed(ward, CANDIDATE) == [(10, 30), (15, 15), (50, 58), (80, 80)]
    press(ward, "N A")
    assert "one seizure with 1 other" in ward.workspace.side.details.body.text()
    assert open_points(session.state()) == ["3 ward marks in the file are not answered."]
    press(ward, "A A R")
    state = session.state()
    assert [(seizure.onset_s, seizure.stop_s) for seizure in state.seizures] == [(10, 30), (50, 58)]
    assert [mark.answer for mark in state.ward_marks] == ["Seizure", "Seizure", "No seizure"]
    queue = ward.workspace.side.queue
    assert "2 seizures accepted" in queue.summary.text() and "Same seizure" in queue.model.index(1, 3).data()
    assert open_points(state) == []


def test_ward_marks_outside_the_recording_can_be_answered(show, qtbot, tmp_path):
    marks = {0: b"-5\x14Seizure\x14\0", 29: b"+90\x14Patient button\x14\0"}
    window = show(write(tmp_path / "cut.edf", notes=[note_record(s, marks.get(s, b"")) for s in range(30)]))
    qtbot.waitUntil(lambda: len(listed(window, CANDIDATE)) == 2)
    press(window, "N R R")
    assert listed(window, REJECTED) == [(-5, -5), (90, 90)]


def test_a_high_threshold_does_not_finish_the_review(window):
    session = window.workspace.session
    window.workspace.side.tuning.rows["probability"].move_to(0.98)
    press(window, "N R")
    assert listed(window, CANDIDATE) == []
    assert "own threshold, 2 candidates" in open_points(session.state())[0]


def test_one_onset_has_one_time_in_list_details_and_history(window):
    side, timeline = window.workspace.side, window.workspace.viewer.timeline
    (event,) = window.workspace.session.add([Event("", 7.96, 5)], "Mark")
    side.queue.set_current(event)
    for elapsed in (False, True):
        timeline.set_elapsed(elapsed)
        text = side.queue.model.index(side.queue.model.row_of[event.id], 0).data()
        assert (
            text.endswith(":07") and timeline.parse(text) == 7 and side.details.body.text().startswith(text)
        )
    side.commands.show_history()
    assert f"{text}.9" in shown(window, HistoryDialog).tree.topLevelItem(0).text(3)
