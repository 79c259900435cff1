"""Groups of like events. An event keeps its group, whatever is decided or found later."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from eegreview.review.events import Event
from eegreview.review.likeness.description import Description
from eegreview.review.likeness.distance import distances, vectors
from eegreview.review.likeness.rhythm import hertz_words
from eegreview.review.likeness.stretch import Stretch

_FARTHEST = 1.1
_WIDEST_RATIO = 1.35
"""Between the frequency of a group's first member and any other's."""


@dataclass(frozen=True)
class Group:
    key: int
    """The same for as long as the recording is open with the same bad channels."""
    words: str
    """Only what holds for every one of ``events``."""
    events: tuple[Event, ...]


class Grouping:
    """Each new stretch joins the nearest group whose first member is like it, or else begins its own."""

    def __init__(self) -> None:
        self._keys: dict[Stretch, int] = {}
        self._firsts: list[Description] = []
        self._vectors: list[np.ndarray] = []

    def key(self, stretch: Stretch, description: Description) -> int:
        if stretch not in self._keys:
            self._keys[stretch] = self._join(description)
        return self._keys[stretch]

    def _join(self, description: Description) -> int:
        own = vectors([description])
        if keys := [key for key, first in enumerate(self._firsts) if _compatible(first, description)]:
            apart = distances(own, np.array([self._vectors[key] for key in keys]))[0]
            if apart.min() <= _FARTHEST or not description.rows:
                return keys[apart.argmin()]
        self._firsts.append(description)
        self._vectors.append(own[0])
        return len(self._firsts) - 1


def _compatible(first: Description, second: Description) -> bool:
    """On one side of the head, and with one kind of rhythm."""
    if (first.place.side or first.field) != (second.place.side or second.field):
        return False
    if first.frequency_hz and second.frequency_hz:
        return 1 / _WIDEST_RATIO <= first.frequency_hz / second.frequency_hz <= _WIDEST_RATIO
    return first.rhythm == second.rhythm


def shared_words(descriptions: Sequence[Description]) -> str:
    """Such as ``Left side, 5 to 7 Hz``: what differs between them is left out."""

    def common(words: list[str]) -> str:
        return words[0] if len(set(words)) == 1 else ""

    side = common([one.place.side for one in descriptions])
    field = common([one.field for one in descriptions]) or (
        f"{side} side" if side in ("Left", "Right") else side
    )
    ranges_hz = [one.course.range_hz for one in descriptions]
    rhythm = (
        hertz_words(*chain(*ranges_hz)) if all(ranges_hz) else common([one.rhythm for one in descriptions])
    )
    evolution = common([one.evolution for one in descriptions])
    return ", ".join(filter(None, (field, rhythm, evolution))) or "Mixed"
