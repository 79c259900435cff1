"""Changes in covariance: sparsified binary segmentation of Haar periodograms (section V).

The periodograms are summed over cells of 1/16 s, so a CUSUM statistic costs two look-ups and a change
point lies on the edge of a cell.
"""

import numpy as np
from scipy.linalg import solve_toeplitz

from eegreview.detectors.few_shot.compiled import compiled, inner
from eegreview.detectors.few_shot.dictionary import RATE_HZ

CELL = 16
SHORTEST_S = 0.5
_SHORTEST = round(SHORTEST_S * RATE_HZ / CELL)
_HAAR_LENGTHS = (8, 16, 32, 64, 128)
"""Scales -3 to -7: 32-64 Hz down to 2-4 Hz."""
PIECE = 4 * RATE_HZ
"""The length of a seizure-free piece in the bootstrap."""
_QUANTILE = 0.8
_ORDER = 16
_SEARCHED = 256 * RATE_HZ
_GROWTH = (np.log(_SEARCHED) / np.log(PIECE)) ** 1.5
"""Theorem 1 with ω = 1/2: how the thresholds grow from a piece to the length that is searched."""
_SUPPORT = round(np.log(_SEARCHED) ** 2 / CELL)
"""Δ of equation 14, in cells."""


def find_change_points(sources: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
    """The samples at which the covariance of the rows changes at any scale, ``SHORTEST_S`` apart or more.

    ``sources`` is (components, samples), and ``thresholds`` (scales, pairs of components).
    """
    sums, pairs = _periodogram_sums(sources), _pairs(len(sources))
    strength = np.zeros(sums.shape[1])
    for scale_sums, scale_thresholds in zip(sums, thresholds, strict=True):
        _segment(scale_sums, pairs, scale_thresholds, strength)
    kept = np.zeros(len(strength), bool)
    found = np.flatnonzero(strength)
    for cell in found[np.argsort(-strength[found], kind="stable")]:
        kept[cell] = not kept[max(0, cell - _SHORTEST + 1) : cell + _SHORTEST].any()
    return np.flatnonzero(kept) * CELL


def bootstrap_thresholds(pieces: np.ndarray, rng: np.random.Generator, draws: int = 100) -> np.ndarray:
    """τ for each scale and pair, from stationary autoregressive copies of seizure-free pieces.

    ``pieces`` has the shape (pieces, sources, ``PIECE``).
    """
    pairs = _pairs(pieces.shape[1])
    peaks = np.zeros((draws, len(_HAAR_LENGTHS), len(pairs)))
    for draw, piece in zip(peaks, pieces[np.arange(draws) * len(pieces) // draws], strict=True):
        for target, sums in zip(draw, _periodogram_sums(_stationary_copy(piece, rng)), strict=True):
            _null_peaks(sums, pairs, target)
    return np.quantile(peaks, _QUANTILE, axis=0) * _GROWTH


def _stationary_copy(piece: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each row's Yule-Walker model, driven by residuals that are drawn at the same times for all rows."""
    spectra = np.fft.rfft(piece.astype(float))
    covariances = np.fft.irfft(np.abs(np.fft.rfft(piece.astype(float), 2 * PIECE)) ** 2)[:, : _ORDER + 1]
    covariances[:, 0] = covariances[:, 0] * (1 + 1e-6) + 1e-12
    filters = np.fft.rfft([[1, *-solve_toeplitz(row[:-1], row[1:])] for row in covariances], PIECE)
    residuals = np.fft.irfft(spectra * filters)[:, rng.integers(_ORDER, PIECE, PIECE)]
    return np.fft.irfft(np.fft.rfft(residuals) / filters)


def _pairs(count: int) -> np.ndarray:
    """The rows i and j of each periodogram. The first ``count`` have i = j."""
    return np.array([(i, i + apart) for apart in range(count) for i in range(count - apart)])


def _periodogram_sums(sources: np.ndarray) -> np.ndarray:
    """Running sums of the products of Haar coefficients: (scales, cells + 1, pairs)."""
    count, cells, half = len(sources), sources.shape[1] // CELL, _HAAR_LENGTHS[-1] // 2
    running = np.cumsum(np.pad(sources, ((0, 0), (half + 1, half)), mode="reflect"), axis=1, dtype=float)
    pairs = _pairs(count)
    sums = np.zeros((len(_HAAR_LENGTHS), cells + 1, len(pairs)))
    for target, length in zip(sums, _HAAR_LENGTHS, strict=True):
        _accumulate(running[:, half - length // 2 :].copy(), length // 2, pairs, target)
    return sums


@compiled
def _accumulate(running: np.ndarray, half: int, pairs: np.ndarray, sums: np.ndarray) -> None:
    haar = np.empty((len(running), CELL))
    for cell in range(len(sums) - 1):
        for row in range(len(running)):
            part = running[row, cell * CELL :]
            for step in range(CELL):
                haar[row, step] = 2 * part[step + half] - part[step] - part[step + 2 * half]
        for pair in range(len(pairs)):
            total, first, second = 0.0, pairs[pair, 0], pairs[pair, 1]
            for step in range(CELL):
                total += haar[first, step] * haar[second, step]
            sums[cell + 1, pair] = sums[cell, pair] + total


@inner
def _cusum(sums: np.ndarray, pairs: np.ndarray, pair: int, start: int, stop: int, out: np.ndarray) -> None:
    """The statistic C* of one periodogram I, for each split of the cells from ``start`` to ``stop``.

    With l samples before the split and r after it: √(l r / (l + r)) |mean of I before - after| / mean of I.
    """
    i, j = pairs[pair, 0], pairs[pair, 1]
    # (w_i - sign(correlation) w_j)² off the diagonal; on it the three terms make w_i².
    cross = -1.0 if i == j else (-2.0 if sums[stop, pair] >= sums[start, pair] else 2.0)
    base = sums[start, i] + sums[start, j] + cross * sums[start, pair]
    total = sums[stop, i] + sums[stop, j] + cross * sums[stop, pair] - base
    length = stop - start
    for split in range(start + 1, stop):
        left = split - start
        share = (sums[split, i] + sums[split, j] + cross * sums[split, pair] - base) / max(total, 1e-12)
        scale = np.sqrt(CELL * length / (left * (length - left)))
        out[split] = abs(share * length - left) * scale if total > 1e-12 else 0.0


@compiled
def _null_peaks(sums: np.ndarray, pairs: np.ndarray, peaks: np.ndarray) -> None:
    statistic = np.zeros(len(sums))
    for pair in range(len(pairs)):
        _cusum(sums, pairs, pair, 0, len(sums) - 1, statistic)
        for split in range(_SHORTEST, len(sums) - _SHORTEST):
            peaks[pair] = max(peaks[pair], statistic[split])


@compiled
def _segment(sums: np.ndarray, pairs: np.ndarray, thresholds: np.ndarray, strength: np.ndarray) -> None:
    """Equation 14, again in both parts. ``strength`` takes each change point's relative statistic.

    The equation's balance constraint is left out: a split may lie as near to an end as Δ allows.
    """
    statistic, pooled = np.zeros(len(sums)), np.zeros(len(sums))
    ends = np.zeros(len(sums), np.int64)
    start, ends[0] = 0, len(sums) - 1
    while start < len(sums) - 1:
        stop = ends[start]
        pooled[start : stop + 1] = 0.0
        for pair in range(len(pairs)):
            _cusum(sums, pairs, pair, start, stop, statistic)
            for split in range(start + 1, stop):
                if statistic[split] > thresholds[pair]:
                    pooled[split] += statistic[split]
        best, run = start, 0
        for last in range(start + 1, stop):
            run = run + 1 if pooled[last] > 0 else 0
            split = last - _SUPPORT
            if run > 2 * _SUPPORT and pooled[split] > pooled[best]:
                best = split
        if best == start:
            start = stop
        else:
            strength[best] = max(strength[best], pooled[best] / thresholds[0])
            ends[start], ends[best] = best, stop
