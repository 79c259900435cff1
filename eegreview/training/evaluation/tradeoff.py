"""Seizures found against false candidates a day, at each threshold."""

from collections.abc import Sequence

import numpy as np

from eegreview.detectors.curve import OperatingPoint
from eegreview.training.evaluation.scored import DAY_S, STEPS, ScoredExample


def tradeoff(outcomes: Sequence[ScoredExample], also: Sequence[float] = ()) -> list[OperatingPoint]:
    """A point for each step of the slider, and ``also`` for these. NaN without seizures or background."""
    seizures = sum(len(outcome.example.seizures) for outcome in outcomes)
    background_s = sum(int(outcome.background.sum()) for outcome in outcomes)
    rows = dict(zip(STEPS, sum(outcome.sweep for outcome in outcomes) + _NOTHING, strict=True))
    for threshold in set(also) - set(STEPS):
        rows[threshold] = np.sum([outcome.at(threshold).tally for outcome in outcomes], axis=0)
    return [
        OperatingPoint(
            threshold,
            round(float(found / seizures), 4) if seizures else np.nan,
            round(float(false * DAY_S / background_s), 2) if background_s else np.nan,
            round(float(marked_s / background_s), 5) if background_s else np.nan,
        )
        for threshold, (found, false, marked_s) in sorted(rows.items())
    ]


_NOTHING = np.zeros((len(STEPS), 3), int)


def threshold_for(outcomes: Sequence[ScoredExample], false_per_day: float) -> tuple[float, bool]:
    """The lowest threshold from which the rate holds, and whether it is only the end of the slider.

    The search comes from above, since at the lowest thresholds candidates merge and their number falls again.
    """
    chosen = None
    for point in reversed(tradeoff(outcomes)):
        if not point.false_per_day <= false_per_day:
            return (STEPS[-1], True) if chosen is None else (chosen, False)
        chosen = point.threshold
    return STEPS[0], True
