"""An EDF or BDF file as a ``Recording``."""

import copy
import math
import zlib
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import timedelta
from pathlib import Path

import numpy as np

from eegreview.jobs import Progress
from eegreview.recording import limits
from eegreview.recording.formats.common.datafile import DataFile, Reader
from eegreview.recording.formats.common.inputs import Calibration, Input
from eegreview.recording.formats.common.stored import SampleRequest, StoredRecording
from eegreview.recording.formats.common.text import birth_date
from eegreview.recording.formats.edf import tal
from eegreview.recording.formats.edf.gaps import Placement, place_records
from eegreview.recording.formats.edf.header import Signal, identity, read_header
from eegreview.recording.model import Annotation, Recording
from eegreview.words import listing

SIMULATED_MARK = "eegreview_simulation"
"""The equipment named in the header of a simulated recording."""

_BLOCK_BYTES = 2 * 2**20
_SIGNAL_BLOCK_BYTES = 64 * 2**10
"""With many signals a block is larger, since each signal costs some time in each block."""
_SEEK_BYTES = 32 * 2**10
"""One more read costs about as much as reading this many bytes."""
_STAMP_BYTES = 64


class EdfRecording(StoredRecording):
    """``header`` is the file's own, and ``signals`` has its entry for each channel."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._file = DataFile(path)
        self.header = header = read_header(self._file)
        self._file.anchor(header.data_offset)
        self.format = header.format
        self.start = header.start
        self.identity = identity(header)
        self.birth_date = birth_date(self.identity.get("Date of birth", ""))
        self.simulated = SIMULATED_MARK in header.recording
        self._notice(*header.notices)
        self._note_signals = [s for s in header.signals if s.per_record and s.holds_annotations]
        self.signals = [s for s in header.signals if s.per_record and not s.holds_annotations]
        if empty := [signal.label for signal in header.signals if not signal.per_record]:
            self._notice(f"Left out, because they hold no samples: {listing(empty)}.")
        if self.signals:
            limits.check_channel_count(path, len(self.signals))
        else:
            self._notice("The file holds annotations only, and no signals.")
        self.stored_bits = 8 * header.sample_bytes
        inputs = [Input(each.label, each.unit, _scale(each), each.per_record) for each in self.signals]
        self._set_channels(inputs, 1 / (header.record_s or 1.0))
        self._place_records()

    def _place_records(self) -> None:
        header = self.header
        self._first_stamp_s = 0.0
        self._placement = placement = Placement()
        if self._note_signals and self.signals:
            half_sample_s = 0.5 / max(channel.rate_hz for channel in self.channels)
            tolerance_s = max(half_sample_s, 1e-6) if self.format.endswith("+D") else None
            with self._file.visit() as reader:
                self._first_stamp_s = self._stamp(reader, 0) or 0.0
                self._placement = placement = place_records(
                    self.path,
                    lambda at: self._stamp(reader, at),
                    header.records,
                    header.record_s,
                    tolerance_s,
                    2 * half_sample_s,
                )
            self._notice(*placement.notices)
        elif self.signals and self.format.endswith("+D"):
            self._notice(
                "The records have no time stamps, so they are taken to follow each other without gaps."
            )
        if self.start:
            plausible = abs(self._first_stamp_s) < 1e10
            self.start = self.start + timedelta(seconds=self._first_stamp_s) if plausible else None
        starts = sorted(placement.jumps + placement.steps)
        self._set_runs(starts, header.records if self.signals else 0, slips=placement.slips)

    def first_reading(self) -> Recording:
        if not self._placement.steps:
            return self
        first = copy.copy(self)
        first._set_runs(self._placement.jumps, self.header.records)
        return first

    def _position(self, record: int, signal: Signal | None = None) -> int:
        within = signal.offset * self.header.sample_bytes if signal else 0
        return self.header.data_offset + record * self.header.record_bytes + within

    def _stamp(self, reader: Reader, record: int) -> float | None:
        signal = self._note_signals[0]
        count = min(_STAMP_BYTES, signal.per_record * self.header.sample_bytes)
        return tal.record_stamp(reader.bytes(self._position(record, signal), count))

    def checksum(self, start_s: float, stop_s: float) -> int:
        """Of the stored records, their places and the scales: several times as fast as reading samples."""
        stop_s = min(stop_s, self.duration_s)
        low = bisect_right(self._runs, start_s, key=lambda run: run.start_s)
        high = bisect_right(self._runs, stop_s - 1e-6, key=lambda run: run.start_s)
        value = zlib.crc32(repr(self.scales).encode())
        with self._file.visit() as reader:
            for run in self._runs[max(0, low - 1) : high]:
                first = max(0, math.floor((start_s - run.start_s) * self._frames_per_s + 1e-6))
                stop = min(run.frames, math.ceil((stop_s - run.start_s) * self._frames_per_s - 1e-6))
                value = zlib.crc32(repr((run.start_s, first, max(first, stop))).encode(), value)
                for _, block in self._blocks(reader, run.first_frame + first, run.first_frame + stop):
                    value = zlib.crc32(block.data, value)
        return value

    def _fill(self, requests: Sequence[SampleRequest]) -> None:
        per_record = [self.signals[request.index].per_record for request in requests]
        first = min(request.first // count for request, count in zip(requests, per_record, strict=True))
        stop = max(-(-request.stop // count) for request, count in zip(requests, per_record, strict=True))
        wanted_bytes = self.header.sample_bytes * sum(len(request.out) for request in requests)
        piecemeal_bytes = wanted_bytes + _SEEK_BYTES * len(requests) * (stop - first)
        with self._file.visit() as reader:
            if piecemeal_bytes < (stop - first) * self.header.record_bytes:
                for request in requests:
                    self._fill_piecemeal(reader, request)
            else:
                for record, block in self._blocks(reader, first, stop):
                    for request in requests:
                        self._fill_from_block(record, block, request)

    def _blocks(self, reader: Reader, first: int, stop: int) -> Iterator[tuple[int, np.ndarray]]:
        """Whole records, a row of bytes each, with the number of the first."""
        size = self.header.record_bytes
        step = max(1, max(_BLOCK_BYTES, _SIGNAL_BLOCK_BYTES * len(self.signals)) // size)
        for record in range(first, stop, step):
            count = min(step, stop - record)
            yield record, reader.array(self._position(record), count * size).reshape(count, size)

    def _columns(self, signal: Signal) -> slice:
        width = self.header.sample_bytes
        return slice(signal.offset * width, (signal.offset + signal.per_record) * width)

    def _fill_from_block(self, record: int, block: np.ndarray, request: SampleRequest) -> None:
        signal, width = self.signals[request.index], self.header.sample_bytes
        base = record * signal.per_record
        low, high = max(request.first, base), min(request.stop, base + len(block) * signal.per_record)
        if low < high:
            raw = block[:, self._columns(signal)].ravel()[(low - base) * width : (high - base) * width]
            self._convert(raw, request.index, request.out[low - request.first : high - request.first])

    def _fill_piecemeal(self, reader: Reader, request: SampleRequest) -> None:
        """For records so large that most of one would be read in vain."""
        signal, width = self.signals[request.index], self.header.sample_bytes
        done = 0
        while done < len(request.out):
            record, within = divmod(request.first + done, signal.per_record)
            count = min(signal.per_record - within, len(request.out) - done)
            raw = reader.array(self._position(record, signal) + within * width, count * width)
            self._convert(raw, request.index, request.out[done : done + count])
            done += count

    def _convert(self, raw: np.ndarray, index: int, out: np.ndarray) -> None:
        if self.header.sample_bytes == 2:
            stored = raw.view("<i2")
        else:
            # Each 24-bit sample is the top of a 32-bit word that starts one byte earlier.
            stored = np.ndarray(len(out), "<i4", np.concatenate([raw[:1], raw]), strides=(3,)) >> 8
        self.scales[index].apply(stored, out)

    def _note_bytes(self, progress: Progress, first: int) -> Iterator[np.ndarray]:
        """The annotation signals, a row for each record. Small records are read in long sequential blocks."""
        header = self.header
        with self._file.visit() as reader:
            if header.record_bytes > 8 * _SEEK_BYTES:
                for record in range(first, header.records):
                    progress(record / header.records)
                    for signal in self._note_signals:
                        count = signal.per_record * header.sample_bytes
                        yield reader.array(self._position(record, signal), count)[np.newaxis]
            else:
                for record, block in self._blocks(reader, first, header.records):
                    progress(record / header.records)
                    yield from (block[:, self._columns(signal)] for signal in self._note_signals)

    def _notes_since(
        self, frames: int, earlier: Sequence[Annotation], progress: Progress
    ) -> Iterator[Annotation]:
        yield from earlier
        yield from self._read_notes(progress, frames)

    def _read_notes(self, progress: Progress, first: int = 0) -> Iterator[Annotation]:
        if not self._note_signals:
            return
        labels = {channel.label for channel in self.channels}
        on_channels: dict[tuple[float, float, str], list[str]] = {}
        damaged = 0
        for rows in self._note_bytes(progress, first):
            for note in (note for row in rows[tal.holds_notes(rows)] for note in tal.parse(row.tobytes())):
                if note is None:
                    damaged += 1
                    continue
                onset_s = round(note.onset_s - self._first_stamp_s, 9)
                text, marked, label = note.text.rpartition("@@")  # how MNE ties a note to a channel
                if marked and label in labels and len(on_channels) < limits.MAX_ANNOTATIONS:
                    on_channels.setdefault((onset_s, note.duration_s, text), []).append(label)
                else:
                    yield Annotation(onset_s, note.duration_s, note.text)
        text = f"Annotations that are damaged and could not be read: {damaged}."
        if damaged and text not in self.notices:
            self.notices += (text,)  # it outlasts a refresh, after which these records are not read again
        yield from (Annotation(*key, tuple(dict.fromkeys(names))) for key, names in on_channels.items())


def _scale(signal: Signal) -> Calibration | None:
    if signal.physical is None or signal.digital is None:
        return None
    step = (signal.physical[1] - signal.physical[0]) / (signal.digital[1] - signal.digital[0])
    return (
        Calibration.checked(step, signal.unit, signal.physical[0] / step - signal.digital[0])
        if step
        else None
    )
