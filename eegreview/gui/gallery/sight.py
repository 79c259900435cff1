"""Which cards the reader has had the chance to see."""

import time
from collections.abc import Mapping

from PySide6.QtCore import QObject, QRect, QTimer
from PySide6.QtWidgets import QApplication, QDialog, QDockWidget, QWidget

from eegreview.review.events import Event

SHORTEST_LOOK_S = 0.4
"""A card that is on the screen for less has only flown past."""
_WATCH_MS = 50

Look = tuple[str, float, float]


def look_of(event: Event) -> Look:
    """An event that has grown or moved must be seen again."""
    return event.id, event.onset_s, event.duration_s


def desktop_of(widget: QWidget) -> QRect:
    """A window may reach beyond this."""
    return widget.screen().virtualGeometry()


class Sight(QObject):
    """A card is seen once its traces have been whole on the screen, and uncovered, for a moment."""

    def __init__(self, surface: QWidget) -> None:
        super().__init__(surface)
        self._surface = surface
        self._seen: set[Look] = set()
        self._drawn: Mapping[Look, QRect] = {}
        self._since: dict[Look, float] = {}
        self._timer = QTimer(self, interval=_WATCH_MS)
        self._timer.timeout.connect(self._watch)

    def painted(self, drawn: Mapping[Look, QRect]) -> None:
        """These cards, and no others, now lie whole on the surface with their traces."""
        now = time.monotonic()
        self._drawn = drawn
        self._since = {look: self._since.get(look, now) for look in drawn if look not in self._seen}
        if self._since and not self._timer.isActive():
            self._timer.start()

    def has_seen(self, event: Event) -> bool:
        return look_of(event) in self._seen

    def shows(self, event: Event) -> bool:
        return look_of(event) in self._drawn

    def _watch(self) -> None:
        now, window = time.monotonic(), self._surface.window()
        hidden = not (self._surface.isVisible() and window.isActiveWindow()) or window.isMinimized()
        hidden = hidden or bool(QApplication.activeModalWidget() or QApplication.activePopupWidget())
        origin = self._surface.mapToGlobal(self._surface.rect().topLeft())
        screen = desktop_of(self._surface).translated(-origin)
        covers = [
            other.frameGeometry().translated(-origin)
            for other in QApplication.topLevelWidgets()
            if isinstance(other, QDialog | QDockWidget) and other.isVisible()
        ]
        for look, since in list(self._since.items()):
            rect = self._drawn[look]
            if hidden or not screen.contains(rect) or any(map(rect.intersects, covers)):
                self._since[look] = now
            elif now - since >= SHORTEST_LOOK_S:
                self._seen.add(look)
                del self._since[look]
        if not self._since:
            self._timer.stop()
