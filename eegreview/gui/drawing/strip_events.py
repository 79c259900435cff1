"""Events and gaps along a whole recording, where most are narrower than a pixel."""

from collections.abc import Container
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from eegreview.gui.drawing import columns, pens
from eegreview.gui.drawing.geometry import Lane
from eegreview.gui.drawing.page_events import EventIndex
from eegreview.gui.widgets.theme import Colours, tint
from eegreview.recording.model import Recording
from eegreview.review.events import Status
from eegreview.timeline.spans import runs_of

_SYMBOL_PX = 9
_MOST_SYMBOLS = 80
_WITH_SYMBOLS = (Status.REJECTED, Status.CANDIDATE, Status.ACCEPTED)


def draw_symbol(painter: QPainter, x: float, y: float, status: Status, colours: Colours) -> None:
    """A solid triangle is accepted, a hollow diamond is a candidate, and a cross is rejected."""
    colour = QColor(colours.status(status))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(colour, 1.3))
    if status is Status.REJECTED:
        painter.drawLine(QPointF(x - 3, y - 3), QPointF(x + 3, y + 3))
        painter.drawLine(QPointF(x - 3, y + 3), QPointF(x + 3, y - 3))
    else:
        solid = status is Status.ACCEPTED
        corners = ((-4, -3.5), (4, -3.5), (0, 4)) if solid else ((-4, 0), (0, -4), (4, 0), (0, 4))
        painter.setBrush(colour if solid else QColor(colours.paper))
        painter.drawConvexPolygon([QPointF(x + across, y + down) for across, down in corners])
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def draw_key(painter: QPainter, lane: Lane, statuses: Container[Status], colours: Colours) -> None:
    """What the symbols mean, to the right of the lane."""
    for place, status in enumerate(one for one in reversed(_WITH_SYMBOLS) if one in statuses):
        top = lane.top + 12 * place
        draw_symbol(painter, lane.right + 10, top + 6, status, colours)
        pens.write(painter, QRectF(lane.right + 17, top, 58, 12), status.value, colours.muted, size_px=10)


def draw_event_marks(painter: QPainter, lane: Lane, events: EventIndex, colours: Colours) -> None:
    """A bar for each event's length, and its symbol at the onset. Notes are ticks along the top."""
    notes = events.having(Status.NOTE)
    ticks = columns.covered(lane, events.onsets_s[notes], events.onsets_s[notes])
    columns.draw_bars(painter, lane, 0.72, np.where(ticks, 1.0, np.nan), QColor(colours.note))
    for status in _WITH_SYMBOLS:
        chosen = events.having(status)
        onsets_s = events.onsets_s[chosen]
        held = columns.covered(lane, onsets_s, events.stops_s[chosen])
        columns.draw_bars(painter, lane, 0.0, np.where(held, 0.25, np.nan), QColor(colours.status(status)))
        x = lane.x(onsets_s[(onsets_s >= lane.start_s) & (onsets_s <= lane.stop_s)])
        apart_px = _SYMBOL_PX if len(x) <= _MOST_SYMBOLS else max(_SYMBOL_PX, lane.width / _MOST_SYMBOLS)
        for place in x[np.unique(x // apart_px, return_index=True)[1]]:
            draw_symbol(painter, round(place) + 0.5, lane.top + lane.height * 0.42, status, colours)


def draw_compared_marks(painter: QPainter, lane: Lane, events: EventIndex, colours: Colours) -> None:
    held = columns.covered(lane, events.onsets_s - 1 / lane.px_per_s, events.stops_s + 1 / lane.px_per_s)
    columns.fill_columns(
        painter, replace(lane, top=lane.top + 2, height=lane.height - 4), held, QColor(colours.accent)
    )


def draw_gaps(painter: QPainter, lane: Lane, recording: Recording, colours: Colours) -> None:
    edges_s = np.array(recording.segments, float).reshape(-1, 2)
    gaps = columns.covered(lane, edges_s[:-1, 1], edges_s[1:, 0])
    recorded = columns.covered(lane, edges_s[:, 0], edges_s[:, 1])
    columns.fill_columns(painter, lane, gaps & ~recorded, QColor(colours.grid))
    columns.fill_columns(painter, lane, gaps & recorded, tint(colours.rule, 0.5))
    for first, stop in runs_of(gaps & ~recorded):
        if stop - first > 90:
            rect = QRectF(lane.left + first, lane.top, stop - first, lane.height)
            pens.write(painter, rect, "Not recorded", colours.ink, pens.CENTRE)
