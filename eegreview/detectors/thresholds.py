"""The settings that turn scores into gated scores and candidates, without any new analysis."""

from dataclasses import dataclass, replace
from typing import Self


@dataclass(frozen=True)
class ThresholdSetting:
    """One control in the threshold panel: a slider, or a switch where it has no ``limits``."""

    key: str
    """Its name in reviews, presets and exports, which never changes."""
    caption: str
    meaning: str
    default: float
    limits: tuple[float, float] | None = None
    step: float = 1.0
    pattern: str = "{:g}"
    symbol: str = ""
    """Its letter in the detector's paper."""
    prominent: bool = False
    """Whether it is shown while the panel is folded."""

    def text(self, value: float) -> str:
        """A value between two steps, as a model's own may be, is given in full."""
        on_step = abs(value / self.step - round(value / self.step)) < 1e-6
        return self.pattern.format(value) if on_step else f"{value:g}{self.pattern.rpartition('}')[2]}"


PROBABILITY = ThresholdSetting(
    "probability",
    "Probability",
    "A candidate reaches this probability.",
    0.5,
    (0.01, 0.99),
    0.01,
    "{:.2f}",
    prominent=True,
)
SHORTEST = ThresholdSetting(
    "shortest_s", "Shortest event", "Shorter candidates are left out.", 5.0, (1, 60), 1, "{:g} s"
)
MERGE_GAP = ThresholdSetting(
    "merge_gap_s", "Merge gap", "Candidates this close are joined.", 10.0, (0, 120), 1, "{:g} s"
)
GENERAL_SETTINGS = (PROBABILITY, SHORTEST, MERGE_GAP)


@dataclass(frozen=True)
class Thresholds:
    """The three settings of every detector, and any that a detector declares for itself."""

    probability: float = PROBABILITY.default
    shortest_s: float = SHORTEST.default
    merge_gap_s: float = MERGE_GAP.default
    declared: frozenset[tuple[str, float]] = frozenset()
    """The key and value of each declared setting that is not at its default."""

    def __getitem__(self, setting: ThresholdSetting) -> float:
        if setting in GENERAL_SETTINGS:
            return getattr(self, setting.key)
        return dict(self.declared).get(setting.key, setting.default)

    def with_value(self, setting: ThresholdSetting, value: float) -> Self:
        if setting in GENERAL_SETTINGS:
            return replace(self, **{setting.key: value})  # type: ignore[arg-type]
        others = {entry for entry in self.declared if entry[0] != setting.key}
        own = set() if value == setting.default else {(setting.key, value)}
        return replace(self, declared=frozenset(others | own))
