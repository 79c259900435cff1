"""Covariances of 6 s windows every 3 s, and their tangent vectors (equations 1, 4 and 5)."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from eegreview.detectors.common import covariance
from eegreview.jobs import Progress
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput

BAND_HZ = (2.0, 40.0)
RATE_HZ = 100
WINDOW_S, HOP_S = 6, 3
MARGIN_S = 6
LEAST_SHRINKAGE = 1e-3
"""The 18 bipolar rows have rank 16, so even the sample covariance needs a little."""
_PIECE_S, _PIECES = 18, 60


class Geometry(Protocol):
    """The module ``riemann``, or ``riemann_numpy`` where pyriemann's import would cost too much."""

    def mean(self, matrices: np.ndarray, usable: np.ndarray) -> np.ndarray: ...

    def tangent_vectors(
        self, matrices: np.ndarray, usable: np.ndarray, reference: np.ndarray
    ) -> np.ndarray: ...


def window_middles_s(chunk: Chunk) -> np.ndarray:
    """The multiples of the hop that enclose the chunk."""
    return np.arange(chunk.start_s // HOP_S, -(-chunk.stop_s // HOP_S) + 1) * HOP_S


def read_covariances(chunk: Chunk) -> covariance.Covariances:
    """The sample covariance about each of ``window_middles_s``."""
    middles_s = window_middles_s(chunk)
    first_s, last_s = middles_s[[0, -1]] + [-WINDOW_S // 2, WINDOW_S // 2] - (chunk.start_s - MARGIN_S)
    signal = chunk.band(*BAND_HZ, RATE_HZ, MARGIN_S, order=5)[:, first_s * RATE_HZ : last_s * RATE_HZ]
    return covariance.Covariances(
        covariance.sample_covariances(covariance.windows(signal, WINDOW_S * RATE_HZ, HOP_S * RATE_HZ)),
        covariance.usable_throughout(chunk.usable(MARGIN_S)[:, first_s:last_s], WINDOW_S, HOP_S),
    )


@dataclass(frozen=True)
class TangentMap:
    """Shrinks covariances (windows, 18, 18) and maps them to the tangent space (windows, 171)."""

    shrinkage: float
    geometry: Geometry

    def mean(self, windows: covariance.Covariances) -> np.ndarray:
        windows = windows.spread()
        return self.geometry.mean(self._shrunk(windows), windows.usable)

    def recording_mean(self, eeg: AnalysisInput, progress: Progress) -> np.ndarray:
        spans = eeg.spread(_PIECE_S, _PIECES)
        parts = []
        for done, span in enumerate(spans):
            progress(done / len(spans))
            parts.append(read_covariances(Chunk(eeg, *span, MARGIN_S)))
        return self.mean(covariance.Covariances.join(parts))

    def vectors(self, windows: covariance.Covariances, reference: np.ndarray) -> np.ndarray:
        return self.geometry.tangent_vectors(self._shrunk(windows), windows.usable, reference)

    def _shrunk(self, windows: covariance.Covariances) -> np.ndarray:
        return covariance.shrink(windows.matrices, max(self.shrinkage, LEAST_SHRINKAGE), windows.usable)
