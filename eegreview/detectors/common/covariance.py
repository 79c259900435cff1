"""Covariance matrices of windows of EEG, in batches, with channels that drop out for a while.

Throughout, ``matrices`` is (windows, channels, channels) in µV², and ``usable`` (windows, channels) says
which channels each window can use. The rows and columns of the others may hold anything.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

_FLOOR_UV2 = 1e-6
_TINY = 1e-12
_MOST_WINDOWS = 800
"""Enough for a mean."""


@dataclass(frozen=True, eq=False)
class Covariances:
    """The matrices of some windows, and which channels each can use."""

    matrices: np.ndarray
    usable: np.ndarray

    def __len__(self) -> int:
        return len(self.matrices)

    def __getitem__(self, chosen: np.ndarray | slice) -> "Covariances":
        return Covariances(self.matrices[chosen], self.usable[chosen])

    @classmethod
    def join(cls, parts: "list[Covariances]") -> Self:
        return cls(np.concatenate([p.matrices for p in parts]), np.concatenate([p.usable for p in parts]))

    def spread(self, most: int = _MOST_WINDOWS) -> "Covariances":
        """An even sample of the usable windows."""
        some = np.flatnonzero(self.usable.any(axis=1))
        return self[some[:: len(some) // most + 1]]


def windows(signal: np.ndarray, length: int, hop: int) -> np.ndarray:
    """A view of (channels, samples) as (windows, channels, length)."""
    return np.lib.stride_tricks.sliding_window_view(signal, length, axis=1)[:, ::hop].swapaxes(0, 1)


def usable_throughout(usable: np.ndarray, length: int, hop: int) -> np.ndarray:
    """From (channels, steps) to (windows, channels): whether a channel is usable from end to end."""
    return np.logical_and.reduce(windows(usable, length, hop), axis=2)


def sample_covariances(epochs: np.ndarray, ddof: int = 1) -> np.ndarray:
    """C = X Xᵀ / (samples - ddof) for each centred X of ``epochs`` (..., channels, samples)."""
    centred = epochs - epochs.mean(axis=-1, keepdims=True)
    return centred @ centred.swapaxes(-1, -2) / (epochs.shape[-1] - ddof)


def shrink(matrices: np.ndarray, share: float | np.ndarray, usable: np.ndarray) -> np.ndarray:
    """(1 - s) C + s μ I, where μ is the mean variance of the usable channels and s is ``share``."""
    variance = (np.einsum("nii->ni", matrices) * usable).sum(axis=1) / np.maximum(usable.sum(axis=1), 1)
    shrunk = matrices * np.reshape(1 - share, (-1, 1, 1)).astype(matrices.dtype)
    np.einsum("nii->ni", shrunk)[:] += (share * variance + _FLOOR_UV2)[:, None]
    return shrunk


def oas(epochs: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """The covariances of ``epochs`` (windows, channels, n) with oracle approximating shrinkage.

    With p usable channels, μ = tr(C) / p and a = ‖C‖² / p², ``shrink`` gets the share
    min(1, (a + μ²) / ((n + 1)(a - μ² / p))) (Chen and others 2010). That equals scikit-learn's, which
    pyriemann calls for one window after another and which takes 194 times as long.
    """
    matrices = sample_covariances(epochs, ddof=0)
    if not usable.all():
        matrices *= usable[:, :, None] & usable[:, None, :]
    size = np.maximum(usable.sum(axis=1), 1)
    variance = np.einsum("nii->n", matrices).astype(float) / size
    square = np.einsum("nij,nij->n", matrices, matrices, dtype=float) / size**2
    spread = (epochs.shape[-1] + 1) * (square - variance**2 / size)
    return shrink(matrices, np.minimum((square + variance**2) / np.maximum(spread, _TINY), 1), usable)


def complete(matrices: np.ndarray, usable: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Fill in unusable channels as the ``reference`` R predicts them from the usable ones, k.

    The result is R + W (C[k, k] - R[k, k]) Wᵀ, with W = R[:, k] R[k, k]⁻¹. It is as far from R as C[k, k] is
    from R[k, k]: what is missing adds nothing to a distance or to a tangent vector's length.
    """
    filled = matrices.astype(float)
    for kept, chosen in by_channels(usable):
        if not kept.all():
            weights = np.linalg.solve(reference[np.ix_(kept, kept)], reference[kept]).T
            known = filled[chosen][:, kept][:, :, kept]
            filled[chosen] = reference + weights @ (known - reference[np.ix_(kept, kept)]) @ weights.T
    return filled


def rough_mean(matrices: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """The mean correlation, with the geometric mean of each channel's variance: where a true mean starts.

    A channel that no window can use gets the others' usual variance, and no correlation with them.
    """
    deviations = np.sqrt(np.einsum("nii->ni", matrices).astype(float))
    weights = usable / deviations / np.sqrt(np.maximum(usable.sum(axis=0), 1))
    correlation = np.einsum("ni,nij,nj->ij", weights, matrices, weights) + 1e-5 * np.eye(usable.shape[1])
    correlation[np.diag(~usable.any(axis=0))] = 1
    logs = np.log(deviations)
    scale = np.exp(((logs * usable).sum(axis=0) + logs[usable].mean()) / (usable.sum(axis=0) + 1))
    return correlation * np.outer(scale, scale)


def by_channels(usable: np.ndarray) -> list[tuple[np.ndarray, np.ndarray | slice]]:
    """Each set of usable channels, with the windows that have it."""
    if (usable == usable[:1]).all():
        return [(usable[0], slice(None))] if len(usable) else []
    codes = usable @ (1 << np.arange(usable.shape[1]))
    return [(usable[first], codes == codes[first]) for first in np.unique(codes, return_index=True)[1]]
