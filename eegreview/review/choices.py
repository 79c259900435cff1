"""Which detectors a review uses and with which thresholds, as kept in the review."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from eegreview.detectors.contract import Scores
from eegreview.detectors.gating import parse_thresholds, stored_thresholds
from eegreview.detectors.registry import Model, default_name, find_model, learns_patient
from eegreview.detectors.thresholds import Thresholds
from eegreview.review.candidates import default_thresholds


@dataclass(frozen=True)
class Choices:
    chosen: str = field(default_factory=default_name)
    """The detector whose candidates fill the queue."""
    others: tuple[str, ...] = ()
    """Those that also run, for comparison."""
    folders: Mapping[str, str] = field(default_factory=dict)
    """Models used in place of the shipped ones."""
    tuned: Mapping[str, Thresholds] = field(default_factory=dict)

    @property
    def running(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self.chosen, *self.others)))

    @property
    def queued(self) -> tuple[str, ...]:
        """Those whose candidates are in the queue: the patient's own model always adds its own."""
        return tuple(name for name in self.running if name == self.chosen or learns_patient(name))

    def model(self, name: str) -> Model:
        return find_model(name, Path(self.folders[name]) if name in self.folders else None)

    def thresholds(self, scores: Scores) -> Thresholds:
        return self.tuned.get(scores.detector) or default_thresholds(scores)

    def with_thresholds(self, name: str, thresholds: Thresholds | None) -> Self:
        """None returns to the model's defaults."""
        tuned = {**self.tuned, name: thresholds}
        return replace(self, tuned={key: value for key, value in tuned.items() if value})

    def stored(self) -> dict[str, Any]:
        tuned = {name: stored_thresholds(thresholds) for name, thresholds in self.tuned.items()}
        return {
            "chosen": self.chosen,
            "others": list(self.others),
            "folders": dict(self.folders),
            "tuned": tuned,
        }

    @classmethod
    def parse(cls, stored: Mapping[str, Any] | None) -> Self:
        if not stored:
            return cls()
        tuned = {name: parse_thresholds(values) for name, values in stored["tuned"].items()}
        return cls(stored["chosen"], tuple(stored["others"]), dict(stored["folders"]), tuned)
