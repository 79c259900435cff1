"""Whitening against a block's own background, in space and time at once.

For each of a few frequencies ``f``, ``C(f)`` is the real part of the background's cross-spectral matrix, and
the filter is ``W(f) = C(f)^(-1/2)``, interpolated between them. Blinks are frontal and slow and alpha is
posterior and near 10 Hz, so each is damped only where it lives. ``W`` is real and symmetric: it shifts no
phase, and a whitened row is still mostly its own channel.
"""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy import fft

from eegreview.search.blocks import RATE_HZ, Block, Piece
from eegreview.timeline.spans import runs_of

_FRAME = RATE_HZ // 2
_BAND_EDGES = np.array([0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 14, 17, 20, 24])
"""In bins of a frame's spectrum, which are 2 Hz apart."""
_CENTRES_HZ = _BAND_EDGES[:-1] + _BAND_EDGES[1:] - 1.0
TOP_HZ = 46.0
_FLOOR = 0.01
"""Of a channel's usual power. Without it, what varies between like waveforms would count the most."""
_LOUD_FRAME = 3.0
_CELL = RATE_HZ // 4
_AROUND = RATE_HZ
_CHANCE = 1.5
"""So short a sample of plain background has this much variance in some direction."""


@dataclass(frozen=True, eq=False)
class WhiteBlock:
    """A block on one set of channels, whitened so that its background has a variance of about 1."""

    block: Block
    rows: np.ndarray
    seconds: np.ndarray
    """The mask of the block's seconds that are searched on these rows."""
    matrices: np.ndarray
    """``W`` at ``_CENTRES_HZ``: ``(bands, rows, rows)``."""
    samples: np.ndarray
    """``(rows, samples)``."""
    highest_hz: float

    @property
    def pieces(self) -> list[Piece]:
        """The searched seconds, in the recording's time."""
        times = self.block.seconds.tolist()
        return [(times[first], times[last - 1] + 1) for first, last in runs_of(self.seconds)]

    def whiten(self, waves_uv: np.ndarray) -> np.ndarray:
        """Of ``(rows, samples)`` that fade out at both ends."""
        count = waves_uv.shape[1]
        return fft.irfft(_mixed(self.matrices, fft.rfft(waves_uv.astype(np.float32)), count), count)

    def unwhiten(self, waves: np.ndarray) -> np.ndarray:
        """The reverse of ``whiten``."""
        count = waves.shape[1]
        matrices = np.tensordot(band_shares(count).T, self.matrices, 1)
        spectrum = fft.rfft(waves).T[: len(matrices), :, None]
        return fft.irfft(np.linalg.solve(matrices, spectrum)[..., 0].T, count)

    def noise_around(self, start: int, length: int) -> np.ndarray:
        """The covariance ``(rows, rows)`` just before and after a window, and in no direction less than 1."""
        before, after = self.samples[:, max(0, start - _AROUND) : start], self.samples[:, start + length :]
        flanks = np.hstack([before, after[:, :_AROUND]])
        values, vectors = np.linalg.eigh(flanks @ flanks.T / flanks.shape[1])
        return (vectors * np.maximum(values / _CHANCE, 1)) @ vectors.T

    @cached_property
    def _cell_power(self) -> np.ndarray:
        cells = self.samples.reshape(len(self.rows), -1, _CELL)
        return np.einsum("rcs,rcs->rc", cells, cells) / _CELL

    def weights(self, length: int) -> np.ndarray:
        """``(rows, samples)``: 1, and less while a row is noisier than usual, as in a burst of muscle.

        The noise is a median over more than twice a pattern's ``length``, so the pattern adds little to it.
        """
        reach = 3 + length // _CELL
        power = np.pad(self._cell_power, ((0, 0), (reach, reach)), mode="edge")
        around = np.lib.stride_tricks.sliding_window_view(power, 2 * reach + 1, axis=1)
        noise = np.sort(around, axis=2)[..., reach - 1]
        return np.repeat(1 / np.maximum(noise, 1), _CELL, axis=1)


def whitened(block: Block, highest_hz: float, ignored: np.ndarray | None = None) -> list[WhiteBlock]:
    """The block on each of its sets of channels. Nothing above ``highest_hz`` is kept.

    ``ignored`` is a field ``(rows,)`` that is damped as if the background were full of it.
    """
    count = fft.next_fast_len(len(block.seconds), real=True) * RATE_HZ
    spectrum = fft.rfft(block.samples_uv, count)[:, : band_shares(count).shape[1]]
    spectrum *= passband(count, highest_hz)
    found = []
    for rows, seconds in block.channel_sets():
        known = block.own & block.usable[rows].all(axis=0)
        matrices = _inverse_roots(block.samples_uv[rows], known, None if ignored is None else ignored[rows])
        samples = fft.irfft(_mixed(matrices, spectrum[rows], count), count)[:, : block.samples_uv.shape[1]]
        cells = samples.reshape(len(rows), -1, RATE_HZ)[:, known]
        scale = np.float32(max(np.median(np.einsum("rcs,rcs->c", cells, cells)), 1e-12) / cells[:, 0].size)
        found.append(
            WhiteBlock(block, rows, seconds, matrices / np.sqrt(scale), samples / np.sqrt(scale), highest_hz)
        )
    return found


def passband(count: int, highest_hz: float) -> np.ndarray:
    """The gain at the frequencies of ``band_shares(count)``. It fades out towards ``highest_hz``."""
    hz = np.arange(band_shares(count).shape[1]) * RATE_HZ / count
    return np.sin(np.clip((1 - hz / highest_hz) / 0.25, 0, 1) * np.pi / 2).astype(np.float32) ** 2


@lru_cache(maxsize=16)
def band_shares(count: int) -> np.ndarray:
    """``(bands, frequencies)``: triangles that sum to 1, to ``TOP_HZ`` in ``count`` samples' spectrum."""
    hz = np.arange(int(TOP_HZ * count / RATE_HZ)) * RATE_HZ / count
    return np.array([np.interp(hz, _CENTRES_HZ, one) for one in np.eye(len(_CENTRES_HZ))], np.float32)


def _mixed(matrices: np.ndarray, spectrum: np.ndarray, count: int) -> np.ndarray:
    """``W(f) X(f)``, for the spectrum of ``count`` samples."""
    shares = band_shares(count)
    mixed = np.zeros((len(spectrum), count // 2 + 1), np.complex64)
    for matrix, share in zip(matrices, shares, strict=True):
        if len(held := np.flatnonzero(share)):
            band = slice(held[0], held[-1] + 1)
            mixed[:, band] += (matrix @ (spectrum[:, band] * share[band]).view(np.float32)).view(np.complex64)
    return mixed


@cache
def _frame_transform() -> np.ndarray:
    """``(2 * bins, _FRAME)``: the cosine and the sine of each bin, under a Hann window."""
    phases = 2 * np.pi * np.arange(_BAND_EDGES[-1])[:, None] * np.arange(_FRAME) / _FRAME
    waves = np.stack([np.cos(phases), np.sin(phases)], axis=1) * np.hanning(_FRAME + 1)[:-1]
    return waves.reshape(-1, _FRAME).astype(np.float32)


def _inverse_roots(samples_uv: np.ndarray, seconds: np.ndarray, ignored: np.ndarray | None) -> np.ndarray:
    """``(bands, rows, rows)``, from the half-overlapping frames of the masked seconds."""
    rows, step = len(samples_uv), _FRAME // 2
    frames = np.lib.stride_tricks.sliding_window_view(samples_uv, _FRAME, axis=1)[:, ::step]
    frames = frames[:, np.flatnonzero(np.repeat(seconds, RATE_HZ // step))]
    spectra = (_frame_transform() @ np.ascontiguousarray(frames).reshape(-1, _FRAME).T).reshape(
        -1, rows, frames.shape[1]
    )
    bands = [spectra[2 * low : 2 * high] for low, high in pairwise(_BAND_EDGES)]
    first = _roots_of(bands)
    # A few huge frames would otherwise be the background: each counts as a moderately loud one at most.
    loudness = np.array(
        [np.square(root @ band).sum(axis=(0, 1)) for root, band in zip(first, bands, strict=True)]
    )
    limit = _LOUD_FRAME * np.median(loudness, axis=1, keepdims=True) + 1e-20
    gains = np.sqrt(limit / np.maximum(loudness, limit))
    return _roots_of([band * gain for band, gain in zip(bands, gains, strict=True)], ignored)


def _roots_of(bands: list[np.ndarray], ignored: np.ndarray | None = None) -> np.ndarray:
    """Each band is ``(2 * bins, rows, frames)``."""
    covariances = np.array([(band @ band.transpose(0, 2, 1)).mean(axis=0) for band in bands], float)
    rows, frames = bands[0].shape[1:]
    powers = np.einsum("bii->bi", covariances)
    usual = np.median(powers, axis=1, keepdims=True)
    powers += (_FLOOR + 0.1 * rows / frames) * usual + 1e-7 * usual.max() + 1e-6
    if ignored is not None:
        covariances += 1000 * usual[..., None] * np.outer(ignored, ignored)
    values, vectors = np.linalg.eigh(covariances)
    values = np.maximum(values, 1e-7 * values[:, -1:])
    return ((vectors / np.sqrt(values)[:, None]) @ vectors.transpose(0, 2, 1)).astype(np.float32)
