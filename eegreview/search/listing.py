"""A search's matches beside what the review has decided.

An undecided match is never stored, and a decided one is a finding that settles no candidate.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegreview.review.events import SEARCH_ORIGIN, Event, EventKind, Status
from eegreview.search.matches import LONGEST_S, SearchResult
from eegreview.search.saved import SavedSearch, found_at_s


@dataclass(frozen=True)
class ListedMatch:
    event: Event
    found_s: float
    """The onset at which it lines up with the example."""
    likeness: float | None
    """None for a decided match that the search, refined since, no longer finds."""
    marked_before: bool = False
    """Its event is a finding that was made outside this search, so that nothing is counted twice."""
    rejected_before: bool = False
    """By another search."""


def list_matches(search: SavedSearch, found: SearchResult, stored: Sequence[Event]) -> list[ListedMatch]:
    """Best first: the matches down to the search's least likeness, and all of its own that are stored."""
    nearest = _Nearest(found.onsets_s, search.length_s)
    own: dict[int, Event] = {}
    marked: dict[int, Event] = {}
    rejected, lost = set(), []
    for event in stored:
        if search.owns(event):
            if (rank := nearest(found_at_s(event))) is None or rank in own:
                lost.append(ListedMatch(event, found_at_s(event), None))
            else:
                own[rank] = event
        elif event.kind is EventKind.FINDING and event.duration_s <= LONGEST_S:
            if (rank := nearest(event.onset_s + (event.duration_s - search.length_s) / 2)) is None:
                continue
            if event.status is Status.ACCEPTED:
                marked[rank] = event
            elif event.status is Status.REJECTED and event.origin == SEARCH_ORIGIN:
                rejected.add(rank)
    onsets_s, likeness, listed = found.onsets_s.tolist(), found.likeness.tolist(), []
    for rank in sorted({*range(found.count(search.least)), *own}):
        event = own.get(rank) or marked.get(rank) or search.match(onsets_s[rank], found.channels)
        before = rank in marked and rank not in own
        listed.append(ListedMatch(event, onsets_s[rank], likeness[rank], before, rank in rejected))
    return [one for one in listed + lost if one.event.kind is not EventKind.SEIZURE]


class _Nearest:
    """Gives the rank of the match that begins within half its length of a time."""

    def __init__(self, onsets_s: np.ndarray, length_s: float) -> None:
        self._ranks = np.argsort(onsets_s)
        self._sorted_s, self._reach_s = onsets_s[self._ranks], length_s / 2
        self._borders_s = (self._sorted_s[1:] + self._sorted_s[:-1]) / 2

    def __call__(self, onset_s: float) -> int | None:
        at = self._borders_s.searchsorted(onset_s)
        return int(self._ranks[at]) if abs(self._sorted_s[at] - onset_s) <= self._reach_s else None
