"""What a model's thresholds gave on people that it never saw, and the three presets among them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

FEW_FALSE, BALANCED, MISS_LEAST = "few-false-alarms", "balanced", "miss-least"
PRESETS = {FEW_FALSE: "Few false alarms", BALANCED: "Balanced", MISS_LEAST: "Miss least"}
"""The name of each preset on the command line and on the card, and in the window."""

MISS_LEAST_FINDS = 0.85
WHOLE_HEAD_DERIVATIONS = 4
"""With fewer, a recording counts as single derivations, whose figures say nothing of a whole head's."""

_PRESET_STEP = 0.05
_FEW_FALSE_SHARE = 0.25
_FEW_FALSE_KEEPS = 0.5


@dataclass(frozen=True)
class OperatingPoint:
    threshold: float
    found: float
    """The share of seizures that a candidate touched."""
    false_per_day: float
    """Candidates that touched no seizure, in a day of background."""
    background_marked: float = 0.0
    """The share of background time under candidates. Where it is large, a few long ones hide in the rate."""


@dataclass(frozen=True)
class MeasuredCurve:
    """Measured on whole heads, with every setting but the probability threshold at its default."""

    points: tuple[OperatingPoint, ...]
    seizures: int
    background_hours: float
    sources: tuple[str, ...]
    protocol: str = ""
    gate: str | None = None
    """``Scores.gate`` of the test recordings, if known. With another, the detector works otherwise."""

    def at(self, threshold: float) -> OperatingPoint | None:
        """The point measured at this very threshold; nothing is interpolated."""
        return next((point for point in self.points if abs(point.threshold - threshold) < 1e-6), None)

    @classmethod
    def parse(cls, stored: Mapping[str, Any]) -> Self:
        points = tuple(
            OperatingPoint(
                *(float(point[name]) for name in ("threshold", "found", "false_per_day", "background_marked"))
            )
            for point in stored["points"]
        )
        if not all(0 <= one.found <= 1 and 0 <= one.false_per_day < float("inf") for one in points):
            raise ValueError("the curve holds an impossible figure")
        amounts = int(stored["seizures"]), float(stored["background_hours"])
        return cls(
            points, *amounts, tuple(map(str, stored["sources"])), str(stored["protocol"]), stored.get("gate")
        )


@dataclass(frozen=True)
class ThresholdOrigin:
    """How a model's own threshold came about."""

    sources: tuple[str, ...] = ()
    """The datasets whose held-out scores were used to choose it."""
    hand_set: bool = False
    """True where it is a fixed value, or a limit that overruled what the data asked for."""

    @property
    def note(self) -> str:
        sources = ", ".join(self.sources)
        if not self.hand_set:
            return f"The threshold is no hand-set floor: held-out scores of {sources or 'its data'} set it."
        if sources:
            return f"The threshold is a hand-set floor, in place of what held-out scores of {sources} gave."
        return "The threshold is set by hand: no data chose it."


def choose_presets(points: Sequence[OperatingPoint], balanced: float) -> dict[str, float]:
    """The threshold of each preset, given the model's own.

    Few false alarms is the lowest with a quarter of the false candidates, short of losing half of the
    seizures. Where the test data show no fewer at all, it is the highest that finds 5 points less at most.
    Miss least is the highest that finds 85 %, and 5 points more than balanced where any does. It is left out
    where no threshold finds 85 %.
    """
    ordered = sorted(points, key=lambda point: point.threshold)
    own = min(ordered, key=lambda point: abs(point.threshold - balanced))
    higher = [p for p in ordered if p.threshold > balanced and p.found >= _FEW_FALSE_KEEPS * own.found]
    quiet = [point for point in higher if point.false_per_day <= _FEW_FALSE_SHARE * own.false_per_day]
    fewest = min([own, *higher], key=lambda point: point.false_per_day)
    if fewest is own:  # a single stubborn candidate can make the curve flat
        fewest = [own, *(p for p in higher if p.found >= own.found - _PRESET_STEP)][-1]
    presets = {FEW_FALSE: (quiet[0] if quiet else fewest).threshold, BALANCED: balanced}
    if lower := [p for p in ordered if p.threshold <= balanced and p.found >= MISS_LEAST_FINDS]:
        wanted = min(own.found + _PRESET_STEP, max(point.found for point in lower))
        presets[MISS_LEAST] = [point for point in lower if point.found >= wanted][-1].threshold
    return presets
