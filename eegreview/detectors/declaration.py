"""What the rest of the product may know of a detector without loading it.

A detector with anything to declare has a module ``declaration`` that holds ``DECLARATION``. The window reads
it before the first page, so it imports nothing heavier than NumPy.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from eegreview.detectors.contract import Scores
from eegreview.detectors.thresholds import Thresholds, ThresholdSetting
from eegreview.timeline.spans import Span


@dataclass(frozen=True, eq=False)
class GatedScores:
    """One row a second. Anomaly and artifacts are None for scores that hold no screening."""

    probability: np.ndarray
    """Zero where a gate vetoes it, NaN where nothing was analysed."""
    anomaly: np.ndarray | None = None
    """In standard deviations from the mean."""
    artifact: np.ndarray | None = None
    """A key of ``reasons``, or 0."""
    artifact_channel: np.ndarray | None = None
    """An index into ``ELECTRODES``, or -1."""
    reasons: Mapping[int, str] = field(default_factory=dict)
    anomaly_limit: float = 0.0
    """A second is anomalous above this."""

    def with_veto(self, vetoed: np.ndarray) -> Self:
        return replace(self, probability=self.probability * ~vetoed)  # a product keeps NaN


@dataclass(frozen=True)
class Gate:
    """Rules that judge a detector's raw tracks. They need no signal, so their settings move at once."""

    settings: tuple[ThresholdSetting, ...]
    applies: Callable[[Scores], bool]
    """Whether these scores hold its tracks. They may be of another detector that runs the same stage."""
    vetoes: Callable[[Scores], bool]
    """Whether it can change their candidates, or only adds overlays."""
    apply: Callable[[GatedScores, Scores, Thresholds, Sequence[Span]], GatedScores]
    """Given what earlier gates made, the scores, the thresholds and the overruled spans."""


@dataclass(frozen=True)
class Declaration:
    gates: tuple[Gate, ...] = ()
    learns_patient: bool = False
    """It ships no model, is trained and measured within one patient, and adds to the queue of another."""
