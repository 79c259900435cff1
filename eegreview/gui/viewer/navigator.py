"""Where the page is, and every way of moving it."""

import math
from bisect import bisect_right
from operator import itemgetter

from PySide6.QtCore import QObject, QTimer, Signal

from eegreview.gui.viewer.page_widget import PageWidget
from eegreview.recording.model import Recording
from eegreview.signals.page.curves import segments_within
from eegreview.timeline.spans import Span

PAGES_PER_S = (0.25, 0.5, 1, 2, 3, 5, 8, 12, 20)
_LEAD_IN = 0.2
"""The share of a page that is shown before an onset."""


class Navigator(QObject):
    page_changed = Signal(float, float)
    paging_changed = Signal(bool)

    def __init__(self, recording: Recording, canvas: PageWidget) -> None:
        super().__init__(canvas)
        self._recording = recording
        self._canvas = canvas
        self._told: Span | None = None
        self._paging = QTimer(self)
        self._paging.timeout.connect(self._page_on)
        canvas.reshaped.connect(self._keep_place)

    @property
    def page(self) -> Span:
        return self._canvas.start_s, self._canvas.start_s + self._canvas.page_s

    @property
    def paging(self) -> bool:
        return self._paging.isActive()

    def go_to(self, start_s: float, direction: int = 1) -> None:
        """``direction`` says which neighbouring page to prepare."""
        canvas = self._canvas
        canvas.start_s = self._allowed(start_s)
        canvas.next_start_s = self._turned(direction)
        canvas.update()
        if self._told != (page := self.page):
            self._told = page
            self.page_changed.emit(*page)

    def centre_on(self, time_s: float) -> None:
        self.go_to(self._round(time_s - self._canvas.page_s / 2))

    def reveal(self, start_s: float, stop_s: float) -> None:
        """Put an onset on the page with a little before it. A span that is all there already stays put."""
        self.set_paging(False)
        first_s, last_s = self.page
        if not first_s + 0.05 * (last_s - first_s) <= start_s <= stop_s < last_s:
            self.go_to(self._round(start_s - _LEAD_IN * (last_s - first_s)))

    def turn(self, direction: int) -> None:
        self.go_to(self._turned(direction), direction)

    def step(self, direction: int) -> None:
        """One second, or a fifth of one on the shortest pages."""
        step_s = direction * (1.0 if self._canvas.page_s > 2 else 0.2)
        self.go_to(self._canvas.start_s + step_s, direction)
        self._canvas.next_start_s = self._allowed(self._canvas.start_s + step_s)

    def shift(self, by_s: float) -> None:
        self.go_to(self._canvas.start_s + by_s, 1 if by_s > 0 else -1)

    def set_speed(self, pages_per_s: float) -> None:
        self._paging.setInterval(round(1000 / pages_per_s))

    def set_paging(self, on: bool) -> None:
        if on != self.paging:
            (self._paging.start if on else self._paging.stop)()
            self.paging_changed.emit(on)

    def _page_on(self) -> None:
        if not self._canvas.up_to_date:  # no page is skipped unseen, however slow the disk
            return
        frame = self._canvas.frame
        if self._turned(1) <= self._canvas.start_s or (frame and frame.error):
            self.set_paging(False)
        else:
            self.turn(1)

    def _keep_place(self) -> None:
        self.go_to(self._canvas.start_s)

    def _round(self, time_s: float) -> float:
        return round(time_s, 0 if self._canvas.page_s >= 5 else 1)

    def _allowed(self, start_s: float) -> float:
        last_s = math.ceil(self._recording.duration_s - self._canvas.page_s - 1e-6)
        return float(max(0, min(round(start_s, 6), last_s)))

    def _turned(self, direction: int) -> float:
        """Pages begin on whole seconds and leave nothing out. One that would be empty gives way to signal."""
        page_s, segments = self._canvas.page_s, self._recording.segments
        start_s = self._canvas.start_s + direction * (math.floor(page_s) or page_s)
        if not any(segments_within(self._recording, start_s, start_s + page_s)):
            after = bisect_right(segments, start_s, key=itemgetter(0))
            if direction > 0 and after < len(segments):
                start_s = math.floor(segments[after][0])
            elif direction < 0 and after > 0:
                start_s = math.ceil(segments[after - 1][1] - page_s)
        return self._allowed(start_s)
