"""The power spectrum of a stretch of traces."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eegreview.jobs import Progress, no_progress
from eegreview.recording.model import Recording
from eegreview.signals.montage import Trace
from eegreview.signals.page.curves import Curve, read_curves
from eegreview.signals.page.filters import Filters
from eegreview.timeline.spans import Span

BANDS_HZ = {"delta": (0.5, 4.0), "theta": (4.0, 8.0), "alpha": (8.0, 13.0), "beta": (13.0, 30.0)}
SHORTEST_S = 0.25
_WINDOW_S = 2.0
_STEP_HZ = 0.125
_PIECE_S = 60
_MOST_PIECES = 20


@dataclass(frozen=True, eq=False)
class Spectrum:
    hz: np.ndarray
    density: np.ndarray
    """In µV²/Hz."""

    def power(self, low_hz: float, high_hz: float) -> float:
        """In µV²."""
        return float(self.density[(self.hz >= low_hz) & (self.hz < high_hz)].sum() * self.hz[1])

    def peak_hz(self, low_hz: float, high_hz: float) -> float:
        return float(self.hz[np.where((self.hz >= low_hz) & (self.hz <= high_hz), self.density, 0).argmax()])


def welch(values: np.ndarray, rate_hz: float) -> tuple[Spectrum, int] | None:
    """Welch's method with Hann windows of 2 s, or of what there is, and how many of them held no gap."""
    length = min(len(values), round(_WINDOW_S * rate_hz))
    if length < max(8, SHORTEST_S * rate_hz - 1):
        return None
    slack = len(values) - length
    starts = np.linspace(0, slack, math.ceil(2 * slack / length) + 1).round().astype(np.intp)
    windows = sliding_window_view(values, length)[starts]
    windows = windows[np.isfinite(windows).all(axis=1)].astype(float)
    if not len(windows):
        return None
    taper = np.hanning(length + 1)[:-1]
    padded = 2 * round(rate_hz / _STEP_HZ / 2)
    spectra = np.fft.rfft((windows - windows.mean(axis=1, keepdims=True)) * taper, padded)
    density = (spectra.real**2 + spectra.imag**2).mean(axis=0) / (rate_hz * (taper**2).sum())
    density[1:-1] *= 2
    return Spectrum(np.fft.rfftfreq(padded, 1 / rate_hz), density), len(windows)


def mean_spectrum(spectra: Sequence[Spectrum], weights: Iterable[float] | None = None) -> Spectrum:
    """Over the frequencies that all of them have."""
    hz = min((one.hz for one in spectra), key=len)
    densities = [np.interp(hz, one.hz, one.density) for one in spectra]
    return Spectrum(hz, np.average(densities, axis=0, weights=None if weights is None else list(weights)))


def trace_spectra(
    recording: Recording,
    traces: Sequence[Trace],
    span: Span,
    filters: Filters,
    progress: Progress = no_progress,
) -> list[Spectrum | None]:
    """Of each trace as it is shown. A span of over 20 minutes is sampled, a minute at a time."""
    count = math.ceil((span[1] - span[0]) / _PIECE_S)
    length_s = (span[1] - span[0]) / max(count, 1)
    starts_s = np.linspace(span[0], span[1] - length_s, min(count, _MOST_PIECES))
    found: list[list[tuple[Spectrum, int]]] = [[] for _ in traces]
    for done, start_s in enumerate(starts_s):
        progress(done / len(starts_s))
        curves = read_curves(recording, traces, (start_s, start_s + length_s), filters, None, progress)
        for pieces, curve in zip(found, curves, strict=True):
            if piece := welch(curve.between(start_s, start_s + length_s), _rate_hz(curve)):
                pieces.append(piece)
    return [
        mean_spectrum([one for one, _ in pieces], [weight for _, weight in pieces]) if pieces else None
        for pieces in found
    ]


def spectrogram(curves: Sequence[Curve], span: Span, columns: int, top_hz: float) -> np.ndarray:
    """The curves' mean of 10 log10(f P(f, t)), in dB: (frequencies, columns), from 0 to ``top_hz`` by 0.5 Hz.

    P is the power in Hann windows of 2 s, averaged over those of a column, so that no time is skipped. The
    factor f levels the EEG's fall with frequency, which would drown fast rhythms. NaN where no curve has
    signal, and above half the sampling rate.
    """
    hz = np.arange(round(top_hz * _WINDOW_S) + 1) / _WINDOW_S
    each = max(1, math.ceil((span[1] - span[0]) / columns))
    middles_s = span[0] + (np.arange(columns * each) + 0.5) * (span[1] - span[0]) / (columns * each)
    total, count = np.zeros((2, columns, len(hz)))
    for curve in curves:
        rate_hz = _rate_hz(curve)
        if not 4 <= (length := round(_WINDOW_S * rate_hz)) <= len(curve.values):
            continue
        starts = np.round((middles_s - curve.times_s[0]) * rate_hz).astype(np.intp) - length // 2
        windows = sliding_window_view(curve.values, length)[np.clip(starts, 0, len(curve.values) - length)]
        spectra = np.fft.rfft(windows * np.hanning(length).astype(np.float32), norm="ortho")[:, : len(hz)]
        power = (np.abs(spectra).astype(float) ** 2 / rate_hz).reshape(columns, each, -1)
        total[:, : power.shape[2]] += np.nansum(power, axis=1)
        count[:, : power.shape[2]] += np.isfinite(power).sum(axis=1)
    return 10 * np.log10(np.maximum(hz * total / np.where(count, count, np.nan), 1e-30)).T


def stronger_mains_hz(curves: Sequence[Curve]) -> float | None:
    """50 or 60, if one stands out from 55 Hz in traces that are already at hand."""
    found = [welch(one.values, _rate_hz(one)) for one in curves[:32] if _rate_hz(one) >= 125]
    if not (spectra := [piece[0] for piece in found if piece]):
        return None
    mean = mean_spectrum(spectra)
    line_hz = max((50.0, 60.0), key=lambda hz: mean.power(hz - 1, hz + 1))
    return line_hz if mean.power(line_hz - 1, line_hz + 1) > 2 * mean.power(54, 56) else None


def _rate_hz(curve: Curve) -> float:
    return round((len(curve.times_s) - 1) / float(curve.times_s[-1] - curve.times_s[0]), 6)
