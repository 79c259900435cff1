"""A recording as analysis sees it: 18 bipolar rows on a grid of whole seconds."""

import copy
import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from eegreview.recording.model import ChannelSetup, Recording, sample_range, second_count
from eegreview.recording.scale import ScaleJudgement, judge_scale
from eegreview.signals.derivation import CHAINS, ELECTRODES, LONGITUDINAL, Derivation, Wiring
from eegreview.signals.scalp import side
from eegreview.signals.stream.mains import find_mains_hz
from eegreview.timeline.spans import Span

CHUNK_S = 600
SHORTEST_SEGMENT_S = 1.0
_SPARSE_BELOW = 10


class AnalysisInput:
    """The derivations that stages analyse, and the spans in which they can be read.

    ``derivations`` has one entry for each of ``LONGITUDINAL``, None where the file cannot give it. A file
    with few of them gets stand-ins in the empty rows (``Fp1-T7`` where F7 is missing); ``standard`` tells
    which rows are the real thing.
    """

    def __init__(self, recording: Recording, setup: ChannelSetup | None = None) -> None:
        self.recording = recording
        self.setup = setup or recording.stated_setup
        self.channels = self.setup.apply(recording.channels)
        self.wiring = Wiring(self.channels, self.setup.bad)
        found = [self.wiring.between(*pair) for pair in LONGITUDINAL]
        self.standard = tuple(derivation is not None for derivation in found)
        if sum(self.standard) < _SPARSE_BELOW:
            _add_stand_ins(found, self.wiring)
        self.derivations = tuple(found)
        self.seconds = second_count(recording.duration_s)
        self._segments = _whole_seconds(recording.segments)
        self._starts = [start for start, _, _ in self._segments]

    def read(self, indices: Sequence[int], start_s: float, stop_s: float) -> list[np.ndarray]:
        """As ``Recording.read``, and NaN where a channel is bad for part of the time."""
        rows = self.recording.read(indices, start_s, stop_s)
        for span in self.setup.bad_within(start_s, stop_s):
            if span.channel in indices:
                rate_hz = self.channels[span.channel].rate_hz
                first, bad = round(start_s * rate_hz), sample_range(span.start_s, span.stop_s, rate_hz)
                rows[indices.index(span.channel)][bad.start - first : bad.stop - first] = np.nan
        return rows

    def without_bad_spans(self) -> "AnalysisInput":
        """What references are taken from, so that a bad span changes no score outside itself."""
        if not self.setup.bad_spans:
            return self
        plain = copy.copy(self)
        plain.setup = replace(self.setup, bad_spans=())
        return plain

    @property
    def labels(self) -> tuple[str, ...]:
        """A name for each row; an empty row has the name of the derivation that it lacks."""
        return tuple(
            derivation.label if derivation else "-".join(pair)
            for derivation, pair in zip(self.derivations, LONGITUDINAL, strict=True)
        )

    @cached_property
    def _row_channels(self) -> list[int]:
        return sorted({index for found in self.derivations if found for index, _ in found.terms})

    @cached_property
    def rate_hz(self) -> float:
        """The lowest rate among the channels in use; 0 without any."""
        return min((self.channels[index].rate_hz for index in self._row_channels), default=0.0)

    @cached_property
    def scale(self) -> ScaleJudgement:
        return judge_scale(self.recording, self.setup)

    @cached_property
    def mains_hz(self) -> float | None:
        return find_mains_hz(self.recording, self._row_channels)

    @cached_property
    def averages(self) -> tuple[Derivation | None, ...]:
        """Each of ``ELECTRODES`` against the mean of those it is joined to (its side, in a bipolar file)."""
        return tuple(self.wiring.against_mean(name, ELECTRODES) for name in ELECTRODES)

    @property
    def runs(self) -> list[tuple[int, int]]:
        """The stretches of whole seconds that hold signal, one for each segment."""
        return [(start, stop) for start, stop, _ in self._segments]

    def spans(self, chunk_s: int = CHUNK_S) -> list[tuple[int, int]]:
        """``runs`` cut at every multiple of ``chunk_s``."""
        return [
            span
            for start, stop in self.runs
            for span in pairwise([start, *range((start // chunk_s + 1) * chunk_s, stop, chunk_s), stop])
        ]

    def spread(self, piece_s: int, count: int) -> list[tuple[int, int]]:
        """At most ``count`` of ``spans(piece_s)``, evenly spread: a fixed sample of the whole recording."""
        spans = self.spans(piece_s)
        if len(spans) <= count:
            return spans
        return [spans[(2 * step + 1) * len(spans) // (2 * count)] for step in range(count)]

    def segment_at(self, second: int) -> Span:
        """The segment to which a second of ``runs`` belongs."""
        return self._segments[max(0, bisect_right(self._starts, second) - 1)][2]


def _whole_seconds(segments: tuple[Span, ...]) -> list[tuple[int, int, Span]]:
    """A second belongs to the segment that holds its middle; the last one also takes the remainder."""
    found = []
    for segment in segments:
        start_s, stop_s = segment
        if stop_s - start_s >= SHORTEST_SEGMENT_S - 1e-6:
            stop = math.ceil(stop_s - (1e-6 if segment is segments[-1] else 0.5))
            if (start := math.ceil(start_s - 0.5)) < stop:
                found.append((start, stop, segment))
    return found


def _add_stand_ins(found: list[Derivation | None], wiring: Wiring) -> None:
    for chain in CHAINS:
        for first, second in pairwise(name for name in chain if name in wiring.electrodes):
            row = LONGITUDINAL.index((first, chain[chain.index(first) + 1]))
            found[row] = found[row] or wiring.between(first, second)
    if sum(derivation is not None for derivation in found) >= 4:
        return
    used = {index for derivation in found if derivation for index, _ in derivation.terms}
    for derivation in wiring.as_recorded():
        index = derivation.terms[0][0]
        empty = [row for row, taken in enumerate(found) if taken is None]
        if empty and index not in used:
            electrode = wiring.electrode_of(index)
            found[min(empty, key=lambda row: _misfit(electrode, LONGITUDINAL[row]))] = derivation


def _misfit(electrode: str, pair: tuple[str, str]) -> tuple[bool, bool]:
    """Sorts the rows for a stand-in: one that holds its electrode first, then one on its side."""
    return electrode not in pair, side(electrode) != side(pair[0])
