"""The grid and the traces of a page. It draws no text, and may run on any thread."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPaintEngine, QPainter, QPen

from eegreview.gui.theme import Colours
from eegreview.gui.viewer.pens import device_scale, polylines
from eegreview.gui.viewer.scales import Scale
from eegreview.gui.viewer.sheet import Sheet
from eegreview.recording.model import Kind
from eegreview.signals.clock import tick_step_s, ticks_s
from eegreview.signals.montage import Trace
from eegreview.signals.page import Curve

_PRINTED_PEN_PX = 0.55


@dataclass(frozen=True, eq=False)
class Drawn:
    """A trace as it lies on the page."""

    curve: Curve
    scale: Scale


def trace_colour(trace: Trace, colours: Colours) -> str:
    if trace.bad:
        return colours.rule
    return colours.side(trace.side) if trace.kind is Kind.EEG else colours.polygraphy


def draw_grid(painter: QPainter, sheet: Sheet, clock: datetime | None, colours: Colours) -> None:
    """A line each second, or at a longer step on a long page, and fifths between where there is room."""
    painter.fillRect(sheet.rect, QColor(colours.paper))
    step_s = max(1.0, tick_step_s(14 / sheet.px_per_s))
    steps = [(0.2, colours.faint_grid)] if sheet.px_per_s >= 80 else []
    for every_s, colour in (*steps, (step_s, colours.grid)):
        ink = QColor(colour)
        for time_s in ticks_s(clock, sheet.start_s, sheet.stop_s, every_s):
            painter.fillRect(QRectF(math.floor(sheet.x(time_s) + 1e-6), sheet.top, 1, sheet.height), ink)


def draw_traces(painter: QPainter, sheet: Sheet, rows: Sequence[Drawn], colours: Colours) -> None:
    """On pixels, Qt strokes only hairlines quickly, so a dense display gets several side by side."""
    on_pixels = painter.paintEngine().type() == QPaintEngine.Type.Raster
    scale = device_scale(painter)
    strokes = max(1, round(scale + 0.01)) if on_pixels else 1
    shift_x, shift_y = 0.7 / scale, 0.45 / scale
    pen = QPen(Qt.PenStyle.SolidLine)
    pen.setWidthF(0.0 if on_pixels else _PRINTED_PEN_PX)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    painter.save()
    painter.setClipRect(sheet.rect, Qt.ClipOperation.IntersectClip)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(-shift_x * (strokes - 1) / 2, -shift_y * (strokes - 1) / 2)
    for row in sorted(range(len(rows)), key=lambda at: not sheet.traces[at].bad):
        curve = rows[row].curve
        y = rows[row].scale.y(curve.values, sheet.baselines[row])
        np.clip(y, sheet.top - 20, sheet.bottom + 20, out=y)
        pen.setColor(QColor(trace_colour(sheet.traces[row], colours)))
        painter.setPen(pen)
        for piece in polylines(sheet.x(curve.times_s), y):
            for _ in range(strokes):
                painter.drawPolyline(piece)
                piece.translate(shift_x, shift_y)
    painter.restore()
