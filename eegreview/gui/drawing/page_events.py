"""Events on a page. Nothing is told by colour alone.

Status shows in the words on the flag, its outline and the line of the edges. Kind shows in the words, the
flag's symbol and the shading: a seizure's is even, an artifact's hatched, a finding has a frame round its
rows, and a note has none.
"""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from eegreview.gui.drawing import pens
from eegreview.gui.drawing.axes import FLAGS_PX
from eegreview.gui.drawing.geometry import PageGeometry
from eegreview.gui.drawing.symbols import draw_symbol, event_colour
from eegreview.gui.widgets.theme import Colours, tint
from eegreview.review.events import Event, EventKind, Status
from eegreview.review.notes import comment_beside_label, is_ward_mark
from eegreview.review.vocabulary import describe, is_seizure

_MOST_ON_A_PAGE = 150
_CODES = {status: code for code, status in enumerate(Status)}
_EDGES = {Status.ACCEPTED: Qt.PenStyle.SolidLine, Status.CANDIDATE: Qt.PenStyle.DashLine}
_FILLS = {Status.ACCEPTED: 0.07, Status.CANDIDATE: 0.08}
_KIND_CODES = {kind: code for code, kind in enumerate(EventKind)}
_SYMBOL_PX = 13
_RING_PX = 9
_ORDER = (Status.ACCEPTED, Status.CANDIDATE, Status.REJECTED, Status.OVERRULED, Status.NOTE)


class EventIndex:
    """Events with their times in arrays, so that a page finds its own at once among very many."""

    def __init__(self, events: Sequence[Event] = ()) -> None:
        self.events = tuple(events)
        self.onsets_s = np.array([event.onset_s for event in self.events], float)
        self.stops_s = self.onsets_s + np.array([event.duration_s for event in self.events], float)
        self._statuses = np.array([_CODES[event.status] for event in self.events], np.int8)
        self._kinds = np.array([_KIND_CODES[event.kind] for event in self.events], np.int8)

    def having(self, status: Status) -> np.ndarray:
        return self._statuses == _CODES[status]

    def of_kind(self, kind: EventKind) -> np.ndarray:
        return self._kinds == _KIND_CODES[kind]

    def within(self, start_s: float, stop_s: float) -> list[Event]:
        """Of more than a page can show, notes are thinned out first."""
        touching = (self.onsets_s < stop_s) & ((self.stops_s > start_s) | (self.onsets_s >= start_s))
        found = np.flatnonzero(touching)
        if len(found) > _MOST_ON_A_PAGE:
            is_note = self.having(Status.NOTE)[found]
            notes = found[is_note]
            found = np.concatenate([found[~is_note], notes[:: len(notes) // _MOST_ON_A_PAGE + 1]])
        return [self.events[at] for at in found]


def caption(event: Event) -> str:
    if event.status is Status.NOTE:
        return " ".join(event.label.split())
    if event.status is Status.OVERRULED:
        return "Artifact overruled"
    words, status, kind = describe(event.label), event.status.capitalize(), event.kind.capitalize()
    if is_ward_mark(event) and event.status is not Status.ACCEPTED:
        text = f"{'Ward mark' if event.status is Status.CANDIDATE else 'No seizure'}: {words}"
    elif event.kind is EventKind.SEIZURE:
        text = f"{status}: {words}" if is_seizure(event.label) else f"{status} seizure: {words}"
    else:
        text = kind if event.status is Status.ACCEPTED else f"{status} {event.kind}"
        text += "" if words.capitalize() == kind else f": {words}"
    if event.status is Status.CANDIDATE and event.probability is not None:
        text += f" ({event.probability:.2f})"
    said = comment_beside_label(event)
    return " ".join(f"{text} – {said}".split()) if said else text


def draw_events(
    painter: QPainter,
    geometry: PageGeometry,
    events: Sequence[Event],
    colours: Colours,
    current_id: str | None = None,
) -> None:
    """The current event has heavier edges, with handles."""
    ranked = sorted(events, key=lambda event: (event.id != current_id, _ORDER.index(event.status)))
    for event in reversed(ranked):
        (_draw_span if event.duration_s else _draw_point)(
            painter, geometry, event, colours, event.id == current_id
        )
    taken: list[QRectF] = []
    for event in ranked:
        if rect := _place_flag(geometry, event, taken):
            taken.append(rect)
            _draw_flag(painter, rect, event, colours)


def draw_compared(
    painter: QPainter, geometry: PageGeometry, events: Sequence[Event], colours: Colours
) -> None:
    """A second reader's events: bars along the foot of the page, where they are not taken for one's own."""
    for event in events:
        span = geometry.span_rect(event.onset_s, event.stop_s)
        bar = QRectF(span.left(), geometry.bottom - 15, max(span.width(), 3), 15)
        painter.fillRect(bar, QColor(colours.accent))
        if bar.width() > 40:
            pens.write(painter, bar.adjusted(4, 0, -2, 0), f"Second reader – {caption(event)}", colours.paper)


def _draw_span(
    painter: QPainter, geometry: PageGeometry, event: Event, colours: Colours, current: bool
) -> None:
    colour = event_colour(event.kind, event.status, colours)
    rows = geometry.rows_of(event.channels) if event.channels else None
    span = geometry.span_rect(event.onset_s, event.stop_s)
    if fill := _FILLS.get(event.status):
        rects = geometry.row_rects(event.onset_s, event.stop_s, rows)
        if event.kind is EventKind.SEIZURE:
            if rows is not None:
                painter.fillRect(span, tint(colour, fill / 3))
            for rect in rects:
                painter.fillRect(rect, tint(colour, fill * (1 if rows is None else 1.4)))
        elif event.kind is EventKind.ARTIFACT:
            _hatch(painter, rects, tint(colour, 0.3))
        elif event.kind is EventKind.FINDING:
            painter.setPen(QPen(QColor(colour), 1.5, _EDGES[event.status]))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for rect in rects:
                painter.drawRoundedRect(rect.adjusted(0, 3, 0, -3) if rows is None else rect, 4, 4)
    painter.fillRect(QRectF(span.left(), geometry.top - 2, span.width(), 2), QColor(colour))
    style = _EDGES.get(event.status, Qt.PenStyle.DotLine)
    edge = tint(colour, 0.35 if fill and event.kind is EventKind.FINDING else 1.0)  # it has its frame
    for time_s in {event.onset_s, event.stop_s}:
        if geometry.start_s <= time_s <= geometry.stop_s:
            x = min(round(geometry.x(time_s)), geometry.right - 1)
            for shift in (0, -1) if current else (0,):
                pens.line(painter, (x + shift, geometry.top), (x + shift, geometry.bottom - 1), edge, style)
            if current and event.status is not Status.NOTE:
                _draw_handle(painter, x, geometry.top + geometry.height / 2, colour, colours)


def _hatch(painter: QPainter, rects: Sequence[QRectF], ink: QColor) -> None:
    """In lines, wide apart: a brush's pattern would crowd the traces, and on paper merge into grey."""
    for rect in rects:
        painter.save()
        painter.setClipRect(rect, Qt.ClipOperation.IntersectClip)
        for x in range(round(rect.left() - rect.height()), round(rect.right()), 16):
            pens.line(painter, (x, rect.bottom()), (x + rect.height(), rect.top()), ink)
        painter.restore()


def _draw_point(
    painter: QPainter, geometry: PageGeometry, event: Event, colours: Colours, current: bool
) -> None:
    """A line through the page or, with channels, a ring round them that leaves the wave clear."""
    colour, style = (
        event_colour(event.kind, event.status, colours),
        _EDGES.get(event.status, Qt.PenStyle.DotLine),
    )
    x = min(round(geometry.x(event.onset_s)), geometry.right - 1)
    rows = geometry.rows_of(event.channels) if event.channels else []
    top, width = geometry.top, 2 if current else 1
    for rect in geometry.row_rects(event.onset_s, event.onset_s, rows):
        ring = QRectF(x - _RING_PX, rect.top() - 2, 2 * _RING_PX, rect.height() + 4)
        if top < ring.top():
            pens.line(painter, (x, top), (x, ring.top()), tint(colour, 0.55), style, width)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(colour), width + 0.5, style))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRoundedRect(ring, _RING_PX, _RING_PX)
        painter.restore()
        top = ring.bottom()
    if not rows:
        pens.line(painter, (x, top), (x, geometry.bottom - 1), colour, style, width)
        draw_symbol(
            painter, QPointF(x + 0.5, geometry.bottom - 6), event.kind, event.status, colour, colours.paper
        )


def _draw_handle(painter: QPainter, x: float, y: float, colour: str, colours: Colours) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(colour), 1.5))
    painter.setBrush(QColor(colours.paper))
    painter.drawRoundedRect(QRectF(x - 3.5, y - 14, 7, 28), 3, 3)
    painter.restore()


def _place_flag(geometry: PageGeometry, event: Event, taken: Sequence[QRectF]) -> QRectF | None:
    """Above the page where there is room, else in one of two rows under its top."""
    width = min(pens.plate_width(caption(event)[:120]) + 2 + _SYMBOL_PX, 420, geometry.width)
    left = min(max(round(geometry.x(event.onset_s)), geometry.left), geometry.right - width)
    for level in range(3):
        rect = QRectF(left, geometry.top + (level - 1) * FLAGS_PX + 1, width, FLAGS_PX - 1)
        if not any(rect.intersects(other) for other in taken):
            return rect
    return None


def _draw_flag(painter: QPainter, rect: QRectF, event: Event, colours: Colours) -> None:
    colour = event_colour(event.kind, event.status, colours)
    solid = event.status is Status.ACCEPTED
    painter.fillRect(rect, QColor(colour if solid else colours.paper))
    if not solid:
        painter.setPen(QColor(colour if event.status is Status.CANDIDATE else tint(colour, 0.45)))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(rect.adjusted(0, 0, -1, -1))
    ink, ground = (colours.paper, colour) if solid else (colour, colours.paper)
    if event.status is not Status.OVERRULED:
        draw_symbol(
            painter, QPointF(rect.left() + 9, rect.center().y()), event.kind, event.status, ink, ground
        )
    pens.write(painter, rect.adjusted(5 + _SYMBOL_PX, 0, -4, -1), caption(event), ink)
