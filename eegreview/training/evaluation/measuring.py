"""Measuring a detector: by cross-validation over subjects, or as a finished model."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import numpy as np

from eegreview.detectors.api import score_input
from eegreview.detectors.contract import Example, FitOptions, Scores
from eegreview.detectors.curve import WHOLE_HEAD_DERIVATIONS
from eegreview.detectors.gating import gated, parse_thresholds
from eegreview.detectors.registry import Model, find_model
from eegreview.errors import AnalysisError, EegReviewError, ModelError, RecordingError
from eegreview.jobs import Progress, no_progress
from eegreview.training.data.provenance import familiar_subjects
from eegreview.training.data.splits import Split
from eegreview.training.evaluation.assembled import Assembled, assemble
from eegreview.training.evaluation.held_out import model_folder, read_scores, save_scores
from eegreview.training.evaluation.identity import signal_digest
from eegreview.training.evaluation.metrics import in_totals
from eegreview.training.evaluation.scored import ScoredExample
from eegreview.training.evaluation.tradeoff import threshold_for
from eegreview.training.fitting import train_model

Watch = Callable[[str], AbstractContextManager[Progress]]
"""Given the title of a step, gives the ``Progress`` of that step."""


@contextmanager
def unwatched(title: str) -> Iterator[Progress]:
    yield no_progress


@dataclass(frozen=True)
class Judging:
    """How scores become candidates and figures. By default each model's own threshold is used."""

    threshold: float | None = None
    switches: tuple[str, ...] = ()
    """The keys of declared switches that are on."""
    assembled: bool = False
    false_per_day: float | None = None
    """Judge each fold at the threshold that keeps this rate on the whole heads of the other folds."""
    apart: tuple[str, ...] = ()
    """Datasets that enter no total, curve or threshold."""
    specificity: float | None = None
    """Also give the sensitivity per second at this specificity."""
    seizures_only: tuple[str, ...] = ()
    """Datasets whose seizures enter totals, curve and threshold, and whose false candidates do not."""

    def counted(self, outcomes: Sequence[ScoredExample]) -> list[ScoredExample]:
        return in_totals(outcomes, self.apart, self.seizures_only)

    def whole_heads(self, outcomes: Sequence[ScoredExample]) -> list[ScoredExample]:
        return [one for one in self.counted(outcomes) if one.whole_head]


@dataclass
class Results:
    outcomes: list[ScoredExample] = field(default_factory=list)
    """On subjects that the model never saw."""
    familiar: list[ScoredExample] = field(default_factory=list)
    """On subjects that it was trained on, or may have been."""
    refused: dict[str, str] = field(default_factory=dict)
    """Why the detector could not run, by recording. These count as having no candidates."""
    thresholds: list[float] = field(default_factory=list)
    trained_on: set[str] = field(default_factory=set)
    """The datasets of which any model saw a recording."""
    signals: set[str] = field(default_factory=set)
    """The digests of the recordings so far, by which a copy is known."""


def judge(example: Example, scores: Scores, judging: Judging | None = None) -> ScoredExample:
    """The probability and the candidates as the window shows them with its default settings."""
    judging = judging or Judging()
    threshold = scores.threshold if judging.threshold is None else judging.threshold
    shown = gated(scores, parse_thresholds(dict.fromkeys(judging.switches, True)))
    return ScoredExample(example, np.asarray(shown.probability, np.float32), (), gate=scores.gate).at(
        threshold
    )


def cross_validate(
    detector: str,
    splits: Sequence[Split],
    folder: Path,
    options: FitOptions,
    judging: Judging,
    only: Collection[int] = (),
    watch: Watch = unwatched,
) -> Results:
    """Train and score each fold, or ``only`` some. What ``folder`` already holds is reused."""
    results, folds = Results(), []
    for fold, split in enumerate(splits):
        if only and fold not in only:
            continue
        if not any(example.seizures for example in split.train):
            raise EegReviewError(
                "Cross-validation needs seizures from at least two subjects. "
                "To measure a finished model on these recordings, use --model or --shipped."
            )
        model = None
        with suppress(ModelError):
            model = find_model(detector, model_folder(folder, fold))
        if model is None:
            with watch(f"Fold {fold}: training") as progress:
                watched = replace(options, progress=progress)
                model = train_model(detector, split.train, model_folder(folder, fold), watched)
        with watch(f"Fold {fold}: scoring") as progress:
            folds.append(_score(model, split.test, folder, judging, results, progress))
    if judging.false_per_day is not None:
        results.thresholds = _thresholds_from_others(folds, judging, judging.false_per_day)
        folds = [[one.at(at) for one in own] for own, at in zip(folds, results.thresholds, strict=True)]
    results.outcomes = [outcome for own in folds for outcome in own]
    return results


def _thresholds_from_others(
    folds: Sequence[Sequence[ScoredExample]], judging: Judging, false_per_day: float
) -> list[float]:
    thresholds, heads = [], [judging.whole_heads(fold) for fold in folds]
    for own in heads:
        others = [one for fold in heads if fold is not own for one in fold]
        if not any(one.background.any() for one in others):
            raise EegReviewError("--false-per-day needs background from whole heads in two folds or more.")
        thresholds.append(threshold_for(others, false_per_day)[0])
    return thresholds


def measure_model(
    model: Model, examples: Sequence[Example], folder: Path, judging: Judging, watch: Watch = unwatched
) -> Results:
    """Score every example, and keep apart the subjects that the model knows."""
    results = Results()
    with watch("Scoring") as progress:
        results.outcomes = _score(model, examples, folder, judging, results, progress)
    return results


def _score(
    model: Model,
    examples: Sequence[Example],
    folder: Path,
    judging: Judging,
    results: Results,
    progress: Progress,
) -> list[ScoredExample]:
    """The outcomes of subjects that are new to the model. The card says who is not, whatever the split."""
    results.thresholds.append(model.card.threshold if judging.threshold is None else judging.threshold)
    results.trained_on.update(model.card.data.get("datasets", ()))
    familiar = familiar_subjects(model.card, examples)
    examples = assemble(examples) if judging.assembled else examples
    detector = cache(model.load)
    outcomes: list[ScoredExample] = []
    for done, example in enumerate(examples):
        progress(done / len(examples))
        signal, whole_head = signal_digest(example), True
        try:
            with example.open() as eeg:
                whole_head = sum(map(bool, eeg.derivations)) >= WHOLE_HEAD_DERIVATIONS
                if (scores := read_scores(folder, example, signal, model)) is None:
                    scores = score_input(model, detector(), eeg, overlays=False)
                    save_scores(folder, example, signal, model, scores)
            outcome = judge(example, replace(scores, threshold=model.card.threshold), judging)
        except (AnalysisError, RecordingError) as error:
            results.refused[example.name] = error.cause
            unknown = np.full(max(1, math.ceil(example.duration_s)), np.nan, np.float32)
            outcome = ScoredExample(example, unknown, ())
        repeated_s = example.repeated_s if isinstance(example, Assembled) else 0.0
        repeated_s = example.duration_s if signal in results.signals else repeated_s
        results.signals.add(signal)
        outcome = replace(outcome, whole_head=whole_head, repeated_s=repeated_s)
        (results.familiar if example.subject in familiar else outcomes).append(outcome)
    progress(1.0)
    return outcomes
