"""Fewer samples for the screen, without losing a spike."""

from functools import cache

import numpy as np

from eegreview.signals.page.filters import Filters

_RATE_OVER_HIGH_CUT = 7
_LEAST_SAMPLES_A_COLUMN = 2
_MEANS_AT_ONCE = 8


def thinning_factor(rate_hz: float, filters: Filters, samples_a_column: float) -> int:
    """The power of two by which a rate may fall before filtering, because the high cut removes what is lost.

    Half the lower rate is at least 3.5 times the high cut, where that lets through 8 %.
    """
    if not filters.high_cut_hz or filters.remove_muscle or filters.low_cut_hz > filters.high_cut_hz:
        return 1
    most = min(
        rate_hz / (_RATE_OVER_HIGH_CUT * filters.high_cut_hz), samples_a_column / _LEAST_SAMPLES_A_COLUMN
    )
    return 1 << max(0, int(most).bit_length() - 1)


def thin_into(target: np.ndarray, first: int, row: np.ndarray, row_first: int, factor: int) -> None:
    """Fill ``target``, from its sample ``first``, with triangular means of ``row``, from ``row_first``.

    Sample i is centred on the row's sample i * factor. All of the row's samples weigh the same in the
    result, so none is dropped. ``apply_filters`` makes up for the gain that the means lose.
    """
    lacking = max(0, -(-row_first // factor) + 1 - first)
    row = row[(first + lacking - 1) * factor - row_first :] if len(row) > 4 * factor else row
    if len(row) < 2 * factor or lacking >= len(target):
        target[:] = row.mean() if len(row) else np.nan
        return
    count = min(len(row) // factor - 1, len(target) - lacking)
    _triangular_means(row, factor, target[lacking : lacking + count])
    target[:lacking], target[lacking + count :] = target[lacking], target[lacking + count - 1]


def _triangular_means(row: np.ndarray, factor: int, out: np.ndarray) -> None:
    """out[i] = Σ triangle[k] * row[i * factor + k], ``_MEANS_AT_ONCE`` at a time as one matrix product."""
    weights = _triangles(factor)
    stride, whole = _MEANS_AT_ONCE * factor, len(out) // _MEANS_AT_ONCE
    means = out[: whole * _MEANS_AT_ONCE].reshape(whole, _MEANS_AT_ONCE)
    np.matmul(row[: whole * stride].reshape(whole, stride), weights[:stride], out=means)
    # The last triangle of each group reaches into the next.
    means[:, -1] += (
        row[factor : factor + whole * stride].reshape(whole, stride)[:, -factor:] @ weights[stride:, -1]
    )
    if rest := len(out) - means.size:
        out[-rest:] = row[whole * stride :][: (rest + 1) * factor] @ weights[: (rest + 1) * factor, :rest]


@cache
def _triangles(factor: int) -> np.ndarray:
    """(samples, means): each column is a triangle of 2 * factor samples, one ``factor`` after the last."""
    off = np.arange((_MEANS_AT_ONCE + 1) * factor)[:, None] - factor * np.arange(1, _MEANS_AT_ONCE + 1)
    return (np.maximum(0, factor - np.abs(off)) / factor**2).astype(np.float32)


def extremes(rows: np.ndarray, width: int) -> np.ndarray:
    """The lowest and highest of every ``width`` float32 samples, ordered by the way the trace is going."""
    bins = rows.reshape(len(rows), -1, width)
    if width < 48:  # NumPy is slow along a short last axis
        turned = np.ascontiguousarray(bins.transpose(0, 2, 1))
        low, high = np.fmin.reduce(turned, axis=1), np.fmax.reduce(turned, axis=1)
    else:
        edges = np.arange(0, rows.shape[1], width)
        low, high = np.fmin.reduceat(rows, edges, axis=1), np.fmax.reduceat(rows, edges, axis=1)
    # Swapped by their bits where the trace falls: ``np.where`` is slow on a condition that keeps changing.
    low, high = low.view(np.uint32), high.view(np.uint32)
    swap = (low ^ high) * (bins[:, :, 0] > bins[:, :, -1])
    return np.stack([low ^ swap, high ^ swap], axis=2).view(np.float32).reshape(len(rows), -1)
