"""The rhythm of a few derivations, and how it changes."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_WINDOW_S = 3
_MUSCLE_ABOVE_HZ = 16
_REGULAR = 0.44
"""The swing of the autocorrelation from which a window has a rhythm. A sine has nearly 1, noise about 0.3."""
_FEW_WAVES = 0.25
"""Added for each second of period beyond a quarter: over few waves, noise looks regular."""
_FEWEST_WINDOWS = 4
_NEAR_TOP = 0.8
_FINER = 4


@dataclass(frozen=True)
class Course:
    rhythm: str = ""
    """Such as ``6 Hz`` or ``3 to 5 Hz``. Without a rhythm: slow waves, fast activity or mixed frequencies."""
    evolution: str = ""
    """Steady, speeds up, slows down, builds up, fades or in bursts. Empty where none is plain."""
    frequency_hz: float | None = None
    range_hz: tuple[float, ...] = ()
    """The one or two frequencies that ``rhythm`` names."""
    track_hz: tuple[float, ...] = ()
    """The rhythm's frequency in the window that begins at each second, NaN where there is none."""


def hertz_words(*frequencies_hz: float) -> str:
    """``6 Hz`` or ``2.5 to 4 Hz``, in half steps below 4 Hz."""
    ends_hz = min(frequencies_hz), max(frequencies_hz)
    low, high = (round(2 * hz) / 2 if hz < 4 else round(hz) for hz in ends_hz)
    return f"{low:g} Hz" if low == high else f"{low:g} to {high:g} Hz"


def course_of(signal: np.ndarray, rate_hz: int) -> Course:
    """``signal`` has the shape (derivations, samples). It has a rhythm if a third of its windows do."""
    size = min(_WINDOW_S * rate_hz, signal.shape[1])
    windows = sliding_window_view(signal, size, axis=1)[:, ::rate_hz]
    spectra = np.abs(np.fft.rfft(windows, 2 * size)).astype(float) ** 2
    held = spectra.any(axis=(0, 2))
    hz = np.fft.rfftfreq(2 * size, 1 / rate_hz)
    track_hz = _rhythms_hz(spectra, hz)
    frequencies_hz = track_hz[np.isfinite(track_hz)]
    if len(frequencies_hz) < max(held.sum() / 3, min(held.sum(), 3), 1):
        power = spectra.sum(axis=(0, 1))
        slow, fast = power[hz < 4].sum() > 0.6 * power.sum(), power[hz > 13].sum() > 0.5 * power.sum()
        pace = "slow waves" if slow else "fast activity" if fast else "mixed frequencies"
        return Course(pace, _amplitude_words(np.sqrt(spectra.sum(axis=(0, 2))[held]), may_be_steady=False))
    low, middle, high = np.quantile(frequencies_hz, [0.2, 0.5, 0.8], method="nearest").tolist()
    range_hz = (low, high) if high > 1.3 * low else (middle,)
    lasting = len(frequencies_hz) >= 2 / 3 * int(held.sum())
    near = (hz >= 0.7 * low) & (hz <= 1.4 * high)
    amplitudes = np.sqrt(spectra[..., near].sum(axis=(0, 2))[held])
    evolution = _amplitude_words(amplitudes, may_be_steady=lasting and len(range_hz) == 1)
    if lasting:
        evolution = _frequency_words(frequencies_hz) or evolution
    return Course(hertz_words(*range_hz), evolution, middle, range_hz, tuple(track_hz.tolist()))


def _rhythms_hz(spectra: np.ndarray, hz: np.ndarray) -> np.ndarray:
    """The frequency of each window, or NaN, from power spectra (derivations, windows, ``hz``).

    With r the autocorrelation and r(0) = 1, the swing at lag t is (r(t) - min r(u < t)) / 2. The period is
    the first lag whose swing peaks near the largest in any derivation: unlike a spectrum's peak, it is a
    spike-and-wave's own rate and not a harmonic. The spectra are first tilted, so that neither drift nor
    muscle hides a rhythm.
    """
    tilted = spectra * np.sqrt(hz) / (1 + (hz / _MUSCLE_ABOVE_HZ) ** 8)
    lags_a_second = round(2 * hz[-1]) * _FINER
    correlation = np.fft.irfft(tilted, 2 * (len(hz) - 1) * _FINER)[..., : lags_a_second + 1]
    correlation /= np.maximum(correlation[..., :1], 1e-30)
    swings = (correlation - np.minimum.accumulate(correlation, axis=2)).max(axis=0) / 2
    inner, top = swings[:, 1:-1], swings.max(axis=1)
    peaks = (inner > swings[:, :-2]) & (inner >= swings[:, 2:]) & (inner >= _NEAR_TOP * top[:, None])
    periods_s = (1 + peaks.argmax(axis=1)) / lags_a_second
    regular = peaks.any(axis=1) & (top >= _REGULAR + _FEW_WAVES * np.maximum(periods_s - 0.25, 0))
    return np.where(regular, 1 / periods_s, np.nan)


def _trend(values: np.ndarray, ratio: float, step: float = 0.0) -> int:
    """1 or -1 where the last third is plainly above or below the first, and the middle lies between."""
    third = max(2, len(values) // 3)
    first, last = values[:third], values[-third:]
    for lower, higher, sign in ((first, last, 1), (last, first, -1)):
        low, high = np.quantile(lower, 0.5, method="higher"), np.quantile(higher, 0.5, method="lower")
        plain = high >= max(ratio * low, low + step) and (higher[:, None] > lower).mean() >= 0.9
        if plain and 0.9 * low <= np.median(values[third - 1 : 1 - third]) <= 1.1 * high:
            return sign
    return 0


def _frequency_words(frequencies_hz: np.ndarray) -> str:
    """A leap of an octave from one second to the next is another rhythm, and no change of this one."""
    if len(frequencies_hz) < _FEWEST_WINDOWS:
        return ""
    smoothed_hz = np.median(sliding_window_view(np.pad(frequencies_hz, 3, "edge"), 7), axis=1)
    if np.abs(np.diff(np.log2(smoothed_hz))).max() > 1:
        return ""
    return {1: "speeds up", -1: "slows down", 0: ""}[_trend(frequencies_hz, 1.2, 0.75)]


def _amplitude_words(amplitudes: np.ndarray, may_be_steady: bool) -> str:
    """A trend must lift the median, or one burst at an end would make it."""
    if len(amplitudes) < _FEWEST_WINDOWS:
        return ""
    low, middle, high = np.quantile(amplitudes, [0.2, 0.5, 0.9])
    if middle > 1.3 * low and (trend := _trend(amplitudes, 2)):
        return "builds up" if trend > 0 else "fades"
    return "in bursts" if high > 2.5 * middle else "steady" if may_be_steady and high < 1.7 * low else ""
