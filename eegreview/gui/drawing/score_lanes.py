"""What the detectors say, drawn in lanes under a page and along the whole recording."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from eegreview.gui.drawing import columns, pens
from eegreview.gui.drawing.geometry import Lane, PageGeometry
from eegreview.gui.widgets.theme import Colours, tint
from eegreview.signals.derivation import ELECTRODES
from eegreview.timeline.spans import runs_of

if TYPE_CHECKING:
    from eegreview.detectors.declaration import GatedScores
    from eegreview.review.state import ReviewState

_ANOMALY_FROM_SD, _ANOMALY_TO_SD = -1.5, 4.0
_NOTHING = np.empty(0, np.float32)


@dataclass(frozen=True)
class Artifact:
    start_s: int
    stop_s: int
    reason: str
    electrode: str

    @property
    def text(self) -> str:
        return f"{self.electrode} – {self.reason}" if self.electrode else self.reason


@dataclass(frozen=True, eq=False)
class ScoreLanes:
    traces: Mapping[str, np.ndarray] = field(default_factory=dict)
    """Probabilities by detector; the first is the chosen one."""
    threshold: float | None = None
    gated: GatedScores | None = None
    vetoed: Mapping[str, np.ndarray] = field(default_factory=dict)
    """By detector, what ``vetoed_scores`` gives."""

    @classmethod
    def of_state(cls, state: ReviewState) -> ScoreLanes:
        """What paper says of the chosen detector: the scores that were vetoed, and why."""
        from eegreview.detectors import gating
        from eegreview.review.candidates import overruled_spans

        if not (scores := state.scores):
            return cls()
        gated = gating.gated(scores, state.thresholds, overruled_spans(state.events))
        vetoed = vetoed_scores(scores.probability, gated.probability, state.thresholds.probability)
        return cls(gated=gated, vetoed={state.choices.chosen: vetoed})

    @property
    def probability(self) -> np.ndarray:
        return next(iter(self.traces.values()), _NOTHING)

    @property
    def anomaly(self) -> np.ndarray:
        return _NOTHING if not self.gated or self.gated.anomaly is None else self.gated.anomaly

    @property
    def anomaly_limit(self) -> float:
        return self.gated.anomaly_limit if self.gated else 0.0

    @property
    def artifact(self) -> np.ndarray:
        return _NOTHING if not self.gated or self.gated.artifact is None else self.gated.artifact

    @property
    def screened(self) -> bool:
        """Whether the lanes of anomaly and artifacts are wanted. Until scores come, room is kept for them."""
        return not self.traces or len(self.anomaly) > 0

    def artifacts(self, start_s: float, stop_s: float) -> list[Artifact]:
        first, stop = max(0, math.floor(start_s)), max(0, math.ceil(stop_s))
        reasons = self.artifact[first:stop].astype(int)
        if not self.gated or not reasons.any():
            return []
        named = self.gated.artifact_channel
        channels = np.full(len(reasons), -1) if named is None else named[first:stop]
        edges = [0, *(np.flatnonzero(np.diff(reasons) | np.diff(channels)) + 1).tolist(), len(reasons)]
        return [
            Artifact(
                first + at, first + end, self.gated.reasons[reasons[at]], (*ELECTRODES, "")[channels[at]]
            )
            for at, end in pairwise(edges)
            if reasons[at]
        ]

    def vetoes(self, start_s: float, stop_s: float) -> list[str]:
        """A sentence for each detector that scored high in this span and was vetoed."""
        seconds, found = slice(max(0, math.floor(start_s)), max(0, math.ceil(stop_s))), []
        for name, values in self.vetoed.items():
            if (high := values[seconds] > 0).any():
                artifact = self.artifact[seconds]
                blamed = len(artifact) == len(high) and artifact[high].any()
                reason = "taken for an artifact" if blamed else "not unusual enough for this recording"
                found.append(f"{name} scored {values[seconds].max():.2f} here, but vetoed it: {reason}")
        return found

    def describe(self, time_s: float) -> list[str]:
        """The figures of one second, as the lines of a tooltip."""

        def at(values: np.ndarray) -> float:
            return float(values[int(time_s)]) if 0 <= time_s < len(values) else math.nan

        lines = []
        for name, values in self.traces.items():
            value = at(values)
            lines.append(f"{name}: {'not analysed' if math.isnan(value) else f'{value:.2f}'}")
        if not math.isnan(anomaly := at(self.anomaly)):
            lines.append(f"Anomaly: {anomaly:.1f} SD (limit {self.anomaly_limit:g})")
        second = math.floor(time_s), math.floor(time_s) + 1
        return lines + self.vetoes(*second) + [f"Artifact: {one.text}" for one in self.artifacts(*second)]


def vetoed_scores(raw: np.ndarray, gated: np.ndarray, threshold: float) -> np.ndarray:
    """A detector's own score where that reached the threshold and its gate took it away; elsewhere 0."""
    vetoed = (raw >= threshold) & (gated < threshold) if raw is not gated else _NOTHING
    return np.where(vetoed, raw, 0) if vetoed.any() else _NOTHING


def draw_probability(painter: QPainter, lane: Lane, scores: ScoreLanes, colours: Colours) -> None:
    heights = columns.peaks(scores.probability, lane)
    _draw_against_limit(painter, lane, heights, scores.threshold, colours.candidate, colours, "Not analysed")
    for values in scores.vetoed.values():
        _draw_vetoed(painter, lane, columns.peaks(values, lane), colours)
    x = lane.left + np.arange(len(heights)) + 0.5
    for values, colour in zip(list(scores.traces.values())[1:], colours.series, strict=False):
        painter.setPen(QPen(QColor(colour), 0))
        for piece in pens.polylines(x, lane.bottom - 1 - columns.peaks(values, lane) * (lane.height - 1)):
            painter.drawPolyline(piece)


def _draw_vetoed(painter: QPainter, lane: Lane, heights: np.ndarray, colours: Colours) -> None:
    """Hollow, crossed bars."""
    for first, stop in runs_of(heights > 0):
        height = round(float(heights[first:stop].max()) * (lane.height - 1))
        bar = QRectF(lane.left + first, lane.bottom - 1 - height, stop - first - 1, height)
        painter.setPen(QPen(tint(colours.warning, 1.0 if stop - first > 2 else 0.45), 0))
        painter.setBrush(QBrush(tint(colours.warning, 0.45), Qt.BrushStyle.DiagCrossPattern))
        painter.drawRect(bar)
    painter.setBrush(Qt.BrushStyle.NoBrush)


def draw_vetoes(painter: QPainter, lane: Lane, scores: ScoreLanes, colours: Colours) -> None:
    """The words that go with a page's vetoed scores, at the foot of ``lane``."""
    for row, text in enumerate(scores.vetoes(lane.start_s, lane.stop_s), 1):
        corner = QPointF(lane.left + 1, lane.bottom - 16 * row)
        pens.plate(painter, corner, text, colours.warning, tint(colours.paper, 0.85))


def draw_detector_names(painter: QPainter, lane: Lane, scores: ScoreLanes, colours: Colours) -> None:
    """The key to the probability lane, when it compares detectors."""
    x = lane.left + 2
    for name, colour in zip(scores.traces, (colours.candidate, *colours.series), strict=False):
        if len(scores.traces) > 1:
            pens.plate(painter, QPointF(x, lane.top), name, colour, tint(colours.paper, 0.8))
            x += pens.plate_width(name)


def draw_anomaly(painter: QPainter, lane: Lane, scores: ScoreLanes, colours: Colours) -> None:
    extent = max(_ANOMALY_TO_SD, scores.anomaly_limit + 1) - _ANOMALY_FROM_SD
    heights = (columns.peaks(scores.anomaly, lane) - _ANOMALY_FROM_SD) / extent
    limit = (scores.anomaly_limit - _ANOMALY_FROM_SD) / extent if len(scores.anomaly) else None
    _draw_against_limit(painter, lane, heights, limit, colours.accent, colours)


def draw_artifacts(
    painter: QPainter,
    lane: Lane,
    scores: ScoreLanes,
    colours: Colours,
    name: Callable[[str], str] | None = None,
) -> None:
    """With ``name``, which spells electrodes, each artifact carries its reason."""
    marked = columns.peaks(scores.artifact, lane) > 0
    columns.draw_unknown(painter, lane, np.isnan(columns.peaks(scores.anomaly, lane)) & ~marked, colours)
    columns.fill_columns(painter, lane, marked, QColor(colours.artifact))
    for artifact in scores.artifacts(lane.start_s, lane.stop_s) if name else ():
        rect = lane.span_rect(artifact.start_s, artifact.stop_s)
        if name and rect.width() > 28:
            pens.write(painter, rect.adjusted(4, 0, -2, 0), name(artifact.text), colours.paper)


def shade_artifacts(painter: QPainter, geometry: PageGeometry, scores: ScoreLanes, colours: Colours) -> None:
    """A light veil over the rows concerned. It hides no signal."""
    for artifact in scores.artifacts(geometry.start_s, geometry.stop_s):
        rows = geometry.rows_of([artifact.electrode]) if artifact.electrode else None
        for rect in geometry.row_rects(artifact.start_s, artifact.stop_s, rows):
            painter.fillRect(rect, tint(colours.muted, 0.09 if rows is None else 0.16))


def _draw_against_limit(
    painter: QPainter,
    lane: Lane,
    heights: np.ndarray,
    limit: float | None,
    colour: str,
    colours: Colours,
    unknown: str = "",
) -> None:
    columns.draw_unknown(painter, lane, np.isnan(heights), colours, unknown)
    above = heights >= (np.inf if limit is None else limit)
    columns.draw_bars(painter, lane, 0.0, np.where(above, np.nan, heights), tint(colours.muted, 0.42))
    columns.draw_bars(painter, lane, 0.0, np.where(above, heights, np.nan), tint(colour, 0.72))
    if limit is not None:
        y = round(lane.bottom - 1 - min(max(limit, 0.0), 1.0) * (lane.height - 1))
        pens.line(painter, (lane.left, y), (lane.right, y), tint(colours.ink, 0.5), Qt.PenStyle.DashLine)
