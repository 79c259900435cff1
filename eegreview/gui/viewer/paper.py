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
_SMOTHERING_ROWS = 2.0
"""The length of line in each pixel column at which a trace hides others."""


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
    for row, y, pale in _in_drawing_order(sheet, rows):
        colour = trace_colour(sheet.traces[row], colours)
        pen.setColor(_blend(colour, colours.paper) if pale else QColor(colour))
        painter.setPen(pen)
        for piece in polylines(sheet.x(rows[row].curve.times_s), y):
            for _ in range(strokes):
                painter.drawPolyline(piece)
                piece.translate(shift_x, shift_y)
    painter.restore()


def _in_drawing_order(sheet: Sheet, rows: Sequence[Drawn]) -> list[tuple[int, np.ndarray, bool]]:
    """Row, heights and whether to draw it pale, with the busiest at the back.

    A trace that would ink over its neighbours, as a loose electrode's hum does, is pale. A bad one is also
    kept to its own row.
    """
    heights, inks = [], []
    for trace, drawn, baseline in zip(sheet.traces, rows, sheet.baselines, strict=False):
        y = drawn.scale.y(drawn.curve.values, baseline)
        reach = sheet.row_px if trace.bad else math.inf
        heights.append(
            y.clip(max(sheet.top - 20, baseline - reach), min(sheet.bottom + 20, baseline + reach))
        )
        inks.append(float(np.fmax(np.abs(heights[-1][1:] - heights[-1][:-1]), 0).sum()) / sheet.width)
    too_much = max(_SMOTHERING_ROWS * sheet.row_px, 5 * sorted(inks)[len(inks) // 2]) if inks else 0.0

    def smothers(row: int) -> bool:
        # On a long page a focal seizure is dense too, but not this far from its row all the time.
        far = np.abs(heights[row] - sheet.baselines[row]) > 3 * sheet.row_px
        return bool(np.mean(far) > 0.5)

    order = sorted(range(len(inks)), key=lambda row: (not sheet.traces[row].bad, -inks[row]))
    return [(row, heights[row], inks[row] > too_much and smothers(row)) for row in order]


def _blend(colour: str, paper: str) -> QColor:
    ink, ground = QColor(colour), QColor(paper)
    return QColor(
        (ink.red() + 2 * ground.red()) // 3,
        (ink.green() + 2 * ground.green()) // 3,
        (ink.blue() + 2 * ground.blue()) // 3,
    )
