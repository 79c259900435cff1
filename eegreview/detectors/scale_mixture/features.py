"""From EEG to 1/ν and the scale of each derivation, for the window around every second (Algorithm 1)."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from eegreview.detectors.scale_mixture.student import fit_student_t
from eegreview.signals.muscle import limit_in_hz, muscle_filter
from eegreview.signals.stream.chunk import Chunk

RATE_HZ = 200
_PAPER_LAG_S = 0.002
_BLOCK_S = 30
"""Muscle is separated, and EM starts afresh, on this grid, so no row depends on where a chunk begins."""
_RAW_BAND_HZ = (0.5, 95.0)
_ORDER = 3


@dataclass(frozen=True)
class Extractor:
    """The defaults are the paper's."""

    band_hz: tuple[float, float] = (25.0, 79.0)
    window_s: int = 15
    autocorrelation: float = 0.99
    """Sources below it at a lag of 2 ms are muscle; 0 keeps them all."""
    noise: float = 0.01
    """ε: the white noise that restores full rank, as a share of each channel's standard deviation."""

    def margin_s(self, context_s: int) -> int:
        return context_s + _BLOCK_S + self.window_s // 2

    def extract(self, chunk: Chunk, context_s: int) -> np.ndarray:
        """1/ν and the logarithm of Ψ's diagonal, for the chunk's seconds and ``context_s`` on either side.

        Seconds outside the segment, and derivations that are left out, are NaN.
        """
        margin_s = self.margin_s(context_s)
        raw = chunk.band(*_RAW_BAND_HZ, RATE_HZ, margin_s)
        band = chunk.band(*self.band_hz, RATE_HZ, margin_s, order=_ORDER)
        usable = chunk.usable(margin_s)
        rows = np.full((usable.shape[1], 1 + len(raw)), np.nan, np.float32)
        begins_s, ends_s = math.floor(chunk.segment[0]), math.ceil(chunk.segment[1])
        start_s, stop_s = max(begins_s, chunk.start_s - context_s), min(ends_s, chunk.stop_s + context_s)
        for block_s in range(start_s - (start_s - begins_s) % _BLOCK_S, stop_s, _BLOCK_S):
            row, count = block_s - chunk.start_s + margin_s, min(_BLOCK_S, stop_s - block_s)
            first = row - self.window_s // 2
            seconds = slice(first, first + _BLOCK_S + self.window_s - 1)
            samples = slice(seconds.start * RATE_HZ, seconds.stop * RATE_HZ)
            rows[row : row + count] = self._block(
                raw[:, samples], band[:, samples], usable[:, seconds], count
            )
        return rows[margin_s - context_s : margin_s + chunk.seconds + context_s]

    def _block(self, raw: np.ndarray, band: np.ndarray, usable: np.ndarray, count: int) -> np.ndarray:
        rows = np.full((count, 1 + len(raw)), np.nan, np.float32)
        # A stretch where much of the head is flat is cut out; a derivation that fails elsewhere is left out.
        alive = usable.sum(axis=0) > usable.any(axis=1).sum() / 2
        present = np.flatnonzero(usable[:, alive].all(axis=1))
        if not (alive.any() and len(present)):
            return rows
        kept = np.repeat(alive, RATE_HZ)
        raw, band = (signal[present].compress(kept, axis=1) for signal in (raw, band))
        if self.autocorrelation:
            limit_hz = limit_in_hz(self.autocorrelation, _PAPER_LAG_S)
            # With no source left, the features would be those of the noise that is added next.
            band = muscle_filter(raw, RATE_HZ, limit_hz, keep_one=True).astype(np.float32) @ band
        noise = _band_noise(self.band_hz, usable.shape)[present, : band.shape[1]]
        band += self.noise * raw.std(axis=1, keepdims=True) * noise
        edges = np.r_[0, np.cumsum(alive)] * RATE_HZ
        fitted = None
        for second in range(count):
            if alive[second + self.window_s // 2]:
                try:
                    fitted = fit_student_t(band[:, edges[second] : edges[second + self.window_s]], fitted)
                except np.linalg.LinAlgError:
                    fitted = None
                    continue
                rows[second, 0] = 1 / fitted.nu
                rows[second, 1 + present] = np.log(np.diag(fitted.scale))
        return rows


@lru_cache(maxsize=4)
def _band_noise(band_hz: tuple[float, float], shape: tuple[int, int]) -> np.ndarray:
    """What the band-pass leaves of white noise of unit variance. It is the same in every run."""
    white = np.random.default_rng(0).standard_normal((shape[0], shape[1] * RATE_HZ))
    hz = fft.rfftfreq(white.shape[1], 1 / RATE_HZ)
    low, high = ((hz / edge_hz) ** (2 * _ORDER) for edge_hz in band_hz)
    return fft.irfft(fft.rfft(white) * low / (1 + low) / (1 + high)).astype(np.float32)
