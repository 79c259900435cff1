"""A viewer in a window, driven by keys and mouse and read by its pixels."""

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QImage, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QMainWindow

from eegreview.gui.preferences import Preferences
from eegreview.gui.viewer.pointing import tip_at
from eegreview.gui.viewer.viewer import Viewer

PATIENCE_MS = 30_000
NO_KEYS = Qt.KeyboardModifier.NoModifier


def pixels(image):
    """Rows, columns and red, green, blue."""
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    return np.array(image.constBits(), int).reshape(image.height(), image.width(), 4)[..., :3]


def like(picture, colour, within=60):
    return np.abs(picture - QColor(colour).getRgb()[:3]).max(axis=-1) <= within


class Reader:
    def __init__(self, qtbot, recording, size=(1100, 700), wait=True):
        self.qtbot = qtbot
        self.window = QMainWindow()
        self.viewer = Viewer(recording, Preferences())
        self.page_widget = self.viewer.page_widget
        self.window.setCentralWidget(self.viewer)
        self.window.addToolBar(self.viewer.toolbar)
        self.messages = self.collect(self.viewer.message)
        self.shown = self.collect(self.viewer.page_shown)
        self.window.resize(*size)
        with qtbot.waitActive(self.window, timeout=PATIENCE_MS):
            self.window.show()
            self.window.activateWindow()
        if wait:
            self.settle()

    @staticmethod
    def collect(signal):
        seen = []
        signal.connect(lambda *values: seen.append(values[0] if len(values) == 1 else values))
        return seen

    @property
    def geometry(self):
        return self.page_widget.frame.request.geometry

    @property
    def labels(self):
        return [trace.label for trace in self.geometry.traces]

    def wait(self, condition):
        self.qtbot.waitUntil(condition, timeout=PATIENCE_MS)

    def settle(self):
        for _ in range(3):
            QApplication.processEvents()
        self.wait(lambda: self.viewer.ready)

    def press(self, *keys, settle=True):
        for key in keys:
            QTest.keySequence(self.window, QKeySequence(key))
            if settle:
                self.settle()

    def choose(self, caption):
        self.viewer.commands.actions[caption].trigger()
        self.settle()

    def dialog(self, key):
        self.press(key)
        return next(dialog for dialog in self.viewer.findChildren(QDialog) if dialog.isVisible())

    def at(self, time_s, label=None):
        y = self.geometry.baselines[self.labels.index(label)] if label else self.geometry.height / 2
        return QPoint(round(self.geometry.x(time_s)), round(y))

    def tip(self, place):
        return tip_at(self.geometry, self.viewer.overlays, self.viewer.timeline, place)

    def click(self, place, keys=NO_KEYS, widget=None):
        QTest.mouseClick(widget or self.page_widget, Qt.MouseButton.LeftButton, keys, place)
        self.settle()

    def drag(self, start, end, release=True):
        QTest.mousePress(self.page_widget, Qt.MouseButton.LeftButton, NO_KEYS, start)
        QTest.mouseMove(self.page_widget, end)
        if release:
            self.release(end)

    def release(self, place):
        QTest.mouseRelease(self.page_widget, Qt.MouseButton.LeftButton, NO_KEYS, place)
        self.settle()

    def wheel(self, widget, place, turn, keys=NO_KEYS):
        where = QPointF(place), QPointF(widget.mapToGlobal(place))
        phase = Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(*where, QPoint(), QPoint(0, turn), Qt.MouseButton.NoButton, keys, phase, False)
        QApplication.sendEvent(widget, event)
        self.settle()

    def picture(self, widget=None):
        self.settle()
        return pixels((widget or self.page_widget).grab().toImage())

    def patch(self, lane, start_s, stop_s, widget=None):
        """The pixels of a lane between two times."""
        rows = slice(round(lane.top), round(lane.bottom))
        return self.picture(widget)[rows, round(lane.x(start_s)) : round(lane.x(stop_s))]
