"""Spans of time, and runs of true seconds in a mask."""

from collections.abc import Iterable

import numpy as np

Span = tuple[float, float]
"""Start and stop, in seconds from the first sample, gaps included."""


def union(spans: Iterable[Span]) -> tuple[Span, ...]:
    """Sorted, with overlapping and touching spans joined."""
    joined: list[Span] = []
    for start_s, stop_s in sorted((start, stop) for start, stop in spans):
        if joined and start_s <= joined[-1][1] + 1e-6:
            joined[-1] = (joined[-1][0], max(joined[-1][1], stop_s))
        else:
            joined.append((start_s, stop_s))
    return tuple(joined)


def clipped(spans: Iterable[Span], start_s: float, stop_s: float) -> tuple[Span, ...]:
    """The parts of ``spans`` that lie between two times."""
    return tuple(
        (float(max(low_s, start_s)), float(min(high_s, stop_s)))
        for low_s, high_s in spans
        if low_s < stop_s and high_s > start_s
    )


def covered_share(spans: Iterable[Span], segments: Iterable[Span]) -> float:
    """How much of ``segments`` lies in ``spans``."""
    spans, segments = union(spans), union(segments)
    total_s = _length_s(segments)
    shared_s = _length_s(spans) + total_s - _length_s(union([*spans, *segments]))
    return min(1.0, max(0.0, round(shared_s / total_s, 9))) if total_s else 0.0


def second_mask(spans: Iterable[Span], seconds: int) -> np.ndarray:
    """True for every second that a span touches."""
    edges = np.array(list(spans), float).reshape(-1, 2)
    first = np.clip(np.floor(edges[:, 0]), 0, seconds).astype(int)
    last = np.clip(np.ceil(edges[:, 1]), 0, seconds).astype(int)
    steps = np.bincount(first, minlength=seconds + 1) - np.bincount(last, minlength=seconds + 1)
    return np.cumsum(steps[:seconds]) > 0


def _length_s(spans: Iterable[Span]) -> float:
    return sum(stop_s - start_s for start_s, stop_s in spans)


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
