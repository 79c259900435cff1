"""``consensus`` of format 1, which users may have trained: joined with ``tangent-space``."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import expit, logit

from eegreview.detectors.common import riemann_numpy
from eegreview.detectors.contract import Detector
from eegreview.detectors.registry import find_model
from eegreview.detectors.tangent_space.model import load as load_partner
from eegreview.errors import AnalysisError
from eegreview.jobs import Progress
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays, Stage

_PARTNER = "tangent-space"
_PARTNER_SHARE = 0.2
_PARTNER_RANGE = (-6.0, 0.0)
"""In log-odds. The partner answers to amplitude, which sleep and movement have too, so its say is capped."""


def _refusal(detector: Detector, eeg: AnalysisInput) -> str | None:
    try:
        detector.check(eeg)
    except AnalysisError as error:
        return error.cause
    return None


@dataclass(frozen=True)
class _WherePossible:
    """The partner's stage under its own key, giving nothing on a recording that the partner refuses."""

    partner: Detector
    stage: Stage

    @property
    def key(self) -> str:
        return self.stage.key

    @property
    def margin_s(self) -> int:
        return self.stage.margin_s

    def prepare(self, eeg: AnalysisInput, progress: Progress) -> Arrays:
        return {} if _refusal(self.partner, eeg) else self.stage.prepare(eeg, progress)

    def score(self, chunk: Chunk, reference: Arrays) -> Arrays:
        return {} if _refusal(self.partner, chunk.eeg) else self.stage.score(chunk, reference)


@dataclass(frozen=True)
class WithPartner:
    leader: Detector
    partner: Detector

    @property
    def stages(self) -> Sequence[Stage]:
        optional = [_WherePossible(self.partner, stage) for stage in self.partner.stages]
        return (*self.leader.stages, *optional)

    def check(self, eeg: AnalysisInput) -> Sequence[str]:
        notices = list(self.leader.check(eeg))
        if cause := _refusal(self.partner, eeg):
            notices.append(f"consensus goes by rhythm alone: {cause}.")
        return notices

    def gate(self, eeg: AnalysisInput) -> str:
        return ""

    def combine(self, tracks: Arrays) -> Arrays:
        joined = dict(self.leader.combine(tracks))
        if "tangent_odds" in tracks:
            own = tracks["rhythm_odds"]
            other = np.clip(logit(self.partner.combine(tracks)["probability"]), *_PARTNER_RANGE)
            joined["probability"] = expit(own + _PARTNER_SHARE * np.nan_to_num(other - own))
        return joined


def with_partner(leader: Detector, folder: Path) -> WithPartner:
    card = find_model(_PARTNER, folder / _PARTNER).card
    return WithPartner(leader, load_partner(folder / _PARTNER, card, riemann_numpy))
