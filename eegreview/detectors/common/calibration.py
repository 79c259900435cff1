"""How long to train a model and where to put its threshold, by subjects whom it was not fitted on."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Generic, TypeVar

import numpy as np
from sklearn.metrics import average_precision_score

from eegreview.detectors.common.sampling import subject_folds
from eegreview.detectors.contract import Example
from eegreview.detectors.curve import ThresholdOrigin
from eegreview.detectors.gating import moving_mean
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL
from eegreview.signals.stream.input import AnalysisInput

_FEWEST_ROWS = 4
_INNER_FOLDS = 3
_PATIENCE = 3
_LEAST_GAIN = 0.002
"""In average precision. Training stops after ``_PATIENCE`` steps that together gain less."""
_THRESHOLDS = np.r_[np.arange(1, 100) / 100, np.arange(991, 1000) / 1000]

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


@dataclass(frozen=True, eq=False)
class Trained(Generic[_Classifier]):
    classifier: _Classifier
    """Fitted on all subjects."""
    steps: int
    held_out: list[LabelledRows]
    """Each subject's scores after as many steps, by a classifier fitted without them. Empty with too few."""


def train_while_gaining(
    parts: Sequence[LabelledRows],
    examples: Sequence[Example],
    seed: int,
    train: Callable[[Sequence[LabelledRows]], Iterator[_Classifier]],
    predict: Callable[[_Classifier, np.ndarray], np.ndarray],
) -> Trained[_Classifier]:
    """Train for as long as held-out subjects gain, or to the end where there are too few to hold any out.

    ``train`` yields its classifier after each step. Three of them run side by side, each without a third of
    the subjects, to find the number of steps that the last one then takes on all subjects.
    """
    fold_of = subject_folds(examples, _INNER_FOLDS, seed)
    runs, held = [], []
    for fold in range(_INNER_FOLDS):
        others = [part for part in parts if fold_of[part.subject] != fold]
        if len(others) < len(parts) and has_both_classes(others):
            runs.append(train(others))
            held.append([part for part in parts if fold_of[part.subject] == fold])
    best_merit, best_step, best_scores = -1.0, None, []
    for step, classifiers in enumerate(zip(*runs, strict=True), 1):
        scores = [
            LabelledRows(part.subject, predict(classifier, part.values), part.labels)
            for classifier, own in zip(classifiers, held, strict=True)
            for part in own
        ]
        # Without a seizure among the held-out subjects nothing can be judged, and training goes on.
        merit = average_precision(*pooled(scores)) if has_both_classes(scores) else float(step)
        if best_step is None or merit >= best_merit + _LEAST_GAIN:
            best_merit, best_step, best_scores = merit, step, scores
        elif step - best_step >= _PATIENCE:
            break
    *_, (steps, classifier) = enumerate(islice(train(parts), best_step), 1)
    return Trained(classifier, steps, best_scores)


def pooled(parts: Sequence[LabelledRows]) -> tuple[np.ndarray, np.ndarray]:
    """All labels and all values, end to end."""
    return np.concatenate([part.labels for part in parts]), np.concatenate([part.values for part in parts])


def average_precision(labels: np.ndarray, scores: np.ndarray) -> float:
    known = ~np.isnan(labels)
    return float(average_precision_score(labels[known], scores[known]))


def origin_of(subjects: Iterable[str], examples: Sequence[Example]) -> ThresholdOrigin | None:
    """For the card: the datasets of the held-out subjects who set the threshold. None without any."""
    held = set(subjects)
    sources = tuple(sorted({example.dataset for example in examples if example.subject in held}))
    return ThresholdOrigin(sources) if sources else None


def offset_for_specificity(held_out: Sequence[LabelledRows], smoothing: int, specificity: float) -> float:
    """What to add to the log-odds so that the share ``specificity`` of the background lies below one half.

    Training sets hold far more seizure than a real recording, so their own one half would propose too much.
    """
    background = [moving_mean(part.values, smoothing)[part.labels == 0] for part in held_out]
    if not sum(map(len, background)):
        return 0.0
    return round(-float(np.quantile(np.concatenate(background), specificity)), 3)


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


def specific_f1_threshold(
    labels: np.ndarray, probability: np.ndarray, prevalence: float, specificity: float
) -> float:
    """``best_f1_threshold``, raised until the share ``specificity`` of the background lies below it."""
    background = probability[(labels == 0) & ~np.isnan(probability)]
    top = np.quantile(background, specificity, method="higher") if len(background) and specificity else 0
    least = _THRESHOLDS[np.searchsorted(_THRESHOLDS[:-1], top, side="right")]
    return max(float(least), best_f1_threshold(labels, probability, prevalence))
