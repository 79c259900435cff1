"""Candidates: a pure, fast function of scores, thresholds and what has been decided."""

import math
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from eegreview.detectors.contract import Scores
from eegreview.detectors.gating import GatedScores, gated
from eegreview.detectors.thresholds import Thresholds
from eegreview.review.events import FILE_ORIGIN, Event, EventKind, Status
from eegreview.timeline.spans import Span, runs, second_mask

_LONGEST_FLANK_S = 30
_NEW_PEAK = 0.1

Gate = Callable[[Scores, Thresholds, Sequence[Span]], GatedScores]


def default_thresholds(scores: Scores) -> Thresholds:
    return Thresholds(probability=scores.threshold)


class GatingMemo:
    """``gated``, kept for the last two settings that it depends on. A worker thread may fill it too."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._held: WeakKeyDictionary[Scores, list[tuple[object, GatedScores]]] = WeakKeyDictionary()

    def __call__(self, scores: Scores, thresholds: Thresholds, overruled: Sequence[Span] = ()) -> GatedScores:
        key = (replace(thresholds, probability=0, shortest_s=0, merge_gap_s=0), tuple(overruled))
        with self._lock:
            held = self._held.get(scores, [])
        found = next((entry for entry in held if entry[0] == key), None)
        found = found or (key, gated(scores, thresholds, overruled))
        with self._lock:
            self._held[scores] = [found, *(entry for entry in held if entry is not found)][:2]
        return found[1]


def find_candidates(
    scores: Scores,
    thresholds: Thresholds,
    overruled: Sequence[Span] = (),
    settled: np.ndarray | None = None,
    gate: Gate = gated,
    ends_s: Sequence[float] = (),
) -> list[Event]:
    """The candidates by onset. ``settled`` marks seconds that are decided and must not come back.

    ``ends_s`` are where the recording ended when decisions near its end were made.
    """
    probability = gate(scores, thresholds, overruled).probability
    if settled is not None and len(settled) != len(probability):  # the recording has grown
        settled = np.pad(settled, (0, len(probability)))[: len(probability)]
    starts, stops = candidate_spans(probability, thresholds, settled, ends_s)
    name = scores.detector
    found = zip(starts.tolist(), stops.tolist(), peaks(probability, starts, stops).tolist(), strict=True)
    end_s = scores.duration_s or len(probability)
    status, kind = Status.CANDIDATE, EventKind.SEIZURE
    return [
        Event(f"{name}@{start}", start, min(stop, end_s) - start, "sz", status, (), "", name, peak, kind=kind)
        for start, stop, peak in found
    ]


def candidate_spans(
    probability: np.ndarray,
    thresholds: Thresholds,
    settled: np.ndarray | None = None,
    ends_s: Sequence[float] = (),
) -> tuple[np.ndarray, np.ndarray]:
    """Runs at or above the threshold, joined over short dips but never over unknown or settled time."""
    above = probability >= thresholds.probability
    barrier = np.isnan(probability)
    if settled is None:
        starts, stops = runs(above)
    else:
        starts, stops = _without_flanks(probability, above, settled, ends_s)
        barrier |= settled
    if not len(starts):
        return starts, stops
    barriers = np.flatnonzero(barrier)
    blocked = np.searchsorted(barriers, starts[1:]) > np.searchsorted(barriers, stops[:-1])
    apart = blocked | (starts[1:] - stops[:-1] > thresholds.merge_gap_s)
    starts, stops = starts[np.r_[True, apart]], stops[np.r_[apart, True]]
    long_enough = stops - starts >= thresholds.shortest_s
    return starts[long_enough], stops[long_enough]


def _without_flanks(
    probability: np.ndarray, above: np.ndarray, settled: np.ndarray, ends_s: Sequence[float]
) -> tuple[np.ndarray, np.ndarray]:
    """Runs outside settled time, less those that only trail off from it.

    A lower threshold widens a decided candidate, and those flanks are nothing new. One that is long, or
    that climbs to a peak of its own, may be a second event and stays. So does one that reaches into EEG which
    had not been recorded when the decision was made.
    """
    starts, stops = runs(above & ~settled)
    decided = np.pad(above & settled, 1)
    follows, precedes = decided[starts], decided[stops + 1]
    ends = np.sort(np.ceil(ends_s))
    unseen = np.searchsorted(ends, stops) > np.searchsorted(ends, starts)
    flanks = np.flatnonzero((follows | precedes) & ~unseen & (stops - starts <= _LONGEST_FLANK_S))
    values = probability[
        np.minimum(starts[flanks, None] + np.arange(_LONGEST_FLANK_S), stops[flanks, None] - 1)
    ]
    dip_before = np.where(follows[flanks, None], np.minimum.accumulate(values, axis=1), -1)
    dip_after = np.where(precedes[flanks, None], np.minimum.accumulate(values[:, ::-1], axis=1)[:, ::-1], -1)
    trailing = flanks[~(values > np.maximum(dip_before, dip_after) + _NEW_PEAK).any(axis=1)]
    return np.delete(starts, trailing), np.delete(stops, trailing)


def peaks(probability: np.ndarray, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """The highest known value in each span."""
    if not len(starts):
        return np.zeros(0)
    return np.fmax.reduceat(np.append(probability, np.nan), np.column_stack([starts, stops]).ravel())[::2]


class Settled:
    """What stored events take out of the queue. Each settles only its own kind and extent.

    A decided candidate settles the span that was proposed, and its flanks at a lower threshold. Any other
    seizure settles a candidate only by covering all of it. Points, findings and notes settle nothing, and nor
    does a ward mark that was not accepted: that answers the ward, and not the detector.
    """

    def __init__(self, events: Iterable[Event], seconds: int, ends_s: Sequence[float] = ()) -> None:
        self.ends_s = ends_s
        proposed: list[Span] = []
        covered: list[Span] = []
        seizure, accepted = EventKind.SEIZURE, Status.ACCEPTED
        for event in events:
            if event.proposed:
                proposed.append(event.proposed)
            if (
                event.kind is seizure
                and event.duration_s
                and (event.status is accepted or event.origin != FILE_ORIGIN)
            ):
                covered.append((event.onset_s, event.stop_s))
        self.proposed = second_mask(proposed, seconds)
        self._covered = second_mask(covered, seconds)

    def covers(self, onset_s: float, stop_s: float) -> bool:
        seconds = self._covered[int(onset_s) : math.ceil(stop_s)]
        return bool(len(seconds) and seconds[0] and seconds.all() and stop_s <= len(self._covered))

    def is_open(self, onset_s: float, stop_s: float) -> bool:
        """For a candidate that was found earlier, when its scores are no longer at hand."""
        return not (self.proposed[int(onset_s) : math.ceil(stop_s)].any() or self.covers(onset_s, stop_s))


def decided_near(end_s: float, events: Iterable[Event]) -> bool:
    """Whether a flank of a decided candidate could reach beyond this end, if the recording went on."""
    return any(event.proposed and 0 <= end_s - event.proposed[1] <= _LONGEST_FLANK_S for event in events)


def overruled_spans(events: Iterable[Event]) -> tuple[Span, ...]:
    overruled = Status.OVERRULED  # looking a member up is slower than all the rest of this loop
    return tuple((event.onset_s, event.stop_s) for event in events if event.status is overruled)


def queue_candidates(
    results: Sequence[tuple[Scores, Thresholds]],
    overruled: Sequence[Span],
    settled: Settled,
    gate: Gate = gated,
) -> list[Event]:
    """The first detector's candidates, and what each later one finds besides."""
    found: list[Event] = []
    for scores, thresholds in results:
        taken = settled.proposed
        if found:
            taken = taken | second_mask(((event.onset_s, event.stop_s) for event in found), len(taken))
        found += find_candidates(scores, thresholds, overruled, taken, gate, settled.ends_s)
    left = (event for event in found if not settled.covers(event.onset_s, event.stop_s))
    return sorted(left, key=lambda event: event.onset_s)
