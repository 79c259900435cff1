"""Moving through the queue."""

from collections.abc import Callable, Sequence

from eegreview.gui.queue.model import LIKELY, TIME
from eegreview.gui.queue.panel import QueuePanel
from eegreview.gui.session import Session
from eegreview.review.events import Event, EventKind, Status
from eegreview.review.notes import is_ward_mark
from eegreview.timeline.position import Timeline
from eegreview.timeline.spans import Span


def is_undecided(event: Event) -> bool:
    return event.status is Status.CANDIDATE


def place_of(event: Event, timeline: Timeline) -> Span:
    """Its span. A note from outside the recording is at the nearer end, so that it can be answered."""
    start_s, stop_s = (min(max(time_s, 0.0), timeline.duration_s) for time_s in (event.onset_s, event.stop_s))
    return start_s, stop_s


def _is_stop(event: Event) -> bool:
    """What N stops at: whatever is, or was once, put forward as a seizure."""
    return (
        is_undecided(event) or event.kind is EventKind.SEIZURE or bool(event.proposed) or is_ward_mark(event)
    )


class Navigation:
    def __init__(
        self, session: Session, queue: QueuePanel, timeline: Timeline, say: Callable[[str], None]
    ) -> None:
        self._session, self._queue, self._timeline, self._say = session, queue, timeline, say

    def go(self, event: Event) -> None:
        self._queue.set_current(event)
        self.reveal(event)

    def reveal(self, event: Event) -> None:
        """The event is now what keys mean, so a span or cursor from before is dropped."""
        self._timeline.select(None)
        self._timeline.place_cursor(None)
        self._timeline.reveal(event.onset_s, event.stop_s)

    def step(self, forwards: bool, undecided: bool = False) -> None:
        """To the next row. Notes and findings are passed over unless the list holds nothing else."""
        wanted = is_undecided if undecided else _is_stop
        if not (undecided or any(map(_is_stop, self._queue.model.rows))):
            wanted = lambda event: True  # noqa: E731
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
        if self._queue.order == LIKELY:  # the decision has re-ordered all that is not on the trail
            trail = self._queue.likely.trail
            passed = set(trail)
            following = [*(e.id for e in model.rows if e.id not in passed), *trail]
        rows = (model.rows[model.row_of[key]] for key in following if key in model.row_of)
        if event := next(filter(is_undecided, rows), None):
            self.go(event)
            self._say(done)
        else:
            self._say(f"{done} {self._nothing_left()}")

    def _around(self, event: Event | None, forwards: bool) -> tuple[Sequence[Event], Sequence[Event]]:
        """The rows ahead, nearest first, and those that going round would reach."""
        rows, row = self._queue.model.rows, self._queue.model.row_of.get(event.id) if event else None
        here = event and row is not None and self._timeline.on_page(*place_of(event, self._timeline))
        if self._queue.order == TIME and not here:
            # The clinician has paged away: go on from the page.
            start_s = self._timeline.start_s
            cut = next((at for at, other in enumerate(rows) if other.onset_s >= start_s), len(rows))
        else:
            cut = 0 if row is None else row + forwards
        return (rows[cut:], rows[:cut]) if forwards else (rows[:cut][::-1], rows[cut:][::-1])

    def _nothing_left(self) -> str:
        session = self._session
        if hidden := sum(map(is_undecided, session.events)):
            return f"The filter or search hides the {hidden:,} still to review."
        if session.reading_notes:
            return "No candidate so far. The file's notes are still being read."
        if session.scores and session.scores.complete:
            return "No candidate is left to review at these thresholds."
        return "No candidate so far. The recording is not analysed to the end."
