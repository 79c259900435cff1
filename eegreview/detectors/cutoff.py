"""Choosing a model's default threshold from scores of its training subjects."""

import numpy as np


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
