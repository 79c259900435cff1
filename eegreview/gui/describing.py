"""Describes events away from the window's thread, once for all the views that ask."""

import time
from collections.abc import Iterable, Sequence
from functools import partial

from PySide6.QtCore import QObject, Signal

from eegreview.gui.jobs import ThreadJob
from eegreview.jobs import Progress
from eegreview.review.events import Event
from eegreview.review.likeness.catalogue import DescriptionCatalogue
from eegreview.review.likeness.description import Describer, Description
from eegreview.review.likeness.groups import Group
from eegreview.review.likeness.stretch import Stretch
from eegreview.review.session import ReviewSession

_BATCH_S = 0.15


class Describing(QObject):
    described = Signal()
    """More events have a description."""
    failed = Signal(str)
    """The recording could not be read. The next ``want`` tries again."""

    def __init__(self, core: ReviewSession, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._core = core
        self._wanted: dict[str, list[Event]] = {}
        self._job: ThreadJob | None = None
        self._stopped = False

    @property
    def busy(self) -> bool:
        return self._job is not None

    def want(self, events: Iterable[Event], asker: str = "") -> None:
        """Describe these next, in their order. They replace what this ``asker`` wanted before."""
        self._wanted.pop(asker, None)
        self._wanted = {asker: list(events), **self._wanted}
        self._next_batch()

    def get(self, event: Event) -> Description | None:
        """None until it is described."""
        return self._core.catalogue.get(event)

    def groups(self, events: Iterable[Event]) -> list[Group]:
        """Of those that are described. Groups, and the events in each, keep the order of ``events``."""
        return self._core.catalogue.groups(events)

    def stop(self) -> None:
        self._stopped = True
        if self._job:
            self._job.cancel()
        self._job = None

    def _next_batch(self) -> None:
        if self._job or self._stopped:
            return
        catalogue = self._core.catalogue
        if missing := catalogue.missing(event for events in self._wanted.values() for event in events):
            self._job = job = ThreadJob(partial(_describe_some, catalogue.describer, missing))
            job.succeeded.connect(partial(self._take, catalogue))
            job.failed.connect(self._give_up)
            job.start()

    def _take(self, catalogue: DescriptionCatalogue, described: dict[Stretch, Description]) -> None:
        """Into the catalogue that asked: after a change of the bad channels, that one is no longer used."""
        catalogue.store(described)
        self._job = None
        self._next_batch()
        self.described.emit()

    def _give_up(self, error: str) -> None:
        self._job = None
        self.failed.emit(error)


def _describe_some(
    describer: Describer, stretches: Sequence[Stretch], progress: Progress
) -> dict[Stretch, Description]:
    """As many as a moment allows, so that the first are shown soon and a later wish can come first."""
    described: dict[Stretch, Description] = {}
    for stretch in stretches:
        progress(0)
        described[stretch] = describer(stretch)
        if len(described) == 1:  # which also waits for imports and for the recording's background
            until = time.monotonic() + _BATCH_S
        elif time.monotonic() > until:
            break
    return described
