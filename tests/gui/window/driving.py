"""Driving the real window as a user does."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from eegreview.review.events import Status
from tests.review.builders import plant_scores as plant_scores

PATIENCE_MS = 180_000


def press(window, keys):
    """Such as ``"N A Ctrl+Z"``."""
    for name in keys.split():
        window.activateWindow()
        QApplication.processEvents()
        combination = QKeySequence(name)[0]
        QTest.keyClick(window.focusWidget() or window, combination.key(), combination.keyboardModifiers())
        QApplication.processEvents()


def point(window, time_s, row=3):
    sheet = window.workspace.viewer.canvas.request().sheet
    return QPoint(round(sheet.x(time_s)), round(sheet.baselines[row]))


def drag(qtbot, window, start, stop):
    viewer = window.workspace.viewer
    qtbot.waitUntil(lambda: viewer.ready, timeout=PATIENCE_MS)
    QTest.mousePress(viewer.canvas, Qt.MouseButton.LeftButton, pos=start)
    QTest.mouseMove(viewer.canvas, stop)
    QTest.mouseRelease(viewer.canvas, Qt.MouseButton.LeftButton, pos=stop)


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
