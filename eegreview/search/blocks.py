"""A recording as the search reads it: its good EEG channels, in blocks of about two minutes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from eegreview.recording.model import Kind
from eegreview.signals.derivation import Derivation
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput

RATE_HZ = 128
MARGIN_S = 4
"""Around each piece: room for the longest pattern and for the tails of the whitening filter."""
_BAND_HZ = (0.7, 55.0)
_BLOCK_S = 120
_LEAST_BLOCK_S = 40
"""Shorter segments are taken together, since a background cannot be learnt from a few seconds."""
_MOST_CHANNEL_SETS = 3

Piece = tuple[int, int]
"""Whole seconds within one segment."""


def eeg_rows(eeg: AnalysisInput) -> list[Derivation]:
    """The good EEG channels as they are stored, whether or not they name an electrode."""
    return [
        Derivation(channel.label, ((index, channel.correction),))
        for index, channel in enumerate(eeg.channels)
        if channel.kind is Kind.EEG and index not in eeg.setup.bad
    ]


def plan_blocks(eeg: AnalysisInput) -> list[list[Piece]]:
    """The pieces of each block, in order of time."""
    blocks: list[list[Piece]] = []
    held_s = math.inf
    for start, stop in eeg.runs:
        edges = np.linspace(start, stop, math.ceil((stop - start) / _BLOCK_S) + 1).round().astype(int)
        for first, last in pairwise(edges.tolist()):
            if held_s >= _LEAST_BLOCK_S:
                blocks.append([])
                held_s = 0
            blocks[-1].append((first, last))
            held_s += last - first
    if len(blocks) > 1 and held_s < _LEAST_BLOCK_S:
        blocks[-2:] = [blocks[-2] + blocks[-1]]
    return blocks


@dataclass(frozen=True, eq=False)
class Block:
    """Pieces laid end to end, each between its margins."""

    samples_uv: np.ndarray
    """``(rows, seconds * RATE_HZ)``."""
    usable: np.ndarray
    """``(rows, seconds)``: present, not bad and not flat."""
    seconds: np.ndarray
    """``(seconds,)``: where each second lies in the recording."""
    own: np.ndarray
    """``(seconds,)``: false in the margins."""
    segments: np.ndarray
    """``(seconds, 2)``: the start and stop of each second's segment."""

    def times_s(self, samples: np.ndarray) -> np.ndarray:
        return self.seconds[samples // RATE_HZ] + samples % RATE_HZ / RATE_HZ

    def sample_at(self, time_s: float, second: int) -> float:
        """The reverse of ``times_s``, with its fraction, for a time near one of the block's own seconds."""
        return float(np.flatnonzero(self.own & (self.seconds == second))[0] + time_s - second) * RATE_HZ

    def channel_sets(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Rows, and the mask of the seconds that are to be searched on them.

        Each set costs a whitening of its own, so the rarer ones share the rows that they have in common.
        """
        if self.usable[:, self.own].all():
            yield np.arange(len(self.usable)), self.own
            return
        left = self.own & self.usable.any(axis=0)
        sets, counts = np.unique(self.usable[:, left], axis=1, return_counts=True)
        for rows in sets.T[np.argsort(-counts, kind="stable")[:_MOST_CHANNEL_SETS]]:
            seconds = left & (rows == self.usable.T).all(axis=1)
            left = left & ~seconds
            yield np.flatnonzero(rows), seconds
        if left.any() and (rows := self.usable[:, left].all(axis=1)).any():
            yield np.flatnonzero(rows), left


def read_block(eeg: AnalysisInput, rows: Sequence[Derivation], pieces: Sequence[Piece]) -> Block:
    parts = []
    for start, stop in pieces:
        chunk = Chunk(eeg, start, stop, MARGIN_S)
        seconds = np.arange(start - MARGIN_S, stop + MARGIN_S)
        parts.append(
            (
                chunk.band(*_BAND_HZ, RATE_HZ, MARGIN_S, rows),
                chunk.usable(MARGIN_S, rows),
                seconds,
                (seconds >= start) & (seconds < stop),
                np.tile(np.array(chunk.segment)[:, None], len(seconds)),
            )
        )
    samples, usable, seconds, own, segments = (np.hstack(column) for column in zip(*parts, strict=True))
    return Block(samples, usable, seconds, own, segments.T)
