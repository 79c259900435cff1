"""A patient's model at work: the forest over its two stages, blended with the default detector."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import lightgbm
import numpy as np

from eegreview.detectors.card import ModelCard
from eegreview.detectors.contract import Detector
from eegreview.detectors.few_shot.forest import predict
from eegreview.detectors.few_shot.regions import find_rows, misfit
from eegreview.detectors.few_shot.segments import FEATURES, cut_segments
from eegreview.detectors.few_shot.sources import CHANGE_TRACK, SourceStage
from eegreview.detectors.few_shot.waveforms import BAND_HZ, TRACK, WaveformStage
from eegreview.detectors.registry import find_model, shipped_names
from eegreview.errors import AnalysisError, ModelError
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays, Stage

MODEL_VERSION = 1
FOREST_NAME = "forest.txt"
SOURCES_NAME = "sources.json"
PARTNER = "consensus"
_SUREST = 0.01
"""Neither side of a blend counts as surer than this, so neither can silence the other."""


def blend(
    own: np.ndarray, centre: float, other: np.ndarray, other_centre: float, weight: float
) -> np.ndarray:
    """The weighted mean of both log odds, each counted from its threshold. The result's is ``centre``."""
    mixed = _log_odds(own)
    moved = _log_odds(other) - _log_odds(other_centre) + _log_odds(centre)
    mixed = np.where(np.isnan(moved), mixed, (1 - weight) * mixed + weight * moved)
    return np.clip((1 / (1 + np.exp(-mixed)) - _SUREST) / (1 - 2 * _SUREST), 0, 1).astype(np.float32)


def _log_odds(probability: np.ndarray | float) -> np.ndarray:
    softened = _SUREST + (1 - 2 * _SUREST) * np.asarray(probability, float)
    return np.log(softened / (1 - softened))


@dataclass(frozen=True, eq=False)
class FewShot:
    card: ModelCard
    sources: SourceStage
    forest: lightgbm.Booster
    partner: Detector | None = None
    partner_threshold: float = 0.5

    @property
    def stages(self) -> Sequence[Stage]:
        return [
            WaveformStage(self.sources.labels),
            self.sources,
            *(self.partner.stages if self.partner else ()),
        ]

    def check(self, eeg: AnalysisInput) -> Sequence[str]:
        labels = self.sources.labels
        sizes = np.abs(self.sources.constraint).mean(axis=1)
        if cause := misfit(eeg, {label: size for label, size in zip(labels, sizes, strict=True) if label}):
            raise AnalysisError(eeg.recording.path, cause)
        notices = list(self.partner.check(eeg)) if self.partner else []
        if missing := [
            label for label, row in zip(labels, find_rows(eeg, labels), strict=True) if label and not row
        ]:
            notices.append(f"The patient's model runs without {', '.join(missing)}.")
        rates_hz = eeg.rate_hz, self.card.settings["learned_rate_hz"]
        if min(rates_hz) < 2 * BAND_HZ[1] and rates_hz[0] != rates_hz[1]:
            notices.append(
                f"This file has {rates_hz[0]:g} Hz and the patient's model learned at {rates_hz[1]:g} Hz, "
                "so fast waves will look different to it."
            )
        return notices

    def gate(self, eeg: AnalysisInput) -> str:
        return ""

    def combine(self, tracks: Arrays) -> Arrays:
        settings = self.card.settings
        segments = cut_segments(tracks, settings["segments"] == "adaptive")
        probability = segments.by_second(predict(self.forest, segments.features), len(tracks[TRACK]))
        kept = {"change_points": tracks[CHANGE_TRACK]}
        if self.partner:
            kept |= self.partner.combine(tracks)
            other = kept["probability"]
            probability = blend(
                probability, settings["centre"], other, self.partner_threshold, settings["blend"]
            )
        return kept | {"probability": probability}


def load(folder: Path, card: ModelCard) -> FewShot:
    if card.settings["version"] > MODEL_VERSION:
        raise ModelError(folder, "the model comes from a newer version of eegreview; update to use it")
    sources = SourceStage.parse((folder / SOURCES_NAME).read_bytes())
    try:
        forest = lightgbm.Booster(model_str=(folder / FOREST_NAME).read_bytes().decode())
    except lightgbm.basic.LightGBMError as error:
        raise ValueError(f"{FOREST_NAME} holds no forest") from error
    if forest.num_feature() != len(FEATURES):
        raise ValueError(f"the forest has {forest.num_feature()} features, not {len(FEATURES)}")
    if card.settings["blend"] and PARTNER in shipped_names():
        partner = find_model(PARTNER)
        return FewShot(card, sources, forest, partner.load(), partner.card.threshold)
    return FewShot(card, sources, forest)
