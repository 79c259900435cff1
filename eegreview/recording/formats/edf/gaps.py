"""Finding the gaps of an EDF+ file from a few of its record stamps."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from pathlib import Path

from eegreview.recording import limits

_COARSE_S = 0.99
"""What counts as a gap where stamps are imprecise, or the header promises that there is none."""


_FINE_S = 0.05
"""In a file that calls itself continuous, a shorter pause is taken for a slip of the clock."""
_MOST_SLIPS = 20_000
_PROBES = (0.5, 0.29, 0.83)

Start = tuple[int, float]
"""A record and its time from the first sample."""
Lateness = Callable[[int], float | None]


@dataclass(frozen=True)
class Placement:
    """Where records do not follow the one before them."""

    jumps: list[Start] = field(default_factory=list)
    """Each is late enough by itself to be a gap."""
    steps: list[Start] = field(default_factory=list)
    """Where smaller delays have added up."""
    slips: frozenset[int] = frozenset()
    """The records among ``steps`` that follow a drifting clock, and no pause."""
    notices: list[str] = field(default_factory=list)


class _BackwardsError(Exception):
    """A record is stamped before its predecessor ends."""


def place_records(
    path: Path,
    read_stamp: Callable[[int], float | None],
    records: int,
    record_s: float,
    tolerance_s: float | None,
    sample_s: float,
) -> Placement:
    """Follow the stamps, of which few are read.

    Stamps only ever run late, so two records that are equally late have no gap between them, and bisection
    finds each gap in a few reads. ``tolerance_s`` is None for a file that calls itself continuous.
    """
    stamp = cache(read_stamp)
    first_s = stamp(0)
    if first_s is None:
        missing = ["The records have no time stamps, so they are taken to follow each other without gaps."]
        return Placement(notices=missing if tolerance_s else [])
    last = records - 1
    if stamp(last) is None:  # a writer that crashed leaves records of zeros
        last = bisect_left(range(records), True, key=lambda record: stamp(record) is None) - 1

    def lateness_s(record: int) -> float | None:
        at_s = stamp(record)
        return None if at_s is None else at_s - first_s - record * record_s

    if not tolerance_s and _unbelievable(lateness_s, last, record_s):
        return Placement(
            notices=["The time stamps make no sense in a continuous recording, so they are ignored."]
        )
    notices = []
    try:
        late = _bisect(path, lateness_s, last, tolerance_s or _COARSE_S, strict=True)
    except _BackwardsError:
        late = _bisect(path, lateness_s, last, _COARSE_S, strict=False)
        notices.append(
            "Some records are stamped before the previous one ends. They are shown in sequence, "
            "so clock times and annotations may be shifted."
        )
    edges = [0, *(record for record, _ in late), last + 1]
    stretches = [(low, high - 1) for low, high in pairwise(edges)]
    drifts_s = [(lateness_s(high) or 0.0) - (lateness_s(low) or 0.0) for low, high in stretches]
    step_s = max(sample_s / 2, sum(max(0.0, drift_s) for drift_s in drifts_s) / _MOST_SLIPS)
    steps = [
        step
        for stretch, drift_s in zip(stretches, drifts_s, strict=True)
        if drift_s > max(step_s, tolerance_s if tolerance_s and not notices else _FINE_S)
        for step in _steps(_knots(lateness_s, *stretch, step_s), step_s)
    ]
    slips = {record: size_s for record, _, size_s in steps if size_s <= max(_FINE_S, 2 * step_s)}
    if (late or len(slips) < len(steps)) and not tolerance_s:
        notices.append("The header calls the recording continuous, but its time stamps show gaps.")
    if (slipped_s := sum(slips.values())) > _FINE_S:
        notices.append(
            f"The time stamps drift {slipped_s:.3g} s ahead of the samples. They are followed, by repeating "
            "a sample now and then, so that clock times and annotations stay in place."
        )
    if not notices and (early_s := -sum(drifts_s)) > (_FINE_S if tolerance_s else _COARSE_S):
        notices.append(
            f"The time stamps fall {early_s:.3g} s behind the samples. Records are shown in sequence, "
            "so clock times and annotations may be shifted by that much at the end."
        )
    return Placement(
        [(record, record * record_s + late_s) for record, late_s in late],
        [(record, record * record_s + late_s) for record, late_s, _ in steps],
        frozenset(slips),
        notices,
    )


def _knots(lateness_s: Lateness, first: int, last: int, within_s: float) -> list[tuple[int, float]]:
    """Records and their lateness, between which it grows evenly. Empty for stamps that are only rounded."""
    first_s, last_s = lateness_s(first), lateness_s(last)
    if first_s is None or last_s is None:
        return []
    knots, waiting = [(first, first_s)], [(last, last_s)]
    while waiting:
        (low, low_s), (high, high_s) = knots[-1], waiting[-1]
        inner = (low + max(1, int(share * (high - low))) for share in _PROBES)
        growing = high - low > 1 and high_s - low_s > within_s
        probes = [(at, at_s) for at in inner if growing and (at_s := lateness_s(at)) is not None]
        if any(not low_s - within_s <= at_s <= high_s + within_s for _, at_s in probes):
            return [knots[0], waiting[0]] if last_s - first_s > _COARSE_S else []
        slope = (high_s - low_s) / max(1, high - low)
        if any(abs(low_s + slope * (at - low) - at_s) > within_s for at, at_s in probes):
            waiting.append(probes[0])
        else:
            knots.append(waiting.pop())
    return knots


def _steps(knots: list[tuple[int, float]], step_s: float) -> Iterator[tuple[int, float, float]]:
    """Each record that is over ``step_s`` later than the last one placed: its lateness, and by how much."""
    placed_s = knots[0][1] if knots else 0.0
    for (low, low_s), (high, high_s) in pairwise(knots):
        record = low
        while record < high and high_s > max(low_s, placed_s + step_s + 1e-9):
            slope = (high_s - low_s) / (high - low)
            due = low + math.floor((placed_s + step_s + 1e-9 - low_s) / slope) + 1
            record = min(high, max(record + 1, due))
            late_s = low_s + slope * (record - low)
            yield record, late_s, late_s - placed_s
            placed_s = late_s


def _unbelievable(lateness_s: Lateness, last: int, record_s: float) -> bool:
    """Stamps in the wrong unit put a pause after every record, and a garbled one a pause of years."""
    if (lateness_s(last) or 0.0) + last * record_s > limits.MAX_DAYS * 86400:
        return True
    early = [lateness_s(record) or 0.0 for record in range(min(last, 8) + 1)]
    return len(early) > 8 and all(later - sooner > 0.01 for sooner, later in pairwise(early))


def _bisect(
    path: Path, lateness_s: Lateness, last: int, tolerance_s: float, *, strict: bool
) -> list[tuple[int, float]]:
    found: list[tuple[int, float]] = []
    waiting = [(0, 0.0, last, lateness_s(last) or 0.0)]
    while waiting:
        low, low_s, high, high_s = waiting.pop()
        if strict and high_s - low_s < -max(tolerance_s, 1e-4 * (high - low)):  # more than a clock drifts
            raise _BackwardsError
        if high_s - low_s <= tolerance_s:
            continue
        if high - low == 1:
            found.append((high, high_s))
            limits.check_segment_count(path, len(found))
            continue
        middle = (low + high) // 2
        middle_s = lateness_s(middle)
        middle_s = low_s if middle_s is None else middle_s
        waiting += [(middle, middle_s, high, high_s), (low, low_s, middle, middle_s)]
    return found
