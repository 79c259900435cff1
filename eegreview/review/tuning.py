"""What a setting of the thresholds would have made of the decisions so far."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from eegreview.detectors.thresholds import Thresholds
from eegreview.review.candidates import candidate_spans, overruled_spans
from eegreview.review.events import Event, Status
from eegreview.review.seizures import merged_seizures

PROBABILITY_STEPS = 100
_SAFETY_MARGIN = 0.1


@dataclass(frozen=True)
class Consequences:
    candidates: int
    """Decided or not."""
    per_hour: float
    """Of analysed time."""
    accepted: int
    missed: int
    rejected: int
    dropped: int


class Decided:
    """The accepted seizures and rejected candidates, as arrays that a slider step can afford."""

    def __init__(self, events: Sequence[Event]) -> None:
        def edges(chosen: Iterable[Event]) -> np.ndarray:
            return np.array([(event.onset_s, event.stop_s) for event in chosen], float).reshape(-1, 2)

        self.accepted = edges(merged_seizures(events))
        self.rejected = edges(event for event in events if event.status is Status.REJECTED and event.proposed)
        self.overruled = overruled_spans(events)


def consequences(probability: np.ndarray, thresholds: Thresholds, decided: Decided) -> Consequences:
    """``probability`` is the gated one. Decisions in time that was not analysed count neither way."""
    starts, stops = candidate_spans(probability, thresholds)
    known = np.r_[0, np.cumsum(~np.isnan(probability))]

    def count(edges: np.ndarray) -> tuple[int, int]:
        first = np.clip(np.floor(edges[:, 0]).astype(int), 0, len(probability))
        last = np.clip(np.floor(edges[:, 1]).astype(int) + 1, 0, len(probability))
        edges = edges[known[last] > known[first]]
        found = np.searchsorted(starts, edges[:, 1]) > np.searchsorted(stops, edges[:, 0], side="right")
        return len(edges), int((~found).sum())

    hours = known[-1] / 3600
    per_hour = len(starts) / hours if hours else 0.0
    return Consequences(len(starts), per_hour, *count(decided.accepted), *count(decided.rejected))


def suggest(probability: np.ndarray, thresholds: Thresholds, decided: Decided) -> Thresholds | None:
    """The probability threshold that misses the fewest accepted seizures, then drops the most rejected.

    Of equally good ones it takes the nearest to the present, leaving room below the weakest accepted seizure
    for others not yet seen. None without an accepted seizure to protect.
    """
    steps = [
        replace(thresholds, probability=step / PROBABILITY_STEPS) for step in range(1, PROBABILITY_STEPS)
    ]
    outcomes = [consequences(probability, step, decided) for step in steps]
    if not outcomes[0].accepted:
        return None
    best = min((outcome.missed, -outcome.dropped) for outcome in outcomes)
    good = [step for step, o in zip(steps, outcomes, strict=True) if (o.missed, -o.dropped) == best]
    wanted = min(thresholds.probability, good[-1].probability - _SAFETY_MARGIN)
    return min(good, key=lambda step: abs(step.probability - wanted))


def histogram(probability: np.ndarray, bins: int = PROBABILITY_STEPS) -> np.ndarray:
    """How many analysed seconds fall in each equal part of 0 to 1."""
    known = probability[~np.isnan(probability)]
    return np.bincount(np.clip((known * bins + 1e-5).astype(int), 0, bins - 1), minlength=bins)
