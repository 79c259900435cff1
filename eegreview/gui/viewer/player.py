"""Turning the pages while the timeline plays."""

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication, QDialog

from eegreview.gui.viewer.page_widget import PageWidget
from eegreview.timeline.position import Timeline


class Player(QObject):
    """It waits for each page to reach the screen, so that none is skipped however slow the disk.

    Pages count as seen, so it stops when nobody can be reading them: behind a dialog, a menu or another
    program.
    """

    def __init__(self, timeline: Timeline, page_widget: PageWidget) -> None:
        super().__init__(page_widget)
        self._timeline = timeline
        self._page_widget = page_widget
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._play_on)
        timeline.playing_changed.connect(self._follow)
        if isinstance(application := QGuiApplication.instance(), QGuiApplication):
            application.applicationStateChanged.connect(self._follow_application)

    def _follow(self) -> None:
        if self._timeline.playing:
            self._timer.start(round(1000 / self._timeline.pages_per_s))
        else:
            self._timer.stop()

    def _follow_application(self, state: Qt.ApplicationState) -> None:
        if state is not Qt.ApplicationState.ApplicationActive:
            self._timeline.set_playing(False)

    def _play_on(self) -> None:
        frame = self._page_widget.frame
        if self.covered() or (self._page_widget.feed.up_to_date and frame and frame.error):
            self._timeline.set_playing(False)
        elif self._page_widget.feed.up_to_date:
            self._timeline.play_on()

    def covered(self) -> bool:
        widget, window = self._page_widget, self._page_widget.window()
        if not widget.isVisible() or window.isMinimized():
            return True
        if QApplication.activeModalWidget() or QApplication.activePopupWidget():
            return True
        page = widget.rect().translated(widget.mapToGlobal(widget.rect().topLeft()))
        return any(
            dialog.isVisible() and dialog.frameGeometry().intersects(page)
            for dialog in window.findChildren(QDialog)
        )
