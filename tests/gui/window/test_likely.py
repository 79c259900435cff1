import random

import pytest

from eegreview.detectors.thresholds import Thresholds
from eegreview.gui.queue.model import LIKELY, TIME
from eegreview.review.events import FILE_ORIGIN, Event, EventKind, Status
from tests.gui.window.driving import PATIENCE_MS, press
from tests.review.planting import kinds, write_three_kinds


@pytest.fixture
def path(tmp_path):
    return write_three_kinds(tmp_path / "night.edf")


def described(qtbot, window):
    qtbot.waitUntil(lambda: not window.workspace.session.describing.busy, timeout=PATIENCE_MS)
    return window.workspace.side.queue


@pytest.fixture
def window(show, path):
    window = show(path)
    window.workspace.side.queue.likely_box.click()
    return window


def test_a_decision_orders_what_is_ahead_and_the_next_candidate_follows_it(qtbot, window):
    queue = described(qtbot, window)
    assert kinds(queue.model.rows) == "abcabcabc"
    press(window, "N N A")
    assert kinds(queue.model.rows[:4]) == "abbb" and queue.current == queue.model.rows[2]
    press(window, "Ctrl+Z")
    assert kinds(queue.model.rows) == "abb" + "cacabc" and queue.current == queue.model.rows[1]
    press(window, "P R")
    assert kinds(queue.model.rows[-2:]) == "aa" and queue.current == queue.model.rows[3]


def test_the_order_is_the_same_after_reopening_and_the_box_ends_it(qtbot, show, path, window):
    queue = described(qtbot, window)
    press(window, "N R A")
    ahead = [event.id for event in queue.model.rows[2:]]
    window.close()
    queue = described(qtbot, show(path))
    assert queue.order == LIKELY and queue.likely_box.isChecked()
    assert [event.id for event in queue.model.rows[:-2]] == ahead
    queue.likely_box.click()
    assert queue.order == TIME and kinds(queue.model.rows) == "abcabcabc"


def test_descriptions_that_come_late_move_neither_the_current_event_nor_its_row(
    qtbot, show, path, monkeypatch
):
    window = show(path)
    queue, describing = window.workspace.side.queue, window.workspace.session.describing
    with monkeypatch.context() as patch:
        patch.setattr(describing, "want", lambda *arguments: None)
        queue.set_order(LIKELY)
        press(window, "N A")
    current = queue.current
    queue.refresh()
    described(qtbot, window)
    assert kinds(queue.model.rows[:4]) == "abaa"
    assert queue.selected == [queue.current] == [queue.model.rows[1]] == [current]


def test_the_wards_marks_come_before_any_candidate(qtbot, window):
    mark = Event("", 585, 0, "Seizure?", Status.CANDIDATE, origin=FILE_ORIGIN, kind=EventKind.NOTE)
    window.workspace.session.add([mark], "Reopen")
    press(window, "N R")
    assert [event.onset_s for event in described(qtbot, window).model.rows[:2]] == [585, 38]


def test_a_threshold_keeps_the_place_of_the_current_candidate(qtbot, window):
    queue, session = described(qtbot, window), window.workspace.session
    press(window, "N N R P P")
    session.set_thresholds(session.choices.chosen, Thresholds(probability=0.5))
    assert queue.current == queue.model.rows[0] and queue.current.onset_s == 40


@pytest.mark.parametrize(("seed", "listed"), [(0, "All events"), (1, "To review")])
def test_n_a_and_r_show_every_candidate_once_before_any_again(qtbot, window, seed, listed):
    queue, choose, seen = described(qtbot, window), random.Random(seed), []
    queue.filter.setCurrentText(listed)
    press(window, "N")
    for _ in range(9):
        seen.append(queue.current)
        press(window, choose.choice("NAR"))
    assert len({event.id for event in seen}) == 9
    assert all(event.status is Status.CANDIDATE for event in seen)
    press(window, "Shift+N" + " R" * len(window.workspace.session.core.queue()))
    assert window.workspace.session.core.queue() == []
