"""What the mouse leaves on a page: a selection, the cursor, or an edge on its way."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter

from eegreview.gui.drawing import pens
from eegreview.gui.drawing.frame import PageRequest
from eegreview.gui.widgets.theme import tint
from eegreview.timeline.clock import format_duration, format_time


@dataclass(frozen=True)
class Selection:
    start_s: float
    stop_s: float
    channels: tuple[str, ...] = ()
    """Labels of traces; empty means all."""


def draw_selection(painter: QPainter, request: PageRequest, selection: Selection) -> None:
    sheet, accent = request.sheet, request.colours.accent
    if selection.start_s >= sheet.stop_s or selection.stop_s <= sheet.start_s:
        return
    rows = sheet.rows_of(selection.channels) if selection.channels else None
    painter.setPen(QColor(accent))
    for rect in sheet.row_rects(selection.start_s, selection.stop_s, rows):
        painter.fillRect(rect, tint(accent, 0.12))
        painter.drawRect(rect.adjusted(0, 0, -1, -1))
    count = len(selection.channels)
    where = f"{count} channels" if count > 1 else "".join(selection.channels) or "all channels"
    length = format_duration(selection.stop_s - selection.start_s)
    _read_out(painter, request, selection.start_s, f"{length}, {where}")


def draw_cursor(painter: QPainter, request: PageRequest, time_s: float) -> None:
    sheet = request.sheet
    if sheet.start_s <= time_s <= sheet.stop_s:
        x = round(sheet.x(time_s))
        pens.line(painter, (x, sheet.top), (x, sheet.bottom), request.colours.accent)
        _read_out(painter, request, time_s, format_time(request.clock, time_s, 3))


def draw_moving_edge(
    painter: QPainter, request: PageRequest, edge_s: float, length_s: float, snap_points_s: np.ndarray
) -> None:
    sheet = request.sheet
    for x in sheet.x(snap_points_s).round():
        pens.line(painter, (x, sheet.bottom - 14), (x, sheet.bottom), request.colours.accent)
    text = f"{format_time(request.clock, edge_s, 2)}, {format_duration(length_s)} long"
    _read_out(painter, request, edge_s, text)


def _read_out(painter: QPainter, request: PageRequest, time_s: float, text: str) -> None:
    sheet, theme = request.sheet, request.colours
    left = max(sheet.left, min(round(sheet.x(time_s)), sheet.right - pens.plate_width(text)))
    pens.plate(painter, QPointF(left, sheet.bottom), text, theme.paper, QColor(theme.accent))
