"""Strength and frequency of sharp waves and complexes in each region (section IV-B).

Nothing here depends on the seizures that were learned, so learning again finds these rows in the cache.
"""

import zlib
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eegreview.detectors.few_shot.dictionary import ATOMS, RATE_HZ, Shape
from eegreview.detectors.few_shot.pursuit import SPAN, Matches, pursue
from eegreview.detectors.few_shot.regions import find_rows, regional_mean
from eegreview.jobs import Progress
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays

BAND_HZ = (0.53, 70.0)
PIECE_S = 8
ATOMS_A_SECOND = 8
MEASURES = (
    (Shape.SHARP, "strength"),
    (Shape.COMPLEX, "strength"),
    (Shape.SHARP, "frequency"),
    (Shape.COMPLEX, "frequency"),
)
TRACK = "few_shot_waveforms"
"""(seconds, half seconds, ``MEASURES``, regions): µV and waves, each for a second of one derivation."""
SHAPES = np.array([atom.shape for atom in ATOMS])


@dataclass(frozen=True)
class WaveformStage:
    labels: tuple[str, ...]
    margin_s = PIECE_S + 1

    @property
    def key(self) -> str:
        return f"few-shot-waveforms-1-{zlib.crc32(repr(self.labels).encode()):08x}"

    def prepare(self, eeg: AnalysisInput, progress: Progress) -> Arrays:
        return {}

    def score(self, chunk: Chunk, reference: Arrays) -> Arrays:
        usable = chunk.usable(rows=find_rows(chunk.eeg, self.labels))
        values = np.zeros((len(self.labels), 2 * chunk.seconds, len(MEASURES)), np.float32)
        for row, (matches, half) in self._match(chunk).items():
            inside = (half >= 0) & (half < 2 * chunk.seconds) & (matches.coefficient != 0)
            for column, (shape, kind) in enumerate(MEASURES):
                chosen = inside & (SHAPES[matches.atom] == shape)
                weights = np.abs(matches.coefficient[chosen]) if kind == "strength" else None
                values[row, :, column] = 2 * np.bincount(half[chosen], weights, 2 * chunk.seconds)
        means = regional_mean(values.reshape(len(values), chunk.seconds, -1), usable)
        means = means.reshape(chunk.seconds, 2, len(MEASURES), -1)
        return {TRACK: np.minimum(means, np.finfo(np.float16).max).astype(np.float16)}

    def _match(self, chunk: Chunk) -> dict[int, tuple[Matches, np.ndarray]]:
        """For each row its atoms, and the half second of the chunk in which each begins.

        Pieces lie on the recording's own grid, and an atom may run on past the end of its piece.
        """
        rows = find_rows(chunk.eeg, self.labels)
        signal = chunk.band(*BAND_HZ, RATE_HZ, self.margin_s, rows)
        starts_s = np.arange(-(chunk.start_s % PIECE_S), chunk.seconds, PIECE_S)
        windows = sliding_window_view(signal, PIECE_S * RATE_HZ + SPAN - 1, axis=1)
        found = {}
        for row in np.flatnonzero([derivation is not None for derivation in rows]):
            matches = pursue(windows[row, (starts_s + self.margin_s) * RATE_HZ], ATOMS_A_SECOND * PIECE_S)
            found[int(row)] = matches, 2 * starts_s[:, np.newaxis] + matches.first_sample // (RATE_HZ // 2)
        return found
