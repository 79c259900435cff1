from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QInputDialog, QLabel, QListWidget, QMenu, QMessageBox

from eegreview.gui.app.key_sheet import KeySheet, menu_keys
from eegreview.gui.queue.history import HistoryDialog
from eegreview.gui.queue.labels import LabelKeysDialog, add_seizure_types
from eegreview.gui.queue.model import PEAK
from eegreview.review.events import Status
from eegreview.review.store import read_events, review_path
from eegreview.review.vocabulary import SEIZURE_TYPES
from tests.gui.window.driving import drag, listed, plant_scores, point, press, shown

ACCEPTED, REJECTED, CANDIDATE = Status.ACCEPTED, Status.REJECTED, Status.CANDIDATE


def test_accept_and_reject_store_at_once_and_move_on(window, path):
    press(window, "N A R")
    assert [(event.onset_s, event.status) for event in read_events(review_path(path))] == [
        (30, ACCEPTED),
        (100, REJECTED),
    ]
    start_s, stop_s = window.workspace.viewer.page
    assert start_s < 170 < stop_s
    press(window, "Ctrl+Z")
    assert listed(window, CANDIDATE) == [(100, 120), (170, 180)] and window.workspace.viewer.page[0] < 100
    press(window, "Ctrl+Shift+Z P U")
    assert listed(window, REJECTED) == [(100, 120)] and listed(window, ACCEPTED) == []


def test_a_key_decides_nothing_out_of_sight(window):
    press(window, "N PgDown PgDown A")
    assert window.workspace.session.review.events == ()
    press(window, "N")
    assert window.workspace.side.queue.current.onset_s == 100


def test_by_probability_with_decided_rows_filtered_out(window):
    queue = window.workspace.side.queue
    queue.set_order(PEAK)
    queue.filter.setCurrentText("To review")
    press(window, "N R")
    assert queue.current.onset_s == 170
    press(window, "R R")
    assert listed(window) == [] and "No candidate is left" in window.status.currentMessage()


def test_drag_both_edges_then_split_and_merge(window, qtbot):
    press(window, "N")
    drag(qtbot, window, point(window, 30), point(window, 31))
    drag(qtbot, window, point(window, 36), point(window, 35))
    assert listed(window)[0] == (31, 35)
    press(window, "S")
    (first, cut), (again, last) = listed(window)[:2]
    assert first == 31 < cut == again < last == 35
    press(window, "J J")
    assert listed(window) == [(31, 35), (100, 120), (170, 180)]


def test_mark_on_all_or_some_channels(window, qtbot):
    drag(qtbot, window, point(window, 2), point(window, 4))
    press(window, "E")
    drag(qtbot, window, point(window, 6, 0), point(window, 8, 3))
    press(window, "F4")
    everywhere, some = window.workspace.session.review.events
    assert (everywhere.label, everywhere.channels, everywhere.status) == ("sz", (), ACCEPTED)
    assert (some.label, some.channels) == ("Spike", ("Fp1-F7", "F7-T7", "T7-P7", "P7-O1"))
    window.workspace.side.commands.choose_channels()
    listing = shown(window, QListWidget)
    listing.item(0).setCheckState(Qt.CheckState.Unchecked)
    listing.window().accept()
    assert window.workspace.session.review.events[1].channels == ("F7-T7", "T7-P7", "P7-O1")


def test_an_overruled_artifact_leaves_the_overlay_until_undone(window):
    viewer = window.workspace.viewer
    viewer.go_to(58)
    assert viewer.overlays.scores.gated.artifact.sum() > 0
    press(window, "O")
    assert viewer.overlays.scores.gated.artifact.sum() == 0
    press(window, "Ctrl+Z")
    assert viewer.overlays.scores.gated.artifact.sum() > 0


def test_a_comment_stays_text_is_searched_and_has_a_history(window):
    side, text = window.workspace.side, "<b>Lip</b> smacking & =1+1"
    press(window, "N F2 C")
    dialog = shown(window, QInputDialog)
    dialog.setTextValue(text)
    dialog.accept()
    assert text in side.details.body.text() and side.details.body.textFormat() == Qt.TextFormat.PlainText
    model = side.queue.model
    assert "&lt;b&gt;" in model.index(model.row_of[side.queue.current.id], 0).data(
        Qt.ItemDataRole.ToolTipRole
    )
    press(window, "Ctrl+F")
    QTest.keyClicks(
        window.focusWidget(), "smacking focal"
    )  # its letters are keys too, and must decide nothing
    assert [event.status for event in model.rows] == [CANDIDATE]
    side.commands.show_history()
    tree = shown(window, HistoryDialog).tree
    assert [tree.topLevelItem(row).text(2) for row in range(tree.topLevelItemCount())] == [
        "Comment",
        "Relabel",
    ]


def test_many_at_once_are_one_undo_step(window):
    press(window, "Ctrl+A R")
    next(button for button in shown(window, QMessageBox).buttons() if button.text() == "Reject").click()
    assert len(listed(window, REJECTED)) == 3
    press(window, "Ctrl+Z")
    assert len(listed(window, CANDIDATE)) == 3


def test_the_files_notes_are_listed(window, qtbot):
    qtbot.waitUntil(lambda: bool(listed(window, Status.NOTE)))
    assert len(listed(window, Status.NOTE)) == len(window.workspace.session.recording.annotations())


def test_own_labels_on_keys(window):
    window.workspace.side.menu._edit_labels()
    dialog = shown(window, LabelKeysDialog)
    dialog.fields["F9"].setEditText("Q&A arousal")
    dialog.accept()
    press(window, "N F9")
    assert window.workspace.session.review.events[0].label == "Q&A arousal"


def test_every_seizure_type_is_in_the_menu(qapp):
    chosen, menu = [], QMenu()
    add_seizure_types(menu, chosen.append)
    for inner in (menu, *menu.findChildren(QMenu)):
        for action in inner.actions():
            action.trigger()
    assert sorted(chosen) == sorted(SEIZURE_TYPES)


def test_why_names_scores_and_channels(show, path, simulated):
    start_s, stop_s = map(round, simulated[1][0])
    plant_scores(path, (start_s, stop_s, 0.97))
    window = show(path)
    press(window, "N")
    text = window.workspace.side.details.body.text()
    assert "peak 0.97" in text and "T7" in text and "T8" not in text


def test_the_sheet_lists_the_keys_and_none_is_taken_twice(window):
    keys = [name for action in window.menuBar().actions() for name, _ in menu_keys(action.menu())]
    assert len(keys) == len(set(keys))
    press(window, "F1")
    labels = {label.text() for label in shown(window, KeySheet).findChildren(QLabel)}
    assert {"A", "Accept", "Next candidate"} <= labels
