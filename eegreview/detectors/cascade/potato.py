"""Riemannian potatoes (equations 17 to 20), and the signal that each of the seven looks at (Table 4)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from eegreview.detectors.common import riemann
from eegreview.detectors.common.covariance import Covariances
from eegreview.signals.derivation import LONGITUDINAL
from eegreview.signals.stream.stage import Arrays

ROW_NAMES = tuple("-".join(pair) for pair in LONGITUDINAL)
_FEWEST_WINDOWS = 20


@dataclass(frozen=True)
class Band:
    low_hz: float
    high_hz: float
    rate_hz: int


@dataclass(frozen=True)
class PotatoSignal:
    """A band, and the bipolar rows that stand for the paper's electrodes."""

    band: Band
    names: tuple[str, ...] = ROW_NAMES

    @property
    def rows(self) -> list[int]:
        return [ROW_NAMES.index(name) for name in self.names]


_EYES = Band(1, 20, 60)
_TEMPORAL = ("Fp1-F7", "F7-T7", "T7-P7", "Fp2-F8", "F8-T8", "T8-P8")
SIGNALS = {
    "blink": PotatoSignal(_EYES, ("Fp1-F3", "Fp2-F4")),
    "left_right": PotatoSignal(_EYES, ("Fp1-F7", "F7-T7", "Fp2-F8", "F8-T8")),
    "up_down": PotatoSignal(_EYES, ("Fp1-F3", "F3-C3", "Fp2-F4", "F4-C4")),
    "chewing": PotatoSignal(Band(1, 35, 100), (*_TEMPORAL, "F3-C3", "F4-C4")),
    "emg": PotatoSignal(Band(55, 95, 200), ("F3-C3", "C3-P3", "F4-C4", "C4-P4")),
    "general": PotatoSignal(Band(32, 45, 100)),
    "seizure": PotatoSignal(Band(1, 60, 140)),
}
ARTIFACTS = ("blink", "left_right", "up_down", "chewing")
"""Learned from other people's artifacts."""
OWN = ("emg", "general")
"""Learned from the recording itself."""
EMG_RATE_HZ = 200


@dataclass(frozen=True, eq=False)
class Potato:
    """A cloud of covariances: its Riemannian mean, and how far its members lie from that."""

    centre: np.ndarray
    """(channels, channels)."""
    mean: float
    deviation: float
    """Of the distances to ``centre``. NaN marks a potato that had too little to learn from."""

    @classmethod
    def empty(cls, name: str) -> Self:
        return cls(np.eye(len(SIGNALS[name].names)), np.nan, np.nan)

    @classmethod
    def fit(cls, windows: Covariances) -> Self:
        windows = windows.spread()
        return cls.around(riemann.mean(windows.matrices, windows.usable), windows)

    @classmethod
    def around(cls, centre: np.ndarray, windows: Covariances) -> Self:
        """A given centre, with z-scores that are standardised on ``windows``."""
        windows = windows.spread()
        if len(windows) < _FEWEST_WINDOWS:
            return cls(centre, np.nan, np.nan)
        found = riemann.distances(windows.matrices, windows.usable, centre)
        return cls(centre, float(found.mean()), float(found.std()) + 1e-9)

    def z_scores(self, windows: Covariances) -> np.ndarray:
        """Algorithm 1: (δ(C, centre) - mean) / deviation, for each window's covariance C."""
        return (riemann.distances(windows.matrices, windows.usable, self.centre) - self.mean) / self.deviation

    def arrays(self, name: str) -> Arrays:
        return {f"{name}_centre": self.centre, f"{name}_moments": np.array([self.mean, self.deviation])}

    @classmethod
    def stored(cls, arrays: Arrays, name: str) -> Self:
        return cls(arrays[f"{name}_centre"], *arrays[f"{name}_moments"])
