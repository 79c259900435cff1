"""How unlike two descriptions are."""

from collections.abc import Sequence

import numpy as np

from eegreview.review.likeness.description import NO_EEG, Description


def vectors(descriptions: Sequence[Description]) -> np.ndarray:
    """Of shape (descriptions, features), NaN where a derivation is unusable."""
    return np.array([one.rise.ravel() for one in descriptions], np.float32).reshape(-1, NO_EEG.rise.size)


def distances(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The root mean square difference over the features that both have; infinite if they share none."""
    has_a, has_b = np.isfinite(first).astype(np.float32), np.isfinite(second).astype(np.float32)
    a, b = np.nan_to_num(first), np.nan_to_num(second)
    squares = np.maximum((a * a) @ has_b.T + has_a @ (b * b).T - 2 * a @ b.T, 0)
    shared = has_a @ has_b.T
    return np.where(shared > 0, np.sqrt(squares / np.maximum(shared, 1)), np.inf)
