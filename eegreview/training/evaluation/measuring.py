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
from eegreview.detectors.gating import gated
from eegreview.detectors.registry import Model, find_model
from eegreview.detectors.thresholds import Thresholds
from eegreview.errors import AnalysisError, EegReviewError, ModelError, RecordingError
from eegreview.jobs import Progress, no_progress
from eegreview.review.candidates import find_candidates
from eegreview.training.data.provenance import familiar_subjects
from eegreview.training.data.splits import Split
from eegreview.training.evaluation.assembled import assemble
from eegreview.training.evaluation.held_out import model_folder, read_scores, save_scores
from eegreview.training.evaluation.metrics import ScoredExample
from eegreview.training.fitting import train_model

Watch = Callable[[str], AbstractContextManager[Progress]]
"""Given the title of a step, gives the ``Progress`` of that step."""


@contextmanager
def unwatched(title: str) -> Iterator[Progress]:
    yield no_progress


@dataclass(frozen=True)
class Judging:
    """How scores become marks. Without a ``threshold``, each model's own is used."""

    threshold: float | None = None
    ecod_gate: bool = False
    assembled: bool = False


@dataclass
class Results:
    outcomes: list[ScoredExample] = field(default_factory=list)
    """On subjects that the model never saw."""
    familiar: list[ScoredExample] = field(default_factory=list)
    """On subjects that it was trained on, or may have been."""
    refused: dict[str, str] = field(default_factory=dict)
    """Why the detector could not run, by recording. These count as having no marks."""
    thresholds: list[float] = field(default_factory=list)


def judge(example: Example, scores: Scores, judging: Judging | None = None) -> ScoredExample:
    """The probability and the candidates as the window shows them with its default settings."""
    judging = judging or Judging()
    threshold = scores.threshold if judging.threshold is None else judging.threshold
    thresholds = Thresholds(probability=threshold, ecod_gate=judging.ecod_gate)
    marks = [(event.onset_s, event.stop_s) for event in find_candidates(scores, thresholds)]
    return ScoredExample(example, np.asarray(gated(scores, thresholds).probability, np.float32), marks)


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
    results = Results()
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
            results.outcomes += _score(model, split.test, folder, judging, results, progress)
    return results


def measure_model(
    model: Model, examples: Sequence[Example], folder: Path, judging: Judging, watch: Watch = unwatched
) -> Results:
    """Score every example, and keep apart the subjects that the model knows."""
    results, familiar = Results(), familiar_subjects(model.card, examples)
    with watch("Scoring") as progress:
        for outcome in _score(model, examples, folder, judging, results, progress):
            (results.familiar if outcome.example.subject in familiar else results.outcomes).append(outcome)
    return results


def _score(
    model: Model,
    examples: Sequence[Example],
    folder: Path,
    judging: Judging,
    results: Results,
    progress: Progress,
) -> list[ScoredExample]:
    results.thresholds.append(model.card.threshold if judging.threshold is None else judging.threshold)
    examples = assemble(examples) if judging.assembled else examples
    detector = cache(model.load)
    outcomes = []
    for done, example in enumerate(examples):
        progress(done / len(examples))
        try:
            if (scores := read_scores(folder, example)) is None:
                with example.open() as eeg:
                    scores = score_input(model, detector(), eeg)
                save_scores(folder, example, scores)
            outcomes.append(judge(example, replace(scores, threshold=model.card.threshold), judging))
        except (AnalysisError, RecordingError) as error:
            results.refused[example.name] = error.cause
            unknown = np.full(max(1, math.ceil(example.duration_s)), np.nan, np.float32)
            outcomes.append(ScoredExample(example, unknown, ()))
    progress(1.0)
    return outcomes
