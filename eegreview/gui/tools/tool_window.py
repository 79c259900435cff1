"""A small window that floats over the page, follows it, and leaves the keys to it."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from eegreview.gui.jobs import LatestJob
from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.widgets.theme import theme
from eegreview.jobs import Progress
from eegreview.timeline.position import Timeline


class ToolWindow(QWidget):
    """``result`` is what the last ``task`` gave, on a thread of its own; a string says why there is none."""

    switched = Signal()

    def __init__(
        self, parent: QWidget, display: DisplayModel, timeline: Timeline, title: str, width: int, height: int
    ) -> None:
        super().__init__(parent, Qt.WindowType.Tool)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.setMinimumSize(width * 2 // 3, height * 2 // 3)
        self.resize(width, height)
        window = parent.window()
        self.move(window.mapToGlobal(QPoint(max(0, window.width() - width - 12), 90)))
        self.addActions(parent.actions())
        self.display = display
        self.timeline = timeline
        self.result: Any = ""
        self._job = LatestJob(self)
        self._job.succeeded.connect(self._take)
        self._job.failed.connect(self._take)
        self._soon = QTimer(self, interval=20)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(lambda: self._job.start(self.task()))
        for moved in (timeline.page_changed, timeline.selection_changed, timeline.cursor_changed):
            moved.connect(self.refresh)
        display.changed.connect(self.refresh)
        theme().changed.connect(self.refresh)

    def task(self) -> Callable[[Progress], object]:
        """The work for the viewer's present state. It must not look at the viewer again."""
        raise NotImplementedError

    def refresh(self) -> None:
        if self.isVisible() and not self._soon.isActive():
            self._soon.start()

    def shut_down(self) -> None:
        self.hide()
        self._soon.stop()
        self._job.stop(2.0)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
        self.switched.emit()

    def hideEvent(self, event: QHideEvent) -> None:
        self.switched.emit()

    def _take(self, result: object) -> None:
        self.result = result
        self.update()
