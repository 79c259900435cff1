"""The measuring cursor: time, amplitude and frequency between two points of one trace."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from eegreview.gui.drawing import pens
from eegreview.gui.drawing.frame import Frame
from eegreview.signals.montage import Trace
from eegreview.signals.page.curves import Curve, swing


@dataclass(frozen=True)
class Measure:
    label: str
    from_s: float
    to_s: float

    def row(self, frame: Frame) -> int | None:
        """Where its trace lies, if all of the measure is on this page."""
        geometry = frame.request.geometry
        if frame.rows and all(geometry.start_s <= end <= geometry.stop_s for end in (self.from_s, self.to_s)):
            return next((row for row, trace in enumerate(geometry.traces) if trace.label == self.label), None)
        return None

    def ends(self, curve: Curve) -> list[int]:
        """The points of the curve nearest to its ends, the earlier first."""
        return sorted(int(np.abs(curve.times_s - end_s).argmin()) for end_s in (self.from_s, self.to_s))

    def describe(self, name: str, trace: Trace, curve: Curve) -> str:
        first, last = self.ends(curve)
        length_s = float(curve.times_s[last] - curve.times_s[first])
        unit = trace.unit if trace.calibrated else "uncalibrated units"
        if first == last:
            return f"{name}:  {_amount(float(curve.values[first]), unit)}"
        parts = [
            f"{1000 * length_s:.0f} ms",
            f"{float(f'{1 / length_s:.3g}'):g} Hz",
            f"{_amount(abs(float(curve.values[last] - curve.values[first])), unit)} between the ends",
            f"{_amount(swing(curve.values[first : last + 1]), unit)} peak to peak",
        ]
        return f"{name}:  {'  ·  '.join(parts)}"


def nearest_trace(frame: Frame, place: QPointF) -> int | None:
    """The row whose line passes nearest to a place: a tall spike reaches into the rows of others."""
    geometry = frame.request.geometry
    distances = {}
    for row, drawn in enumerate(frame.rows):
        values = drawn.curve.between(geometry.time_at(place.x() - 3), geometry.time_at(place.x() + 3))
        apart = np.abs(drawn.scale.y(values, geometry.baselines[row]) - place.y())
        distances[row] = np.fmin.reduce(apart, initial=abs(geometry.baselines[row] - place.y()) + 8)
    return min(distances, key=distances.__getitem__, default=None)


def draw_measure(painter: QPainter, frame: Frame, measure: Measure) -> None:
    if (row := measure.row(frame)) is None:
        return
    geometry, theme, drawn = frame.request.geometry, frame.request.colours, frame.rows[row]
    first, last = measure.ends(drawn.curve)
    x = geometry.x(drawn.curve.times_s[first : last + 1])
    y = drawn.scale.y(drawn.curve.values[first : last + 1], geometry.baselines[row])
    y = np.clip(y, geometry.top, geometry.bottom)
    top, bottom = (float(edge.reduce(y, initial=geometry.baselines[row])) for edge in (np.fmin, np.fmax))
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(theme.ink), 1.8 if len(x) < 400 else 0))
    for piece in pens.polylines(x, y):
        painter.drawPolyline(piece)
    painter.setBrush(QColor(theme.paper))
    for at in (0, -1):
        pens.line(painter, (x[at], top - 10), (x[at], bottom + 10), theme.ink, Qt.PenStyle.DotLine)
        if not math.isnan(y[at]):
            painter.setPen(QPen(QColor(theme.ink), 1.5))
            painter.drawEllipse(QPointF(x[at], y[at]), 3, 3)
    painter.restore()
    text = measure.describe(geometry.name(row), geometry.traces[row], drawn.curve)
    left = max(geometry.left, min(x[0], geometry.right - pens.plate_width(text)))
    corner = QPointF(
        round(left), round(top - 28 if top - 28 > geometry.top else min(bottom + 12, geometry.bottom - 16))
    )
    pens.plate(painter, corner, text, theme.paper, QColor(theme.ink))


def _amount(value: float, unit: str) -> str:
    if math.isnan(value):
        return "no signal"
    if unit == "µV":
        return f"{value:.0f} µV" if abs(value) >= 10 else f"{value:.1f} µV"
    return f"{value:.4g} {unit}"
