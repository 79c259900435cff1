"""The base of a tool that follows the page from a dock, and leaves the keys to the page."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from eegreview.gui.jobs import LatestJob
from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.widgets.theme import theme
from eegreview.jobs import Progress
from eegreview.timeline.position import Timeline


class ToolPanel(QWidget):
    """``result`` is what the last ``task`` gave, in the background; a string says why there is none."""

    def __init__(self, parent: QWidget, display: DisplayModel, timeline: Timeline) -> None:
        super().__init__(parent)
        self.setMinimumSize(250, 200)
        self.display = display
        self.timeline = timeline
        self.result: Any = ""
        self._job = LatestJob(self)
        self._job.succeeded.connect(self._take)
        self._job.failed.connect(self._take)
        self._soon = QTimer(self, interval=20, singleShot=True)
        self._soon.timeout.connect(self._start)
        for moved in (timeline.page_changed, timeline.selection_changed, timeline.cursor_changed):
            moved.connect(self.refresh)
        display.changed.connect(self.refresh)
        theme().changed.connect(self.show_result)

    def task(self) -> Callable[[Progress], object]:
        """The work for the present page. It runs in another thread, so it must not look at the models."""
        raise NotImplementedError

    def show_result(self) -> None:
        self.update()

    def refresh(self) -> None:
        if self.isVisible() and not self._soon.isActive():
            self._soon.start()

    def shut_down(self) -> None:
        timeline = self.timeline
        for moved in (timeline.page_changed, timeline.selection_changed, timeline.cursor_changed):
            moved.disconnect(self.refresh)
        self.hide()
        self._soon.stop()
        self._job.stop(2.0)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _start(self) -> None:
        self._job.start(self.task())

    def _take(self, result: object) -> None:
        self.result = result
        self.show_result()
