"""Figures from scores: AUC, SzCORE event and sample scores, and the papers' own metrics."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring, SampleScoring

from eegreview.detectors.contract import Example
from eegreview.timeline.spans import Span

Figures = dict[str, Any]
"""JSON values. A figure that is not defined, such as sensitivity without seizures, is None."""

_DAY_S = 86_400


@dataclass(frozen=True, eq=False)
class ScoredExample:
    """What a detector made of one example."""

    example: Example
    probability: np.ndarray
    """For each second; NaN where it was not analysed."""
    marks: Sequence[Span]
    """The candidates that a clinician would be shown."""

    @cached_property
    def labels(self) -> np.ndarray:
        return self.example.labels(len(self.probability))

    @cached_property
    def counts(self) -> dict[str, int]:
        """Counts that add up over recordings. Marks on time whose label is unknown are left out."""
        known = ~np.isnan(self.labels)
        seconds = max(1, int(self.example.duration_s + 1e-6))
        reference = _mask(self.example.seizures, seconds)
        scored = np.resize(known, seconds) | reference
        marked = _mask(self.marks, seconds) & scored
        pair = Annotation(reference, 1), Annotation(marked, 1)
        events, samples = EventScoring(*pair), SampleScoring(*pair)
        spans = self.example.seizures
        counts = {
            "recordings": 1,
            "seconds": scored.sum(),
            "known_s": known.sum(),
            "analysed_s": (known & ~np.isnan(self.probability)).sum(),
            "seizures": len(spans),
            "seizures_found": sum(marked[int(start) : math.ceil(stop)].any() for start, stop in spans),
            "seizure_free": not spans,
            "seizure_free_marked": not spans and marked.any(),
        }
        for name, scoring in (("event", events), ("sample", samples)):
            counts |= {
                f"{name}_reference": scoring.refTrue,
                f"{name}_tp": scoring.tp,
                f"{name}_fp": scoring.fp,
            }
        return {name: int(count) for name, count in counts.items()}


def _mask(spans: Iterable[Span], seconds: int) -> np.ndarray:
    """Start and stop are truncated, as SzCORE's evaluator does. Order and nesting do not matter."""
    mask = np.zeros(seconds, bool)
    for start_s, stop_s in spans:
        mask[max(0, int(start_s)) : max(0, int(stop_s))] = True
    return mask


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


def pooled(outcomes: Sequence[ScoredExample]) -> tuple[np.ndarray, np.ndarray]:
    """Labels and probabilities of all seconds."""
    return (
        np.concatenate([outcome.labels for outcome in outcomes]),
        np.concatenate([outcome.probability for outcome in outcomes]),
    )


def figures(outcomes: Sequence[ScoredExample]) -> Figures:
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
    return {
        "subjects": len({outcome.example.subject for outcome in outcomes}),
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
        "fp_per_day": _ratio(false * _DAY_S, total["seconds"]),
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


def summarise(outcomes: Sequence[ScoredExample]) -> Figures:
    """Figures for ``all``, for each of ``datasets``, and for ``subjects`` within each dataset.

    ``subject_mean`` averages the subjects' figures where they are defined, as SzCORE and the papers do.
    """

    def by_subject(group: Sequence[ScoredExample]) -> dict[str, Figures]:
        return {name: figures(own) for name, own in grouped(group, lambda example: example.subject).items()}

    datasets = grouped(outcomes, lambda example: example.dataset)
    subjects = {name: by_subject(group) for name, group in datasets.items()}
    return {
        "all": figures(outcomes) | _subject_mean(list(by_subject(outcomes).values())),
        "datasets": {
            name: figures(group) | _subject_mean(list(subjects[name].values()))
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
