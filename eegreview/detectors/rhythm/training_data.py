"""The real EEG from which training episodes are cut: a bounded sample of the examples."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegreview.detectors.common.sampling import sample_pieces
from eegreview.detectors.contract import Example
from eegreview.detectors.rhythm.features import RATE_HZ, read_signal
from eegreview.jobs import Progress, no_progress
from eegreview.timeline.spans import runs_of

_PIECE_S = 300
_SHORTEST_S = 4
_BUDGET_S = 30 * 3600
"""This much takes 400 MB."""


@dataclass(frozen=True, eq=False)
class LabelledEeg:
    """Unbroken, labelled EEG of one subject."""

    subject: str
    signal_uv: np.ndarray
    usable: np.ndarray
    """For each row and second."""
    labels: np.ndarray

    @property
    def seconds(self) -> int:
        return len(self.labels)


def gather(examples: Sequence[Example], seed: int, progress: Progress = no_progress) -> list[LabelledEeg]:
    stretches = []
    for piece in sample_pieces(examples, _BUDGET_S, piece_s=_PIECE_S, seed=seed, progress=progress):
        usable = piece.chunk.usable()
        signal_uv = np.clip(read_signal(piece.chunk), -6e4, 6e4).astype(np.float16)
        stretches += [
            LabelledEeg(
                piece.example.subject,
                signal_uv[:, start * RATE_HZ : stop * RATE_HZ],
                usable[:, start:stop],
                piece.labels[start:stop],
            )
            for start, stop in runs_of(~np.isnan(piece.labels) & usable.any(axis=0))
            if stop - start >= _SHORTEST_S
        ]
    return stretches
