"""The mean and the tangent vectors of ``riemann``, without pyriemann. A test holds the two equal.

They exist for two reasons. The default analysis needs both, and importing pyriemann, which loads torch and
Matplotlib, would delay its first scores by seconds. And where windows differ in their usable channels,
pyriemann's masked mean loops over them in Python.
"""

from collections.abc import Callable

import numpy as np

from eegreview.detectors.common.covariance import complete, rough_mean

TOLERANCE = 1e-2
_TINY = 1e-12


def mean(matrices: np.ndarray, usable: np.ndarray, tolerance: float = TOLERANCE) -> np.ndarray:
    """M ← M^½ exp(step · G) M^½, until the mean G of log(M^-½ C M^-½) is shorter than ``tolerance``."""
    some = usable.any(axis=1)
    matrices, usable = matrices[some], usable[some]
    if not len(matrices):
        return np.eye(usable.shape[1])
    centre, step, last = rough_mean(matrices, usable), 1.0, np.inf
    for _ in range(30):
        gradient = _logarithms(matrices, usable, centre).mean(axis=0)
        length = float(np.linalg.norm(gradient))
        if length < tolerance:
            break
        step, last = (step if length < 0.9 * last else max(0.7 * step, 0.3)), length
        root = _apply(np.sqrt, centre)
        centre = root @ _apply(np.exp, step * gradient) @ root
    return (centre + centre.T) / 2


def tangent_vectors(matrices: np.ndarray, usable: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """The weighted upper triangle of log(R^-½ C R^-½), as (windows, channels (channels + 1) / 2)."""
    rows, columns = np.triu_indices(len(reference))
    logs = _logarithms(matrices, usable, reference)
    return (logs[:, rows, columns] * np.where(rows == columns, 1, np.sqrt(2))).astype(np.float32)


def _logarithms(matrices: np.ndarray, usable: np.ndarray, reference: np.ndarray) -> np.ndarray:
    inverse_root = _apply(lambda values: np.maximum(values, _TINY) ** -0.5, reference)
    whitened = inverse_root @ complete(matrices, usable, reference) @ inverse_root
    return _apply(lambda values: np.log(np.maximum(values, _TINY)), whitened)


def _apply(function: Callable[[np.ndarray], np.ndarray], matrices: np.ndarray) -> np.ndarray:
    """V f(Λ) Vᵀ for each symmetric V Λ Vᵀ."""
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2)
