"""Typing that is meant for a dialog, and the wheel. Keys go to the native window, as a keyboard's do."""

import time
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QInputDialog,
    QLabel,
    QLineEdit,
    QMessageBox,
    QPlainTextEdit,
    QRadioButton,
    QSlider,
)

from eegreview.gui.app.key_sheet import menu_actions
from eegreview.gui.report.dialog import ReportDialog
from eegreview.gui.widgets import typing_guard
from eegreview.gui.widgets.docks import add_dock
from eegreview.gui.widgets.plain import ask, show_message
from eegreview.gui.widgets.typing_guard import SENTENCE_GAP_S
from eegreview.review.events import Status
from tests.gui.window.driving import listed, press, shown
from tests.gui.window.rules import check_no_orphan

SENTENCE = "a run of spikes as seen earlier"


def type_text(text, into=None):
    """Each letter goes to the window that has the keyboard at that moment."""
    for letter in text:
        target = (into or QApplication.activeWindow()).windowHandle()
        QTest.keyClick(target, Qt.Key.Key_Return if letter == "\n" else letter)
        QApplication.processEvents()


def decisions(window):
    return list(window.workspace.session.review.events)


def test_the_interpretation_typed_after_ctrl_r_goes_into_its_field(window):
    press(window, "N Ctrl+R")
    type_text(SENTENCE)
    assert shown(window, ReportDialog).text.toPlainText() == SENTENCE and not decisions(window)


def test_letters_typed_while_a_dialog_is_being_built_arrive_in_it(window):
    press(window, "N")
    for letter in "as r":
        key = QKeyEvent(QEvent.Type.KeyPress, ord(letter.upper()), Qt.KeyboardModifier.NoModifier, letter)
        QApplication.postEvent(window.windowHandle(), key)
    window.features.report.show_dialog()
    QApplication.processEvents()
    assert shown(window, ReportDialog).text.toPlainText() == "as r" and not decisions(window)


@pytest.mark.filterwarnings("ignore:.*setActiveWindow:DeprecationWarning")
def test_no_key_acts_behind_a_dialog_that_the_window_manager_has_not_activated(window):
    press(window, "N Ctrl+R")
    QApplication.setActiveWindow(window)
    type_text(SENTENCE, into=window)
    assert not decisions(window)


def test_the_rest_of_a_sentence_is_dropped_when_enter_closes_the_dialog(window, qtbot):
    press(window, "N C")
    type_text("left arm jerks\n")
    assert not [dialog for dialog in window.findChildren(QInputDialog) if dialog.isVisible()]
    window.activateWindow()
    before = decisions(window)
    type_text("and stares\nafter", into=window)
    assert decisions(window) == before and "typing was ignored" in window.status.currentMessage()
    qtbot.wait(round(SENTENCE_GAP_S * 1000) + 50)
    type_text("a")
    assert listed(window, Status.ACCEPTED) == [(30, 36)]


def test_so_is_a_sentence_that_waited_while_the_window_was_busy(window, monkeypatch):
    press(window, "N C")
    type_text("jerks\n")
    window.activateWindow()
    before, later = decisions(window), time.monotonic() + 5
    monkeypatch.setattr(typing_guard, "time", SimpleNamespace(monotonic=lambda: later))
    type_text("and", into=window)
    assert decisions(window) == before


def test_nor_does_it_act_through_a_floating_dock(window):
    dock = add_dock(window, QLabel(), "Tool")
    dock.setFloating(True)
    dock.show()
    press(window, "N C")
    type_text("jerks\n")
    before = decisions(window)
    dock.activateWindow()
    QApplication.processEvents()
    type_text("a", into=dock)
    assert decisions(window) == before


def test_a_space_among_letters_presses_no_button_and_escape_in_the_window_frees_the_keys(window):
    press(window, "N")
    show_message(window, "Title", "A message that came while someone typed.")
    QApplication.processEvents()
    type_text(SENTENCE)
    QTest.keyClick(shown(window, QMessageBox).windowHandle(), Qt.Key.Key_Escape)
    assert not decisions(window)
    window.activateWindow()
    QApplication.processEvents()
    type_text("are seen")
    assert not decisions(window)
    QTest.keyClick(window.windowHandle(), Qt.Key.Key_Escape)
    type_text("a")
    assert listed(window, Status.ACCEPTED) == [(30, 36)]


def turn_wheel_over_every_box(top):
    QApplication.processEvents()
    boxes = [box for kind in (QComboBox, QSlider, QAbstractSpinBox) for box in top.findChildren(kind)]
    boxes = [box for box in boxes if box.isVisible() and (isinstance(box, QComboBox) or not box.hasFocus())]

    def values():
        return [box.currentIndex() if isinstance(box, QComboBox) else box.value() for box in boxes]

    before = values()
    for notch in (-120, 120):
        for box in boxes:
            QTest.wheelEvent(
                top.windowHandle(), QPointF(box.mapTo(top, box.rect().center())), QPoint(0, notch)
            )
        assert values() == before, top.windowTitle()
    return len(boxes)


def test_the_wheel_changes_no_box_in_the_window_unless_it_has_the_focus(window):
    press(window, "T")
    assert turn_wheel_over_every_box(window) > 8
    window.status.addPermanentWidget(box := QSlider(Qt.Orientation.Horizontal, value=50))  # one made later
    turn_wheel_over_every_box(window)
    box.setFocus()
    before = box.value()
    QTest.wheelEvent(window.windowHandle(), QPointF(box.mapTo(window, box.rect().center())), QPoint(0, -120))
    assert box.value() < before


def test_every_dialog_of_the_menus_opens_in_its_text_field_and_ignores_the_wheel(window, no_file_dialogs):
    press(window, "N A P")
    seen, faults = set(), []

    def inspect():
        if not isinstance(dialog := QApplication.activeModalWidget(), QDialog):
            return
        timer.stop()
        try:
            fields = [*dialog.findChildren(QLineEdit), *dialog.findChildren(QPlainTextEdit)]
            fields = [f for f in fields if f.isVisible() and f.isEnabled() and not f.isReadOnly()]
            fields = [f for f in fields if not isinstance(f.parent(), QComboBox | QAbstractSpinBox)]
            choice = isinstance(dialog.focusWidget(), QRadioButton)  # its field belongs to another answer
            assert choice or not fields or dialog.focusWidget() in fields, dialog.windowTitle()
            turn_wheel_over_every_box(dialog)
        except AssertionError as fault:
            faults.append(fault)
        seen.add(dialog.windowTitle())
        dialog.reject()
        timer.start()

    timer = QTimer(window, interval=20)  # for the dialogs that wait for their answer
    timer.timeout.connect(inspect)
    timer.start()
    for action in list(menu_actions(window.menuBar())):
        if action.text().endswith("…"):
            action.trigger()
            QApplication.processEvents()
            inspect()
            if popup := QApplication.activePopupWidget():
                popup.close()
    timer.stop()
    assert not faults and len(seen) >= 10


def test_pages_behind_a_dialog_are_not_seen(window, qtbot):
    viewer, review = window.workspace.viewer, window.workspace.session.review
    press(window, "Ctrl+R")
    with qtbot.waitSignal(viewer.page_shown):
        viewer.go_to(100)
    with qtbot.waitSignal(viewer.page_shown):
        viewer.go_to(200)
    assert max(stop_s for _, stop_s in review.seen) < 100
    shown(window, ReportDialog).reject()
    assert [span for span in review.seen if span[1] > 100] == [(200, 210)]


def test_the_theme_switches_after_the_second_readers_dialog_has_closed(window, path, qtbot, monkeypatch):
    (marks := path.with_name("second.tsv")).write_text("onset\tduration\teventType\n31\t6\tsz\n")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *arguments: (str(marks), ""))
    earlier = [widget for widget in QApplication.topLevelWidgets() if not widget.parent()]
    window.features.exchange.compare_action.trigger()
    shown(window, QDialog).reject()
    qtbot.wait(20)
    check_no_orphan(earlier)
    next(action for action in menu_actions(window.menuBar()) if action.data() == "dark").trigger()
    qtbot.waitUntil(lambda: window.palette().window().color().lightness() < 80)


def test_a_held_key_does_not_type_into_the_dialog_that_it_opened(window):
    press(window, "N C")
    dialog = shown(window, QInputDialog)
    for letter, repeat in (("c", True), ("c", True), ("o", False), ("o", True)):
        key = QKeyEvent(
            QEvent.Type.KeyPress, ord(letter.upper()), Qt.KeyboardModifier.NoModifier, letter, repeat
        )
        QApplication.sendEvent(dialog.windowHandle(), key)
    assert dialog.textValue() == "oo"


def test_a_question_whose_dialog_closes_under_it_counts_as_cancelled(window):
    press(window, "Ctrl+R")
    dialog = shown(window, ReportDialog)

    def close():
        dialog.reject()
        QApplication.sendPostedEvents(dialog, QEvent.Type.DeferredDelete)

    QTimer.singleShot(0, close)
    assert ask(dialog, "Replace?", "Replace it?", ["Replace"]) is None
