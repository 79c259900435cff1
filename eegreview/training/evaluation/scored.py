"""One labelled recording with a detector's candidates, and the counts that follow from the two."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring, SampleScoring

from eegreview.detectors.contract import Example
from eegreview.detectors.thresholds import Thresholds
from eegreview.review.candidates import candidate_spans
from eegreview.timeline.spans import Span

DAY_S = 86_400
STEPS = tuple(step / 100 for step in range(1, 100))
"""The thresholds that the window's slider can take."""


@dataclass(frozen=True, eq=False)
class ScoredExample:
    """What a detector made of one example."""

    example: Example
    probability: np.ndarray
    """For each second, after the detector's gate; NaN where it was not analysed."""
    marks: Sequence[Span]
    """The candidates that a clinician would be shown."""
    whole_head: bool = True
    """False for a recording of single derivations."""
    repeated_s: float = 0.0
    """Up to this time the EEG is also in another example, so its background is not counted again."""
    gate: str | None = None
    """``Scores.gate``, if known."""

    def at(self, threshold: float) -> Self:
        """With the candidates that the queue holds at this threshold."""
        starts, stops = candidate_spans(self.probability, Thresholds(probability=threshold))
        ends_s = np.minimum(stops, self.example.duration_s)
        return replace(self, marks=list(zip(starts.tolist(), ends_s.tolist(), strict=True)))

    @cached_property
    def labels(self) -> np.ndarray:
        return self.example.labels(len(self.probability))

    @cached_property
    def background(self) -> np.ndarray:
        """The seconds in which a false candidate can lie: known to be free of seizure, analysed, and new."""
        background = (self.labels == 0) & ~np.isnan(self.probability)
        background[: math.ceil(self.repeated_s)] = False
        return background

    @cached_property
    def _background_before(self) -> np.ndarray:
        return np.r_[0, np.cumsum(self.background)]

    @property
    def tally(self) -> tuple[int, int, int]:
        """Seizures that a candidate touches, candidates that touch none, and background seconds marked."""
        return self._tally(*np.array(self.marks, float).reshape(-1, 2).T)

    @cached_property
    def sweep(self) -> np.ndarray:
        """``tally`` at each of ``STEPS``."""
        rows = np.zeros((len(STEPS), 3), int)
        for row, step in enumerate(STEPS):
            starts, stops = candidate_spans(self.probability, Thresholds(probability=step))
            if not len(starts):
                break
            rows[row] = self._tally(starts, stops)
        return rows

    def _tally(self, starts_s: np.ndarray, stops_s: np.ndarray) -> tuple[int, int, int]:
        seizures = np.array(self.example.seizures, float).reshape(-1, 2)
        touching = (starts_s[:, None] < seizures[:, 1]) & (stops_s[:, None] > seizures[:, 0])
        before = self._background_before
        first, last = (
            np.minimum(edge.astype(int), len(before) - 1) for edge in (np.floor(starts_s), np.ceil(stops_s))
        )
        marked_s = before[last] - before[first]
        false = (marked_s > 0) & ~touching.any(axis=1)
        return int(touching.any(axis=0).sum()), int(false.sum()), int(marked_s.sum())

    @cached_property
    def counts(self) -> dict[str, int]:
        """Counts that add up over recordings. Candidates on time whose label is unknown are left out."""
        known = ~np.isnan(self.labels)
        seconds = max(1, int(self.example.duration_s + 1e-6))
        reference = _mask(self.example.seizures, seconds)
        scored = np.resize(known, seconds) | reference
        marked = _mask(self.marks, seconds) & scored
        spans = self.example.seizures
        found, false, _ = self.tally
        counts = {
            "recordings": 1,
            "seconds": scored.sum(),
            "known_s": known.sum(),
            "analysed_s": (known & ~np.isnan(self.probability)).sum(),
            "background_s": self.background.sum(),
            "false_candidates": false,
            "seizures": len(spans),
            "seizures_found": found,
            "seizure_free": not spans,
            "seizure_free_marked": not spans and marked.any(),
        }
        pair = Annotation(reference, 1), Annotation(marked, 1)
        for name, scoring in (("event", EventScoring(*pair)), ("sample", SampleScoring(*pair))):
            counts |= {
                f"{name}_reference": scoring.refTrue,
                f"{name}_tp": scoring.tp,
                f"{name}_fp": scoring.fp,
            }
        return {name: int(count) for name, count in counts.items()}


def _mask(spans: Iterable[Span], seconds: int) -> np.ndarray:
    """Start and stop are truncated, as SzCORE's evaluator does. Order and nesting do not matter."""
    mask = np.zeros(seconds, bool)
    for start_s, stop_s in spans:
        mask[max(0, int(start_s)) : max(0, int(stop_s))] = True
    return mask
