"""Figures from scores: false candidates a day, AUC, SzCORE's scores, and the papers' own metrics."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from eegreview.detectors.contract import Example
from eegreview.training.evaluation.intervals import rate_interval, share_interval
from eegreview.training.evaluation.scored import DAY_S, ScoredExample

Figures = dict[str, Any]
"""JSON values. A figure that is not defined, such as sensitivity without seizures, is None."""

WHOLE_HEADS, SINGLE_DERIVATIONS = "whole heads", "single derivations"


def roc_curve(labels: np.ndarray, probability: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """False and true positive rates over the seconds that have both values; None without both classes."""
    both = ~np.isnan(labels) & ~np.isnan(probability)
    ictal = labels[both] == 1
    if ictal.all() or not ictal.any():
        return None
    _, level = np.unique(-probability[both], return_inverse=True)
    false, true = (np.r_[0, np.bincount(level, weights=side).cumsum()] for side in (~ictal, ictal))
    return false / false[-1], true / true[-1]


def auc(labels: np.ndarray, probability: np.ndarray) -> float | None:
    curve = roc_curve(labels, probability)
    return None if curve is None else float(np.trapezoid(curve[1], curve[0]))


def average_precision(labels: np.ndarray, probability: np.ndarray) -> float | None:
    """The area under the curve of precision against recall."""
    if (curve := roc_curve(labels, probability)) is None:
        return None
    ictal = np.nanmean(labels[~np.isnan(probability)], dtype=float)
    false, true = curve[0][1:] * (1 - ictal), curve[1][1:] * ictal
    return float(np.diff(curve[1]) @ (true / (true + false)))


def sensitivity_at(labels: np.ndarray, probability: np.ndarray, specificity: float) -> float | None:
    """The largest share of seizure seconds at any threshold that keeps the specificity.

    A second that was not analysed counts as not marked.
    """
    if (curve := roc_curve(labels, np.nan_to_num(probability, nan=-1))) is None:
        return None
    reachable = slice(None, -1 if np.isnan(probability[~np.isnan(labels)]).any() else None)
    false, true = (side[reachable] for side in curve)
    return float(true[false <= 1 - specificity + 1e-12].max())


def pooled(outcomes: Sequence[ScoredExample]) -> tuple[np.ndarray, np.ndarray]:
    """Labels and probabilities of all seconds."""
    return (
        np.concatenate([outcome.labels for outcome in outcomes]),
        np.concatenate([outcome.probability for outcome in outcomes]),
    )


def figures(outcomes: Sequence[ScoredExample], at_specificity: float | None = None) -> Figures:
    """The figures of some recordings taken together."""
    total = {name: sum(outcome.counts[name] for outcome in outcomes) for name in outcomes[0].counts}
    event, sample = (_scores(total, name) for name in ("event", "sample"))
    background_s = total["seconds"] - sample["reference"]
    specificity = _ratio(background_s - sample["fp"], background_s)
    marked_s = sample["tp"] + sample["fp"]
    sensitivity = sample["sensitivity"]
    sample |= {
        "specificity": specificity,
        "accuracy": _ratio(sample["tp"] + background_s - sample["fp"], total["seconds"]),
        "balanced_accuracy": None
        if sensitivity is None or specificity is None
        else (sensitivity + specificity) / 2,
        "mcc": _ratio(
            sample["tp"] * background_s - sample["fp"] * sample["reference"],
            math.sqrt(marked_s * (total["seconds"] - marked_s) * sample["reference"] * background_s),
        ),
    }
    if at_specificity is not None:
        sample["sensitivity_at_specificity"] = sensitivity_at(*pooled(outcomes), at_specificity)
    people = grouped(outcomes, lambda example: example.subject).values()

    def by_person(name: str, unit: float = 1) -> list[float]:
        return [sum(outcome.counts[name] for outcome in own) / unit for own in people]

    false_interval = rate_interval(by_person("false_candidates"), by_person("background_s", DAY_S))
    found_interval = share_interval(by_person("seizures_found"), by_person("seizures"))
    return {
        "subjects": len(people),
        "recordings": total["recordings"],
        "seconds": total["seconds"],
        "analysed_share": _ratio(total["analysed_s"], total["known_s"]),
        "auc": auc(*pooled(outcomes)),
        "average_precision": average_precision(*pooled(outcomes)),
        **{
            name: total[name]
            for name in ("seizures", "seizures_found", "seizure_free", "seizure_free_marked")
        },
        "seizures_found_share": _ratio(total["seizures_found"], total["seizures"]),
        "seizures_found_interval": found_interval and list(found_interval),
        "background_seconds": total["background_s"],
        "false_candidates": total["false_candidates"],
        "false_per_day": _ratio(total["false_candidates"] * DAY_S, total["background_s"]),
        "false_per_day_interval": false_interval and list(false_interval),
        "seizure_free_marked_share": _ratio(total["seizure_free_marked"], total["seizure_free"]),
        "event": event,
        "sample": sample,
    }


def _scores(total: dict[str, int], name: str) -> Figures:
    reference, hits, false = (total[f"{name}_{count}"] for count in ("reference", "tp", "fp"))
    return {
        "reference": reference,
        "tp": hits,
        "fp": false,
        "sensitivity": _ratio(hits, reference),
        "precision": _ratio(hits, hits + false),
        "f1": _ratio(2 * hits, hits + false + reference),
        "fp_per_day": _ratio(false * DAY_S, total["seconds"]),
    }


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def grouped(
    outcomes: Iterable[ScoredExample], key: Callable[[Example], str]
) -> dict[str, list[ScoredExample]]:
    groups = defaultdict(list)
    for outcome in outcomes:
        groups[key(outcome.example)].append(outcome)
    return dict(sorted(groups.items()))


def in_totals(
    outcomes: Sequence[ScoredExample], apart: Collection[str] = (), seizures_only: Collection[str] = ()
) -> list[ScoredExample]:
    """Without the datasets ``apart``, and with no false candidate counted in those ``seizures_only``."""
    return [
        replace(one, repeated_s=len(one.probability)) if one.example.dataset in seizures_only else one
        for one in outcomes
        if one.example.dataset not in apart
    ]


def by_coverage(outcomes: Sequence[ScoredExample]) -> dict[str, list[ScoredExample]]:
    """Whole heads and single derivations, where there are any."""
    groups = {
        WHOLE_HEADS: [outcome for outcome in outcomes if outcome.whole_head],
        SINGLE_DERIVATIONS: [outcome for outcome in outcomes if not outcome.whole_head],
    }
    return {name: group for name, group in groups.items() if group}


def summarise(
    outcomes: Sequence[ScoredExample],
    apart: Collection[str] = (),
    at_specificity: float | None = None,
    seizures_only: Collection[str] = (),
) -> Figures:
    """Figures for ``all``, each ``coverage``, each of ``datasets``, and ``subjects`` within each dataset.

    Totals are of ``in_totals``. ``subject_mean`` averages the subjects' figures where they are
    defined, as SzCORE and the papers do.
    """

    def by_subject(group: Sequence[ScoredExample]) -> dict[str, Figures]:
        people = grouped(group, lambda example: example.subject)
        return {name: figures(own, at_specificity) for name, own in people.items()}

    datasets = grouped(outcomes, lambda example: example.dataset)
    subjects = {name: by_subject(group) for name, group in datasets.items()}
    counted = in_totals(outcomes, apart, seizures_only)
    return {
        "all": figures(counted, at_specificity) | _subject_mean(list(by_subject(counted).values()))
        if counted
        else None,
        "coverage": {name: figures(group, at_specificity) for name, group in by_coverage(counted).items()},
        "datasets": {
            name: figures(group, at_specificity)
            | _subject_mean(list(subjects[name].values()))
            | {"coverage": " and ".join(by_coverage(group))}
            for name, group in datasets.items()
        },
        "subjects": subjects,
    }


def _subject_mean(subjects: Sequence[Figures]) -> Figures:
    def mean(values: Iterable[float | None]) -> float | None:
        defined = [value for value in values if value is not None]
        return _ratio(sum(defined), len(defined))

    means: Figures = {
        name: mean(subject[name] for subject in subjects) for name in ("auc", "average_precision")
    }
    for kind in ("event", "sample"):
        names = [name for name in subjects[0][kind] if name not in ("reference", "tp", "fp")]
        means[kind] = {name: mean(subject[kind][name] for subject in subjects) for name in names}
    return {"subject_mean": means}
