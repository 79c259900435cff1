"""The range of values that each trend's lane spans: the usual one, the reader's own, or one that fits."""

import math
from collections.abc import Mapping

import numpy as np

from eegreview.signals import trends

TrendScale = tuple[float, float]
"""The values at the foot and the top of a lane, or at the ends of a spectrogram's colours."""

SCALES_KEY = "trend_scales"
"""Under which a review remembers them."""
USUAL_SCALES: Mapping[str, TrendScale] = {
    trends.SPECTROGRAM: (-10, 35),
    trends.AEEG: (0, 100),
    trends.RHYTHMICITY: (0, 1),
    trends.ASYMMETRY: (-50, 50),
    trends.SUPPRESSION: (0, 1),
    trends.ALPHA_DELTA: (0.01, 10),
    trends.HEART_RATE: (40, 180),
}
SCALE_LIMITS: Mapping[str, tuple[float, float, float]] = {
    trends.SPECTROGRAM: (-60, 150, 5),
    trends.AEEG: (0, 10_000, 25),
    trends.RHYTHMICITY: (0, 1, 0.1),
    trends.ASYMMETRY: (-100, 100, 10),
    trends.SUPPRESSION: (0, 1, 0.1),
    trends.ALPHA_DELTA: (0.001, 100, 0.001),
    trends.HEART_RATE: (0, 300, 10),
}
"""The lowest and highest value of a scale, and the step to which a fit is rounded."""
_FITTED_ROWS = 20_000


def fixed_foot(track: str, top: float) -> float | None:
    """The foot of a scale of which only the top can be chosen."""
    return {trends.AEEG: 0.0, trends.ASYMMETRY: -top}.get(track)


def scale_height(track: str, scale: TrendScale, values: np.ndarray) -> np.ndarray:
    """From 0 at the foot to 1 at the top, where anything beyond stays.

    The aEEG is linear up to 10 µV and logarithmic above, and its first 10 µV are as tall as a decade. The
    alpha/delta ratio is logarithmic, so that a fall by half looks the same asleep and awake.
    """
    low, high = scale
    if track == trends.AEEG:
        values, high = np.where(values < 10, values / 10, np.log10(np.maximum(values, 10))), math.log10(high)
    elif track == trends.ALPHA_DELTA:
        values, low, high = np.log10(np.maximum(values, low)), math.log10(low), math.log10(high)
    return np.clip((values - low) / (high - low), 0, 1)


def is_scale(track: str, scale: object) -> bool:
    """Whether a stored or typed value can be drawn."""
    match scale:
        case [int() | float() as low, int() | float() as high]:
            lowest, highest, step = SCALE_LIMITS[track]
            wide = high - low >= step * (0.999 if track == trends.AEEG else 0.099)
            return wide and lowest <= low and high <= highest and fixed_foot(track, high) in (None, low)
    return False


def scales_from(stored: object) -> dict[str, TrendScale]:
    """A scale for every track: the stored one where it can be drawn, or else the usual one."""
    own = stored if isinstance(stored, Mapping) else {}
    return {
        track: (own[track][0], own[track][1]) if is_scale(track, own.get(track)) else usual
        for track, usual in USUAL_SCALES.items()
    }


def fitted_scales(tracks: Mapping[str, np.ndarray]) -> dict[str, TrendScale]:
    """For each track with known values, round limits that hold all but the most extreme of them.

    Rhythmicity and suppression keep their whole range, and the aEEG is never enlarged: a little of either,
    or a suppressed EEG, must not look like much.
    """
    fitted = {}
    for track, (lowest, highest, step) in SCALE_LIMITS.items():
        rows = tracks.get(track, np.empty(0))
        values = rows[:: 1 if rows.ndim == 1 else 1 + len(rows) // _FITTED_ROWS].astype(np.float32)
        if not len(values := values[np.isfinite(values)]):
            continue
        low, high = USUAL_SCALES[track]
        if track == trends.SPECTROGRAM:
            low, high = np.percentile(values, (1, 99.5)) + np.array([0, 2])
        elif track == trends.AEEG:
            high = max(high, 100 * math.ceil(1.5 * np.percentile(values, 99) / 100))
        elif track == trends.ASYMMETRY:
            high = max(20, np.percentile(np.abs(values), 99.5))
        elif track == trends.ALPHA_DELTA:
            powers = np.log10(np.clip(np.percentile(values.astype(float), (2, 98)), lowest, highest / 2))
            low, high = 10.0 ** math.floor(powers[0]), 10.0 ** (math.floor(powers[1]) + 1)
        elif track == trends.HEART_RATE:  # each known rate is sure, and the extremes matter most
            low, high = values.min() - 5, values.max() + 5
        high = round(min(max(math.ceil(high / step - 1e-6) * step, lowest + step), highest), 6)
        low = round(max(min(math.floor(low / step + 1e-6) * step, high - step), lowest), 6)
        foot = fixed_foot(track, high)
        fitted[track] = (low if foot is None else foot, high)
    return fitted
