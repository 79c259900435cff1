"""The whole head at a glance: the derivations' features pooled into one row a moment, for the trees.

It holds what a reader weighs: what most derivations and the extreme ones show, the most rhythmic one in full,
how that differs from the seconds before and after, and whether the field is lopsided or only frontal.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from eegreview.detectors.rhythm import features
from eegreview.detectors.rhythm.network import REGIONS

_PEAK_HEIGHT = features.EVOLUTION.start
_SPECTRUM = np.r_[0:17, 23:26, _PEAK_HEIGHT]
"""Amplitude, the bands' shares, and the spectrum's peak."""
_MAIN = np.r_[0:17:2, 23, _PEAK_HEIGHT]
"""The same with every other band."""
_BANDS = slice(1, 9)
"""Within ``_MAIN``."""
_FRONTAL, _OCCIPITAL, _TEMPORAL = np.isin(REGIONS, (0, 4)), np.isin(REGIONS, (3, 7)), REGIONS < 4
_LEFT = np.arange(len(REGIONS)) < features.MIRROR

WIDTH = 460
AMPLITUDES = [*range(0, 3 * features.COUNT, features.COUNT), 285, *range(WIDTH - 16, WIDTH)]
"""The columns to which a change of gain adds its logarithm. No other column depends on gain."""


def summarise(described: np.ndarray, usable: np.ndarray, rows: np.ndarray, kept: slice) -> np.ndarray:
    """From features ``(rows, steps, features)``, 2 s apart, to ``(steps[kept], WIDTH)``.

    Time wraps round, so the first and last 14 steps are only context.
    """
    usable = usable | ~usable.any(axis=0)
    weight = usable.astype(np.float32)[..., None]
    smooth = _running_mean(described, weight, 5)
    main = smooth[..., _MAIN]
    main[..., _BANDS] += main[..., :1]
    head = (smooth[..., _SPECTRUM] * weight).sum(axis=0) / weight.sum(axis=0)
    head_changes = _changes(head, uniform_filter1d(head, 7, axis=0, mode="wrap"), 9)[kept]
    course = np.concatenate(
        [
            _running_mean(smooth[..., features.EVOLUTION], weight, 9),
            _changes(main, _running_mean(main, weight, 7), 6),
        ],
        axis=2,
    )
    smooth, main, course, weight = (values[:, kept] for values in (smooth, main, course, weight))

    salience = np.where(weight[..., 0], smooth[..., _PEAK_HEIGHT] + 0.7 * smooth[..., 0], -np.inf)
    lead = np.exp(np.maximum(4 * (salience - salience.max(axis=0)), -40)) * weight[..., 0]
    lead /= lead.sum(axis=0)
    place = [lead[region[rows]].sum(axis=0) for region in (_FRONTAL, _OCCIPITAL, _TEMPORAL)]
    columns = [
        *_ranked(smooth, weight),
        head_changes,
        np.einsum("rt,rtf->tf", lead, smooth),
        np.stack([*place, lead.max(axis=0)], axis=1),
        np.einsum("rt,rtf->tf", lead, course),
        *_field(main, weight, rows),
        *_ranked(main[..., _BANDS], weight)[1:],
    ]
    return np.concatenate(columns, axis=1, dtype=np.float32)


def _running_mean(values: np.ndarray, weight: np.ndarray, steps: int) -> np.ndarray:
    sums, counts = (uniform_filter1d(one, steps, axis=1, mode="wrap") for one in (values * weight, weight))
    return sums / np.maximum(counts, 0.5 / steps)


def _changes(now: np.ndarray, usual: np.ndarray, steps: int) -> np.ndarray:
    """From what was usual ``steps`` before, and from what is usual as many after."""
    return np.concatenate([now - np.roll(usual, shift, axis=-2) for shift in (steps, -steps)], axis=-1)


def _ranked(values: np.ndarray, weight: np.ndarray) -> list[np.ndarray]:
    """The low, middle and high value among the usable rows. On a full head, not the two most extreme."""
    ordered = np.sort(np.where(weight, values, np.inf), axis=0)
    count = weight[..., 0].sum(axis=0).astype(int)
    return [ordered[rank, np.arange(len(count))] for rank in (count // 8, count // 2, count - 1 - count // 8)]


def _field(main: np.ndarray, weight: np.ndarray, rows: np.ndarray) -> list[np.ndarray]:
    """The largest and the mean difference of left and right, the forehead's excess, and the rows' spread."""

    def mean(values: np.ndarray, among: np.ndarray) -> np.ndarray:
        return (values * among).sum(axis=0) / np.maximum(among.sum(axis=0), 1)

    twins = features.places_in(rows, np.array(features.MIRROR))
    asymmetry = (main - main[twins]) * weight * weight[twins]
    front = weight * _FRONTAL[rows, None, None]
    rest = weight - front
    return [
        np.abs(asymmetry).max(axis=0),
        np.abs(mean(asymmetry * _LEFT[rows, None, None], weight)),
        (mean(main, front) - mean(main, rest)) * front.max(axis=0) * rest.max(axis=0),
        np.sqrt(mean((main - mean(main, weight)) ** 2, weight)),
    ]
