"""A search as the review remembers it. Its matches are not kept, since they can be found again."""

import contextlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace

from eegreview.review.events import SEARCH_ORIGIN, Event, Status, kind_of, new_id
from eegreview.review.review import Review
from eegreview.search.matches import LABEL, USUAL_LIKENESS, Pattern

_STATE_KEY = "searches"


@dataclass(frozen=True)
class SavedSearch:
    onset_s: float
    """Of the example."""
    length_s: float
    label: str = LABEL
    least: float = USUAL_LIKENESS
    """The likeness from which matches are shown."""
    key: str = field(default_factory=lambda: new_id()[:12])

    @property
    def pattern(self) -> Pattern:
        return Pattern(self.onset_s, self.length_s)

    def match(self, onset_s: float, channels: tuple[str, ...]) -> Event:
        """An undecided match. Its id names the search and the onset, whatever is done to it later."""
        key = f"{SEARCH_ORIGIN}-{self.key}@{round(onset_s, 3):.12g}"
        return Event(
            key, onset_s, self.length_s, self.label, Status.CANDIDATE, channels, origin=SEARCH_ORIGIN
        )

    def owns(self, event: Event) -> bool:
        return event.id.startswith(f"{SEARCH_ORIGIN}-{self.key}@")

    def decided_s(self, review: Review, status: Status) -> list[float]:
        """Where its matches with this status were found."""
        return [found_at_s(event) for event in review.events if self.owns(event) and event.status is status]


def found_at_s(match: Event) -> float:
    return float(match.id.rpartition("@")[2])


def saved_searches(review: Review) -> list[SavedSearch]:
    """The latest first."""
    found = []
    for one in review.recall(_STATE_KEY, ()):
        with contextlib.suppress(KeyError, TypeError, ValueError):
            onset_s, length_s, least = (float(one[name]) for name in ("onset_s", "length_s", "least"))
            found.append(SavedSearch(onset_s, length_s, str(one["label"]), least, str(one["key"])))
    return found


def remember_search(review: Review, search: SavedSearch) -> None:
    """Make it the latest. Earlier ones are kept if any of their matches was decided."""
    earlier = (one for one in saved_searches(review) if one.key != search.key)
    kept = [one for one in earlier if any(map(one.owns, review.events))]
    review.remember(_STATE_KEY, [asdict(one) for one in (search, *kept)])


def reopen_matches(review: Review, events: Sequence[Event]) -> None:
    """Forget their decisions, so that they do not join the queue. One with a comment must stay stored."""
    kept = [replace(event, status=Status.CANDIDATE, from_card=False) for event in events if event.comment]
    review.edit("Reopen in the gallery", kept, [event for event in events if not event.comment])


def rename_matches(review: Review, search: SavedSearch, label: str) -> None:
    """Relabel its stored matches as one undo step, but for those that were given a label of their own."""
    named = [event for event in review.events if search.owns(event) and event.label == search.label]
    review.edit("Relabel the matches", [replace(event, label=label, kind=kind_of(label)) for event in named])
