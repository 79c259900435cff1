"""Finding the gaps of an EDF+ file from a few of its record stamps."""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from pathlib import Path

from eegreview.recording import limits

_COARSE_S = 0.99
"""What counts as a gap where stamps are imprecise, or the header promises that there is none."""


class _BackwardsError(Exception):
    """A record is stamped before its predecessor ends."""


def find_starts(
    path: Path,
    read_stamp: Callable[[int], float | None],
    records: int,
    record_s: float,
    tolerance_s: float | None,
) -> tuple[list[tuple[int, float]], list[str]]:
    """The record and time at which each later segment starts, and notices.

    Stamps only ever run late, so two records that are equally late have no gap between them, and bisection
    finds each gap in a few reads. ``tolerance_s`` is None for a file that calls itself continuous.
    """
    stamp = cache(read_stamp)
    first_s = stamp(0)
    if first_s is None:
        missing = ["The records have no time stamps, so they are taken to follow each other without gaps."]
        return [], missing if tolerance_s else []
    last = records - 1
    if stamp(last) is None:  # a writer that crashed leaves records of zeros
        last = bisect_left(range(records), True, key=lambda record: stamp(record) is None) - 1

    def lateness_s(record: int) -> float | None:
        at_s = stamp(record)
        return None if at_s is None else at_s - first_s - record * record_s

    if not tolerance_s and _unbelievable(lateness_s, last, record_s):
        return [], ["The time stamps make no sense in a continuous recording, so they are ignored."]
    notices = []
    try:
        late = _bisect(path, lateness_s, last, tolerance_s or _COARSE_S, strict=True)
    except _BackwardsError:
        late = _bisect(path, lateness_s, last, _COARSE_S, strict=False)
        notices.append(
            "Some records are stamped before the previous one ends. They are shown in sequence, "
            "so clock times and annotations may be shifted."
        )
    if late and not tolerance_s:
        notices.append("The header calls the recording continuous, but its time stamps show gaps.")
    return [(record, record * record_s + late_s) for record, late_s in late], notices


def _unbelievable(lateness_s: Callable[[int], float | None], last: int, record_s: float) -> bool:
    """Stamps in the wrong unit put a pause after every record, and a garbled one a pause of years."""
    if (lateness_s(last) or 0.0) + last * record_s > limits.MAX_DAYS * 86400:
        return True
    early = [lateness_s(record) or 0.0 for record in range(min(last, 8) + 1)]
    return len(early) > 8 and all(later - sooner > 0.01 for sooner, later in pairwise(early))


def _bisect(
    path: Path, lateness_s: Callable[[int], float | None], last: int, tolerance_s: float, *, strict: bool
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
