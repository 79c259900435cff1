"""The rhythm of a few derivations, and how it changes."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_WINDOW_S = 3
_MUSCLE_ABOVE_HZ = 16
_REGULAR = 0.44
"""The swing of the autocorrelation from which a window has a rhythm. A sine has nearly 1, noise about 0.3."""
_FEW_WAVES = 0.5
"""Added for each second of period beyond a half: a window holds so few that noise looks regular."""
_FEWEST_WINDOWS = 4
_FINER = 4


@dataclass(frozen=True)
class Course:
    rhythm: str = ""
    """Such as ``6 Hz`` or ``3 to 5 Hz``. Without a rhythm: slow waves, fast activity or mixed frequencies."""
    evolution: str = ""
    """Steady, speeds up, slows down, builds up, fades, in bursts, on and off. Empty where none is plain."""
    frequency_hz: float | None = None
    range_hz: tuple[float, ...] = ()
    """The one or two frequencies that ``rhythm`` names."""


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
    spectra = spectra[:, spectra.any(axis=(0, 2))]
    if not spectra.size:
        return Course()
    hz = np.fft.rfftfreq(2 * size, 1 / rate_hz)
    frequencies_hz, amplitude = _rhythms_hz(spectra, hz), _amplitude_words(np.sqrt(spectra.sum(axis=(0, 2))))
    share = len(frequencies_hz) / spectra.shape[1]
    if share < 1 / 3:
        power = spectra.sum(axis=(0, 1)) / spectra.sum()
        slow, fast = power[hz < 4].sum() > 0.6, power[hz > 13].sum() > 0.5
        return Course("slow waves" if slow else "fast activity" if fast else "mixed frequencies", amplitude)
    low, middle, high = np.quantile(frequencies_hz, [0.2, 0.5, 0.8], method="nearest").tolist()
    range_hz = (low, high) if high > 1.3 * low else (middle,)
    if amplitude == "steady":
        amplitude = "on and off" if share < 2 / 3 else "" if len(range_hz) > 1 else amplitude
    return Course(hertz_words(*range_hz), _frequency_words(frequencies_hz) or amplitude, middle, range_hz)


def _rhythms_hz(spectra: np.ndarray, hz: np.ndarray) -> np.ndarray:
    """The frequency of each window that has a rhythm, from power spectra (derivations, windows, ``hz``).

    With r the autocorrelation and r(0) = 1, the swing at lag t is (r(t) - min r(u < t)) / 2. The lag with the
    largest swing in any derivation is the period: unlike a spectrum's peak, it is a spike-and-wave's own
    rate and not a harmonic. The spectra are first tilted, so that neither drift nor muscle hides a rhythm.
    """
    tilted = spectra * np.sqrt(hz) / (1 + (hz / _MUSCLE_ABOVE_HZ) ** 8)
    lags_a_second = round(2 * hz[-1]) * _FINER
    correlation = np.fft.irfft(tilted, 2 * (len(hz) - 1) * _FINER)[..., : lags_a_second + 1]
    correlation /= np.maximum(correlation[..., :1], 1e-30)
    swings = (correlation - np.minimum.accumulate(correlation, axis=2)).max(axis=0) / 2
    lags = swings.argmax(axis=1)
    least = _REGULAR + _FEW_WAVES * np.maximum(lags / lags_a_second - 0.5, 0)
    return lags_a_second / lags[(swings.max(axis=1) >= least) & (lags < lags_a_second)]


def _ends(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first and the last third."""
    third = max(2, len(values) // 3)
    return values[:third], values[-third:]


def _frequency_words(frequencies_hz: np.ndarray) -> str:
    """A change of a fifth and of 0.5 Hz, which most of the windows at either end bear out."""
    if len(frequencies_hz) < _FEWEST_WINDOWS:
        return ""
    first, last = _ends(frequencies_hz)
    for lower, higher, words in ((first, last, "speeds up"), (last, first, "slows down")):
        low, high = np.median(lower), np.median(higher)
        if high >= max(1.2 * low, low + 0.5) and (higher[:, None] > lower).mean() >= 0.85:
            return words
    return ""


def _amplitude_words(amplitudes: np.ndarray) -> str:
    if len(amplitudes) < _FEWEST_WINDOWS:
        return ""
    first, last = map(np.median, _ends(amplitudes))
    low, high = np.quantile(amplitudes, [0.2, 0.9])
    if max(first, last) >= 2 * min(first, last):
        return "builds up" if last > first else "fades"
    return "in bursts" if high > 2.5 * low else "steady" if high < 1.7 * low else ""
