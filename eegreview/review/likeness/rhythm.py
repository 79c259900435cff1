"""The rhythm of a few derivations, and how it changes."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_WINDOW_S = 3
_FASTEST_HZ = 25
_REGULAR = 0.45
"""The swing of the autocorrelation from which a window has a rhythm. A sine has 1, and noise under 0.4."""
_FEWEST_WINDOWS = 4
_FINER = 8


@dataclass(frozen=True)
class Course:
    rhythm: str = ""
    """``6 Hz``, ``irregular slow``, ``irregular fast`` or ``irregular``."""
    evolution: str = ""
    """Steady, speeds up, slows down, varies, builds up, fades or in bursts. Empty if too short to tell."""
    frequency_hz: float | None = None
    regularity: float = 0.0
    """From 0 for noise to 1 for a sine."""


def hertz_words(*frequencies_hz: float) -> str:
    """``6 Hz`` or ``2.5 to 4 Hz``, in half steps below 4 Hz."""
    low, high = (
        round(2 * hz) / 2 if hz < 4 else round(hz) for hz in (min(frequencies_hz), max(frequencies_hz))
    )
    return f"{low:g} Hz" if low == high else f"{low:g} to {high:g} Hz"


def course_of(signal: np.ndarray, rate_hz: int) -> Course:
    """``signal`` has the shape (derivations, samples).

    In each window of 3 s, r is the derivations' summed autocorrelation, with r(0) = 1. Its swing at lag t is
    (r(t) - min r(u < t)) / 2, and the lag with the largest swing is the period. Unlike the peak of a
    spectrum, that gives a spike-and-wave's own rate and not a harmonic.
    """
    size = min(_WINDOW_S * rate_hz, signal.shape[1])
    windows = sliding_window_view(signal, size, axis=1)[:, ::rate_hz]
    spectra = (np.abs(np.fft.rfft(windows, 2 * size)).astype(float) ** 2).sum(axis=0)
    spectra = spectra[spectra.any(axis=1)]
    if not len(spectra):
        return Course()
    correlation = np.fft.irfft(spectra, 2 * size * _FINER)[:, : rate_hz * _FINER + 1]
    amplitudes = np.sqrt(correlation[:, 0])
    correlation /= correlation[:, :1]
    swings = (correlation - np.minimum.accumulate(correlation, axis=1)) / 2
    lags = np.maximum(swings.argmax(axis=1), 1)
    frequencies_hz, swing = rate_hz * _FINER / lags, swings.max(axis=1)
    regular = (swing >= _REGULAR) & (frequencies_hz <= _FASTEST_HZ) & (lags < rate_hz * _FINER)
    regularity = float(swing.mean())
    if regular.mean() < 0.5:
        hz, power = np.fft.rfftfreq(2 * size, 1 / rate_hz), spectra.sum(axis=0) / spectra.sum()
        pace = " slow" if power[hz < 4].sum() > 0.6 else " fast" if power[hz > 13].sum() > 0.5 else ""
        return Course(f"irregular{pace}", _amplitude_words(amplitudes), None, regularity)
    frequencies_hz = frequencies_hz[regular]
    frequency_hz = float(np.quantile(frequencies_hz, 0.5, method="nearest"))
    evolution = _frequency_words(frequencies_hz) or _amplitude_words(amplitudes)
    return Course(hertz_words(frequency_hz), evolution, frequency_hz, regularity)


def _ends(values: np.ndarray) -> tuple[float, float]:
    """The medians of the first and the last third."""
    third = max(1, len(values) // 3)
    return float(np.median(values[:third])), float(np.median(values[-third:]))


def _frequency_words(frequencies_hz: np.ndarray) -> str:
    if len(frequencies_hz) < _FEWEST_WINDOWS:
        return ""
    first, last = _ends(frequencies_hz)
    if max(first, last) >= max(1.2 * min(first, last), min(first, last) + 0.5):
        return "speeds up" if last > first else "slows down"
    low, high = np.quantile(frequencies_hz, [0.2, 0.8])
    return "varies" if high > 1.4 * low else ""


def _amplitude_words(amplitudes: np.ndarray) -> str:
    if len(amplitudes) < _FEWEST_WINDOWS:
        return ""
    first, last = _ends(amplitudes)
    low, high = np.quantile(amplitudes, [0.2, 0.9])
    if max(first, last) >= 2 * min(first, last):
        return "builds up" if last > first else "fades"
    return "in bursts" if high > 2.5 * low else "steady"
