"""A review as training data: its accepted seizures, rejected candidates, and background away from both."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from eegreview.detectors.contract import Example
from eegreview.detectors.patient import LEAST_SEIZURE_S, Presumed, check_enough
from eegreview.recording.model import ChannelSetup, second_count
from eegreview.recording.opening import open_recording
from eegreview.review.events import Event, EventKind, Status
from eegreview.review.state import ReviewState
from eegreview.signals.stream.input import AnalysisInput
from eegreview.timeline.spans import Span, runs, second_mask, union

_DISTANCES_S = (30, 10, 2)
"""Background keeps the first of these distances from any candidate that leaves ``_PLENTY_S`` of it."""
_PLENTY_S = 120
_AFTER_POINT_S = 300
"""A seizure or a ward mark without a length may stand for this much, which is no background."""


@dataclass(frozen=True)
class ReviewExamples:
    seizures: Sequence[Span]
    rejected: Sequence[Span]
    """Also candidates that were accepted as a finding or an artifact."""
    background: Sequence[Span]

    def check(self) -> None:
        """Raises ``TooLittleError``, which says what is needed."""
        check_enough(_length_s(self.seizures), _length_s([*self.rejected, *self.background]))

    @property
    def advice(self) -> str:
        """What the clinician can do when there is too little."""
        if _length_s(self.seizures) < LEAST_SEIZURE_S:
            return "Accept a candidate, or mark a seizure, and try again."
        return "Reject the candidates that are no seizures, or raise the threshold, and try again."

    def examples(self, path: Path, setup: ChannelSetup, duration_s: float) -> list[Example]:
        """Rejections are an example of their own, so that hours of background cannot crowd them out."""
        opener = partial(_open, path, setup)
        seizures, rejected, background = (
            tuple((start_s, stop_s) for start_s, stop_s in spans)
            for spans in (self.seizures, self.rejected, self.background)
        )
        examples: list[Example] = [
            Presumed(path.name, "review", path.stem, seizures, duration_s, opener, background)
        ]
        if rejected:
            examples.append(
                Example(f"{path.name} (rejected)", "review", path.stem, (), duration_s, opener, rejected)
            )
        return examples


def examples_of(state: ReviewState) -> ReviewExamples:
    seconds = second_count(state.recording.duration_s)
    accepted = [event for event in state.events if event.status is Status.ACCEPTED]
    ictal = [event for event in accepted if event.kind is EventKind.SEIZURE]
    seizures = union(_spans([event for event in ictal if event.duration_s]))
    # A rejected spike or note says nothing about seizures.
    rejections = [event for event in state.events if event.status is Status.REJECTED]
    refused = [event for event in rejections if event.proposed and event.kind is EventKind.SEIZURE]
    refused += [e for e in accepted if e.proposed and e.kind in (EventKind.FINDING, EventKind.ARTIFACT)]
    possible = [e for e in state.unreviewed or () if e.kind in (EventKind.SEIZURE, EventKind.NOTE)]
    open_spans = [(e.onset_s, e.onset_s + (e.duration_s or _AFTER_POINT_S)) for e in (*ictal, *possible)]
    held = second_mask(state.recording.segments, seconds)
    rejected = second_mask(_spans(refused), seconds) & held & ~second_mask(open_spans, seconds)
    for distance_s in _DISTANCES_S:
        near = second_mask(
            [(start_s - distance_s, stop_s + distance_s) for start_s, stop_s in open_spans], seconds
        )
        background = held & ~near & ~rejected
        if background.sum() >= _PLENTY_S:
            break
    return ReviewExamples(seizures, _as_spans(rejected), _as_spans(background))


def review_examples(state: ReviewState) -> list[Example]:
    """The examples from which the window would learn this patient."""
    return examples_of(state).examples(state.recording.path, state.setup, state.recording.duration_s)


def _spans(events: Sequence[Event]) -> list[Span]:
    return [(event.onset_s, event.stop_s) for event in events]


def _as_spans(mask: np.ndarray) -> list[Span]:
    starts, stops = runs(mask)
    return list(zip(starts.tolist(), stops.tolist(), strict=True))


def _length_s(spans: Sequence[Span]) -> float:
    return sum(stop_s - start_s for start_s, stop_s in spans)


@contextmanager
def _open(path: Path, setup: ChannelSetup) -> Iterator[AnalysisInput]:
    with open_recording(path) as recording:
        yield AnalysisInput(recording, setup)
