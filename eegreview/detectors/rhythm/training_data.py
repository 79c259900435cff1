"""The real EEG that training draws on: a bounded sample of the examples."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eegreview.detectors.common.sampling import sample_pieces
from eegreview.detectors.contract import Example
from eegreview.detectors.rhythm.features import RATE_HZ, describe, read_signal, without_lost_partners
from eegreview.detectors.rhythm.network import STRIDE_S
from eegreview.detectors.rhythm.scoring import REACH_S
from eegreview.jobs import Progress, no_progress
from eegreview.timeline.spans import runs_of

FEW_ROWS = 2
"""With no more derivations than this there is no field to judge."""
CONTEXT = REACH_S // STRIDE_S
"""The steps that ``LabelledEeg.described`` adds at either end."""
_PIECE_S = 300
_SHORTEST_S = 4
_FAR_S = 180
_BUDGET_S = 36 * 3600
"""This much takes 630 MB with its features, if all of it is of whole heads."""


@dataclass(frozen=True, eq=False)
class LabelledEeg:
    """Unbroken, labelled EEG of one subject."""

    subject: str
    dataset: str
    rows: np.ndarray
    """Which of the 18 derivations it holds."""
    signal_uv: np.ndarray
    usable: np.ndarray
    """For each row and second."""
    labels: np.ndarray
    calm: np.ndarray
    """The seconds of background that lie far from any seizure."""

    @property
    def seconds(self) -> int:
        return len(self.labels)

    @property
    def has_few_rows(self) -> bool:
        return len(self.rows) <= FEW_ROWS

    def described(self) -> tuple[np.ndarray, np.ndarray]:
        """Features and usable rows at each step of ``STRIDE_S``, mirrored ``CONTEXT`` steps past the ends."""
        ends = ((0, 0), (CONTEXT, CONTEXT))
        features = np.pad(self._features.astype(np.float32), (*ends, (0, 0)), "symmetric")
        return features, np.pad(self.usable[:, ::STRIDE_S], ends, "symmetric")

    @cached_property
    def _features(self) -> np.ndarray:
        features = describe(self.signal_uv.astype(np.float32), self.rows, STRIDE_S)
        without_lost_partners(features, self.usable[:, ::STRIDE_S], self.rows)
        return features.astype(np.float16)


def gather(examples: Sequence[Example], seed: int, progress: Progress = no_progress) -> list[LabelledEeg]:
    stretches = []
    for piece in sample_pieces(examples, _BUDGET_S, piece_s=_PIECE_S, seed=seed, progress=progress):
        rows, signal_uv, usable = read_signal(piece.chunk)
        signal_uv = np.clip(signal_uv, -6e4, 6e4).astype(np.float16)
        seconds, calm = np.arange(piece.chunk.start_s, piece.chunk.stop_s), piece.labels == 0
        for start_s, stop_s in piece.example.seizures:
            calm &= (seconds < start_s - _FAR_S) | (seconds >= stop_s + _FAR_S)
        stretches += [
            LabelledEeg(
                piece.example.subject,
                piece.example.dataset,
                rows,
                signal_uv[:, start * RATE_HZ : stop * RATE_HZ],
                usable[:, start:stop],
                piece.labels[start:stop],
                calm[start:stop],
            )
            for start, stop in runs_of(~np.isnan(piece.labels) & usable.any(axis=0))
            if stop - start >= _SHORTEST_S
        ]
    return stretches
