"""Cutting a recording into EDF records: how long one is, and which of them a file holds."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from eegreview.errors import RecordingError
from eegreview.exchange.writers.edf_header import number_field
from eegreview.recording.formats.edf.reader import EdfRecording
from eegreview.recording.model import Recording
from eegreview.timeline.spans import Span, union

_SHORTEST_RECORD_S = 0.05
_LONGEST_RECORD_S = 10.0


@dataclass(frozen=True)
class RecordRun:
    """Consecutive records out of one segment, ``first`` counted from the segment's start."""

    segment: int
    first: int
    records: int
    start_s: float


@dataclass(frozen=True)
class RecordLayout:
    record_s: float
    per_record: tuple[int, ...]
    pieces: tuple[RecordRun, ...]
    padded: tuple[Span, ...] = ()
    """Where a segment's last record is filled up."""

    @property
    def records(self) -> int:
        return sum(piece.records for piece in self.pieces)

    @property
    def span(self) -> Span:
        last = self.pieces[-1]
        return self.pieces[0].start_s, last.start_s + last.records * self.record_s

    def blocks(self, records: int) -> Iterator[tuple[int, int, int]]:
        """Segment, first record and number of records, which is at most ``records``."""
        for piece in self.pieces:
            stop = piece.first + piece.records
            for first in range(piece.first, stop, records):
                yield piece.segment, first, min(records, stop - first)

    @property
    def stated_record_s(self) -> float:
        """The header has 8 characters for it."""
        return float(number_field(self.record_s))


def lay_out(recording: Recording, clips: Sequence[Span] = ()) -> RecordLayout:
    """Of the whole recording, or of ``clips``, which grow to whole records so that no sample is moved."""
    if not recording.channels or not recording.segments:
        raise RecordingError(recording.path, "has no signals to write")
    unit_s, per_unit = _unit(recording)
    lengths = [round((stop_s - start_s) / unit_s) for start_s, stop_s in recording.segments]
    if isinstance(recording, EdfRecording) and (not clips or recording.header.record_s <= 1):
        units = round(recording.header.record_s / unit_s)
    else:
        units = _units_per_record(recording, unit_s, lengths)
    record_s, pieces, padded = units * unit_s, [], []
    for index, ((start_s, stop_s), length) in enumerate(zip(recording.segments, lengths, strict=True)):
        count = -(-length // units)
        wanted = union(
            (math.floor((low_s - start_s) / record_s + 1e-6), math.ceil((high_s - start_s) / record_s - 1e-6))
            for low_s, high_s in clips
            if low_s < stop_s and start_s < high_s
        )
        for low, high in wanted if clips else [(0, count)]:
            if (first := max(0, int(low))) < (last := min(count, int(high))):
                pieces.append(RecordRun(index, first, last - first, start_s + first * record_s))
                if last * units > length:
                    padded.append((stop_s, start_s + last * record_s))
    if not pieces:
        raise RecordingError(
            recording.path, f"has no signal between {clips[0][0]:g} s and {clips[-1][1]:g} s"
        )
    return RecordLayout(record_s, tuple(units * count for count in per_unit), tuple(pieces), tuple(padded))


def _unit(recording: Recording) -> tuple[float, list[int]]:
    """The shortest time in which every channel has whole samples, and how many."""
    rates_hz = [channel.rate_hz for channel in recording.channels]
    if isinstance(recording, EdfRecording):
        counts = [signal.per_record for signal in recording.signals]
        common = math.gcd(*counts)
        return recording.header.record_s / common, [count // common for count in counts]
    for slowest in range(1, 10_001):
        unit_s = slowest / min(rates_hz)
        if all(abs(rate_hz * unit_s - round(rate_hz * unit_s)) < 1e-7 for rate_hz in rates_hz):
            return unit_s, [round(rate_hz * unit_s) for rate_hz in rates_hz]
    raise RecordingError(recording.path, "has sampling rates that no EDF record can hold together")


def _units_per_record(recording: Recording, unit_s: float, lengths: list[int]) -> int:
    """In this order: no padding into the next segment, a length that the header can state exactly, no
    padding at all, and about a second.
    """
    gaps_s = [second[0] - first[1] for first, second in pairwise(recording.segments)]
    common = math.gcd(*lengths)
    counts = list(range(1, max(1, int(_LONGEST_RECORD_S / unit_s)) + 1))
    if isinstance(recording, EdfRecording):  # its records are copied, whole or in equal parts
        own = round(recording.header.record_s / unit_s)
        counts = [units for units in (*counts, own) if own % units == 0]

    def misfit(units: int) -> tuple[float, bool, bool, float]:
        record_s = units * unit_s
        stated_s = round(record_s, 7 - len(str(int(record_s))))
        error = abs(stated_s / record_s - 1)
        short = record_s < _SHORTEST_RECORD_S
        return (error if error > 1e-9 else 0.0), short, common % units > 0, abs(math.log(record_s))

    for units in sorted(counts, key=misfit):
        if all(-length % units * unit_s <= gap_s for length, gap_s in zip(lengths, gaps_s, strict=False)):
            return units
    return 1
