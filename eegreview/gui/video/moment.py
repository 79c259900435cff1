"""Which moment of the page the reader means."""

from eegreview.gui.viewer.viewer import Viewer


def meant_s(viewer: Viewer, before_s: float, event_picked: bool) -> float:
    """The first of these that is on the page: the cursor, a selection, the onset of an event just picked,
    the moment meant before, the highlighted event's onset, and the page's start.
    """
    timeline, overlays = viewer.timeline, viewer.overlays
    selection = timeline.selection_on_page
    onsets_s = [e.onset_s for e in overlays.events.within(*timeline.page) if e.id == overlays.current_id]
    before = [before_s] if before_s < timeline.page[1] else []
    rest = [*onsets_s, *before] if event_picked else [*before, *onsets_s]
    moments_s = (timeline.cursor_s, selection.start_s if selection else None, *rest, timeline.start_s)
    return next(at_s for at_s in moments_s if at_s is not None and timeline.on_page(at_s))
