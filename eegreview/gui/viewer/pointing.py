"""What lies at a place on the page: a trace, events, an edge to drag, and the words of a tooltip."""

from PySide6.QtCore import QPointF

from eegreview.gui.drawing.frame import Frame
from eegreview.gui.drawing.geometry import PageGeometry
from eegreview.gui.drawing.page_events import caption
from eegreview.gui.viewer.measure import nearest_trace
from eegreview.gui.viewer.overlays import Overlays
from eegreview.review.events import SEARCH_ORIGIN, Event, EventKind, Status
from eegreview.timeline.clock import format_duration
from eegreview.timeline.position import Timeline

GRAB_PX = 5


def label_at(frame: Frame, place: QPointF) -> str | None:
    """Of the trace that passes nearest; None outside the traces."""
    geometry = frame.request.geometry
    row = nearest_trace(frame, place) if geometry.rect.contains(place) else None
    return None if row is None else geometry.traces[row].label


def events_at(geometry: PageGeometry, overlays: Overlays, place: QPointF) -> list[Event]:
    """Points first, being the hardest to hit. Then the current one, the reviewer's own, and the shortest."""

    def rank(event: Event) -> tuple[bool, bool, bool, float]:
        in_file = event.status is Status.NOTE
        return in_file or event.duration_s > 0, event.id != overlays.current_id, in_file, event.duration_s

    reach_s = (geometry.time_at(place.x() + by) for by in (-GRAB_PX, GRAB_PX))
    return sorted(overlays.events_within(*reach_s), key=rank)


def edge_at(geometry: PageGeometry, overlays: Overlays, place: QPointF) -> tuple[Event, bool] | None:
    """An event that may be resized, and whether this is its onset. Of points, only a seizure's may."""
    for event in events_at(geometry, overlays, place) if place.y() <= geometry.bottom else ():
        to_onset, to_stop = place.x() - geometry.x(event.onset_s), geometry.x(event.stop_s) - place.x()
        fixed = event.status is Status.NOTE or not (event.duration_s or event.kind is EventKind.SEIZURE)
        # A match is often dragged across, to search again with a better span.
        fixed = fixed or (event.origin == SEARCH_ORIGIN and event.id != overlays.current_id)
        if not fixed and min(to_onset, to_stop) <= GRAB_PX:
            return event, to_onset < to_stop
    return None


def tip_at(geometry: PageGeometry, overlays: Overlays, timeline: Timeline, place: QPointF) -> str:
    if place.x() < geometry.left:
        if place.y() >= geometry.bottom or (row := geometry.row_at(place.y())) is None:
            return ""
        return f"{geometry.name(row)}\nRight-click for gain, filters, hiding and bad channels"
    if place.y() > geometry.bottom:
        time_s = geometry.time_at(place.x())
        return "\n".join([timeline.text(time_s), *overlays.scores.describe(time_s)])
    lines = []
    for event in events_at(geometry, overlays, place)[:12] if place.y() < geometry.top else ():
        length = f", {format_duration(event.duration_s)}" if event.duration_s else ""
        lines.append(f"{timeline.text(event.onset_s, 1)}{length}: {caption(event)}")
    return "\n".join(lines)
