"""One open recording's review without Qt: decisions, scores, the file's notes, and the queue they make.

The window, the commands and ``open_review`` all work through this object.
"""

import contextlib
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from eegreview.detectors.cache import Cache
from eegreview.detectors.contract import Scores
from eegreview.detectors.gating import GatedScores, parse_thresholds, stored_thresholds
from eegreview.detectors.registry import NAMES
from eegreview.detectors.thresholds import Thresholds
from eegreview.errors import EegReviewError
from eegreview.recording.model import Recording, second_count
from eegreview.review.candidates import (
    GatingMemo,
    Settled,
    decided_near,
    default_thresholds,
    queue_candidates,
)
from eegreview.review.choices import Choices
from eegreview.review.events import Event, EventKind, Status
from eegreview.review.notes import FileNotes, stored_copies
from eegreview.review.review import Review
from eegreview.review.seizures import seizure_groups
from eegreview.review.tuning import Decided
from eegreview.timeline.spans import covered_share, runs_of, second_mask

if TYPE_CHECKING:
    from eegreview.review.likeness.catalogue import DescriptionCatalogue


def by_probability(event: Event) -> float:
    """A key that sorts the highest first, and events without a probability last."""
    return 1.0 if event.probability is None else -event.probability


ORDERS: dict[str, Callable[[Event], float]] = {
    "time": attrgetter("onset_s"),
    "probability": by_probability,
    "likely": by_probability,
}


def _examples(stored: Sequence[Event]) -> tuple[list[Event], list[Event]]:
    """The seizures, and the detectors' candidates that were decided to be none.

    A point, a ward mark that was no seizure or a finding says nothing of what a seizure looks like.
    """
    seizures, others = [], []
    for event in stored:
        if event.status is Status.ACCEPTED and event.kind is EventKind.SEIZURE:
            seizures += [event] if event.duration_s else []
        elif event.status in (Status.ACCEPTED, Status.REJECTED) and event.proposed and event.origin in NAMES:
            others.append(event)
    return seizures, others


def analysed_share(scores: Scores, recording: Recording) -> float:
    known = np.isfinite(scores.probability) & ~second_mask(scores.outdated, len(scores.probability))
    return covered_share(runs_of(known), recording.segments)


@dataclass(frozen=True)
class Proposals:
    """What the detectors have put in the queue."""

    detectors: tuple[str, ...]
    thresholds: Thresholds
    analysed_share: float
    candidates: list[Event]
    at_default: list[Event]
    """The undecided candidates at each detector's own thresholds."""


class ReviewSession:
    """``events`` is what the queue lists. Call ``update`` after changing the review, choices or scores."""

    def __init__(self, recording: Recording, review: Review, scores: Mapping[str, Scores]) -> None:
        """``scores`` holds each detector's so far. Whoever runs the detectors goes on filling it."""
        self.recording, self.review = recording, review
        self.choices = Choices.parse(review.recall("choices"))
        self.memo = GatingMemo()
        self.events: list[Event] = []
        """Stored events, candidates and the file's notes, by onset."""
        self.candidates: list[Event] = []
        """Those of ``events`` that are only a detector's proposal."""
        self._scores = scores
        self.notes = FileNotes()
        self._stored: tuple[Event, ...] | None = None
        self._catalogue: DescriptionCatalogue | None = None
        self.update()

    @classmethod
    def from_cache(cls, recording: Recording, review: Review) -> Self:
        """With the finished scores that the cache holds. Nothing is analysed."""
        choices = Choices.parse(review.recall("choices"))
        return cls(recording, review, cached_scores(recording, review, choices))

    @property
    def results(self) -> Mapping[str, Scores]:
        """The running detectors' scores so far, the chosen one first."""
        return {name: self._scores[name] for name in self.choices.running if name in self._scores}

    @property
    def queued(self) -> Mapping[str, Scores]:
        """Those of ``results`` whose candidates are in the queue."""
        return {name: self._scores[name] for name in self.choices.queued if name in self._scores}

    @property
    def scores(self) -> Scores | None:
        return self._scores.get(self.choices.chosen)

    @property
    def screening(self) -> Scores | None:
        """The scores whose anomaly and artifacts are shown."""
        return next((s for s in self.results.values() if self.gated(s).anomaly is not None), None)

    @property
    def outdated(self) -> bool:
        """Whether the stored events have changed since ``update``."""
        return self.review.events is not self._stored

    @property
    def catalogue(self) -> "DescriptionCatalogue":
        """What the events look like, as far as they are described. Other bad channels begin a new one."""
        if self._catalogue is None or self._catalogue.setup != self.review.setup:
            from eegreview.review.likeness.catalogue import DescriptionCatalogue

            self._catalogue = DescriptionCatalogue(self.recording, self.review.setup)
        self._catalogue.follow(self._scores)
        return self._catalogue

    def gated(self, scores: Scores) -> GatedScores:
        return self.memo(scores, self.choices.thresholds(scores), self.decided.overruled)

    def choose(self, choices: Choices) -> None:
        self.choices = choices
        self.review.remember("choices", choices.stored())

    def take_notes(self, notes: FileNotes) -> None:
        self.notes, self._stored = notes, None

    def update(self) -> None:
        """Assemble the queue. What depends on the decisions alone is kept while only a slider moves."""
        if self.outdated:
            self._stored = stored = self.review.events
            self.decided = Decided(stored)
            self.examples = _examples(stored)
            self.seizure_groups = seizure_groups(stored)
            self._settled = Settled(stored, second_count(self.recording.duration_s), self._ends_s(stored))
            copies = stored_copies(self.notes.events, stored, self.review.history())
            notes = [note for note in self.notes.listed if note.id not in copies]
            self._fixed = sorted([*stored, *notes], key=attrgetter("onset_s"))
        if self.queued:  # stored with the next decision, which may be the last thing that this program does
            self.review.remember("scored", self._scored())
        tuned = [(scores, self.choices.thresholds(scores)) for scores in self.queued.values()]
        self.candidates = queue_candidates(tuned, self.decided.overruled, self._settled, self.memo)
        self.events = sorted(self._fixed + self.candidates, key=attrgetter("onset_s"))

    def queue(self, order: str = "time", wait: bool = True) -> list[Event]:
        """What is undecided, in one of ``ORDERS``.

        "Likely" is the order by probability, with the look-alikes of accepted seizures lifted and those of
        rejected candidates sunk. It reads the EEG of each event once. Without ``wait`` it reads nothing, and
        goes by what the ``catalogue`` holds so far.
        """
        if order not in ORDERS:
            raise EegReviewError(f"There is no order {order!r}. Use one of {', '.join(ORDERS)}.")
        queue = sorted((e for e in self.events if e.status is Status.CANDIDATE), key=ORDERS[order])
        accepted, rejected = self.examples
        if order != "likely" or not (accepted or rejected):
            return queue
        scored, catalogue = [event for event in queue if event.probability is not None], self.catalogue
        if wait and scored:
            catalogue.describe([*accepted, *rejected, *scored])
        return catalogue.likely_first(scored, accepted, rejected) + queue[len(scored) :]

    def proposals(self) -> Proposals:
        """The cache is disposable, so without the chosen detector's scores these are the remembered ones."""
        scores, last = self.scores, self.review.recall("last_queue")
        if scores is None and last:
            share = last["analysed_share"] * last["duration_s"] / (self.recording.duration_s or 1)
            return Proposals(
                tuple(last["detectors"]),
                parse_thresholds(last["thresholds"]),
                min(1.0, share),
                self._with_undone(self._still_open(last["candidates"])),
                self._with_undone(self._still_open(last.get("at_default", last["candidates"]))),
            )
        own = [(queued, default_thresholds(queued)) for queued in self.queued.values()]
        return Proposals(
            tuple(self.queued),
            self.choices.thresholds(scores) if scores else Thresholds(),
            analysed_share(scores, self.recording) if scores else 0.0,
            self.candidates,
            queue_candidates(own, self.decided.overruled, self._settled, self.memo),
        )

    def remember_proposals(self) -> None:
        if not self.scores:
            return
        found, last = self.proposals(), self.review.recall("last_queue") or {}
        known = np.isfinite(self.scores.probability)

        def rows(name: str, candidates: Sequence[Event]) -> list[list[Any]]:
            """An analysis that has started anew cannot yet speak for the time that it has not reached."""
            earlier = self._still_open(last.get(name, ()))
            ahead = [e for e in earlier if not known[int(e.onset_s) : math.ceil(e.stop_s)].any()]
            return _stored_candidates([*candidates, *ahead])

        stored = {
            "detectors": list(found.detectors),
            "thresholds": stored_thresholds(found.thresholds),
            "analysed_share": found.analysed_share,
            "duration_s": self.recording.duration_s,
            "candidates": rows("candidates", found.candidates),
            "at_default": rows("at_default", found.at_default),
        }
        self.review.remember("last_queue", stored)

    def _ends_s(self, stored: Sequence[Event]) -> list[float]:
        """Where the scores ended when candidates near their end were decided. The recording may go on."""
        ends_s = [end["stop_s"] for end in self.review.recall("ends", ())]
        for end_s in [end["stop_s"] for end in (*self.review.recall("scored", ()), *self._scored())]:
            if end_s not in ends_s and decided_near(end_s, stored):
                ends_s.append(end_s)
                self.review.remember("ends", [{"stop_s": one} for one in ends_s])
        return ends_s

    def _scored(self) -> list[dict[str, float]]:
        return [{"stop_s": one.duration_s or len(one.probability)} for one in self.queued.values()]

    def _with_undone(self, remembered: list[Event]) -> list[Event]:
        """With the candidates whose decision was taken back, which may have been after these were noted."""
        decided = {
            e.id: [e.id, e.proposed[0], e.proposed[1] - e.proposed[0], e.origin, e.probability]
            for change in self.review.history()
            for _, e in change.events
            if e and e.proposed and e.origin in NAMES
        }
        found = list(remembered)
        for event in self._still_open(list(decided.values())):
            if not any(other.onset_s < event.stop_s and event.onset_s < other.stop_s for other in found):
                found.append(event)
        return found

    def _still_open(self, stored: Sequence[Sequence[Any]]) -> list[Event]:
        return [
            Event(key, onset_s, duration_s, status=Status.CANDIDATE, origin=origin, probability=peak)
            for key, onset_s, duration_s, origin, peak in stored
            if self._settled.is_open(onset_s, onset_s + duration_s)
        ]


def cached_scores(recording: Recording, review: Review, choices: Choices) -> dict[str, Scores]:
    """The finished scores of the running detectors that the cache holds."""
    cache, results = Cache(recording, review.setup), {}
    for name in choices.running:
        with contextlib.suppress(EegReviewError):
            if scores := cache.load_scores(choices.model(name)):
                results[name] = scores
    return results


def _stored_candidates(candidates: Sequence[Event]) -> list[list[Any]]:
    return [[e.id, e.onset_s, e.duration_s, e.origin, e.probability] for e in candidates]
