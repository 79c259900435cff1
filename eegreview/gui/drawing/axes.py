"""What is written around and on a page: labels, the time axis, gaps and the scale bar."""

import math
from collections.abc import Sequence
from datetime import datetime

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from eegreview.gui.drawing import pens
from eegreview.gui.drawing.frame import PageRequest
from eegreview.gui.drawing.geometry import Lane, PageGeometry
from eegreview.gui.drawing.scales import at_sensitivity, round_step
from eegreview.gui.drawing.traces import Drawn, trace_colour
from eegreview.gui.widgets.theme import Colours, tint
from eegreview.recording.model import Recording
from eegreview.signals.page.curves import segments_within
from eegreview.timeline.clock import (
    DAY_S,
    day_number,
    format_date,
    format_duration,
    format_time,
    is_dated,
    tick_step_s,
    ticks_s,
)

FLAGS_PX = 18
AXIS_PX = 17
_LABEL_PX = 13


def gutter_px(names: Sequence[str]) -> int:
    """The width that the labels need, within reason."""
    widest = max((pens.text_width(name[:60], _LABEL_PX) for name in names), default=0.0)
    return round(min(max(widest + 14, 84), 170))


def draw_labels(painter: QPainter, geometry: PageGeometry, left: float, colours: Colours) -> None:
    size_px = int(min(max(geometry.row_px - 2, 7), _LABEL_PX))
    every = math.ceil(size_px / geometry.row_px)
    for row in range(0, len(geometry.traces), every):
        trace, y = geometry.traces[row], geometry.baselines[row]
        colour = colours.muted if trace.bad else trace_colour(trace, colours)
        rect = QRectF(left + 3, y - 10, geometry.left - left - 10, 20)
        pens.write(painter, rect, geometry.name(row), colour, pens.RIGHT, size_px)


def draw_time_axis(painter: QPainter, lane: Lane, clock: datetime | None, colours: Colours) -> None:
    step_s = tick_step_s(84 / lane.px_per_s)
    step_s = max(step_s, 1.0) if lane.length_s >= 3 else step_s
    rule = QColor(colours.rule)
    for time_s in ticks_s(clock, lane.start_s, lane.stop_s, step_s):
        x = math.floor(lane.x(time_s) + 1e-6)
        text = format_time(clock, time_s, 1 if step_s < 1 else 0)
        if clock and step_s >= 60:
            text = text[:-3] if text != "00:00:00" else " ".join(format_date(clock, time_s + 1).split()[:2])
        elif step_s >= DAY_S / 4:
            text = f"+{round(time_s / 3600)} h"
        painter.fillRect(QRectF(x, lane.top, 1, 5), rule)
        if x + 4 + 6.4 * len(text) <= lane.right:
            pens.write(painter, QRectF(x + 4, lane.top, 130, lane.height), text, colours.muted)


def draw_margins(
    painter: QPainter, recording: Recording, request: PageRequest, rows: Sequence[Drawn], left: float
) -> None:
    """Everything but the labels. ``left`` is the outer edge of their gutter."""
    geometry, colours, clock = request.geometry, request.colours, request.clock
    axis = geometry.below(AXIS_PX)
    draw_time_axis(painter, axis, clock, colours)
    date = format_date(clock, geometry.start_s) if clock else "Elapsed"
    pens.write(
        painter, QRectF(left, axis.top, geometry.left - left - 5, AXIS_PX), date, colours.muted, pens.RIGHT
    )
    if is_dated(clock) and recording.duration_s > DAY_S:  # as lists and the report name the day
        corner = QRectF(left, geometry.top - FLAGS_PX, geometry.left - left - 5, FLAGS_PX)
        pens.write(painter, corner, f"day {day_number(clock, geometry.start_s)}", colours.muted, pens.RIGHT)
    _draw_gaps(painter, recording, geometry, colours)
    backing = tint(colours.paper, 0.85)
    if geometry.row_px >= 11 and any(segments_within(recording, geometry.start_s, geometry.stop_s)):
        for row, y in zip(rows, geometry.baselines, strict=False):
            if row.scale.note:
                top = y - (18 if geometry.row_px >= 30 else 8)
                pens.plate(painter, QPointF(geometry.left + 1, top), row.scale.note, colours.muted, backing)
    if any(map(at_sensitivity, geometry.traces)):
        _draw_scale_bar(painter, geometry, request.options.sensitivity_uv_per_mm, colours)


def draw_muscle_warning(painter: QPainter, request: PageRequest) -> None:
    """Drawn last, so that nothing covers it."""
    if request.options.filters.remove_muscle:
        geometry, colours, text = request.geometry, request.colours, "Muscle removed (BSS-CCA)"
        painter.setPen(QColor(colours.warning))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(geometry.rect.adjusted(0, 0, -1, -1))
        corner = QPointF(geometry.right - pens.plate_width(text, True), geometry.top - 16)
        pens.plate(painter, corner, text, colours.paper, QColor(colours.warning), bold=True)


def _draw_gaps(painter: QPainter, recording: Recording, geometry: PageGeometry, colours: Colours) -> None:
    edges = [edge for span in segments_within(recording, geometry.start_s, geometry.stop_s) for edge in span]
    for start_s, stop_s in zip([geometry.start_s, *edges[1::2]], [*edges[::2], geometry.stop_s], strict=True):
        if stop_s - start_s > 1e-6:
            rect = geometry.span_rect(start_s, stop_s)
            painter.fillRect(rect, tint(colours.muted, 0.14))
            if rect.width() > 150:
                text = "End of the recording" if start_s >= recording.duration_s else "Not recorded"
                pens.write(painter, rect, text, colours.muted, pens.CENTRE, _LABEL_PX)


def _draw_scale_bar(painter: QPainter, geometry: PageGeometry, sensitivity: float, colours: Colours) -> None:
    px_per_uv = geometry.px_per_mm / sensitivity
    height_uv, length_s = round_step(22 / px_per_uv), tick_step_s(46 / geometry.px_per_s)
    length_s = max(length_s, 1.0) if geometry.px_per_s < 200 else length_s
    height, width = round(height_uv * px_per_uv), round(length_s * geometry.px_per_s)
    right, bottom = math.floor(geometry.right) - 6, math.floor(geometry.bottom) - 3
    text = f"{format_duration(length_s)}, {height_uv:g} µV"
    corner = QPointF(right - 2 - pens.plate_width(text), bottom - 17)
    pens.plate(painter, corner, text, colours.ink, tint(colours.paper, 0.85))
    ink = QColor(colours.ink)
    painter.fillRect(QRectF(right - width, bottom - 2, width, 2), ink)
    painter.fillRect(QRectF(right - 2, bottom - height, 2, height), ink)
