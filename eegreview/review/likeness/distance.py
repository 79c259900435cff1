"""How unlike two descriptions are: the Riemannian distance, in the tangent space at the recording's usual."""

from collections.abc import Sequence

import numpy as np

from eegreview.review.likeness.bands import BROAD_EDGES_HZ
from eegreview.review.likeness.description import NO_EEG, Description

_BANDS = len(BROAD_EDGES_HZ) - 1


def vectors(descriptions: Sequence[Description]) -> np.ndarray:
    """Of shape (descriptions, features), NaN where a derivation is unusable."""
    return np.array([one.tangent for one in descriptions], np.float32).reshape(-1, len(NO_EEG.tangent))


def distances(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """‖a - b‖ / √(bands n) for each pair of ``vectors``, over the n derivations that both have.

    It is 1 where all power differs by a factor of e, and infinite if they share no derivation.
    """
    has_a, has_b = np.isfinite(first), np.isfinite(second)
    a, b = np.where(has_a, first, 0), np.where(has_b, second, 0)
    has_a, has_b = has_a.astype(np.float32), has_b.astype(np.float32)
    squares = np.maximum((a * a) @ has_b.T + has_a @ (b * b).T - 2 * a @ b.T, 0)
    rows = (np.sqrt(1 + 8 * (has_a @ has_b.T) / _BANDS) - 1) / 2  # a band has n (n + 1) / 2 features
    return np.where(rows > 0, np.sqrt(squares / (_BANDS * np.maximum(rows, 1))), np.inf)
