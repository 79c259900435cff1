"""Covariance matrices under the affine-invariant metric, in batches and with missing channels.

pyriemann is the reference for everything here. It takes seconds to import and knows nothing of a channel that
drops out for a while, hence this module. ``usable`` has a row for each matrix and a column for each channel.
"""

from collections.abc import Callable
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
    """A view of ``(channels, samples)`` as ``(windows, channels, length)``."""
    return np.lib.stride_tricks.sliding_window_view(signal, length, axis=1)[:, ::hop].swapaxes(0, 1)


def usable_throughout(usable: np.ndarray, length: int, hop: int) -> np.ndarray:
    """For each of the ``windows`` and each channel, whether it is usable from end to end."""
    return np.logical_and.reduce(windows(usable, length, hop), axis=2)


def covariances(epochs: np.ndarray, ddof: int = 1) -> np.ndarray:
    """The sample covariance of each ``(channels, samples)`` epoch."""
    centred = epochs - epochs.mean(axis=-1, keepdims=True)
    return centred @ centred.swapaxes(-1, -2) / (epochs.shape[-1] - ddof)


def shrink(matrices: np.ndarray, share: float | np.ndarray, usable: np.ndarray) -> np.ndarray:
    """Move each matrix by ``share`` towards the identity times the mean variance of its usable channels."""
    variance = (np.einsum("nii->ni", matrices) * usable).sum(axis=1) / np.maximum(usable.sum(axis=1), 1)
    shrunk = matrices * np.reshape(1 - share, (-1, 1, 1)).astype(matrices.dtype)
    np.einsum("nii->ni", shrunk)[:] += (share * variance + _FLOOR_UV2)[:, None]
    return shrunk


def oas(epochs: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """Covariances with oracle approximating shrinkage (Chen and others 2010), as scikit-learn has it."""
    matrices = covariances(epochs, ddof=0)
    if not usable.all():
        matrices *= usable[:, :, None] & usable[:, None, :]
    size = np.maximum(usable.sum(axis=1), 1)
    variance = np.einsum("nii->n", matrices).astype(float) / size
    square = np.einsum("nij,nij->n", matrices, matrices, dtype=float) / size**2
    spread = (epochs.shape[-1] + 1) * (square - variance**2 / size)
    return shrink(matrices, np.minimum((square + variance**2) / np.maximum(spread, _TINY), 1), usable)


def complete(matrices: np.ndarray, usable: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Fill in unusable channels as ``reference`` predicts them from the others.

    The result is as far from ``reference`` as the usable channels are from theirs: what is missing adds
    nothing to a distance or to a tangent vector's length.
    """
    filled = matrices.astype(float)
    for kept, chosen in _by_channels(usable):
        if not kept.all():
            weights = np.linalg.solve(reference[np.ix_(kept, kept)], reference[kept]).T
            known = filled[chosen][:, kept][:, :, kept]
            filled[chosen] = reference + weights @ (known - reference[np.ix_(kept, kept)]) @ weights.T
    return filled


def distances(matrices: np.ndarray, usable: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """The Riemannian distance over the usable channels, scaled up to all of them; NaN without any."""
    found = np.full(len(matrices), np.nan)
    for kept, chosen in _by_channels(usable):
        if kept.any():
            part = matrices[chosen] if kept.all() else matrices[chosen][:, kept][:, :, kept]
            values = np.linalg.eigvalsh(_whiten(part, reference[np.ix_(kept, kept)]))
            found[chosen] = np.sqrt((_log(values) ** 2).sum(axis=1) / kept.mean())
    return found


def tangent_vectors(matrices: np.ndarray, usable: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """The upper triangle of each logarithm at ``reference``, weighted so that its length is the distance."""
    rows, columns = np.triu_indices(len(reference))
    logs = _logarithms(matrices, usable, reference)
    return (logs[:, rows, columns] * np.where(rows == columns, 1, np.sqrt(2))).astype(np.float32)


def mean(matrices: np.ndarray, usable: np.ndarray, tolerance: float = 1e-2) -> np.ndarray:
    """The Riemannian mean, by gradient descent until the gradient is shorter than ``tolerance``."""
    some = usable.any(axis=1)
    matrices, usable = matrices[some], usable[some]
    if not len(matrices):
        return np.eye(usable.shape[1])
    centre, step, last = _rough_mean(matrices, usable), 1.0, np.inf
    for _ in range(30):
        gradient = _logarithms(matrices, usable, centre).mean(axis=0)
        length = float(np.linalg.norm(gradient))
        if length < tolerance:
            break
        step, last = (step if length < 0.9 * last else max(0.7 * step, 0.3)), length
        root = _apply(np.sqrt, centre)
        centre = root @ _apply(np.exp, step * gradient) @ root
    return (centre + centre.T) / 2


def _rough_mean(matrices: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """The mean correlation, with the geometric mean of each channel's variance."""
    deviations = np.sqrt(np.einsum("nii->ni", matrices).astype(float))
    weights = usable / deviations / np.sqrt(np.maximum(usable.sum(axis=0), 1))
    correlation = np.einsum("ni,nij,nj->ij", weights, matrices, weights) + 1e-5 * np.eye(usable.shape[1])
    correlation[np.diag(~usable.any(axis=0))] = 1
    logs = np.log(deviations)
    scale = np.exp(((logs * usable).sum(axis=0) + logs[usable].mean()) / (usable.sum(axis=0) + 1))
    return correlation * np.outer(scale, scale)


def _by_channels(usable: np.ndarray) -> list[tuple[np.ndarray, np.ndarray | slice]]:
    """Each set of usable channels, with the matrices that have it."""
    if (usable == usable[:1]).all():
        return [(usable[0], slice(None))] if len(usable) else []
    codes = usable @ (1 << np.arange(usable.shape[1]))
    return [(usable[first], codes == codes[first]) for first in np.unique(codes, return_index=True)[1]]


def _logarithms(matrices: np.ndarray, usable: np.ndarray, reference: np.ndarray) -> np.ndarray:
    return _apply(_log, _whiten(complete(matrices, usable, reference), reference))


def _whiten(matrices: np.ndarray, reference: np.ndarray) -> np.ndarray:
    inverse_root = _apply(lambda values: np.maximum(values, _TINY) ** -0.5, reference)
    return inverse_root @ matrices @ inverse_root


def _log(values: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(values, _TINY))


def _apply(function: Callable[[np.ndarray], np.ndarray], matrices: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2)
