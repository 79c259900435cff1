"""What a patient's model looks for, as a detector that learns a patient keeps it in the model's folder."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass

import numpy as np

from eegreview.detectors.registry import Model
from eegreview.errors import ModelError

FILE_NAME = "explanation.json"
_IMPORTANCES_KEY = "clues"  # their name in the stored format
SHOWN_S = 1.5


@dataclass(frozen=True)
class Importance:
    """One of the five most important features, with an example from a learned seizure."""

    name: str
    region: str
    """Empty for a feature of the seizure components."""
    share: float
    """Of the importance of the five."""
    ratio: float
    """Its median in the seizures over its median in the background."""
    derivation: str
    waveform: str
    """The dictionary's waveform that the example matches; empty for a feature of the components."""
    samples_uv: tuple[float, ...]
    """``SHOWN_S`` of EEG."""
    matched: tuple[int, int]
    """The samples that match the waveform."""

    @property
    def title(self) -> str:
        return f"{self.name}, {self.region}" if self.region else self.name


@dataclass(frozen=True)
class Explanation:
    sources: Mapping[str, float]
    """The mean size of the seizure components in each derivation, the largest being 1."""
    importances: tuple[Importance, ...]
    seizures: int
    seizure_s: int
    background_s: int

    @property
    def regions(self) -> dict[str, float]:
        """The regions of the five features with their shares of importance, the largest first."""
        shares: dict[str, float] = {}
        for importance in self.importances:
            if importance.region:
                shares[importance.region] = shares.get(importance.region, 0.0) + importance.share
        return dict(sorted(shares.items(), key=lambda entry: -entry[1]))

    @property
    def summary(self) -> str:
        """What it learned from. It names no side or region, which would read as the seizure's onset."""
        return (
            f"Learned from {self.seizures} seizure{'s' * (self.seizures != 1)} ({self.seizure_s} s) and "
            f"{self.background_s} s of background."
        )

    def stored(self) -> str:
        values = asdict(self)
        return json.dumps({_IMPORTANCES_KEY: values.pop("importances"), **values})


def explanation_of(model: Model) -> Explanation:
    try:
        stored = json.loads((model.folder / FILE_NAME).read_bytes())
        importances = [
            Importance(
                **importance
                | {"samples_uv": tuple(importance["samples_uv"]), "matched": tuple(importance["matched"])}
            )
            for importance in stored.pop(_IMPORTANCES_KEY)
        ]
        return Explanation(importances=tuple(importances), **stored)
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise ModelError(model.folder, f"the model is damaged: {FILE_NAME} cannot be read") from error


def change_times_s(changes: np.ndarray) -> np.ndarray:
    """The change points in seconds, from the track ``change_points`` of the model's scores."""
    second, half = np.nonzero(~np.isnan(changes))
    return second + changes[second, half].astype(float)
