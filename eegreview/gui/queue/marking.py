"""Adding events: a selected span, a mark or a note at the cursor, an overruled artifact."""

from collections.abc import Callable

from eegreview.gui.queue.panel import QueuePanel
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.dialogs import ask_text
from eegreview.review import edits
from eegreview.review.events import EventKind
from eegreview.review.vocabulary import describe
from eegreview.timeline.spans import runs_of


class Marking:
    def __init__(
        self, session: Session, queue: QueuePanel, viewer: Viewer, say: Callable[[str], None]
    ) -> None:
        self._session, self._queue, self._viewer, self._say = session, queue, viewer, say

    def mark_span(self, label: str = "sz") -> None:
        if (span := self._viewer.selection) is None:
            self._say("First drag across the traces to select a span on this page.")
            return
        end_s = self._viewer.timeline.duration_s
        (event,) = self._session.edit(edits.mark, span.start_s, span.stop_s, end_s, label, span.channels)
        self._queue.set_current(event)
        self._viewer.clear_selection()
        self._say(f"Marked: {describe(label)}.")

    def mark_point(self, label: str) -> None:
        """At the cursor, on the channel under the pointer. The highlighted event stays highlighted."""
        if place := self._place():
            self._add(label, None, *place)

    def write_note(self) -> None:
        """On the selected span or at the cursor, as they were when the key was pressed."""
        span = self._viewer.selection
        place = (span.start_s, span.stop_s - span.start_s, span.channels) if span else self._place()
        if not place:
            return

        def answer(text: str) -> None:
            if text.strip():
                self._add(text.strip(), EventKind.NOTE, *place)
                self._viewer.clear_selection()

        prompt = f"Note at {self._viewer.timeline.text(place[0], 1)} (it does not count as a seizure):"
        ask_text(self._queue.window(), "Note", prompt, "", answer)

    def overrule(self) -> None:
        """The artifact under the cursor, or else all those in the selected span or on this page."""
        scores = self._session.screening
        artifact = self._session.gated(scores).artifact if scores else None
        spans = [] if artifact is None else runs_of(artifact > 0)
        timeline, selection, at_s = self._viewer.timeline, self._viewer.selection, self._viewer.cursor_s
        start_s, stop_s = (selection.start_s, selection.stop_s) if selection else timeline.page
        spans = [span for span in spans if span[0] < stop_s and span[1] > start_s]
        if not selection and at_s is not None:
            spans = [span for span in spans if span[0] <= at_s < span[1]] or spans
        if spans:
            (event,) = self._session.edit(edits.overrule, spans[0][0], min(spans[-1][1], timeline.duration_s))
            self._queue.set_current(event)
            self._viewer.clear_selection()
        self._say("The artifact is overruled." if spans else "No artifact is shown here.")

    def _place(self) -> tuple[float, float, tuple[str, ...]] | None:
        at_s, channel = self._viewer.cursor_s, self._viewer.pointed_channel
        if at_s is None or not 0 <= at_s <= self._viewer.timeline.duration_s:
            self._say("First point at the traces, or click on them to place the cursor.")
            return None
        return at_s, 0.0, (channel,) if channel else ()

    def _add(
        self, label: str, kind: EventKind | None, onset_s: float, duration_s: float, channels: tuple[str, ...]
    ) -> None:
        timeline = self._viewer.timeline
        self._session.add([edits.new_event(onset_s, duration_s, label, channels, kind)], "Mark")
        timeline.place_cursor(None)  # or the next key would mark this moment again, wherever the pointer is
        where = f" on {self._viewer.display.named(', '.join(channels))}" if channels else ""
        self._say(f"Marked at {timeline.text(onset_s, 1)}{where}: {label}.")
