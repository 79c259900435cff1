"""What the two Riemannian detectors share in training: dropped electrodes, and where the threshold lies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from eegreview.detectors.contract import Example
from eegreview.detectors.sampling import subject_folds
from eegreview.detectors.verdict import moving_mean
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL
from eegreview.signals.source import Source

_FEWEST_ROWS = 4
INNER_FOLDS = 3

_Classifier = TypeVar("_Classifier")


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


def has_both_classes(parts: Sequence[LabelledRows]) -> bool:
    return all(any((part.labels == label).any() for part in parts) for label in (0, 1))


def held_out_odds(
    parts: Sequence[LabelledRows],
    examples: Sequence[Example],
    seed: int,
    train: Callable[[Sequence[LabelledRows]], _Classifier],
    predict: Callable[[_Classifier, np.ndarray], np.ndarray],
) -> list[LabelledRows]:
    """Each subject's log-odds from a classifier that was trained without them, where the others suffice."""
    folds, scored = subject_folds(examples, INNER_FOLDS, seed), []
    for fold in range(INNER_FOLDS):
        others = [part for part in parts if folds[part.subject] != fold]
        if len(others) < len(parts) and has_both_classes(others):
            classifier = train(others)
            scored += [
                LabelledRows(part.subject, predict(classifier, part.values), part.labels)
                for part in parts
                if folds[part.subject] == fold
            ]
    return scored


def offset_for_background(held_out: Sequence[LabelledRows], smoothing: int, marked: float) -> float:
    """What to add to the log-odds so that the share ``marked`` of the background lies above one half.

    Training sets hold far more seizure than a real recording, so their own one half would mark too much.
    """
    background = [moving_mean(part.values, smoothing)[part.labels == 0] for part in held_out]
    if not sum(map(len, background)):
        return 0.0
    return round(-float(np.quantile(np.concatenate(background), 1 - marked)), 3)
