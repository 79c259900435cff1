"""Turning the pages while the timeline plays."""

from PySide6.QtCore import QObject, QTimer

from eegreview.gui.viewer.page_widget import PageWidget
from eegreview.timeline.position import Timeline


class Player(QObject):
    """It waits for each page to reach the screen, so that none is skipped however slow the disk."""

    def __init__(self, timeline: Timeline, page_widget: PageWidget) -> None:
        super().__init__(page_widget)
        self._timeline = timeline
        self._page_widget = page_widget
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._play_on)
        timeline.playing_changed.connect(self._follow)

    def _follow(self) -> None:
        if self._timeline.playing:
            self._timer.start(round(1000 / self._timeline.pages_per_s))
        else:
            self._timer.stop()

    def _play_on(self) -> None:
        if not self._page_widget.up_to_date:
            return
        if (frame := self._page_widget.frame) and frame.error:
            self._timeline.set_playing(False)
        else:
            self._timeline.play_on()
