"""What a detector is given and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from eegreview.detectors.curve import ThresholdOrigin
from eegreview.jobs import Progress, no_progress
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays, Stage
from eegreview.timeline.spans import Span

GROWN = "The recording has grown"
"""How the notice begins that scores rest on a reference from an earlier, shorter recording."""


@dataclass(frozen=True, eq=False)
class Scores:
    """One detector's result. Row ``i`` covers second ``i`` to ``i + 1``; NaN means not analysed."""

    detector: str
    probability: np.ndarray
    threshold: float
    """The model's default probability threshold."""
    tracks: Arrays = field(default_factory=dict)
    """Raw statistics. ``channel_evidence`` (0 to 1) has a column for each of ``channels``."""
    channels: tuple[str, ...] = ()
    gate: str = ""
    """The name by which a declared gate knows that it may veto the probability; empty if none may."""
    notices: tuple[str, ...] = ()
    complete: bool = True
    duration_s: float = 0.0
    """Where the recording ends, which may be inside the last row; 0 means at its end."""
    outdated: tuple[Span, ...] = ()
    """Where scores from before a change of the bad channels stand in. That time is not yet analysed."""


class Detector(Protocol):
    """A loaded model. A detector's package offers ``model.load(folder, card)`` and ``fit.fit``."""

    @property
    def stages(self) -> Sequence[Stage]: ...

    def check(self, eeg: AnalysisInput) -> Sequence[str]:
        """Notices on what is degraded for this recording. Raises ``AnalysisError`` if it cannot run."""

    def gate(self, eeg: AnalysisInput) -> str:
        """The value of ``Scores.gate`` for this recording."""

    def combine(self, tracks: Arrays) -> Arrays:
        """From the tracks of all ``stages`` to ``probability`` and the tracks worth keeping.

        It is cheap, leaves its input unchanged, and is also called while rows are still NaN.
        """


@dataclass(frozen=True, eq=False)
class Example:
    """A labelled recording. It is opened only while in use, so a dataset may hold thousands."""

    name: str
    dataset: str
    subject: str
    seizures: tuple[Span, ...]
    duration_s: float
    open: Callable[[], AbstractContextManager[AnalysisInput]]
    known: tuple[Span, ...] | None = None
    """Where the labels hold, for a partly reviewed recording. None means everywhere."""

    def labels(self, seconds: int) -> np.ndarray:
        """For each second 1 (seizure), 0 (background) or NaN (unknown)."""
        middles_s = np.arange(seconds) + 0.5
        labels = np.full(seconds, 0.0 if self.known is None else np.nan, np.float32)
        for value, spans in ((0.0, self.known or ()), (1.0, self.seizures)):
            for span in spans:
                labels[slice(*np.searchsorted(middles_s, span))] = value
        return labels


@dataclass(frozen=True)
class FitOptions:
    seed: int = 0
    settings: Mapping[str, str] = field(default_factory=dict)
    """The detector's own options, as typed after ``--set``."""
    progress: Progress = no_progress


@dataclass(frozen=True)
class Fitted:
    """What ``fit(examples, folder, options)`` returns for the card, after it has written the weights."""

    threshold: float
    rate_hz: float
    settings: Mapping[str, Any] = field(default_factory=dict)
    """JSON values that ``load`` needs."""
    notes: tuple[str, ...] = ()
    threshold_origin: ThresholdOrigin | None = None
