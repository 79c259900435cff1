"""The settings that turn scores into gated scores and candidates, without any new analysis."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Thresholds:
    probability: float = 0.5
    shortest_s: float = 5.0
    merge_gap_s: float = 10.0
    delta: float = 1.0
    """A window is anomalous above the mean plus ``delta`` standard deviations."""
    rho: float = 3.0
    """All electrodes have lost contact below the median bilateral amplitude over ``rho``."""
    eta: float = 0.3
    """One electrode has lost contact when it carries more than this share of all amplitude."""
    gamma: float = 1.25
    """An anomaly weaker than ``gamma`` times the median amplitude is a general artifact."""
    ecod_gate: bool = False
