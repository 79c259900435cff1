"""Trials within a patient: learn from one seizure and some background, and score the other recordings."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from eegreview.detectors.card import ModelCard
from eegreview.detectors.contract import Example, FitOptions
from eegreview.detectors.few_shot.fit import fit
from eegreview.detectors.few_shot.model import FewShot, load
from eegreview.detectors.few_shot.sources import least_margin_s
from eegreview.detectors.few_shot.waveforms import WaveformStage
from eegreview.detectors.patient import LEAST_BACKGROUND_S, LEAST_SEIZURE_S, TooLittleError
from eegreview.errors import AnalysisError
from eegreview.recording.model import second_count
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.stage import Arrays, store_rows
from eegreview.timeline.spans import runs

WANTED_BACKGROUND_S = 60
LEAST_TEST_BACKGROUND_S = 20
MOST_TRIALS = 12


@dataclass(frozen=True, eq=False)
class Plan:
    train: Sequence[Example]
    test: Sequence[Example]


@dataclass(frozen=True, eq=False)
class Trial:
    threshold: float
    """Chosen on the training EEG alone."""
    probability: Mapping[Example, np.ndarray]
    """The forest's, for each test recording; NaN where the model's channels did not fit."""


def plan_trials(own: Sequence[Example]) -> list[Plan]:
    """A trial for each of a patient's recordings with a seizure, as far as enough is left on both sides.

    It learns that recording's first seizure and its background. Where that is under a minute, the nearest
    seizure-free recordings are added. No recording is on both sides.
    """
    background_s = {example: int((_labels(example) == 0).sum()) for example in own}
    plans = []
    for place, example in enumerate(own):
        seizure = next((span for span in example.seizures if span[1] - span[0] >= LEAST_SEIZURE_S), None)
        if seizure is None:
            continue
        train, held_s = [example], background_s[example]
        for _, other in sorted(enumerate(own), key=lambda entry: (abs(entry[0] - place), entry[0])):
            affordable = held_s + background_s[other] <= sum(background_s.values()) / 2
            if not other.seizures and held_s < (WANTED_BACKGROUND_S if affordable else LEAST_BACKGROUND_S):
                train.append(other)
                held_s += background_s[other]
        test = [other for other in own if other not in train]
        enough = (
            held_s >= LEAST_BACKGROUND_S
            and sum(map(background_s.__getitem__, test)) >= LEAST_TEST_BACKGROUND_S
        )
        if enough and any(other.seizures for other in test):
            starts, stops = runs(_labels(example) == 0)
            known = tuple(zip(starts.tolist(), stops.tolist(), strict=True))
            plans.append(Plan([replace(example, seizures=(seizure,), known=known), *train[1:]], test))
    count = min(len(plans), MOST_TRIALS)
    return [plans[step * len(plans) // count] for step in range(count)]


def run_trials(plans: Sequence[Plan], options: FitOptions) -> list[Trial]:
    """One patient's trials. A recording is read once for all of them, and they share its waveforms."""
    models: list[tuple[Plan, FewShot]] = []
    for done, plan in enumerate(plans):
        options.progress(0.6 * done / len(plans))
        with TemporaryDirectory(prefix="eegreview-") as folder:
            try:
                fitted = fit(plan.train, Path(folder), FitOptions(options.seed, options.settings))
            except TooLittleError:  # what was labelled turned out to be flat
                continue
            card = ModelCard(
                "few-shot", fitted.threshold, fitted.rate_hz, settings={**fitted.settings, "blend": 0}
            )
            models.append((plan, load(Path(folder), card)))
    scores: dict[FewShot, dict[Example, np.ndarray]] = defaultdict(dict)
    tested = list(dict.fromkeys(example for plan, _ in models for example in plan.test))
    for done, example in enumerate(tested):
        options.progress(0.6 + 0.4 * done / len(tested))
        for model, probability in _score(
            example, [model for plan, model in models if example in plan.test]
        ).items():
            scores[model][example] = probability
    return [Trial(model.card.threshold, scores[model]) for _, model in models]


def _score(example: Example, models: Sequence[FewShot]) -> dict[FewShot, np.ndarray]:
    with example.open() as eeg:
        found = {model: np.full(eeg.seconds, np.nan, np.float32) for model in models}
        tracks: dict[FewShot, dict[str, np.ndarray]] = {}
        for model in models:
            try:
                model.check(eeg)
            except AnalysisError:
                continue
            tracks[model] = {}
        for span in eeg.spans():
            chunk = Chunk(eeg, *span, max(WaveformStage.margin_s, least_margin_s(eeg, *span)))
            rows: dict[str, Arrays] = {}
            for model, own in tracks.items():
                for stage in model.stages:
                    if stage.key not in rows:
                        rows[stage.key] = stage.score(chunk, {})
                    store_rows(own, eeg.seconds, span[0], rows[stage.key])
    return found | {model: model.combine(own)["probability"] for model, own in tracks.items() if own}


def _labels(example: Example) -> np.ndarray:
    return example.labels(second_count(example.duration_s))
