"""The stretch of EEG that stands for an event. Neither a threshold nor a decision moves it."""

import math
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

Stretch = tuple[int, int]
"""Start and stop in whole seconds, within one of ``AnalysisInput.runs``."""

SHORTEST_S = 4
_REACH_S = 30
_OF_PEAK = 0.6


def stretch_of(
    onset_s: float, stop_s: float, probability: np.ndarray | None, runs: Sequence[Stretch]
) -> Stretch:
    """From 4 s to a minute of one of ``runs``; empty for an event outside them all.

    With the ``probability`` of the detector that proposed the event, it is the time around the event's peak
    in which that stays above 60 % of the peak. Without, it is the event's first minute.
    """
    start = math.floor(onset_s)
    stop = max(start + 1, math.ceil(stop_s))
    within = np.zeros(0) if probability is None else probability[max(0, start) : max(0, stop)]
    if probability is not None and (top := np.fmax.reduce(within, initial=0)) > 0:
        anchor = max(0, start) + int((within == top).argmax())
        before = probability[max(0, anchor - _REACH_S) : anchor][::-1]
        after = probability[anchor : anchor + _REACH_S]
        start, stop = anchor - _kept_up(before, top), anchor + _kept_up(after, top)
    else:
        anchor, stop = start, min(stop, start + 2 * _REACH_S)
    at = bisect_right(runs, anchor, key=lambda run: run[1])
    if at == len(runs) or runs[at][0] >= stop:
        return (0, 0)
    first, last = runs[at]
    start, stop = max(start, first), min(stop, last)
    if (lacking := SHORTEST_S - (stop - start)) > 0:
        start = max(first, min(start - lacking // 2, last - SHORTEST_S))
        stop = min(last, start + SHORTEST_S)
    return start, stop


def _kept_up(probability: np.ndarray, top: float) -> int:
    """For how many seconds from its start it stays near the peak."""
    high = probability >= _OF_PEAK * top
    return len(high) if high.all() else int(high.argmin())
