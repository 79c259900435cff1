"""How many matches an hour there are, along the recording."""

import math
from dataclasses import dataclass

import numpy as np

from eegreview.timeline.clock import format_duration
from eegreview.timeline.spans import Span

_STEPS_S = (10, 30, 60, 120, 300, 600, 1800, 3600)
_LEAST_BINS = 12


@dataclass(frozen=True)
class RateBins:
    edges_s: np.ndarray
    counts: np.ndarray
    searched_s: np.ndarray

    @property
    def per_hour(self) -> np.ndarray:
        """Of the time that was searched; NaN where none was."""
        return 3600 * self.counts / np.where(self.searched_s > 0, self.searched_s, np.nan)

    def describe(self, time_s: float) -> str:
        at = min(max(int(self.edges_s.searchsorted(time_s, "right")) - 1, 0), len(self.counts) - 1)
        if not self.searched_s[at]:
            return "Not searched"
        searched = format_duration(float(self.searched_s[at]))
        return (
            f"{matches_words(int(self.counts[at]))} in {searched} searched: {rate_words(self.per_hour[at])}"
        )


@dataclass(frozen=True, eq=False)
class MatchRates:
    times_s: np.ndarray
    """The middle of each match."""
    searched: tuple[Span, ...]

    @property
    def per_hour(self) -> float:
        return 3600 * len(self.times_s) / (sum(stop_s - start_s for start_s, stop_s in self.searched) or 1)

    def bins(self, start_s: float, stop_s: float) -> RateBins:
        """Hours from the recording's start, or shorter bins for a short stretch."""
        step_s = max((one for one in _STEPS_S if one * _LEAST_BINS <= stop_s - start_s), default=_STEPS_S[0])
        edges_s = np.arange(math.floor(start_s / step_s), math.ceil(stop_s / step_s) + 1) * float(step_s)
        spans_s = np.array(self.searched or [(0.0, 0.0)], float)
        so_far_s = np.r_[0, np.cumsum(spans_s[:, 1] - spans_s[:, 0])].repeat(2)[1:-1]
        searched_s = np.diff(np.interp(edges_s, spans_s.ravel(), so_far_s))
        return RateBins(edges_s, np.histogram(self.times_s, edges_s)[0], searched_s.round(6))


def matches_words(count: int) -> str:
    return f"{count:,} match{'es' * (count != 1)}"


def rate_words(per_hour: float) -> str:
    return f"{per_hour:,.0f} an hour" if per_hour >= 9.95 or not per_hour else f"{per_hour:.2g} an hour"
