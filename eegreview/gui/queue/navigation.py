"""Moving through the queue, and telling which events a key means."""

from collections.abc import Callable, Sequence

from eegreview.gui.queue.model import TIME
from eegreview.gui.queue.panel import QueuePanel
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.review.events import Event, Status


def is_undecided(event: Event) -> bool:
    return event.status is Status.CANDIDATE


class Navigation:
    def __init__(
        self, session: Session, queue: QueuePanel, viewer: Viewer, say: Callable[[str], None]
    ) -> None:
        self._session, self._queue, self._viewer, self._say = session, queue, viewer, say

    def on_page(self, event: Event) -> bool:
        start_s, stop_s = self._viewer.page
        return event.onset_s <= stop_s and event.stop_s >= start_s

    def targets(self) -> list[Event]:
        """Several selected rows; else the current event, or a candidate, on this page.

        One key press never decides a single event that is out of sight.
        """
        if len(selected := self._queue.selected) > 1:
            return selected
        if (current := self._queue.current) and self.on_page(current):
            return [current]
        visible = [event for event in self._session.events if is_undecided(event) and self.on_page(event)]
        if not visible:
            self._say("No event is selected on this page. Click one, or press N for the next candidate.")
        return visible[:1]

    def go(self, event: Event) -> None:
        self._queue.set_current(event)
        self._viewer.reveal(event.onset_s, event.stop_s)

    def step(self, forwards: bool, undecided: bool = False) -> None:
        """To the next row. The file's notes are passed over unless the list holds nothing else."""
        rows, wanted = self._queue.model.rows, is_undecided
        if not undecided:
            only_notes = all(event.status is Status.NOTE for event in rows)
            wanted = lambda event: only_notes or event.status is not Status.NOTE  # noqa: E731
        ahead, behind = self._around(self._queue.current, forwards)
        if event := next(filter(wanted, ahead), None):
            self.go(event)
        elif event := next(filter(wanted, behind), None):
            self.go(event)
            self._say(f"Continued from the {'top' if forwards else 'end'} of the list.")
        else:
            self._say(self._nothing_left())

    def following(self, event: Event) -> list[str]:
        """The undecided candidates that come after this event, going round the list."""
        ahead, behind = self._around(event, forwards=True)
        return [other.id for other in (*ahead, *behind) if is_undecided(other)]

    def move_on(self, following: Sequence[str], done: str) -> None:
        model = self._queue.model
        rows = (model.rows[model.row_of[key]] for key in following if key in model.row_of)
        if event := next(filter(is_undecided, rows), None):
            self.go(event)
            self._say(done)
        else:
            self._say(f"{done} {self._nothing_left()}")

    def _around(self, event: Event | None, forwards: bool) -> tuple[Sequence[Event], Sequence[Event]]:
        """The rows ahead, nearest first, and those that going round would reach."""
        rows, row = self._queue.model.rows, self._queue.model.row_of.get(event.id) if event else None
        if self._queue.order == TIME and not (event and row is not None and self.on_page(event)):
            # The clinician has paged away: go on from the page.
            start_s = self._viewer.page[0]
            cut = next((at for at, other in enumerate(rows) if other.onset_s >= start_s), len(rows))
        else:
            cut = 0 if row is None else row + forwards
        return (rows[cut:], rows[:cut]) if forwards else (rows[:cut][::-1], rows[cut:][::-1])

    def _nothing_left(self) -> str:
        session = self._session
        if hidden := sum(map(is_undecided, session.events)):
            return f"The filter or search hides the {hidden:,} still to review."
        if session.scores and session.scores.complete:
            return "No candidate is left to review at these thresholds."
        return "No candidate so far. The recording is not analysed to the end."
