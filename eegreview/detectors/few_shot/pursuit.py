"""Orthogonal matching pursuit on the waveform dictionary (the paper's Algorithm 1), by local updates.

The residual is never formed. Its inner product with every placed atom is computed once and then corrected
from a table of overlaps, only around the atoms whose coefficients moved. The least-squares fit is kept
through the inverse of the chosen atoms' Gram matrix. Atoms sum to zero, so the constant term drops out.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eegreview.detectors.few_shot.compiled import compiled, inner
from eegreview.detectors.few_shot.dictionary import ATOMS

STEP = 4
"""An atom may begin at every fourth sample."""
SPAN = 180
"""Samples that hold the longest atom."""
_REACH = SPAN // STEP - 1
_LANES = 64
"""The atoms, padded with zeros to a width that fills vector registers."""
_NEGLIGIBLE = 1e-3
"""A coefficient's change waits until it amounts to this share of the newest inner product."""
_DEPENDENT = 1e-5


@dataclass(frozen=True, eq=False)
class Matches:
    """For each piece, the atoms in the order of their choice. Unused places have a coefficient of 0."""

    atom: np.ndarray
    first_sample: np.ndarray
    coefficient: np.ndarray


def pursue(pieces: np.ndarray, count: int) -> Matches:
    """The ``count`` best atoms of each row. Atoms begin anywhere but in its last ``SPAN - 1`` samples."""
    waves, overlaps, lengths = _tables()
    shape = (len(pieces), count)
    atom, place, coefficient = np.zeros(shape, np.int64), np.zeros(shape, np.int64), np.zeros(shape)
    windows = sliding_window_view(pieces.astype(np.float32, copy=False), SPAN, axis=1)[:, ::STEP]
    for row, window in enumerate(windows):
        products = np.ascontiguousarray(window) @ waves
        _pursue(products, overlaps, lengths, atom[row], place[row], coefficient[row])
    return Matches(atom, place * STEP, coefficient)


@cache
def _tables() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The atoms as columns; ``overlaps[a, _REACH + k, b]``, with b ``k`` steps after a; their lengths."""
    waves = np.zeros((SPAN, _LANES))
    lengths = np.zeros(len(ATOMS), np.int64)
    for index, atom in enumerate(ATOMS):
        samples = atom.samples()
        waves[: len(samples), index] = samples
        lengths[index] = -(-len(samples) // STEP)
    padded = np.pad(waves.T[: len(ATOMS)], ((0, 0), (_REACH * STEP, _REACH * STEP)))
    overlaps = np.ascontiguousarray(sliding_window_view(padded, SPAN, axis=1)[:, ::STEP]) @ waves
    return waves.astype(np.float32), overlaps.astype(np.float32), lengths


@inner
def _mark_peaks(products: np.ndarray, peaks: np.ndarray, first: int, last: int) -> None:
    """The largest magnitude at each place. Floats without their sign order as integers, which vectorises."""
    bits = products[first:last].view(np.int32)
    for row in range(last - first):
        peak = np.int32(0)
        for lane in range(_LANES):
            peak = max(peak, np.int32(bits[row, lane] & 0x7FFFFFFF))
        peaks[first + row] = peak


@inner
def _subtract(target: np.ndarray, source: np.ndarray, factor: float) -> None:
    for index in range(len(target)):
        target[index] -= factor * source[index]


@compiled
def _pursue(
    products: np.ndarray,
    overlaps: np.ndarray,
    lengths: np.ndarray,
    atom: np.ndarray,
    place: np.ndarray,
    coefficient: np.ndarray,
) -> None:
    places, count = len(products), len(atom)
    flat, table = products.reshape(-1), overlaps.reshape(len(overlaps), -1)
    peaks = np.empty(places, np.int32)
    _mark_peaks(products, peaks, 0, places)
    inverse = np.zeros((count, count))
    waiting, shared, projection = np.zeros(count), np.zeros(count), np.zeros(count)
    for new in range(count):
        peak = np.int32(0)
        for row in range(places):
            peak = max(peak, peaks[row])
        at = best = 0
        while peaks[at] != peak:
            at += 1
        for lane in range(len(lengths)):
            if abs(products[at, lane]) > abs(products[at, best]):
                best = lane

        product, remainder = np.float64(products[at, best]), 1.0
        projection[:] = 0.0
        for old in range(new):
            apart = at - place[old]
            shared[old] = overlaps[atom[old], _REACH + apart, best] if abs(apart) <= _REACH else 0.0
            if shared[old] != 0.0:
                product -= waiting[old] * shared[old]
                _subtract(projection[:new], inverse[old], -shared[old])
        for old in range(new):
            remainder -= shared[old] * projection[old]
        if peak == 0 or remainder < _DEPENDENT:
            return
        atom[new], place[new], projection[new] = best, at, -1.0

        low, high = places, 0
        for old in range(new + 1):
            if projection[old] == 0.0:
                continue
            _subtract(inverse[old, : new + 1], projection, -projection[old] / remainder)
            change = -projection[old] * product / remainder
            coefficient[old] += change
            waiting[old] += change
            if abs(waiting[old]) > _NEGLIGIBLE * abs(product):
                first, last = max(place[old] - _REACH, 0), min(place[old] + lengths[atom[old]], places)
                source = table[atom[old], (first - place[old] + _REACH) * _LANES :]
                _subtract(flat[first * _LANES : last * _LANES], source, np.float32(waiting[old]))
                waiting[old] = 0.0
                low, high = min(low, first), max(high, last)
        _mark_peaks(products, peaks, min(low, high), high)
