"""What the review's keys and menu items do."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QWidget

from eegreview.gui.queue.channels import ask_channels
from eegreview.gui.queue.history import HistoryDialog
from eegreview.gui.queue.navigation import Navigation
from eegreview.gui.queue.panel import QueuePanel
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.dialogs import ask_text, open_dialog
from eegreview.review import edits
from eegreview.review.events import Event, Status, label_from_text
from eegreview.review.review import Review
from eegreview.review.vocabulary import describe, is_seizure
from eegreview.timeline.spans import runs_of

_FARTHEST_MERGE_S = 120


class Commands:
    def __init__(
        self, session: Session, queue: QueuePanel, viewer: Viewer, say: Callable[[str], None]
    ) -> None:
        self.navigation = Navigation(session, queue, viewer, say)
        self.clicked_s: float | None = None
        """Where a context menu was opened, while it is open."""
        self._session, self._queue, self._viewer, self._say = session, queue, viewer, say
        self._end_s = session.recording.duration_s

    @property
    def _window(self) -> QWidget:
        return self._queue.window()

    def decide(self, status: Status) -> None:
        if not (events := self.navigation.targets()):
            return
        following = self.navigation.following(events[-1])
        self._apply(edits.decide, events, status)
        if status is not Status.CANDIDATE:
            what = (
                f"{len(events):,} events"
                if len(events) > 1
                else self._queue.model.time_text(events[0].onset_s)
            )
            self.navigation.move_on(following, f"{status.capitalize()} {what}.")

    def mark(self, label: str = "sz") -> None:
        if (selection := self._viewer.selection) is None:
            self._say("First drag across the traces to select a span.")
            return
        self._apply(edits.mark, selection.start_s, selection.stop_s, self._end_s, label, selection.channels)
        self._viewer.clear_selection()
        self._say(f"Marked: {describe(label)}.")

    def label(self, label: str) -> None:
        """Mark the selected span, or else relabel the current events."""
        if self._viewer.selection:
            self.mark(label)
        elif events := self.navigation.targets():
            self._apply(edits.relabel, events, label)
            self._say(
                f"Labelled: {describe(label)}." + ("" if is_seizure(label) else " It counts as no seizure.")
            )

    def ask_label(self) -> None:
        def answer(text: str) -> None:
            if text.strip():
                self.label(label_from_text(text))

        ask_text(self._window, "Label", "Your own label (it will not count as a seizure):", "", answer)

    def comment(self) -> None:
        if events := self.navigation.targets():
            text = events[0].comment if all(event.comment == events[0].comment for event in events) else ""
            ask_text(
                self._window, "Comment", "Comment:", text, lambda new: self._apply(edits.comment, events, new)
            )

    def choose_channels(self) -> None:
        if events := self.navigation.targets():
            names = self._viewer.row_labels
            ask_channels(
                self._window,
                names,
                events[0].channels,
                lambda new: self._apply(edits.set_channels, events, new),
            )

    def resize(self, event_id: str, start_s: float, stop_s: float) -> None:
        if event := self.find(event_id):
            self._apply(edits.resize, event, start_s, stop_s, self._end_s)

    def set_edge(self, onset: bool) -> None:
        """Move an edge of the current event to the cursor, on whichever page that is."""
        event, at_s = self._queue.current, self._pointer_s()
        if event is None or at_s is None:
            self._say("Select an event, then click the time on the traces.")
        elif (at_s >= event.stop_s) if onset else (at_s <= event.onset_s):
            self._say("The start must come before the end.")
        else:
            self.resize(event.id, *((at_s, event.stop_s) if onset else (event.onset_s, at_s)))

    def split(self) -> None:
        if events := self.navigation.targets():
            event, (start_s, stop_s), at_s = events[0], self._viewer.page, self._pointer_s()
            if at_s is None or not event.onset_s < at_s < event.stop_s:
                at_s = (max(event.onset_s, start_s) + min(event.stop_s, stop_s)) / 2
            if not self._apply(edits.split, event, at_s):
                self._say("This event is too short to split there.")
            self._queue.set_current(self.find(event.id))

    def merge(self) -> None:
        """The selected rows, or the events under the selected span, or the current one with the next."""
        mergeable = [e for e in self._session.events if e.status in (Status.CANDIDATE, Status.ACCEPTED)]
        if span := self._viewer.selection:
            events = [e for e in mergeable if e.onset_s < span.stop_s and e.stop_s > span.start_s]
        elif len(events := self.navigation.targets()) == 1:
            first = events[0]
            later = (e for e in mergeable if first.onset_s <= e.onset_s <= first.stop_s + _FARTHEST_MERGE_S)
            events += [
                e for e in later if e.id != first.id and is_seizure(e.label) == is_seizure(first.label)
            ][:1]
        if self._apply(edits.merge, events):
            self._viewer.clear_selection()
            self._say(f"Merged {len(events):,} events.")
        elif events or span:
            self._say("Nothing near to merge with. Select several events in the list first.")

    def delete(self) -> None:
        if events := self.navigation.targets():
            stored = [event for event in events if self._session.review.get(event.id)]
            self._apply(edits.delete, stored)
            self._say("Deleted." if stored else "Candidates and the file's notes are not deleted. R rejects.")

    def overrule(self) -> None:
        """The artifact under the cursor, or else all those in the selected span or on this page."""
        scores = self._session.screening
        artifact = self._session.gated(scores).artifact if scores else None
        spans = [] if artifact is None else runs_of(artifact > 0)
        selection, at_s = self._viewer.selection, self._pointer_s()
        start_s, stop_s = (selection.start_s, selection.stop_s) if selection else self._viewer.page
        spans = [span for span in spans if span[0] < stop_s and span[1] > start_s]
        if not selection and at_s is not None:
            spans = [span for span in spans if span[0] <= at_s < span[1]] or spans
        if spans:
            self._apply(edits.overrule, spans[0][0], min(spans[-1][1], self._end_s))
            self._viewer.clear_selection()
        self._say("The artifact is overruled." if spans else "No artifact is marked here.")

    def undo(self, redo: bool = False) -> None:
        if (change := self._session.edit(Review.redo if redo else Review.undo)) is None:
            return
        self._say(f"{change.action}.")
        if len(change.events) in (1, 2) and (touched := change.events[0][1] or change.events[0][0]):
            self._queue.set_current(self.find(touched.id))
            if not self.navigation.on_page(touched):
                self._viewer.reveal(touched.onset_s, touched.stop_s)

    def show_history(self, whole: bool = False) -> None:
        event_id = None if whole or not self._queue.current else self._queue.current.id
        changes = self._session.review.history(event_id)
        open_dialog(HistoryDialog(self._window, changes, self._session.recording.start, event_id))

    def find(self, event_id: str) -> Event | None:
        return next((event for event in self._session.events if event.id == event_id), None)

    def _pointer_s(self) -> float | None:
        return self._viewer.cursor_s if self.clicked_s is None else self.clicked_s

    def _apply(self, change: Callable[..., Sequence[Event]], *arguments: Any) -> Sequence[Event]:
        stored = self._session.edit(change, *arguments)
        if len(stored) == 1:
            self._queue.set_current(stored[0])
        return stored
