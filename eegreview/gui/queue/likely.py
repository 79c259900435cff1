"""The list in the order "likely", which changes with each decision and must not change under the reader."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal

from eegreview.gui.session import Session
from eegreview.review.events import Event, Status
from eegreview.review.notes import is_ward_mark

_ASKER = "queue"


class LikelyOrder(QObject):
    """On top stays the ``trail``: the rows that the reader has been through, as they went.

    Then come the ward's marks, the other undecided events with the most likely first, and last all the rest
    by time. So a re-ordering moves only what is ahead, P retraces the way, and N reaches each candidate once.
    """

    moved = Signal()
    """Descriptions have arrived that change the order."""

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.trail: list[str] = []
        self._session = session
        self._queue: list[Event] | None = None

    def reset(self) -> None:
        """Forget the trail, and describe no more until the next ``arrange``."""
        if self._queue is not None:
            self._session.describing.described.disconnect(self._take_descriptions)
            self._session.describing.want([], _ASKER)
        self.trail, self._queue = [], None

    def arrange(self, before: Event | None, current: Event | None) -> list[Event]:
        """All events, given the current one as it was and is. Descriptions are asked for, not awaited."""
        core, describing = self._session.core, self._session.describing
        if self._queue is None:
            describing.described.connect(self._take_descriptions)
        if before and current:
            self._follow(before, current)
        self._queue = queue = core.queue("likely", wait=False)
        accepted, rejected = core.examples
        scored = [event for event in (current, *queue) if event and event.probability is not None]
        describing.want([*accepted, *rejected, *scored] if scored else [], _ASKER)
        rest = {event.id: event for event in (*filter(is_ward_mark, queue), *queue, *core.events)}
        return [*(rest.pop(key) for key in self.trail if key in rest), *rest.values()]

    def visit(self, event: Event, above: Sequence[Event]) -> None:
        """An event joins the trail if the rows ``above`` it are all on it."""
        trail = set(self.trail)
        if event.id not in trail and all(other.id in trail for other in above):
            self.trail.append(event.id)

    def _follow(self, before: Event, now: Event) -> None:
        """The current event keeps its place when a threshold changes its id, and gets one when decided."""
        if now.id in self.trail:
            return
        if before.id in self.trail:
            self.trail[self.trail.index(before.id)] = now.id
        elif before.status is Status.CANDIDATE and now.status is not Status.CANDIDATE:
            self.trail.append(now.id)

    def _take_descriptions(self) -> None:
        if self._session.core.queue("likely", wait=False) != self._queue:
            self.moved.emit()
