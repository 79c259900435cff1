"""The switch of ``mr-eegwavenet``: its ECOD gate, which is off by default."""

from collections.abc import Sequence

from eegreview.detectors.contract import Scores
from eegreview.detectors.declaration import Declaration, Gate, GatedScores
from eegreview.detectors.thresholds import Thresholds, ThresholdSetting
from eegreview.timeline.spans import Span

ECOD_GATE = ThresholdSetting(
    "ecod_gate",
    "Only unusual stretches",
    "A candidate must also stand out from the rest of this recording.",
    False,
    symbol="the ECOD gate",
)


def _has_gate(scores: Scores) -> bool:
    return scores.gate == "ecod" and "ecod_gate" in scores.tracks


def _apply(shown: GatedScores, scores: Scores, thresholds: Thresholds, _: Sequence[Span]) -> GatedScores:
    return shown.with_veto(scores.tracks["ecod_gate"] < 0.5) if thresholds[ECOD_GATE] else shown


DECLARATION = Declaration(gates=(Gate((ECOD_GATE,), _has_gate, _has_gate, _apply),))
