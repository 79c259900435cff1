"""One stretch of a recording, read and transformed once, from which every stage takes its band.

Filtering and resampling are one product in the frequency domain: zero phase, in float32. Past the ends of a
segment the signal is mirrored, so nothing is filtered across a gap and an edge looks like more EEG.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from importlib import import_module
from types import ModuleType

import numpy as np

from eegreview.recording.model import sample_range
from eegreview.signals.derivation import Derivation
from eegreview.signals.stream.input import AnalysisInput

RATE_HZ = 256
GUARD_S = 10
"""Read beyond the margin and thrown away: the filters have settled by then."""
_TAPER_S = 2
_NOTCH_WIDTH_HZ = 1.0
_FLAT_UV = 1e-3

Rows = Sequence[Derivation | None]


class Chunk:
    """Seconds ``start_s`` to ``stop_s`` with up to ``margin_s`` of context. It belongs to one thread."""

    def __init__(self, eeg: AnalysisInput, start_s: int, stop_s: int, margin_s: int = 0) -> None:
        """Seconds ``start_s`` to ``stop_s``, within one of ``eeg.runs``, with context on either side."""
        self.eeg = eeg
        self.segment = eeg.segment_at(start_s)
        self.start_s = start_s
        self.stop_s = stop_s
        self.margin_s = margin_s
        self._first_s = start_s - margin_s - GUARD_S
        self._length_s = _fft().next_fast_len(self.seconds + 2 * (margin_s + GUARD_S), real=True)
        self._samples: dict[int, np.ndarray] = {}
        self._missing: dict[int, np.ndarray] = {}
        self._spectra: dict[int, np.ndarray] = {}
        self._usable: dict[Derivation, np.ndarray] = {}

    @property
    def seconds(self) -> int:
        return self.stop_s - self.start_s

    def band(
        self,
        low_hz: float,
        high_hz: float,
        rate_hz: int = RATE_HZ,
        margin_s: int = 0,
        rows: Rows | None = None,
        order: int = 4,
    ) -> np.ndarray:
        """The rows (by default the 18 bipolar ones) in µV, band-passed, free of mains, at ``rate_hz``.

        The shape is ``(rows, (seconds + 2 * margin_s) * rate_hz)``; an absent row is zero. The gain is that
        of a Butterworth filter of ``order`` run both ways.
        """
        rows = self.eeg.derivations if rows is None else rows
        kept = self._kept(margin_s)
        self._load(rows)
        gain = _gain(self._length_s, low_hz, high_hz, rate_hz, order, self.eeg.mains_hz)
        mixed = np.zeros((len(rows), len(gain)), np.complex64)
        for target, derivation in zip(mixed, rows, strict=True):
            for index, weight in derivation.terms if derivation else ():
                spectrum = self._spectra[index][: len(gain)]
                target[: len(spectrum)] += weight * spectrum
        mixed *= gain
        signal = _fft().irfft(mixed, self._length_s * rate_hz, norm="forward", overwrite_x=True)
        return signal[:, kept.start * rate_hz : kept.stop * rate_hz]

    def usable(self, margin_s: int = 0, rows: Rows | None = None) -> np.ndarray:
        """For each row and second, whether it is present, whole and not flat."""
        rows = self.eeg.derivations if rows is None else rows
        self._load(rows)
        usable = np.zeros((len(rows), self._length_s), bool)
        for target, derivation in zip(usable, rows, strict=True):
            if derivation:
                if derivation not in self._usable:
                    self._usable[derivation] = self._find_usable(derivation)
                target[:] = self._usable[derivation]
        return usable[:, self._kept(margin_s)]

    def _kept(self, margin_s: int) -> slice:
        if margin_s > self.margin_s:
            raise ValueError(f"the chunk has a margin of {self.margin_s} s, not {margin_s} s")
        return slice(self.start_s - margin_s - self._first_s, self.stop_s + margin_s - self._first_s)

    def _find_usable(self, derivation: Derivation) -> np.ndarray:
        parts = [weight * self._samples[index] for index, weight in derivation.terms]
        if len({len(part) for part in parts}) == 1:
            parts = [sum(parts[1:], parts[0])]
        moving = np.zeros(self._length_s, bool)
        for part in parts:
            edges = self._second_edges(len(part))
            moving |= np.maximum.reduceat(part, edges) - np.minimum.reduceat(part, edges) > _FLAT_UV
        return moving & ~np.any([self._missing[index] for index, _ in derivation.terms], axis=0)

    def _second_edges(self, count: int) -> np.ndarray:
        return np.arange(self._length_s) * count // self._length_s

    def _load(self, rows: Rows) -> None:
        indices = sorted({index for row in rows if row for index, _ in row.terms} - self._samples.keys())
        if not indices:
            return
        start_s = max(self._first_s, self.segment[0])
        stop_s = min(self._first_s + self._length_s, self.segment[1])
        for index, held in zip(indices, self.eeg.read(indices, start_s, stop_s), strict=True):
            rate_hz = self.eeg.channels[index].rate_hz
            count = max(1, round(self._length_s * rate_hz))
            before = min(len(sample_range(self._first_s, start_s, rate_hz)), count - 1)
            held = held[: count - before] if len(held) else np.full(1, np.nan, np.float32)
            samples = np.pad(held, (before, count - before - len(held)), mode="reflect")
            missing = ~np.isfinite(samples)
            self._missing[index] = np.logical_or.reduceat(missing, self._second_edges(count))
            if missing.any():
                known = np.flatnonzero(~missing)
                samples[missing] = (
                    np.interp(np.flatnonzero(missing), known, samples[known]) if len(known) else 0
                )
            samples -= np.float32(samples.mean(dtype=float))
            self._samples[index] = samples
            self._spectra[index] = _fft().rfft(
                samples * _taper(count, round(_TAPER_S * rate_hz)), norm="forward"
            )


def _fft() -> ModuleType:
    """SciPy's, on first use: the window imports this module for its types, before the first page."""
    return import_module("scipy.fft")


@lru_cache(maxsize=8)
def _taper(count: int, edge: int) -> np.ndarray:
    distance = np.minimum(np.arange(count), np.arange(count)[::-1])
    return (np.sin(np.minimum(distance / max(edge, 1), 1) * np.pi / 2) ** 2).astype(np.float32)


@lru_cache(maxsize=64)
def _gain(
    length_s: int, low_hz: float, high_hz: float, rate_hz: int, order: int, mains_hz: float | None
) -> np.ndarray:
    hz = np.arange(length_s * rate_hz // 2 + 1) / length_s
    gain = 1 / (1 + (hz / high_hz) ** (2 * order))
    if low_hz:
        gain *= 1 - 1 / (1 + (hz / low_hz) ** (2 * order))
    # Hum can begin at any time, so where the probe found none both frequencies go.
    for base_hz in (mains_hz,) if mains_hz else (50.0, 60.0):
        for line_hz in (base_hz, 2 * base_hz):
            gain *= 1 - np.exp(-np.minimum(((hz - line_hz) / _NOTCH_WIDTH_HZ) ** 4, 50))
    # Fade out below the new Nyquist rate: a sharp edge would ring far beyond the guard.
    gain *= np.sin(np.clip((rate_hz / 2 - hz) / (0.03 * rate_hz), 0, 1) * np.pi / 2) ** 2
    return np.where(gain < 1e-12, 0, gain).astype(np.float32)
