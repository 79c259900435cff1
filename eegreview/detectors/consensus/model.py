"""The ``consensus`` detector: ``rhythm``'s networks and trees, with the cascade's screening overlays."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from eegreview.detectors.card import ModelCard
from eegreview.detectors.cascade.declaration import SCREENING_TRACKS
from eegreview.detectors.cascade.screening import ScreeningStage
from eegreview.detectors.consensus.first_format import with_partner
from eegreview.detectors.contract import Detector
from eegreview.detectors.registry import find_model
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays, Stage

LEADER = "rhythm"


@dataclass(frozen=True)
class Consensus:
    leader: Detector
    overlays: tuple[Stage, ...]
    """They are only drawn, and veto nothing."""

    @property
    def stages(self) -> Sequence[Stage]:
        return (*self.leader.stages, *self.overlays)

    def check(self, eeg: AnalysisInput) -> Sequence[str]:
        return self.leader.check(eeg)

    def gate(self, eeg: AnalysisInput) -> str:
        return ""

    def combine(self, tracks: Arrays) -> Arrays:
        return {
            **self.leader.combine(tracks),
            **{name: tracks[name] for name in SCREENING_TRACKS if name in tracks},
        }


def load(folder: Path, card: ModelCard) -> Consensus:
    leader = find_model(LEADER, folder / LEADER).load()
    return Consensus(
        leader if "format" in card.settings else with_partner(leader, folder), (ScreeningStage(),)
    )
