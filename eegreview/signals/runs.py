"""Stretches of true values in a mask."""

import numpy as np


def runs(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each starts and stops."""
    padded = np.zeros(len(mask) + 2, bool)
    padded[1:-1] = mask
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    return edges[::2], edges[1::2]


def runs_of(mask: np.ndarray) -> list[tuple[int, int]]:
    """The same, as pairs."""
    starts, stops = runs(mask)
    return list(zip(starts.tolist(), stops.tolist(), strict=True))
