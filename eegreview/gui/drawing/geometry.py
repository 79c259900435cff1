"""The geometry of a page and of a lane, in device-independent pixels."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import TypeVar

import numpy as np
from PySide6.QtCore import QRectF

from eegreview.recording.labels import identify
from eegreview.recording.model import Kind
from eegreview.signals.montage import Trace

NOMINAL_PX_PER_MM = 96 / 25.4
_CHAIN_GAP_ROWS = 0.55
_END_ROWS = 0.85
_POLYGRAPHY_END_ROWS = 1.3

Numbers = TypeVar("Numbers", float, np.ndarray)


@dataclass(frozen=True)
class Lane:
    """A rectangle whose width stands for a stretch of time."""

    left: float
    top: float
    width: float
    height: float
    start_s: float
    length_s: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def stop_s(self) -> float:
        return self.start_s + self.length_s

    @property
    def px_per_s(self) -> float:
        return self.width / self.length_s

    @property
    def rect(self) -> QRectF:
        return QRectF(self.left, self.top, self.width, self.height)

    def x(self, time_s: Numbers) -> Numbers:
        return self.left + (time_s - self.start_s) * self.px_per_s

    def time_at(self, x: float) -> float:
        return self.start_s + (x - self.left) / self.px_per_s

    def span_rect(self, start_s: float, stop_s: float) -> QRectF:
        """The part of the lane that a span covers, on whole pixels and at least one wide."""
        left = round(min(max(self.x(start_s), self.left), self.right - 1))
        right = round(min(max(self.x(stop_s), self.left), self.right))
        return QRectF(left, self.top, max(1, right - left), self.height)

    def below(self, height: float, gap: float = 0.0) -> "Lane":
        return Lane(self.left, self.bottom + gap, self.width, height, self.start_s, self.length_s)


@dataclass(frozen=True)
class PageGeometry(Lane):
    """The lane in which the traces lie, one under the other."""

    traces: tuple[Trace, ...]
    px_per_mm: float
    names: tuple[str, ...] = ()
    """What is written for each trace, where that is not its label."""

    def name(self, row: int) -> str:
        return self.names[row] if self.names else self.traces[row].label

    @cached_property
    def _places(self) -> list[float]:
        steps = (1 + _CHAIN_GAP_ROWS * (one.chain != other.chain) for one, other in pairwise(self.traces))
        return list(accumulate(steps, initial=_END_ROWS))

    @cached_property
    def row_px(self) -> float:
        foot = _END_ROWS if not self.traces or self.traces[-1].kind is Kind.EEG else _POLYGRAPHY_END_ROWS
        return self.height / (self._places[-1] + foot)

    @cached_property
    def baselines(self) -> list[float]:
        """In the middle of a pixel, where a flat trace is crisp."""
        return [self.top + int(place * self.row_px) + 0.5 for place in self._places[: len(self.traces)]]

    def row_at(self, y: float) -> int | None:
        return min(range(len(self.traces)), key=lambda row: abs(self.baselines[row] - y), default=None)

    def rows_of(self, channels: Sequence[str]) -> list[int]:
        """The rows with these labels or, for a label of another montage, those that share an electrode."""
        labels = {trace.label for trace in self.traces}
        named = set(channels) & labels
        for label in set(channels) - labels:
            _, *names = identify(label)
            same = {trace.label for trace in self.traces if set(trace.electrodes) == set(names)}
            named |= same or {trace.label for trace in self.traces if set(trace.electrodes) & set(names)}
        return [row for row, trace in enumerate(self.traces) if trace.label in named]

    def row_rects(self, start_s: float, stop_s: float, rows: Sequence[int] | None) -> list[QRectF]:
        """A span over some rows, or over the whole height for None."""
        whole = self.span_rect(start_s, stop_s)
        if rows is None:
            return [whole]
        edges = [(round(y - self.row_px / 2), round(y + self.row_px / 2)) for y in self.baselines]
        firsts = [row for row in rows if row - 1 not in rows]
        lasts = [row for row in rows if row + 1 not in rows]
        return [
            QRectF(whole.left(), edges[first][0], whole.width(), edges[last][1] - edges[first][0])
            for first, last in zip(firsts, lasts, strict=True)
        ]
