"""What the review's keys and menu items do to the highlighted events."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from typing import Any

from PySide6.QtWidgets import QWidget

from eegreview.gui.queue.channels import ask_channels
from eegreview.gui.queue.history import HistoryDialog
from eegreview.gui.queue.marking import Marking
from eegreview.gui.queue.navigation import Navigation
from eegreview.gui.queue.panel import QueuePanel
from eegreview.gui.queue.targets import Targets, question_before
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.dialogs import ask_text, open_dialog
from eegreview.review import edits
from eegreview.review.events import SEARCH_ORIGIN, Event, EventKind, Status, label_from_text
from eegreview.review.notes import is_ward_mark
from eegreview.review.review import Review
from eegreview.review.vocabulary import describe, is_seizure
from eegreview.timeline.clock import format_duration
from eegreview.words import counted


class Commands:
    def __init__(
        self, session: Session, queue: QueuePanel, viewer: Viewer, say: Callable[[str], None]
    ) -> None:
        self.navigation = Navigation(session, queue, viewer.timeline, say)
        self.marking = Marking(session, queue, viewer, say)
        self._targets = Targets(session, queue, viewer, say)
        self._session, self._queue, self._viewer, self._say = session, queue, viewer, say
        self._timeline = viewer.timeline
        self._marked_beside: list[str] | None = None
        """The highlighted events when a label key last marked a point on this page."""
        self._timeline.page_changed.connect(self._end_marking)

    @property
    def _window(self) -> QWidget:
        return self._queue.window()

    def decide(self, status: Status) -> None:
        """Of several rows, it takes the undecided ones. It asks before it changes several decisions."""
        if not (chosen := self._targets.highlighted()):
            return
        events = chosen if len(chosen) == 1 else edits.meant_among(chosen, status)
        events = [event for event in events if event.status is not Status.OVERRULED]
        if not events:
            self._say("There is nothing to decide in the selection.")
            return
        verb, question = edits.VERBS[status], ""
        if len(chosen) > 1:
            question = question_before(verb, events, self._targets.off_page(events))
        self._targets.confirm(
            question, verb, partial(self._decide, events, status, len(chosen) - len(events))
        )

    def _decide(self, events: Sequence[Event], status: Status, passed_over: int) -> None:
        following = self.navigation.following(events[-1])
        stored = self._apply(edits.decide, events, status)
        what = f"{len(events):,} events" if len(events) > 1 else self._timeline.text(events[0].onset_s)
        if len(stored) == 1 and is_ward_mark(stored[0]) and status is not Status.CANDIDATE:
            seizure = status is Status.ACCEPTED and stored[0].kind is EventKind.SEIZURE
            done = f"The ward's mark at {what} is {'a seizure' if seizure else 'no seizure'}."
        elif len(stored) == 1 and status is Status.ACCEPTED and stored[0].kind is not EventKind.SEIZURE:
            done = f"Accepted {what} as {stored[0].label}. It counts as no seizure."
        else:
            done = f"{edits.VERBS[status]}ed {what}."
        if passed_over:
            done += f" Left unchanged: {counted(passed_over, 'other row')}."
        if status is Status.CANDIDATE or events[-1].origin == SEARCH_ORIGIN:  # the next may be a seizure
            self._say(done)
        else:
            self.navigation.move_on(following, done)

    def label_key(self, label: str) -> None:
        """As ``label``, but a label that is no seizure goes to the cursor if a click has placed one.

        It goes to the pointer if no event on the page is highlighted, or one such mark was just made.
        """
        current, cursor_s = self._queue.current, self._timeline.cursor_on_page_s
        relabelling = len(self._queue.selected) > 1 or (current and self._targets.on_page(current))
        highlighted = [event.id for event in self._queue.selected]
        marking = cursor_s is not None or highlighted == self._marked_beside
        if is_seizure(label) or self._viewer.selection or (relabelling and not marking):
            self.label(label)
        else:
            self._marked_beside = highlighted
            self.marking.mark_point(label)

    def label(self, label: str) -> None:
        """Mark the selected span, or else relabel the highlighted events."""
        if self._viewer.selection:
            self.marking.mark_span(label)
            return
        events = self._targets.highlighted()
        if not (events := [event for event in events if event.status is not Status.NOTE] or events):
            return
        accepted = (event for event in events if event.status is Status.ACCEPTED)
        if turned := sum((event.kind is EventKind.SEIZURE) != is_seizure(label) for event in accepted):
            what, how = ("event", "then") if is_seizure(label) else ("seizure", "no longer")
            question = (
                f"Relabel {counted(turned, f'accepted {what}')} as “{describe(label)}”? "
                f"{'It' if turned == 1 else 'Each'} will {how} count as a seizure."
            )
        else:
            question = self._about_several("Relabel", events)

        def relabel() -> None:
            self._apply(edits.relabel, events, label)
            self._say(f"Labelled: {describe(label)}." + " It counts as no seizure." * (not is_seizure(label)))

        self._targets.confirm(question, "Relabel", relabel)

    def ask_label(self) -> None:
        def answer(text: str) -> None:
            if text.strip():
                self.label(label_from_text(text))

        ask_text(self._window, "Label", "Your own label (it will not count as a seizure):", "", answer)

    def comment(self) -> None:
        if events := self._targets.highlighted():
            text = events[0].comment if all(event.comment == events[0].comment for event in events) else ""
            prompt = (
                f"Comment on all {len(events):,} events, in place of any other:" if events[1:] else "Comment:"
            )
            ask_text(
                self._window, "Comment", prompt, text, lambda new: self._apply(edits.comment, events, new)
            )

    def choose_channels(self) -> None:
        if events := self._targets.highlighted():
            answer = partial(self._apply, edits.set_channels, events)
            ask_channels(
                self._window, self._viewer.row_labels, events[0].channels, self._viewer.display.named, answer
            )

    def resize(self, event_id: str, start_s: float, stop_s: float) -> None:
        if event := self.find(event_id):
            self._apply(edits.resize, event, start_s, stop_s, self._timeline.duration_s)

    def set_edge(self, onset: bool) -> None:
        """Move an edge of the current event to the cursor. It asks if the event is on another page."""
        event, at_s = self._queue.current, self._viewer.cursor_s
        if event is None or at_s is None or len(self._queue.selected) > 1:
            self._say("Select one event, then click the time on the traces.")
        elif (at_s >= event.stop_s) if onset else (at_s <= event.onset_s):
            self._say("The start must come before the end.")
        else:
            start_s, stop_s = (at_s, event.stop_s) if onset else (event.onset_s, at_s)
            question = (
                f"The event at {self._timeline.text(event.onset_s)} is not on this page. Move its "
                f"{'start' if onset else 'end'} here, so that it lasts {format_duration(stop_s - start_s)}?"
            ) * (not self._targets.shown(event))
            self._targets.confirm(question, "Move", partial(self.resize, event.id, start_s, stop_s))

    def split(self) -> None:
        events = self._targets.highlighted()
        if len(events) > 1:
            self._say("Select one event to split.")
        elif events:
            event, (start_s, stop_s), at_s = events[0], self._timeline.page, self._viewer.cursor_s
            if at_s is None or not event.onset_s < at_s < event.stop_s:
                at_s = (max(event.onset_s, start_s) + min(event.stop_s, stop_s)) / 2
            if not self._apply(edits.split, event, at_s):
                self._say("This event is too short to split there.")
            self._queue.set_current(self.find(event.id))

    def merge(self) -> None:
        """The selected rows, or the seizures under the selected span. With one event, it selects the next."""
        alive = [e for e in edits.mergeable(self._session.events) if e.status is not Status.REJECTED]
        if span := self._viewer.selection:
            under = [e for e in alive if e.onset_s < span.stop_s and e.stop_s > span.start_s]
            events = [event for event in under if event.kind is EventKind.SEIZURE] or under
        elif len(events := self._targets.highlighted()) == 1:
            self._select_neighbour(events[0], alive)
            return
        elif not events:
            return
        events = edits.mergeable(events)
        if len(events) < 2 or len({event.kind for event in events}) > 1:
            self._say("Select two or more events of one kind to merge. The file's notes do not merge.")
            return
        length = format_duration(max(e.stop_s for e in events) - min(e.onset_s for e in events))
        question = f"Merge {len(events):,} events into one of {length}? Not all of them are on this page."

        def merge() -> None:
            self._apply(edits.merge, events)
            self._viewer.clear_selection()
            self._say(f"Merged {len(events):,} events.")

        self._targets.confirm(question * bool(self._targets.off_page(events)), "Merge", merge)

    def _select_neighbour(self, first: Event, alive: Sequence[Event]) -> None:
        alike = (e for e in alive if e.id != first.id and e.kind is first.kind and e.onset_s >= first.onset_s)
        if first in alive and (second := next(filter(self._targets.shown, alike), None)):
            self._queue.select([first, second])
            self._say("The next event is selected too. J merges the two.")
        else:
            self._say("Nothing was merged. Select the events in the list, or drag across them, first.")

    def delete(self) -> None:
        if not (events := self._targets.highlighted()):
            return
        if not (stored := [event for event in events if self._session.review.get(event.id)]):
            self._say("Candidates and the file's notes are not deleted. R rejects.")
            return

        def delete() -> None:
            self._apply(edits.delete, stored)
            self._say("Deleted.")

        question = question_before("Delete", stored, self._targets.out_of_sight(stored)) * (len(events) > 1)
        self._targets.confirm(question, "Delete", delete)

    def undo(self, redo: bool = False) -> None:
        if (change := self._session.edit(Review.redo if redo else Review.undo)) is None:
            return
        self._say(f"{change.action}.")
        if self._viewer.isHidden():
            return
        if len(change.events) in (1, 2) and (touched := change.events[0][1] or change.events[0][0]):
            self._queue.set_current(self.find(touched.id))
            if not self._targets.on_page(touched):
                self._timeline.reveal(touched.onset_s, touched.stop_s)

    def show_history(self, whole: bool = False) -> None:
        event_id = None if whole or not self._queue.current else self._queue.current.id
        changes = self._session.review.history(event_id)
        open_dialog(HistoryDialog(self._window, changes, self._timeline, event_id))

    def find(self, event_id: str) -> Event | None:
        return next(
            (event for event in chain(self._session.events, self._session.matches) if event.id == event_id),
            None,
        )

    def _end_marking(self) -> None:
        self._marked_beside = None

    def _about_several(self, verb: str, events: Sequence[Event]) -> str:
        if len(self._queue.selected) < 2:
            return ""
        return question_before(verb, events, self._targets.out_of_sight(events))

    def _apply(self, change: Callable[..., Sequence[Event]], *arguments: Any) -> Sequence[Event]:
        stored = self._session.edit(change, *arguments)
        if len(stored) == 1:
            self._queue.set_current(stored[0])
        return stored
