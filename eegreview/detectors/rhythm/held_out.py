"""What a model makes of the background of subjects that it never saw: its hard minutes, and its threshold."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator
from scipy.special import expit

from eegreview.detectors.curve import WHOLE_HEAD_DERIVATIONS, ThresholdOrigin
from eegreview.detectors.rhythm.network import STRIDE_S
from eegreview.detectors.rhythm.scoring import Ensemble
from eegreview.detectors.rhythm.shelves import LabelRun
from eegreview.detectors.rhythm.training_data import CONTEXT, LabelledEeg
from eegreview.detectors.thresholds import Thresholds
from eegreview.timeline.spans import runs_of

FLOOR = 0.3
_CEILING = 0.99
_MINUTE_S = 60
_FEWEST_MINUTES = 20
_HARDEST_MINUTES = 80
_FEW_ROWS_SHARE = 0.4


class Minute(NamedTuple):
    """A minute far from seizures."""

    peak: float
    """The highest probability that is held for a candidate's least length."""
    run: LabelRun
    second: int
    """Where in the run's stretch that is."""


def score_minutes(ensemble: Ensemble, stretches: Sequence[LabelledEeg]) -> list[Minute]:
    """What is left over of a run is shared among its minutes."""
    minutes, least_s = [], round(Thresholds().shortest_s)
    for stretch in stretches:
        runs = [
            LabelRun(stretch, start, stop)
            for start, stop in runs_of(stretch.calm)
            if stop - start >= _MINUTE_S
        ]
        if runs:
            odds = ensemble.log_odds(*stretch.described(), stretch.rows)[0]
            odds = np.interp(np.arange(stretch.seconds), (np.arange(len(odds)) - CONTEXT) * STRIDE_S, odds)
            held = expit(sliding_window_view(np.pad(odds, least_s // 2, "edge"), least_s).min(axis=1))
        for run in runs:
            for seconds in np.array_split(
                np.arange(run.start, run.stop), (run.stop - run.start) // _MINUTE_S
            ):
                second = int(seconds[held[seconds].argmax()])
                minutes.append(Minute(float(held[second]), run, second))
    return minutes


def draw_hard(minutes: Sequence[Minute], count: int, rng: Generator) -> list[tuple[LabelRun, int]]:
    """Seconds that look most like a seizure: the worst most often, but not all of one subject."""
    kinds = [[one for one in minutes if one.run.stretch.has_few_rows == few] for few in (False, True)]
    few_count = round(count * _FEW_ROWS_SHARE) if all(kinds) else count * bool(kinds[1])
    drawn = []
    for own, wanted in zip(kinds, (count - few_count, few_count), strict=True):
        if hardest := sorted(own, key=lambda minute: -minute.peak)[:_HARDEST_MINUTES]:
            subjects = [minute.run.stretch.subject for minute in hardest]
            counts = Counter(subjects)
            weights = 1 / (np.arange(len(hardest)) + 8) / np.sqrt([counts[subject] for subject in subjects])
            drawn += [hardest[at] for at in rng.choice(len(hardest), wanted, p=weights / weights.sum())]
    return [(minute.run, minute.second) for minute in drawn]


def choose_threshold(minutes: Sequence[Minute], marked: float) -> tuple[float, ThresholdOrigin, str]:
    """The lowest threshold that at most the share ``marked`` of minutes reaches, and the card's words on it.

    Whole heads decide where there are enough of them: single derivations score lower and would dilute them.
    """
    heads = [minute for minute in minutes if len(minute.run.stretch.rows) >= WHOLE_HEAD_DERIVATIONS]
    minutes = heads if len(heads) >= _FEWEST_MINUTES else minutes
    if len(minutes) < _FEWEST_MINUTES:
        return (
            0.5,
            ThresholdOrigin(hand_set=True),
            "The threshold had too little held-out background to go by.",
        )
    peaks = np.sort([minute.peak for minute in minutes])
    asked = (np.floor(100 * peaks[-1 - int(marked * len(peaks))]) + 1) / 100
    threshold = float(np.clip(asked, FLOOR, _CEILING))
    sources = tuple(sorted({minute.run.stretch.dataset for minute in minutes}))
    note = (
        f"The threshold was reached in {np.sum(peaks >= threshold)} of {len(peaks)} seizure-free minutes of "
        "training subjects, each scored by a network and trees that left them out."
    )
    return threshold, ThresholdOrigin(sources, hand_set=bool(threshold != asked)), note
