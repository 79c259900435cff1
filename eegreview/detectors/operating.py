"""What the two Riemannian detectors share in training: dropped electrodes, and where the threshold lies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegreview.detectors.verdict import moving_mean
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL
from eegreview.signals.source import Source

_FEWEST_ROWS = 4


@dataclass(frozen=True, eq=False)
class LabelledRows:
    """One piece's inputs or log-odds, in order of time, with a label (1, 0 or NaN) for each."""

    subject: str
    values: np.ndarray
    labels: np.ndarray


def rows_without_some_electrodes(source: Source, rng: np.random.Generator, chance: float = 0.4) -> list[int]:
    """By ``chance``, the rows that would go with one to four electrodes. Enough always remain."""
    lost = {ELECTRODES[index] for index in rng.choice(len(ELECTRODES), rng.integers(1, 5), replace=False)}
    rows = [row for row, pair in enumerate(LONGITUDINAL) if lost & set(pair)]
    left = sum(found is not None and row not in rows for row, found in enumerate(source.derivations))
    return rows if rng.random() < chance and left >= _FEWEST_ROWS else []


def offset_for_background(held_out: Sequence[LabelledRows], smoothing: int, marked: float) -> float:
    """What to add to the log-odds so that the share ``marked`` of the background lies above one half.

    Training sets hold far more seizure than a real recording, so their own one half would mark too much.
    """
    background = [moving_mean(part.values, smoothing)[part.labels == 0] for part in held_out]
    if not sum(map(len, background)):
        return 0.0
    return round(-float(np.quantile(np.concatenate(background), 1 - marked)), 3)
