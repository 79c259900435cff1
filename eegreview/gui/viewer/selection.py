"""What the mouse leaves on a page: a selection, the cursor, or an edge on its way."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter

from eegreview.gui.drawing import pens
from eegreview.gui.drawing.frame import PageRequest
from eegreview.gui.drawing.geometry import PageGeometry
from eegreview.gui.widgets.theme import tint
from eegreview.timeline.clock import format_duration, format_time
from eegreview.timeline.position import Selection, touches


def shows_selection(geometry: PageGeometry, selection: Selection) -> bool:
    """Whether some of its time, and one of its traces, is on this page."""
    on_page = touches((geometry.start_s, geometry.stop_s), selection.start_s, selection.stop_s)
    return on_page and (not selection.channels or bool(geometry.rows_of(selection.channels)))


def draw_selection(painter: QPainter, request: PageRequest, selection: Selection) -> None:
    geometry, accent = request.geometry, request.colours.accent
    rows = geometry.rows_of(selection.channels) if selection.channels else None
    painter.setPen(QColor(accent))
    for rect in geometry.row_rects(selection.start_s, selection.stop_s, rows):
        painter.fillRect(rect, tint(accent, 0.12))
        painter.drawRect(rect.adjusted(0, 0, -1, -1))
    count = len(rows or ())
    where = f"{count} channels" if count > 1 else geometry.name(rows[0]) if rows else "all channels"
    length = format_duration(selection.stop_s - selection.start_s)
    _read_out(painter, request, selection.start_s, f"{length}, {where}")


def draw_cursor(painter: QPainter, request: PageRequest, time_s: float) -> None:
    geometry = request.geometry
    if geometry.start_s <= time_s <= geometry.stop_s:
        x = round(geometry.x(time_s))
        pens.line(painter, (x, geometry.top), (x, geometry.bottom), request.colours.accent)
        _read_out(painter, request, time_s, format_time(request.clock, time_s, 3))


def draw_moving_edge(
    painter: QPainter, request: PageRequest, edge_s: float, length_s: float, snap_points_s: np.ndarray
) -> None:
    geometry = request.geometry
    for x in geometry.x(snap_points_s).round():
        pens.line(painter, (x, geometry.bottom - 14), (x, geometry.bottom), request.colours.accent)
    text = f"{format_time(request.clock, edge_s, 2)}, {format_duration(length_s)} long"
    _read_out(painter, request, edge_s, text)


def _read_out(painter: QPainter, request: PageRequest, time_s: float, text: str) -> None:
    geometry, theme = request.geometry, request.colours
    left = max(geometry.left, min(round(geometry.x(time_s)), geometry.right - pens.plate_width(text)))
    pens.plate(painter, QPointF(left, geometry.bottom), text, theme.paper, QColor(theme.accent))
