"""Means, distances and tangent vectors under the affine-invariant metric, by pyriemann.

This module adds what pyriemann does not know: channels that drop out. ``matrices`` and ``usable`` are as in
``covariance``, and a ``reference`` R is one matrix (channels, channels). Importing pyriemann takes seconds,
so the default analysis uses ``riemann_numpy``.
"""

import numpy as np
from pyriemann.geometry.distance import distance_riemann
from pyriemann.geometry.mean import mean_riemann
from pyriemann.geometry.tangentspace import tangent_space

from eegreview.detectors.common import riemann_numpy
from eegreview.detectors.common.covariance import by_channels, complete, rough_mean

_MOST_STEPS = 1000
"""pyriemann's step shrinks each time, and falls below any tolerance long before."""


def mean(matrices: np.ndarray, usable: np.ndarray, tolerance: float = riemann_numpy.TOLERANCE) -> np.ndarray:
    """The matrix M with the least Σ δ(C, M)², to within ``tolerance``."""
    some = usable.any(axis=1)
    matrices, usable = matrices[some], usable[some]
    if len(by_channels(usable)) != 1:
        # The windows differ in their channels. pyriemann's masked mean takes them one by one.
        return riemann_numpy.mean(matrices, usable, tolerance)
    centre, square = rough_mean(matrices, usable), np.ix_(usable[0], usable[0])
    known = matrices[:, square[0], square[1]].astype(float)
    centre[square] = mean_riemann(known, tol=tolerance, maxiter=_MOST_STEPS, init=centre[square])
    return (centre + centre.T) / 2


def distances(matrices: np.ndarray, usable: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """δ(C, R) = √(Σ ln² λ) for each window, where λ are the eigenvalues of R⁻¹ C.

    It is taken over the usable channels and scaled up to all of them. Without any it is NaN.
    """
    found = np.full(len(matrices), np.nan)
    for kept, chosen in by_channels(usable):
        if kept.any():
            known = matrices[chosen] if kept.all() else matrices[chosen][:, kept][:, :, kept]
            found[chosen] = distance_riemann(known, reference[np.ix_(kept, kept)]) / np.sqrt(kept.mean())
    return found


def tangent_vectors(matrices: np.ndarray, usable: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """The upper triangle of log(R^-½ C R^-½), with √2 off the diagonal so that its length is δ(C, R).

    The shape is (windows, channels (channels + 1) / 2).
    """
    return tangent_space(complete(matrices, usable, reference), reference).astype(np.float32)
