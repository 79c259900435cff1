"""The list in the order "likely", which changes with each decision and must not change under the reader."""

from collections.abc import Sequence

from eegreview.gui.session import Session
from eegreview.review.events import Event, Status


class LikelyOrder:
    """On top stays the ``trail``: what the reader has been through, as they went. Then come the other
    undecided events, the most likely first, and last all the rest by time.

    So a re-ordering only moves what is still ahead, P retraces the way, and N passes no candidate twice.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self.trail: list[str] = []

    def arrange(self, current: Event | None) -> list[Event]:
        """All events. It asks for the descriptions that the order lacks, and does not wait for them."""
        core = self._session.core
        queue = core.queue("likely", wait=False)
        accepted, rejected = core.examples
        scored = [event for event in (current, *queue) if event and event.probability is not None]
        self._session.describing.want([*accepted, *rejected, *scored] if scored else [], "queue")
        rest = {event.id: event for event in (*queue, *core.events)}
        return [*(rest.pop(key) for key in self.trail if key in rest), *rest.values()]

    def visit(self, event: Event, above: Sequence[Event]) -> None:
        """An event joins the trail if the rows ``above`` it are all on it."""
        trail = set(self.trail)
        if event.id not in trail and all(other.id in trail for other in above):
            self.trail.append(event.id)

    def follow(self, before: Event, now: Event) -> None:
        """The current event keeps its place when a threshold changes its id, and gets one when decided."""
        if now.id in self.trail:
            return
        if before.id in self.trail:
            self.trail[self.trail.index(before.id)] = now.id
        elif before.status is Status.CANDIDATE and now.status is not Status.CANDIDATE:
            self.trail.append(now.id)
