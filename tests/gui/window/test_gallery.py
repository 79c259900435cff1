"""The gallery: cards are decided only once seen, keep their places, and leave the hidden page alone."""

import threading

import pytest
from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDockWidget, QMenu

from eegreview.detectors.thresholds import Thresholds
from eegreview.errors import RecordingError
from eegreview.gui.app.key_sheet import menu_actions
from eegreview.gui.gallery import pictures, sight
from eegreview.gui.gallery.candidates import excerpts
from eegreview.gui.gallery.page_keys import WITHOUT_A_PAGE
from eegreview.gui.jobs import ThreadJob
from eegreview.gui.queue.history import HistoryDialog
from eegreview.recording.opening import open_recording
from eegreview.review.events import Event, Status
from eegreview.review.review import Review
from eegreview.simulation.demo import write_simulated
from tests.gui.window.cards import click_card, grid_of, look, onsets, quick_reader, wait_until
from tests.gui.window.driving import listed, plant_scores, press, settle, shown
from tests.gui.window.test_keys import answer, stored
from tests.gui.window.test_report import saved_from
from tests.recording.edf_bytes import note_record, signal, write

ACCEPTED, REJECTED, CANDIDATE = Status.ACCEPTED, Status.REJECTED, Status.CANDIDATE
CTRL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


@pytest.fixture(autouse=True)
def _quickly():
    with quick_reader():
        yield


@pytest.fixture(scope="module")
def longer(tmp_path_factory):
    path = tmp_path_factory.mktemp("longer") / "longer.edf"
    write_simulated(path, 800, rate_hz=128)
    return path


@pytest.fixture
def crowd(show, longer, tmp_path):
    """The gallery on 23 candidates, which fill three screens. Between them lie as many weak ones."""
    (path := tmp_path / "crowd.edf").write_bytes(longer.read_bytes())
    starts = range(10, 790, 34)
    plant_scores(
        path, *((s, s + 5, 0.99 - s / 2000) for s in starts), *((s + 17, s + 22, 0.1) for s in starts)
    )
    return opened(show(path))


def opened(window):
    press(window, "G")
    look(window)
    wait_until(lambda: not window.workspace.session.describing.busy)
    return window


def decided(window, status):
    return sorted(event.onset_s for event in stored(window) if event.status is status)


def said(window):
    return window.status.currentMessage()


def test_a_card_shows_its_leading_traces_under_its_groups_words(show, path, simulated):
    start_s, stop_s = map(round, simulated[1][0])
    plant_scores(path, (start_s, stop_s, 0.93))
    window = opened(show(path))
    grid = grid_of(window)
    (slot,), card = grid.board.slots, grid.card_at(0)
    description = window.workspace.session.describing.get(slot.event)
    assert "F7-T7" in card.leading and card.score == "peak 0.93"
    assert grid.board.heading(0) == (description.words, "1")
    image = grid.viewport().grab(grid.card_rect(0)).toImage()
    across = range(image.width() // 3, image.width() - 10)
    for y in (image.height() // 3, image.height() - 15):  # through the traces, and the spectrogram
        assert len({image.pixel(x, y) for x in across}) > 20


def test_a_late_peak_is_shown_beside_the_onset():
    event = Event("", 100, 60, "sz")
    assert excerpts(event, 103) == ((98.5, 108.5),)
    onset, later = excerpts(event, 140.5)
    assert onset == (98.5, 103.5) and later == (138, 143)


def test_a_and_r_decide_the_card_and_move_on(window):
    first, second, third = onsets(opened(window))
    press(window, "A R")
    assert decided(window, ACCEPTED) == [first] and decided(window, REJECTED) == [second]
    assert window.workspace.side.queue.current.onset_s == third
    press(window, "Left U")
    assert decided(window, REJECTED) == [] and onsets(window) == [first, second, third]


def test_a_notice_neither_blanks_nor_rearranges_the_cards(crowd):
    grid = grid_of(crowd)
    screen, height = grid.whole_places(), grid.viewport().height()
    crowd.banner.show_notice("test", "A notice")
    press(crowd, "Ctrl+A R")
    assert grid.viewport().height() < height and decided(crowd, REJECTED) == sorted(onsets(crowd, screen))


def test_a_selection_is_one_undo_step_and_history_and_report_name_the_gallery(window, path):
    first, second, third = onsets(opened(window))
    press(window, "Shift+Right R")
    assert decided(window, REJECTED) == sorted([first, second])
    press(window, "Ctrl+Z")
    assert stored(window) == () and grid_of(window).board.chosen == [0, 1]
    press(window, "A Return R")
    assert {e.onset_s: e.from_card for e in Review.open(open_recording(path), create=False).events} == {
        first: True,
        second: True,
        third: False,
    }
    window.workspace.side.commands.show_history(whole=True)
    history = shown(window, HistoryDialog)
    assert [history.tree.topLevelItem(row).text(2) for row in (0, 1)] == ["Reject", "Accept in the gallery"]
    history.close()
    text = saved_from(window, path)
    assert "2 decisions (2 accepted, 0 rejected) made on cards" in text and "for 2, no page was" in text


def test_deciding_again_on_the_page_makes_it_a_pages_decision(window, path):
    press(opened(window), "R Left Return A")
    assert [(event.status, event.from_card) for event in stored(window)] == [(ACCEPTED, False)]
    assert "gallery" not in saved_from(window, path)


def test_selecting_by_pointer_keys_and_group(crowd):
    grid = grid_of(crowd)
    board = grid.board
    click_card(crowd, 1)
    click_card(crowd, 3, SHIFT)
    click_card(crowd, 2, CTRL)
    assert board.chosen == [1, 3]
    press(crowd, "Ctrl+Right Ctrl+Right Ctrl+Space")
    assert board.chosen == [1, 3, 4]
    assert {event.onset_s for event in crowd.workspace.side.queue.selected} == {*onsets(crowd, board.chosen)}
    press(crowd, "Ctrl+A")
    assert board.chosen == grid.whole_places() and len(board.chosen) < len(board.slots)
    press(crowd, "Home Space")
    assert board.chosen == [
        at for at in grid.whole_places() if board.slots[at].section == board.slots[0].section
    ]
    assert board.chosen != grid.whole_places()


def test_cards_that_were_never_on_the_screen_are_left_out(crowd):
    grid = grid_of(crowd)
    seen = onsets(crowd, grid.whole_places())
    press(crowd, "Shift+End")
    look(crowd)
    seen += onsets(crowd, grid.whole_places())
    press(crowd, "R")
    assert stored(crowd) == ()
    question = answer(crowd, "Reject")
    assert decided(crowd, REJECTED) == sorted(seen) and len(seen) < 23
    assert "is not on the screen" in question and f"Left out: {23 - len(seen)} whose traces" in question


def test_a_card_that_flew_past_or_was_scrolled_away_is_not_decided(crowd):
    sight.SHORTEST_LOOK_S = 1000  # the fixture puts it back
    grid = grid_of(crowd)
    press(crowd, "PgDown")
    wait_until(lambda: grid.sight.shows(grid.board.slots[grid.board.current].event))
    press(crowd, "R")
    assert "only just appeared" in said(crowd)
    press(crowd, "Ctrl+A R Home")
    grid.verticalScrollBar().setValue(grid.verticalScrollBar().maximum())
    press(crowd, "R")
    assert stored(crowd) == () and "was not on the screen" in said(crowd)
    look(crowd)
    press(crowd, "R")
    assert decided(crowd, REJECTED) == onsets(crowd, [0])


def test_a_card_beyond_the_screens_edge_is_not_seen(window):
    sight.desktop_of = lambda _: QRect(window.pos(), QSize(450, 768))  # the fixture puts it back
    press(window, "G")
    grid = grid_of(window)
    wait_until(lambda: all(grid.sight.shows(slot.event) for slot in grid.board.slots))
    wait_until(lambda: grid.sight.has_seen(grid.board.slots[0].event))
    QTest.qWait(150)
    press(window, "Ctrl+A R")
    assert decided(window, REJECTED) == onsets(window, [0])


def test_a_card_without_traces_is_not_decided(window, monkeypatch):
    make, release = pictures.make_picture, threading.Event()

    def slow_or_broken(recording, request):
        release.wait(30)
        if request.event[0] == 100:
            raise RecordingError(recording.path, "the share is gone")
        return make(recording, request)

    monkeypatch.setattr(pictures, "make_picture", slow_or_broken)
    press(window, "G")
    grid = grid_of(window)
    wait_until(lambda: all(map(grid.card_at, range(3))))
    press(window, "A Ctrl+A A")
    release.set()
    assert stored(window) == ()
    wait_until(lambda: sum(grid.sight.has_seen(slot.event) for slot in grid.board.slots) == 2)
    press(window, "Ctrl+A R")
    assert decided(window, REJECTED) == [30, 170] and "Left out: 1" in said(window)


def test_pictures_arrive_although_the_window_was_busy_until_their_thread_had_ended(window):
    grid, threads = grid_of(opened(window)), set(threading.enumerate())
    grid.step_size(1)
    grid.viewport().repaint()
    for thread in set(threading.enumerate()) - threads:
        thread.join()
    ThreadJob(lambda progress: None).start()  # which lets go of the jobs that have ended
    look(window)
    assert all(grid.sight.shows(grid.board.slots[place].event) for place in grid.whole_places())


def test_selecting_all_does_not_reject_an_accepted_seizure_unasked(window):
    press(opened(window), "A Home Shift+End R")
    assert decided(window, ACCEPTED) == onsets(window, [0]) and len(decided(window, REJECTED)) == 2
    press(window, "Ctrl+A R")
    assert "1 accepted seizure" in answer(window, "Cancel") and len(decided(window, ACCEPTED)) == 1


def test_enter_opens_the_page_and_returns_to_the_same_place(crowd):
    grid, viewer = grid_of(crowd), crowd.workspace.viewer
    press(crowd, "PgDown Right")
    look(crowd)
    place, screen = grid.board.current, onsets(crowd, grid.whole_places())
    (onset_s,) = onsets(crowd, [place])
    for back in ("Return", "G"):
        press(crowd, "Return")
        settle(crowd)
        assert viewer.isVisible() and viewer.shows(onset_s, onset_s) and not grid.isVisible()
        press(crowd, f"A PgDown {back}")
        assert (
            grid.isVisible() and grid.board.chosen == [place] and onsets(crowd, grid.whole_places()) == screen
        )
    assert decided(crowd, ACCEPTED) == [onset_s]
    assert any(start_s <= onset_s <= stop_s for start_s, stop_s in crowd.workspace.session.review.seen)


def test_drawn_cards_keep_their_places_until_they_are_regrouped(crowd):
    grid, session = grid_of(crowd), crowd.workspace.session
    screen, name = grid.whole_places(), session.choices.chosen
    before = onsets(crowd, screen)
    press(crowd, "R R")
    session.set_thresholds(name, Thresholds(probability=0.05))
    wait_until(lambda: not session.describing.busy)
    assert len(onsets(crowd)) == 46 and onsets(crowd, screen) == before and grid.board.chosen == [2]
    assert "Regroup" in crowd.features.gallery.panel.summary.text()
    assert any("elsewhere" in grid.board.heading(place)[1] for place in screen)
    session.set_thresholds(name, Thresholds(probability=0.999))
    assert onsets(crowd, screen) == before[:2] + [None] * (len(screen) - 2)
    press(crowd, "R")
    assert len(stored(crowd)) == 2
    session.set_thresholds(name, None)
    assert onsets(crowd, screen) == before
    press(crowd, "Shift+G")
    assert sorted(onsets(crowd)[-2:]) == sorted(before[:2]) and len(onsets(crowd)) == 23
    assert "Regroup" not in crowd.features.gallery.panel.summary.text()


def test_after_its_first_use_all_candidates_are_described_ahead(crowd):
    crowd.open_path(crowd.workspace.session.recording.path)
    session = crowd.workspace.session
    wait_until(lambda: sum(bool(session.describing.get(event)) for event in session.core.queue()) == 23)
    assert crowd.features.gallery.panel is None


def test_the_pages_keys_do_nothing_while_it_is_hidden(window):
    viewer, review = window.workspace.viewer, window.workspace.session.review
    press(window, "N I")
    viewer.timeline.place_cursor(33)
    settle(window)
    keys = {key for action in menu_actions(window.menuBar()) for key in action.shortcuts()}
    before = viewer.page, viewer.options, review.seen, review.history()
    opened(window)
    assert not any(dock.isVisible() for dock in window.findChildren(QDockWidget))
    keys -= {
        key for action in menu_actions(window.menuBar()) if action.isVisible() for key in action.shortcuts()
    }
    names = sorted(key.toString() for key in keys)
    assert {"S", "J", "F2", "F4", "Del", "E", "W", "O", "K", "Shift+S", "Ctrl+Shift+R", "Ctrl+P"} <= set(
        names
    )
    for name in names:
        press(window, name)
        assert window.features.gallery.shown and not window.typing_guard.blocked, name
    press(window, "S")
    assert "works on the page" in said(window)
    press(window, "Down Right PgDown End G")
    settle(window)
    assert (viewer.page, viewer.options, review.seen, review.history()) == before
    assert shown(window, QDockWidget).windowTitle() == "Onset and spread"
    press(window, "A")
    assert listed(window, ACCEPTED) == [(30, 36)]


def test_the_commands_that_stay_all_exist(window):
    actions = [*menu_actions(window.menuBar()), *(m.menuAction() for m in window.findChildren(QMenu))]
    assert {action.text().replace("&", "").partition(":")[0] for action in actions} >= WITHOUT_A_PAGE


def test_undoing_what_has_no_card_shows_it_on_the_page(window):
    window.workspace.session.add([Event("", 200, 0, "Spike")], "Mark")
    press(opened(window), "Ctrl+Z")
    settle(window)
    assert stored(window) == () and window.workspace.viewer.isVisible()
    assert window.workspace.viewer.shows(200, 200)


def test_a_click_in_the_list_goes_to_the_card_or_else_to_the_page(crowd):
    queue, grid = crowd.workspace.side.queue, grid_of(crowd)

    def click_row(event):
        queue.table.scrollTo(index := queue.model.index(queue.model.row_of[event.id], 0))
        at = queue.table.visualRect(index).center()
        QTest.mouseClick(queue.table.viewport(), Qt.MouseButton.LeftButton, pos=at)

    click_row(grid.board.slots[-1].event)
    assert grid.board.chosen == [22] and 22 in grid.whole_places()
    click_row(note := next(event for event in reversed(queue.model.rows) if event.status is Status.NOTE))
    settle(crowd)
    assert not grid.isVisible() and crowd.workspace.viewer.shows(note.onset_s, note.stop_s)


def test_a_ward_mark_comes_first_and_is_answered_on_its_page(show, qtbot, tmp_path):
    notes = [note_record(s, b"+80\x14Patient button\x14\0" * (s == 80)) for s in range(100)]
    path = write(tmp_path / "ward.edf", [signal("F7-T7"), signal("T7-P7")], notes=notes)
    plant_scores(path, (30, 40, 0.9))
    window = show(path)
    qtbot.waitUntil(lambda: len(listed(window, CANDIDATE)) == 2)
    assert onsets(opened(window)) == [80, 30]
    assert grid_of(window).card_at(1).flag == "Near a ward mark: Patient button"
    press(window, "R")
    assert stored(window) == () and "on its page" in said(window)
    press(window, "Ctrl+A R")
    assert listed(window, REJECTED) == [(30, 40)] and listed(window, CANDIDATE) == [(80, 80)]


def test_an_empty_gallery_says_why_and_takes_every_key(show, path):
    plant_scores(path)
    window = show(path)
    press(window, "G A R U Space Ctrl+A Ctrl+Space Shift+End PgDown N Return Shift+G +")
    assert stored(window) == () and "does not rule out" in grid_of(window).source.emptiness()
    assert window.features.gallery.shown
