"""A trained scale-mixture model as a detector."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.lib.stride_tricks import sliding_window_view

from eegreview.detectors.card import ModelCard
from eegreview.detectors.common.networks import check_input, inference, load_weights
from eegreview.detectors.scale_mixture.classifiers import Lstm, Rllgmn
from eegreview.detectors.scale_mixture.features import Extractor
from eegreview.jobs import Progress
from eegreview.signals.derivation import LONGITUDINAL
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays, Stage

_CZ_ROWS = [row for row, pair in enumerate(LONGITUDINAL) if "Cz" in pair]
_GAUSSIAN_FLOOR = 0.01
"""Added to 1/ν under the logarithm: above ν = 100 every window is as good as Gaussian."""
_CLIP_SD = 4.0
_FEATURES = 2


@dataclass(frozen=True)
class Design:
    """What is computed from the EEG, and what classifies it. A card's settings hold these fields."""

    extractor: Extractor
    scale: str
    logarithm: bool
    steps: int
    classifier: str
    states: int
    components: int

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "Design":
        low_hz, high_hz = settings["band_hz"]
        extractor = Extractor(
            (low_hz, high_hz), *(settings[key] for key in ("window_s", "autocorrelation", "noise"))
        )
        names = ("scale", "logarithm", "steps", "classifier", "states", "components")
        return cls(extractor, *(settings[name] for name in names))

    @property
    def margin_s(self) -> int:
        return self.extractor.margin_s(self.steps // 2)

    def network(self) -> torch.nn.Module:
        return (
            Lstm(_FEATURES) if self.classifier == "lstm" else Rllgmn(_FEATURES, self.states, self.components)
        )

    def sequences(self, chunk: Chunk) -> np.ndarray:
        """(seconds, steps, features), centred on each second; NaN for a second without features.

        A step without features repeats its neighbour towards the middle.
        """
        rows = self.extractor.extract(chunk, self.steps // 2)
        tail, log_scale = rows[:, 0], _mean(rows[:, 1:])
        if self.scale == "cz":
            at_cz = _mean(rows[:, 1:][:, _CZ_ROWS])
            log_scale = np.where(np.isnan(at_cz), log_scale, at_cz)
        columns = [np.log(tail + _GAUSSIAN_FLOOR), log_scale] if self.logarithm else [tail, np.exp(log_scale)]
        features = np.column_stack(columns).astype(np.float32)
        sequences = sliding_window_view(features, self.steps, axis=0)[: chunk.seconds].swapaxes(1, 2).copy()
        middle = self.steps // 2
        for step in (*range(middle + 1, self.steps), *range(middle - 1, -1, -1)):
            nearer = sequences[:, step + (1 if step < middle else -1)]
            np.copyto(sequences[:, step], nearer, where=np.isnan(sequences[:, step]))
        return sequences


def _mean(columns: np.ndarray) -> np.ndarray:
    count = np.isfinite(columns).sum(axis=1)
    return np.nansum(columns, axis=1) / np.where(count, count, np.nan)


def standardise(sequences: np.ndarray, settings: Mapping[str, Any]) -> torch.Tensor:
    """Clipped, because a quadratic classifier can say anything far from its training data."""
    scores = (sequences - np.array(settings["mean"])) / np.array(settings["deviation"])
    return torch.from_numpy(np.clip(scores, -_CLIP_SD, _CLIP_SD).astype(np.float32))


def classify(network: torch.nn.Module, sequences: np.ndarray, settings: Mapping[str, Any]) -> np.ndarray:
    """From (seconds, steps, features) to the seizure probability of each second."""
    known = ~np.isnan(sequences).any(axis=(1, 2))
    probability = np.full(len(sequences), np.nan, np.float32)
    if known.any():
        with inference():
            probability[known] = network(standardise(sequences[known], settings))[:, 1].exp().numpy()
    return probability


@dataclass(frozen=True, eq=False)
class MixtureStage:
    key: str
    design: Design
    network: torch.nn.Module
    settings: Mapping[str, Any]

    @property
    def margin_s(self) -> int:
        return self.design.margin_s

    def prepare(self, eeg: AnalysisInput, progress: Progress) -> Arrays:
        return {}

    def score(self, chunk: Chunk, reference: Arrays) -> Arrays:
        return {"mixture_probability": classify(self.network, self.design.sequences(chunk), self.settings)}


@dataclass(frozen=True, eq=False)
class MixtureDetector:
    stages: Sequence[Stage]
    design: Design

    def check(self, eeg: AnalysisInput) -> Sequence[str]:
        notices = check_input("scale-mixture", eeg, self.design.extractor.band_hz)
        if self.design.scale == "cz" and not any(eeg.derivations[row] for row in _CZ_ROWS):
            notices.append("scale-mixture has no Cz here, and uses the mean of the other derivations.")
        return notices

    def gate(self, eeg: AnalysisInput) -> str:
        return ""

    def combine(self, tracks: Arrays) -> Arrays:
        return {"probability": tracks["mixture_probability"].copy()}


def load(folder: Path, card: ModelCard) -> MixtureDetector:
    design = Design.of(card.settings)
    network = load_weights(design.network(), folder)
    return MixtureDetector(
        (MixtureStage(f"mixture-2-{card.digest}", design, network, card.settings),), design
    )
