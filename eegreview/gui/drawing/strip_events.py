"""Events, matches and gaps along a whole recording, where most are narrower than a pixel."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from eegreview.gui.drawing import columns, pens
from eegreview.gui.drawing.geometry import Lane
from eegreview.gui.drawing.page_events import EventIndex
from eegreview.gui.drawing.symbols import draw_cross, draw_symbol, event_colour
from eegreview.gui.widgets.theme import Colours, tint
from eegreview.recording.model import Recording
from eegreview.review.events import EventKind, Status
from eegreview.search.rates import MatchRates
from eegreview.timeline.spans import runs_of

_SYMBOL_PX = 9
_MOST_SYMBOLS = 80
_KEY_ROW_PX = 11
_Group = tuple[EventKind, Status, np.ndarray]


def _groups(events: EventIndex) -> list[_Group]:
    """The events that share a symbol. What must not be covered comes last: seizures, and the undecided."""
    groups = [(EventKind.SEIZURE, Status.REJECTED, events.having(Status.REJECTED))]
    for kind in (EventKind.NOTE, EventKind.ARTIFACT, EventKind.FINDING, EventKind.SEIZURE):
        groups += [
            (kind, one, events.of_kind(kind) & events.having(one))
            for one in (Status.CANDIDATE, Status.ACCEPTED)
        ]
    return [group for group in groups if group[2].any()]


def _draw_group_symbol(
    painter: QPainter, centre: QPointF, kind: EventKind, status: Status, colours: Colours
) -> None:
    if status is Status.REJECTED:
        draw_cross(painter, centre, colours.rejected)
    else:
        draw_symbol(painter, centre, kind, status, event_colour(kind, status, colours), colours.paper)


def draw_key(painter: QPainter, lane: Lane, events: EventIndex, room_px: float, colours: Colours) -> None:
    """What the symbols of these events mean, to the right of the lane, as far down as there is room."""
    entries: dict[str, tuple[EventKind, Status]] = {}
    for kind, status, _ in reversed(_groups(events)):
        entries.setdefault(kind.value if status is Status.ACCEPTED else status.value, (kind, status))
    for place, (text, symbol) in enumerate(list(entries.items())[: int(room_px // _KEY_ROW_PX)]):
        top = lane.top + _KEY_ROW_PX * place
        _draw_group_symbol(painter, QPointF(lane.right + 10, top + 5), *symbol, colours)
        pens.write(painter, QRectF(lane.right + 17, top, 58, _KEY_ROW_PX), text, colours.muted, size_px=10)


def draw_event_marks(painter: QPainter, lane: Lane, events: EventIndex, colours: Colours) -> None:
    """A bar for each event's length, and its symbol at the onset. The file's notes are ticks at the top."""
    notes = events.having(Status.NOTE)
    ticks = columns.covered(lane, events.onsets_s[notes], events.onsets_s[notes])
    columns.draw_bars(painter, lane, 0.72, np.where(ticks, 1.0, np.nan), QColor(colours.note))
    for kind, status, chosen in _groups(events):
        onsets_s, stops_s = events.onsets_s[chosen], events.stops_s[chosen]
        held = columns.covered(lane, onsets_s[stops_s > onsets_s], stops_s[stops_s > onsets_s])
        height = 0.25 if kind is EventKind.SEIZURE else 0.1
        columns.draw_bars(
            painter, lane, 0.0, np.where(held, height, np.nan), QColor(event_colour(kind, status, colours))
        )
        x = lane.x(onsets_s[(onsets_s >= lane.start_s) & (onsets_s <= lane.stop_s)])
        apart_px = _SYMBOL_PX if len(x) <= _MOST_SYMBOLS else max(_SYMBOL_PX, lane.width / _MOST_SYMBOLS)
        for place in x[np.unique(x // apart_px, return_index=True)[1]]:
            centre = QPointF(round(place) + 0.5, lane.top + lane.height * 0.42)
            _draw_group_symbol(painter, centre, kind, status, colours)


def draw_compared_marks(painter: QPainter, lane: Lane, events: EventIndex, colours: Colours) -> None:
    held = columns.covered(lane, events.onsets_s - 1 / lane.px_per_s, events.stops_s + 1 / lane.px_per_s)
    columns.fill_columns(
        painter, replace(lane, top=lane.top + 2, height=lane.height - 4), held, QColor(colours.accent)
    )


def draw_match_rates(painter: QPainter, lane: Lane, rates: MatchRates, colours: Colours) -> None:
    """A bar for each bin, over the time that was searched. A mere sliver of a bin does not set the scale."""
    bins = rates.bins(lane.start_s, lane.stop_s)
    telling = bins.searched_s >= 0.2 * bins.searched_s.max()
    top = np.ceil(max(1.0, np.nan_to_num(bins.per_hour[telling]).max()))
    middles_s = lane.start_s + (np.arange(int(lane.width)) + 0.5) / lane.px_per_s
    heights = np.minimum(bins.per_hour / top, 1)[bins.edges_s.searchsorted(middles_s) - 1]
    searched = columns.covered(lane, *np.array(rates.searched, float).reshape(-1, 2).T)
    columns.draw_unknown(painter, lane, ~searched, colours, "Not searched")
    columns.draw_bars(
        painter, lane, 0.0, np.where(searched & (heights > 0), heights, np.nan), QColor(colours.muted)
    )
    for x in lane.x(bins.edges_s[1:-1]).round():
        painter.fillRect(QRectF(x, lane.top, 1, lane.height), QColor(colours.paper))
    for y, text in ((lane.top, f"{top:,.0f}"), (lane.bottom - _KEY_ROW_PX, "0")):
        pens.write(painter, QRectF(lane.right + 6, y, 58, _KEY_ROW_PX), text, colours.muted, size_px=10)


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
