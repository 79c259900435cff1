"""Choosing a model's threshold from scores of training subjects that it was not fitted on."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from eegreview.detectors.common.sampling import subject_folds
from eegreview.detectors.contract import Example
from eegreview.detectors.gating import moving_mean
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL
from eegreview.signals.stream.input import AnalysisInput

_FEWEST_ROWS = 4
_HIGHEST_THRESHOLD = 0.99
INNER_FOLDS = 3

_Classifier = TypeVar("_Classifier")


@dataclass(frozen=True, eq=False)
class LabelledRows:
    """One piece's inputs or log-odds, in order of time, with a label (1, 0 or NaN) for each."""

    subject: str
    values: np.ndarray
    labels: np.ndarray


def rows_without_some_electrodes(
    eeg: AnalysisInput, rng: np.random.Generator, chance: float = 0.4
) -> list[int]:
    """By ``chance``, the rows that would go with one to four electrodes. Enough always remain."""
    lost = {ELECTRODES[index] for index in rng.choice(len(ELECTRODES), rng.integers(1, 5), replace=False)}
    rows = [row for row, pair in enumerate(LONGITUDINAL) if lost & set(pair)]
    left = sum(found is not None and row not in rows for row, found in enumerate(eeg.derivations))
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


def best_f1_threshold(labels: np.ndarray, probability: np.ndarray, prevalence: float) -> float:
    """The threshold with the best F1 if ``prevalence`` of all time were seizure; 0.5 without both classes.

    Training data hold far more seizure than any recording does, so their own F1 would ask for too low a one.
    """
    known = ~np.isnan(probability)
    ictal, background = (np.sort(probability[known & (labels == value)]) for value in (1, 0))
    if not (len(ictal) and len(background)):
        return 0.5
    levels = np.arange(1, 100) / 100
    hits = prevalence * (1 - np.searchsorted(ictal, levels) / len(ictal))
    false = (1 - prevalence) * (1 - np.searchsorted(background, levels) / len(background))
    f1 = 2 * hits / (hits + false + prevalence)
    best = levels[f1 == f1.max()]
    return float(best[len(best) // 2])


def choose_threshold(labels: np.ndarray, probability: np.ndarray, prevalence: float, marked: float) -> float:
    """``best_f1_threshold``, raised until at most the share ``marked`` of the background reaches it."""
    background = probability[(labels == 0) & ~np.isnan(probability)]
    top = float(np.quantile(background, 1 - marked, method="higher")) if len(background) else 0.0
    least = min(_HIGHEST_THRESHOLD, (math.floor(100 * top) + 1) / 100)
    return max(least, best_f1_threshold(labels, probability, prevalence))
