"""A trained cascade: screening, and the classifier of its third stage."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import lightgbm
import numpy as np
from safetensors import SafetensorError
from safetensors.numpy import load_file
from scipy.special import expit

from eegreview.detectors.card import ModelCard
from eegreview.detectors.cascade import features
from eegreview.detectors.cascade.contact import HOPS_A_SECOND
from eegreview.detectors.cascade.declaration import SCREENING_TRACKS
from eegreview.detectors.cascade.outliers import METHODS
from eegreview.detectors.cascade.potato import EMG_RATE_HZ, SIGNALS, Potato
from eegreview.detectors.cascade.screening import SHORTEST_REFERENCE_S, ScreeningStage, is_own_reference
from eegreview.detectors.gating import moving_mean
from eegreview.errors import AnalysisError
from eegreview.jobs import Progress
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays, Stage

POTATOES_FILE = "potatoes.safetensors"
POPULATION_FILE = "population.safetensors"
REFERENCES = ("own", "population")
"""What a window is compared with. Each has its own classifier, in a text file of that name."""
SMOOTHING_S = 7
_LOWEST_RATE_HZ = 2 * SIGNALS["general"].band.high_hz


@dataclass(frozen=True, eq=False)
class ClassifierStage:
    key: str
    potatoes: Arrays
    population: Arrays
    boosters: Mapping[str, lightgbm.Booster]
    offsets: Mapping[str, float]
    """Added to the log-odds, so that one threshold suits both classifiers."""
    layout: str
    margin_s: int = features.MARGIN_S

    def prepare(self, eeg: AnalysisInput, progress: Progress) -> Arrays:
        if not is_own_reference(eeg):
            return self.population
        own = features.own_reference(eeg, self.potatoes, progress)
        # A recording that is dead nearly throughout gives the sample nothing to go by.
        return self.population if np.isnan(Potato.stored(own, "general").mean) else own

    def score(self, chunk: Chunk, reference: Arrays) -> Arrays:
        windows = features.read_windows(chunk)
        inputs = features.in_context(
            features.artifact_scores(windows, self.potatoes),
            features.relative_scores(windows, self.potatoes, reference),
            self.layout,
        )
        kind = "own" if is_own_reference(chunk.eeg) else "population"
        odds = self.boosters[kind].predict(inputs, raw_score=True, num_threads=1)
        seconds = np.reshape(odds, (-1, HOPS_A_SECOND)).mean(axis=1) + self.offsets[kind]
        return {"cascade_odds": np.where(chunk.usable().any(axis=0), seconds, np.nan).astype(np.float32)}


@dataclass(frozen=True, eq=False)
class Cascade:
    stages: Sequence[Stage]

    def check(self, eeg: AnalysisInput) -> Sequence[str]:
        if eeg.rate_hz < _LOWEST_RATE_HZ:
            raise AnalysisError(
                eeg.recording.path,
                f"the cascade needs at least {_LOWEST_RATE_HZ:g} samples a second, not {eeg.rate_hz:g}",
            )
        notices = []
        if not is_own_reference(eeg):
            notices.append(
                f"With under {SHORTEST_REFERENCE_S // 60} minutes of signal, the cascade compares the EEG "
                "with other people's background and not with its own. Anomaly and artifacts veto nothing."
            )
        if eeg.rate_hz < EMG_RATE_HZ:
            notices.append(
                f"At {eeg.rate_hz:g} Hz the cascade lacks its muscle feature: it needs {EMG_RATE_HZ} Hz."
            )
        if not all(eeg.standard):
            notices.append(f"The cascade has {sum(eeg.standard)} of its {len(eeg.standard)} derivations.")
        return notices

    def gate(self, eeg: AnalysisInput) -> str:
        return "cascade" if is_own_reference(eeg) else ""

    def combine(self, tracks: Arrays) -> Arrays:
        probability = expit(moving_mean(tracks["cascade_odds"], SMOOTHING_S))
        return {"probability": probability, **{name: tracks[name] for name in SCREENING_TRACKS}}


def load(folder: Path, card: ModelCard) -> Cascade:
    layout, method = card.settings["features"], card.settings["outliers"]
    if layout not in features.LAYOUTS or method not in METHODS:
        raise ValueError(f"unknown settings: {layout}, {method}")
    try:
        classifier = ClassifierStage(
            f"cascade-1-{card.digest}",
            load_file(folder / POTATOES_FILE),
            load_file(folder / POPULATION_FILE),
            {
                kind: lightgbm.Booster(model_str=(folder / f"{kind}.txt").read_text("utf-8"))
                for kind in REFERENCES
            },
            {kind: float(card.settings["offsets"][kind]) for kind in REFERENCES},
            layout,
        )
    except (SafetensorError, lightgbm.basic.LightGBMError) as error:
        raise ValueError(str(error)) from error
    return Cascade((ScreeningStage(method, as_overlay=False), classifier))
