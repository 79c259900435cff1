"""The display filters, with the responses that clinical amplifiers have taught readers to expect.

The low cut is one causal pole (a time constant), so a slow wave is followed by its undershoot and never
preceded by one. The high cut has the gain of a two-pole Butterworth filter and, like the notch, no phase.
Both cuts are 3 dB down at their frequency. NumPy alone does the work: nothing slow to import.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from eegreview.signals.page.muscle import WINDOW_S

_SETTLED_AFTER = 9
"""Time constants after which the low cut has forgotten the past."""
_RINGING_S = 0.5
"""The notch rings longest: by then it has fallen to 0.005 %."""
_NOTCH_WIDTH_HZ = 2.0
_LEVEL_S = 0.25
_ROWS_AT_ONCE = 16
"""Few enough to stay in the processor's cache."""
FILTER_NAMES = {"low_cut_hz": "low cut", "high_cut_hz": "high cut", "notch_hz": "notch"}
TIME_CONSTANTS_S = {1 / (2 * math.pi * seconds): seconds for seconds in (2, 1, 0.3, 0.1, 0.03, 0.01)}
"""The low cuts that are chosen and written as a time constant, by their frequency."""


@dataclass(frozen=True)
class Filters:
    """0 switches a filter off."""

    low_cut_hz: float = 1.0
    high_cut_hz: float = 70.0
    notch_hz: float = 0.0
    remove_muscle: bool = False
    own: tuple[tuple[str, str, float], ...] = ()
    """Where one trace differs: its label, a key of ``FILTER_NAMES``, and the frequency."""

    def of(self, label: str) -> "Filters":
        """The filters of one trace."""
        if not self.own:
            return self
        return replace(self, own=(), **{field: hz for whose, field, hz in self.own if whose == label})  # type: ignore[arg-type]

    def with_own(self, label: str, field: str, hz: float | None) -> "Filters":
        """With None, the trace follows the others again."""
        kept = tuple(one for one in self.own if one[:2] != (label, field))
        return replace(self, own=kept if hz is None else (*kept, (label, field, hz)))

    def beyond(self, rate_hz: float) -> list[str]:
        """The keys of the filters that are on, and too high for a signal of this rate to take."""
        too_high = {
            "low_cut_hz": self.low_cut_hz >= rate_hz / 4,
            "high_cut_hz": self.high_cut_hz >= 0.48 * rate_hz,
            "notch_hz": self.notch_hz > rate_hz / 2,
        }
        return [field for field in FILTER_NAMES if too_high[field]]

    @property
    def margins_s(self) -> tuple[float, float]:
        """The signal needed before and after a stretch for its ends to look like its middle."""
        memory_s = _SETTLED_AFTER / (2 * math.pi * self.low_cut_hz) if self.low_cut_hz else 0.0
        reach_s = _RINGING_S + (WINDOW_S if self.remove_muscle else 0.0)
        return reach_s + memory_s, reach_s

    def describe_one(self, field: str) -> str:
        hz = getattr(self, field)
        if field == "low_cut_hz" and hz in TIME_CONSTANTS_S:
            return f"time constant {TIME_CONSTANTS_S[hz]:g} s ({hz:.2g} Hz)"
        return f"{FILTER_NAMES[field]} {hz:g} Hz" if hz else f"no {FILTER_NAMES[field]}"

    def describe_own(self, label: str) -> str:
        """How one trace's filters differ from the others'; empty if they do not."""
        own = self.of(label)
        return ", ".join(
            own.describe_one(one) for one in FILTER_NAMES if getattr(own, one) != getattr(self, one)
        )

    def describe(self) -> str:
        parts = [self.describe_one(field) for field in FILTER_NAMES]
        return ", ".join(parts + ["muscle removed (BSS-CCA)"] * self.remove_muscle)


def apply_filters(
    rows: np.ndarray, rate_hz: float, filters: Filters, before: int = 0, after: int = 0, thinned: int = 1
) -> np.ndarray:
    """Filter finite float32 rows that lie within one segment.

    ``before`` and ``after`` count the samples of margin that the segment could not supply. There the signal
    is held at its level near the edge, which is the same whatever page asks. ``thinned`` is the factor by
    which ``thinning.thin_into`` has lowered their rate to ``rate_hz``: the response is that at the full rate.
    """
    count = rows.shape[1]
    length = _fast_length(before + count + after)
    beyond = filters.beyond(rate_hz * thinned)
    response = _response(
        length,
        rate_hz * thinned,
        thinned,
        *(0 if one in beyond else getattr(filters, one) for one in FILTER_NAMES),
    )
    if response is None:
        return rows
    edge = max(1, round(_LEVEL_S * rate_hz))
    level, last_level = (
        end.mean(axis=1, keepdims=True, dtype=float).astype(np.float32)
        for end in (rows[:, :edge], rows[:, -edge:])
    )
    padded = np.empty((len(rows), length), np.float32)
    padded[:, :before] = 0
    np.subtract(rows, level, out=padded[:, before : before + count])
    padded[:, before + count :] = last_level - level
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        part = padded[first : first + _ROWS_AT_ONCE]
        spectrum = np.fft.rfft(part, norm="ortho")  # the default norm computes in float64
        spectrum *= response
        part[:] = np.fft.irfft(spectrum, length, norm="ortho")
    filtered = padded[:, before : before + count]
    return filtered + level if response[0] else filtered


def _fast_length(count: int) -> int:
    return min(
        factor << max(0, math.ceil(math.log2(count / factor))) for factor in (1, 3, 5, 9, 15, 25, 27, 45)
    )


@lru_cache(maxsize=16)
def _response(
    length: int, rate_hz: float, thinned: int, low_cut_hz: float, high_cut_hz: float, notch_hz: float
) -> np.ndarray | None:
    """None without any filter. Frequencies are warped as by the bilinear transform."""
    hz = np.fft.rfftfreq(length, thinned / rate_hz)
    warped = np.tan(np.pi * hz / rate_hz)
    factors: list[np.ndarray] = []
    if thinned > 1:
        factors.append((np.sinc(hz / rate_hz) / np.sinc(hz * thinned / rate_hz)) ** 2)
    if low_cut_hz:
        factors.append(1j * warped / (1j * warped + math.tan(math.pi * low_cut_hz / rate_hz)))
    if high_cut_hz:
        factors.append((1 + (warped / math.tan(math.pi * high_cut_hz / rate_hz)) ** 4) ** -0.5)
    for line_hz in (notch_hz, 2 * notch_hz, 3 * notch_hz):
        if 0 < line_hz <= rate_hz / 2:
            for image_hz in (line_hz, rate_hz - line_hz):
                factors.append(1 - np.exp(-np.minimum(((hz - image_hz) / _NOTCH_WIDTH_HZ) ** 2, 50)))
    return np.prod(factors, axis=0).astype(np.complex64) if factors else None
