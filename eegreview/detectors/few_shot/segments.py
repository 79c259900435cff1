"""The 34 features of each segment (section VI). Time is counted in half seconds here."""

from dataclasses import dataclass

import numpy as np

from eegreview.detectors.explanation import change_times_s
from eegreview.detectors.few_shot.regions import REGIONS
from eegreview.detectors.few_shot.sources import CHANGE_TRACK, VARIANCE_TRACK
from eegreview.detectors.few_shot.waveforms import MEASURES, TRACK
from eegreview.detectors.gating import moving_mean
from eegreview.signals.stream.stage import Arrays

FEATURES = (
    *((kind, shape, region) for shape, kind in MEASURES for region in REGIONS),
    ("variance", None, ""),
    ("ratio", None, ""),
)
"""What each column measures, of which waveform and where."""
LOG_OFFSET = 0.1
SMOOTHING_S = 7
_FIXED = 4
_LONGEST = 8


@dataclass(frozen=True, eq=False)
class Segments:
    starts: np.ndarray
    lengths: np.ndarray
    features: np.ndarray

    def mean_of(self, values: np.ndarray) -> np.ndarray:
        """Each segment's mean of one value a second; unknown seconds count as 0."""
        running = np.r_[0, np.repeat(np.nan_to_num(values), 2).cumsum()]
        return (running[self.starts + self.lengths] - running[self.starts]) / self.lengths

    def by_second(self, values: np.ndarray, seconds: int) -> np.ndarray:
        """One value a segment, as a smoothed value for each second; NaN outside the segments."""
        halves = np.full(2 * seconds, np.nan, np.float32)
        halves[np.repeat(self.starts, self.lengths) + _count_within(self.lengths)] = np.repeat(
            values, self.lengths
        )
        return moving_mean(halves.reshape(seconds, 2).mean(axis=1), SMOOTHING_S)


def cut_segments(tracks: Arrays, adaptive: bool) -> Segments:
    """Segments between change points, of 4 s at most, or else of 2 s. None holds unknown time."""
    series = [tracks[name].reshape(2 * len(tracks[name]), -1) for name in (TRACK, VARIANCE_TRACK)]
    known = ~(np.isnan(series[0][:, 0]) | np.isnan(series[1][:, 0]))
    if adaptive:
        cuts = np.round(2 * change_times_s(tracks[CHANGE_TRACK])).astype(int)
    else:
        cuts = np.arange(0, len(known), _FIXED)
    edges = np.unique(np.r_[0, cuts, np.flatnonzero(np.diff(known)) + 1, len(known)])
    lengths = np.diff(edges)
    parts = np.where(known[edges[:-1]], -(-lengths // _LONGEST), 1)
    starts = np.repeat(edges[:-1], parts) + _count_within(parts) * np.repeat(lengths, parts) // np.repeat(
        parts, parts
    )
    lengths, kept = np.diff(starts, append=len(known)), known[starts]
    sums = np.concatenate(
        [np.add.reduceat(values, starts, dtype=np.float32)[kept] for values in series], axis=1
    )
    # In logarithms, so that a split drawn at random is as likely among small values as among large ones.
    features = np.log(sums / lengths[kept, np.newaxis].astype(np.float32) + np.float32(LOG_OFFSET))
    return Segments(starts[kept], lengths[kept], features)


def _count_within(sizes: np.ndarray) -> np.ndarray:
    """0, 1, 2 and so on within each of several groups."""
    return np.arange(sizes.sum()) - np.repeat(sizes.cumsum() - sizes, sizes)
