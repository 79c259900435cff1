"""A stretch of EEG as covariances in frequency bands, and what is usual for them in a recording."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eegreview.detectors.common import riemann_numpy
from eegreview.detectors.common.covariance import shrink
from eegreview.review.likeness.stretch import Stretch
from eegreview.signals.derivation import LONGITUDINAL
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput

RATE_HZ = 128
ROWS = len(LONGITUDINAL)
EDGES_HZ = (1, 2, 3, 4.5, 6.5, 9, 13, 19, 28, 40)
BROAD_EDGES_HZ = (1, 4.5, 9, 19, 40)
"""A covariance of 18 rows needs more samples than a narrow band has in a few seconds."""
BACKGROUND_PIECES = 24
_WINDOW_S = 2
_SHRINKAGE = 0.05
_TOLERANCE = 0.05


@dataclass(frozen=True, eq=False)
class BandedStretch:
    signal: np.ndarray
    """In µV at ``RATE_HZ``, of shape (rows, samples). Zero where it is unusable."""
    usable: np.ndarray
    """For each row, whether it is usable for half of the time."""
    power: np.ndarray
    """In µV², of shape (rows, windows a second apart, bands). Zero where it is unusable."""
    covariances: np.ndarray
    """Of shape (broad bands, rows, rows), shrunk: bipolar rows are not independent."""


def in_bands(eeg: AnalysisInput, stretch: Stretch) -> BandedStretch | None:
    """By Welch's method. None where no row is usable."""
    if stretch[1] - stretch[0] < _WINDOW_S:
        return None
    chunk = Chunk(eeg, *stretch)
    seconds = chunk.usable()
    whole = sliding_window_view(seconds, _WINDOW_S, axis=1).all(axis=2)
    if not (usable := whole.mean(axis=1) >= 0.5).any():
        return None
    signal = chunk.band(EDGES_HZ[0], EDGES_HZ[-1], RATE_HZ) * np.repeat(seconds, RATE_HZ, axis=1)
    size = _WINDOW_S * RATE_HZ
    taper = np.hanning(size)
    weights = whole * np.sqrt(2 / (size * (taper @ taper)))
    spectra = (
        np.fft.rfft(sliding_window_view(signal, size, axis=1)[:, ::RATE_HZ] * taper) * weights[..., None]
    )

    def split(edges_hz: Sequence[float]) -> list[np.ndarray]:
        edges = [round(hz * _WINDOW_S) for hz in edges_hz]
        return [spectra[..., low:high] for low, high in pairwise(edges)]

    power = np.stack([(np.abs(band) ** 2).sum(axis=2) for band in split(EDGES_HZ)], axis=2)
    counts = np.maximum(whole.sum(axis=1, keepdims=True), 1)
    broad = [band.reshape(ROWS, -1) / np.sqrt(counts) for band in split(BROAD_EDGES_HZ)]
    covariances = np.array([(band @ band.conj().T).real for band in broad])
    return BandedStretch(signal, usable, power, shrink(covariances, _SHRINKAGE, usable[None]))


@dataclass(frozen=True, eq=False)
class UsualEeg:
    """The median ``power`` and the Riemannian mean of the ``covariances`` of some pieces of a recording.

    The mathematics is pyriemann's, by way of ``riemann_numpy``: in the window's process, importing the
    library would cost seconds before the first card, and hundreds of megabytes.
    """

    power: np.ndarray
    """Of shape (rows, bands)."""
    covariances: np.ndarray

    @classmethod
    def of(cls, pieces: Sequence[BandedStretch]) -> Self:
        """A row that no piece can use takes the others' power."""
        power = np.ma.median(np.ma.masked_equal(np.hstack([piece.power for piece in pieces]), 0), axis=1)
        power = np.where(np.ma.getmaskarray(power), np.ma.median(power, axis=0).data, power.data)
        usable = np.array([piece.usable for piece in pieces])
        bands = np.stack([piece.covariances for piece in pieces], axis=1)
        return cls(power, np.array([riemann_numpy.mean(band, usable, _TOLERANCE) for band in bands]))

    def tangent_vector(self, stretch: BandedStretch) -> np.ndarray:
        """For each band, the upper triangle of log(R^-½ C R^-½), with R the usual and C this covariance.

        The entries of a row that is not usable are NaN.
        """
        bands = zip(stretch.covariances, self.covariances, strict=True)
        vectors = np.vstack(
            [riemann_numpy.tangent_vectors(c[None], stretch.usable[None], r) for c, r in bands]
        )
        vectors[:, ~np.outer(stretch.usable, stretch.usable)[np.triu_indices(ROWS)]] = np.nan
        return vectors.ravel()
