"""Where the reader is in a recording: the page, the cursor, the selection, and playing."""

import math
import weakref
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from inspect import ismethod
from operator import itemgetter
from typing import Protocol

from eegreview.timeline.clock import day_and_time, parse_time
from eegreview.timeline.spans import Span

PAGES_PER_S = (0.25, 0.5, 1, 2, 3, 5, 8, 12, 20)
LEAD_IN = 0.2
"""The share of a page that is shown before an onset."""


class Followers:
    """The functions to call after a change. An object's method does not keep that object alive."""

    def __init__(self) -> None:
        self._followers: list[Callable[[], Callable[[], object] | None]] = []

    def connect(self, follower: Callable[[], object]) -> None:
        self._followers.append(weakref.WeakMethod(follower) if ismethod(follower) else lambda: follower)

    def disconnect(self, follower: Callable[[], object]) -> None:
        self._followers = [held for held in self._followers if held() not in (None, follower)]

    def tell(self) -> None:
        for held in tuple(self._followers):
            if follower := held():
                follower()


class Recorded(Protocol):
    """What a timeline needs of a recording. It asks anew each time, because a recording may grow."""

    @property
    def start(self) -> datetime | None: ...
    @property
    def segments(self) -> Sequence[Span]: ...
    @property
    def duration_s(self) -> float: ...


@dataclass(frozen=True)
class Selection:
    start_s: float
    stop_s: float
    channels: tuple[str, ...] = ()
    """Labels of traces; empty means all."""


class Timeline:
    """Widgets move it and follow it, and keep no place or length of their own. It belongs to one thread."""

    def __init__(self, recording: Recorded, page_s: float = 10.0) -> None:
        self._recording = recording
        self.start_s = 0.0
        self.page_s = page_s
        self.next_start_s = self._turned(1)
        """Where the reader is likely to go next."""
        self.cursor_s: float | None = None
        self.selection: Selection | None = None
        self.playing = False
        self.following = False
        """The page keeps to the end of a recording that grows, until anything else moves it."""
        self.pages_per_s = 1.0
        self.elapsed = False
        self.page_changed = Followers()
        self.cursor_changed = Followers()
        self.selection_changed = Followers()
        self.playing_changed = Followers()
        """Playing has started or stopped, or has another speed."""
        self.clock_changed = Followers()
        """Times are now spelled otherwise."""
        self.length_changed = Followers()
        self.following_changed = Followers()

    @property
    def duration_s(self) -> float:
        return self._recording.duration_s

    @property
    def page(self) -> Span:
        return self.start_s, self.start_s + self.page_s

    @property
    def clock(self) -> datetime | None:
        """The start that times are shown from; None while they are shown as time elapsed."""
        return None if self.elapsed else self._recording.start

    @property
    def cursor_on_page_s(self) -> float | None:
        """The cursor, unless paging has left it behind."""
        return self.cursor_s if self.cursor_s is not None and self.on_page(self.cursor_s) else None

    @property
    def selection_on_page(self) -> Selection | None:
        """The selection, unless paging has left all of it behind."""
        chosen = self.selection
        return chosen if chosen and self.on_page(chosen.start_s, chosen.stop_s) else None

    def on_page(self, start_s: float, stop_s: float | None = None) -> bool:
        """Whether the page holds this moment, or some of this span."""
        return touches(self.page, start_s, start_s if stop_s is None else stop_s)

    def text(self, time_s: float, decimals: int = 0) -> str:
        """A moment as every part of the window spells it."""
        return day_and_time(self.clock, self.duration_s, time_s, decimals)

    def parse(self, text: str) -> float:
        """The moment that typed words mean. An ``EegReviewError`` says why they mean none."""
        return parse_time(text, self._recording.start, self.duration_s, self.start_s, elapsed=self.elapsed)

    def set_elapsed(self, elapsed: bool) -> None:
        if elapsed != self.elapsed:
            self.elapsed = elapsed
            self.clock_changed.tell()

    def set_page_length(self, page_s: float) -> None:
        if page_s != self.page_s:
            before, self.page_s = self.page, page_s
            self._place(before, self.duration_s if self.following else self.start_s)

    def follow_recording(self) -> None:
        """Call it once the recording has grown."""
        self._place(self.page, self.duration_s if self.following else self.start_s)
        self.length_changed.tell()
        self.clock_changed.tell()  # past 24 hours, a time names its day

    def set_following(self, on: bool) -> None:
        if on != self.following:
            if on:
                self.set_playing(False)
                self.go_to_end()
            self.following = on
            self.following_changed.tell()

    def go_to(self, start_s: float, direction: int = 1) -> None:
        """Begin the page at ``start_s``. ``direction`` says which neighbour is likely to be next."""
        self._move(self.page, start_s, direction)

    def go_to_end(self) -> None:
        self.go_to(self.duration_s, -1)

    def centre_on(self, time_s: float) -> None:
        self.go_to(self._round(time_s - self.page_s / 2))

    def reveal(self, start_s: float, stop_s: float) -> None:
        """Put an onset on the page with a little before it. A span that is all there already stays put."""
        self.set_playing(False)
        self.set_following(False)
        if not self.start_s + 0.05 * self.page_s <= start_s <= stop_s < self.page[1]:
            self.go_to(self._round(start_s - LEAD_IN * self.page_s))

    def turn(self, direction: int) -> None:
        self.go_to(self._turned(direction), direction)

    def step(self, direction: int) -> None:
        """Move by one second, or by a fifth of one on the shortest pages."""
        step_s = direction * (1.0 if self.page_s > 2 else 0.2)
        self._move(self.page, self.start_s + step_s, direction, step_s)

    def shift(self, by_s: float) -> None:
        self.go_to(self.start_s + by_s, 1 if by_s > 0 else -1)

    def place_cursor(self, time_s: float | None) -> None:
        self.set_following(self.following and time_s is None)
        self.cursor_s = time_s
        self.cursor_changed.tell()

    def select(self, selection: Selection | None) -> None:
        self.set_following(self.following and selection is None)
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.tell()

    def set_playing(self, on: bool) -> None:
        if on != self.playing:
            self.playing = on
            self.playing_changed.tell()

    def set_speed(self, pages_per_s: float) -> None:
        self.pages_per_s = pages_per_s
        self.playing_changed.tell()

    def play_on(self) -> None:
        """Turn to the next page, or stop playing at the last. Whoever keeps the time calls it."""
        if self._turned(1) <= self.start_s:
            self.set_playing(False)
        else:
            self.turn(1)

    def _move(self, before: Span, start_s: float, direction: int = 1, step_s: float | None = None) -> None:
        self.set_following(self.following and self._allowed(start_s) == self.start_s)
        self._place(before, start_s, direction, step_s)

    def _place(self, before: Span, start_s: float, direction: int = 1, step_s: float | None = None) -> None:
        self.start_s = self._allowed(start_s)
        self.next_start_s = self._allowed(self.start_s + step_s) if step_s else self._turned(direction)
        if self.page != before:
            self.page_changed.tell()

    def _round(self, time_s: float) -> float:
        return round(time_s, 0 if self.page_s >= 5 else 1)

    def _allowed(self, start_s: float) -> float:
        last_s = math.ceil(self.duration_s - self.page_s - 1e-6)
        return float(max(0, min(round(start_s, 6), last_s)))

    def _turned(self, direction: int) -> float:
        """Pages begin on whole seconds and leave nothing out. One that would be empty gives way to signal."""
        page_s, segments = self.page_s, self._recording.segments
        start_s = self.start_s + direction * (math.floor(page_s) or page_s)
        after = bisect_right(segments, start_s, key=itemgetter(1))
        if after == len(segments) or segments[after][0] >= start_s + page_s:
            if direction > 0 and after < len(segments):
                start_s = math.floor(segments[after][0])
            elif direction < 0 and after > 0:
                start_s = math.ceil(segments[after - 1][1] - page_s)
        return self._allowed(start_s)


def touches(page: Span, start_s: float, stop_s: float) -> bool:
    """Whether a moment lies on a page, or some of a span does. A span that only meets its border does not."""
    if start_s == stop_s:
        return page[0] <= start_s <= page[1]
    return start_s < page[1] and stop_s > page[0]
