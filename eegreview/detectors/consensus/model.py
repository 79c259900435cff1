"""The ``consensus`` detector: a weighted mean of its members' log-odds, with the screening overlays."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from eegreview.detectors.card import ModelCard
from eegreview.detectors.cascade.screening import ScreeningStage
from eegreview.detectors.contract import Detector
from eegreview.detectors.registry import find_model
from eegreview.detectors.verdict import SCREENING_TRACKS
from eegreview.signals.source import Source
from eegreview.signals.stage import Arrays, Stage


@dataclass(frozen=True)
class Consensus:
    rhythm: Detector

    @property
    def stages(self) -> Sequence[Stage]:
        return (*self.rhythm.stages, ScreeningStage())

    def check(self, source: Source) -> Sequence[str]:
        return self.rhythm.check(source)

    def gate(self, source: Source) -> str:
        return ""

    def combine(self, tracks: Arrays) -> Arrays:
        return {**self.rhythm.combine(tracks), **{name: tracks[name] for name in SCREENING_TRACKS}}


def load(folder: Path, card: ModelCard) -> Consensus:
    return Consensus(find_model("rhythm", folder / "rhythm").load())
