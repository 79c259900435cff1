"""The ``consensus`` detector: ``rhythm``, an allowance for a raised background, and the overlays."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from eegreview.detectors.card import ModelCard
from eegreview.detectors.cascade.declaration import SCREENING_TRACKS
from eegreview.detectors.cascade.screening import ScreeningStage
from eegreview.detectors.consensus.allowance import allow_for_background
from eegreview.detectors.consensus.first_format import with_partner
from eegreview.detectors.contract import Detector
from eegreview.detectors.registry import find_model
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays, Stage

LEADER = "rhythm"
_QUIET, _FIRST_QUIET = 0.08, 0.02
"""The usual probability of a patient's ordinary background, by today's models and by those of format 1."""


@dataclass(frozen=True)
class Consensus:
    leader: Detector
    quiet: float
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
        joined = dict(self.leader.combine(tracks))
        joined["probability"] = allow_for_background(joined["probability"], self.quiet)
        return joined | {name: tracks[name] for name in SCREENING_TRACKS if name in tracks}


def load(folder: Path, card: ModelCard) -> Consensus:
    leader = find_model(LEADER, folder / LEADER).load()
    if "format" not in card.settings:
        return Consensus(with_partner(leader, folder), _FIRST_QUIET, (ScreeningStage(),))
    return Consensus(leader, _QUIET, (ScreeningStage(),))
