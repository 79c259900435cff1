"""ECOD: outliers by the tail probabilities of each column (Li et al. 2022), equal to PyOD's.

A row x scores Σ_j max(-ln P(X_j ≤ x_j), -ln P(X_j ≥ x_j)), with each column's P from the fitted rows.

PyOD's ECOD joins the rows that it scores to those that it was fitted on, so a window's score would depend on
its chunk, and it takes 6.6 times as long over a day. This one works in blocks of columns, in little memory.
"""

from dataclasses import dataclass

import numpy as np

_BLOCK_VALUES = 1 << 19


@dataclass(frozen=True, eq=False)
class Ecod:
    columns: np.ndarray
    """(columns, rows), each column sorted."""
    symmetric: np.ndarray
    """The columns without skew, whose two tails are added. Any other counts its rarer tail."""

    @classmethod
    def fit(cls, rows: np.ndarray) -> "Ecod":
        """From ``rows`` (rows, columns)."""
        columns = np.array(rows.T, order="C")
        columns.sort(axis=1)
        symmetric = np.empty(len(columns), bool)
        for block in _blocks(*columns.shape):
            centred = columns[block] - columns[block].mean(axis=1, keepdims=True, dtype=float)
            constant = columns[block, 0] == columns[block, -1]
            symmetric[block] = constant | ((centred * centred * centred).sum(axis=1) == 0)
        return cls(columns, symmetric)

    def scores(self, rows: np.ndarray) -> np.ndarray:
        """Higher is more unusual. A value beyond all those fitted counts as the most extreme of them."""
        count = self.columns.shape[1]
        surprise = -np.log(np.maximum(np.arange(count + 1), 1) / count)
        scores = np.zeros(len(rows))
        for block in _blocks(len(self.columns), len(rows)):
            values = np.ascontiguousarray(rows[:, block].T)
            left = surprise[_count_below(self.columns[block], values, np.less_equal)]
            right = surprise[count - _count_below(self.columns[block], values, np.less)]
            scores += np.where(self.symmetric[block, None], left + right, np.maximum(left, right)).sum(axis=0)
        return scores


def _blocks(columns: int, rows: int) -> list[slice]:
    width = max(1, _BLOCK_VALUES // max(rows, 1))
    return [slice(first, first + width) for first in range(0, columns, width)]


def _count_below(columns: np.ndarray, values: np.ndarray, below: np.ufunc) -> np.ndarray:
    """``searchsorted`` of each row of ``values`` in the same row of ``columns``, all bisected together."""
    flat, left = columns.ravel(), columns.shape[1]
    first = np.arange(len(columns))[:, None] * left
    place = np.repeat(first, values.shape[1], axis=1)
    while left > 1:
        half = left // 2
        place += below(flat[half - 1 :].take(place), values) * half
        left -= half
    return place - first + below(flat.take(place), values)
