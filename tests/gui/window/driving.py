"""Driving the real window as a user does."""

import time

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from eegreview.review.events import Status
from tests.review.builders import plant_scores as plant_scores

PATIENCE_MS = 180_000


def settle(window):
    """Wait, as a reader does, until the page that was asked for is there or has failed."""
    deadline = time.monotonic() + 10
    while window.workspace and not window.workspace.viewer.ready and time.monotonic() < deadline:
        if not window.workspace.viewer.isVisible():
            return
        QTest.qWait(2)
        time.sleep(0.002)  # lets the page's thread run


def click(window, at):
    settle(window)
    QTest.mouseClick(window.workspace.viewer.page_widget, Qt.MouseButton.LeftButton, pos=at)


def press(window, keys):
    """Such as ``"N A Ctrl+Z"``."""
    for name in keys.split():
        settle(window)
        window.activateWindow()
        QApplication.processEvents()
        combination = QKeySequence(name)[0]
        QTest.keyClick(window.focusWidget() or window, combination.key(), combination.keyboardModifiers())
        QApplication.processEvents()


def point(window, time_s, row=3):
    geometry = window.workspace.viewer.page_widget.request().geometry
    return QPoint(round(geometry.x(time_s)), round(geometry.baselines[row]))


def drag(qtbot, window, start, stop):
    viewer = window.workspace.viewer
    qtbot.waitUntil(lambda: viewer.ready, timeout=PATIENCE_MS)
    QTest.mousePress(viewer.page_widget, Qt.MouseButton.LeftButton, pos=start)
    QTest.mouseMove(viewer.page_widget, stop)
    QTest.mouseRelease(viewer.page_widget, Qt.MouseButton.LeftButton, pos=stop)


def listed(window, status=None):
    """Start and stop of the rows with a status; by default of all but the file's notes."""
    rows = window.workspace.side.queue.model.rows
    wanted = [
        event for event in rows if (event.status is status if status else event.status is not Status.NOTE)
    ]
    return [(round(event.onset_s, 1), round(event.stop_s, 1)) for event in wanted]


def shown(window, kind):
    (dialog,) = [child for child in window.findChildren(kind) if child.isVisible()]
    return dialog


def notices(window):
    return " ".join(notice.text for notice in window.banner.notices.values())


def finish(qtbot, window):
    session = window.workspace.session
    qtbot.waitUntil(lambda: session.begun and not session.analysis.running, timeout=PATIENCE_MS)
