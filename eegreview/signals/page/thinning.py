"""Fewer samples for the screen, without losing a spike."""

from functools import cache

import numpy as np

from eegreview.signals.page.filters import Filters

_RATE_OVER_HIGH_CUT = 7
_LEAST_SAMPLES_A_COLUMN = 2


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
    rising, falling = _slopes(factor) @ row[: (count + 1) * factor].reshape(-1, factor).T
    np.add(rising[:-1], falling[1:], out=target[lacking : lacking + count])
    target[:lacking], target[lacking + count :] = target[lacking], target[lacking + count - 1]


@cache
def _slopes(factor: int) -> np.ndarray:
    """The two halves of the triangle, as rows."""
    return (np.array([np.arange(factor), factor - np.arange(factor)]) / factor**2).astype(np.float32)


def extremes(rows: np.ndarray, width: int) -> np.ndarray:
    """The lowest and highest of every ``width`` samples, ordered by the way the trace is going."""
    bins = rows.reshape(len(rows), -1, width)
    if width < 48:  # NumPy is slow along a short last axis
        turned = np.ascontiguousarray(bins.transpose(0, 2, 1))
        low, high = np.fmin.reduce(turned, axis=1), np.fmax.reduce(turned, axis=1)
    else:
        edges = np.arange(0, rows.shape[1], width)
        low, high = np.fmin.reduceat(rows, edges, axis=1), np.fmax.reduceat(rows, edges, axis=1)
    falling = bins[:, :, 0] > bins[:, :, -1]
    pairs = np.stack([np.where(falling, high, low), np.where(falling, low, high)], axis=2)
    return pairs.reshape(len(rows), -1)
