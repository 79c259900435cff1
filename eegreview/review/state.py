"""A snapshot of a review, from which exports, reports, the worklist and training are made."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from eegreview.detectors.cache import Cache
from eegreview.detectors.contract import Scores
from eegreview.detectors.thresholds import Thresholds
from eegreview.errors import EegReviewError
from eegreview.recording.model import Annotation, ChannelSetup, Recording, second_count
from eegreview.review.candidates import overruled_spans, queue_candidates, settled_seconds
from eegreview.review.choices import Choices, parse_thresholds
from eegreview.review.events import Event, Status
from eegreview.review.journal import Change
from eegreview.review.review import Review
from eegreview.timeline.spans import Span, covered_share, runs_of


@dataclass(frozen=True, eq=False)
class ReviewState:
    recording: Recording
    events: tuple[Event, ...]
    """Accepted, rejected and overruled, by onset."""
    unreviewed: list[Event] | None
    """None when there is no candidate because nothing was ever analysed."""
    scores: Scores | None
    """The chosen detector's, if they are at hand."""
    thresholds: Thresholds
    detectors: tuple[str, ...]
    analysed_share: float
    seen: tuple[Span, ...]
    history: tuple[Change, ...]
    setup: ChannelSetup
    text: str
    reviewer: str
    choices: Choices
    results: Mapping[str, Scores]
    """The scores of each of ``detectors`` that are at hand."""

    @property
    def seen_share(self) -> float:
        return covered_share(self.seen, self.recording.segments)

    @property
    def notes(self) -> tuple[Event, ...]:
        """The file's own annotations. The first use may scan the file."""
        return note_events(self.recording.annotations())


def note_events(annotations: Sequence[Annotation]) -> tuple[Event, ...]:
    return tuple(
        Event(
            f"note@{number}", note.onset_s, note.duration_s, note.text, Status.NOTE, note.channels, "", "file"
        )
        for number, note in enumerate(annotations)
    )


def analysed_share(scores: Scores, recording: Recording) -> float:
    return covered_share(runs_of(np.isfinite(scores.probability)), recording.segments)


def cached_results(recording: Recording, setup: ChannelSetup, choices: Choices) -> dict[str, Scores]:
    """The finished scores of the running detectors that the cache holds."""
    cache, results = Cache(recording, setup), {}
    for name in choices.running:
        with contextlib.suppress(EegReviewError):
            if scores := cache.load_scores(choices.model(name)):
                results[name] = scores
    return results


def load_state(recording: Recording) -> ReviewState:
    """The review as stored, with cached scores. It changes nothing and analyses nothing."""
    review = Review.open(recording, create=False)
    choices = Choices.parse(review.recall("choices"))
    return snapshot(recording, review, choices, cached_results(recording, review.setup, choices))


def snapshot(
    recording: Recording, review: Review, choices: Choices, results: Mapping[str, Scores]
) -> ReviewState:
    queued = {name: results[name] for name in choices.queued if name in results}
    settled = settled_seconds(review.events, second_count(recording.duration_s))
    scores, last = results.get(choices.chosen), review.recall("last_queue")
    if scores is None and last:  # the cache is disposable, but what remained to be reviewed is not forgotten
        found = [event for event in _parse_queue(last) if not settled[int(event.onset_s) :][:1].any()]
        detectors, thresholds = tuple(last["detectors"]), parse_thresholds(last["thresholds"])
        share = min(1.0, last["analysed_share"] * last["duration_s"] / (recording.duration_s or 1))
    else:
        tuned = [(result, choices.thresholds(result)) for result in queued.values()]
        found = queue_candidates(tuned, overruled_spans(review.events), settled)
        detectors, thresholds = tuple(queued), choices.thresholds(scores) if scores else Thresholds()
        share = analysed_share(scores, recording) if scores else 0.0
    found += [event for event in review.events if event.status is Status.CANDIDATE]
    return ReviewState(
        recording=recording,
        events=tuple(event for event in review.events if event.status is not Status.CANDIDATE),
        unreviewed=sorted(found, key=lambda event: event.onset_s) if found or detectors else None,
        scores=scores,
        thresholds=thresholds,
        detectors=detectors,
        analysed_share=share,
        seen=review.seen,
        history=tuple(review.history()),
        setup=review.setup,
        text=review.text,
        reviewer=next((change.reviewer for change in reversed(review.history())), review.reviewer),
        choices=choices,
        results=queued,
    )


def stored_queue(state: ReviewState) -> dict[str, Any]:
    """What ``snapshot`` falls back on when the scores have left the cache."""
    return {
        "detectors": list(state.detectors),
        "thresholds": vars(state.thresholds),
        "analysed_share": state.analysed_share,
        "duration_s": state.recording.duration_s,
        "candidates": [
            [event.id, event.onset_s, event.duration_s, event.origin, event.probability]
            for event in state.unreviewed or ()
            if not event.changed
        ],
    }


def _parse_queue(stored: Mapping[str, Any]) -> list[Event]:
    return [
        Event(key, onset_s, duration_s, status=Status.CANDIDATE, origin=origin, probability=peak)
        for key, onset_s, duration_s, origin, peak in stored["candidates"]
    ]
