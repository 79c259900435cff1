"""The samples of an export, a block of records at a time, as the bytes that EDF or BDF stores."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from eegreview.exchange.writers.edf_header import SignalFields
from eegreview.exchange.writers.edf_ranges import find_grid, finest, on_grid
from eegreview.exchange.writers.edf_records import RecordLayout
from eegreview.jobs import Progress
from eegreview.recording.formats.common.datafile import DataFile
from eegreview.recording.formats.common.stored import StoredRecording
from eegreview.recording.formats.edf.header import Signal
from eegreview.recording.formats.edf.reader import EdfRecording
from eegreview.recording.model import Recording, sample_range
from eegreview.recording.units import MICROVOLT, microvolts_in
from eegreview.words import counted, listing

_BLOCK_BYTES = 4 * 2**20
_ENOUGH_VALUES = 5000
_UNCHANGED_STEPS = 0.05
"""Less than this comes from float32 and from the header's 8 characters, and changes no integer."""
VOLTS = {1.0: "uV", 1e3: "mV", 1e-3: "nV", 1e6: "V"}


def digital_limits(width: int) -> tuple[int, int]:
    return -(2 ** (8 * width - 1)), 2 ** (8 * width - 1) - 1


class CopiedSamples:
    """From EDF or BDF: the stored integers themselves, under the header's own ranges."""

    def __init__(self, recording: EdfRecording, layout: RecordLayout, width: int) -> None:
        self._recording, self._layout, self._width = recording, layout, width

    @staticmethod
    def can_copy(recording: EdfRecording, width: int) -> bool:
        low, high = digital_limits(width)
        edges = [edge for signal in recording.signals for edge in signal.digital or ()]
        return recording.header.sample_bytes <= width and all(e == int(e) and low <= e <= high for e in edges)

    def fields(self, progress: Progress) -> list[SignalFields]:
        return [self._fields(signal) for signal in self._recording.signals]

    def _fields(self, signal: Signal) -> SignalFields:
        limits = digital_limits(self._recording.header.sample_bytes)
        plain = SignalFields(signal.label, "", limits, limits, signal.transducer, signal.prefilter)
        if not (signal.physical and signal.digital):
            return plain
        (lowest, low), (highest, high) = sorted(zip(signal.digital, signal.physical, strict=True))
        unit = VOLTS.get(microvolts_in(signal.unit) or 0.0, signal.unit)  # other programs know few spellings
        return replace(plain, unit=unit, physical=(low, high), digital=(int(lowest), int(highest)))

    def blocks(self, records: int) -> Iterator[list[np.ndarray]]:
        recording, layout = self._recording, self._layout
        header, width = recording.header, recording.header.sample_bytes
        parts = round(header.record_s / layout.record_s)
        lengths = [round((stop_s - start_s) / header.record_s) for start_s, stop_s in recording.segments]
        before = np.cumsum([0, *lengths]).tolist()
        recording.read([0], 0, header.record_s)  # fails if the file was replaced since it was opened
        with DataFile(recording.path).visit() as reader:
            for segment, first, count in layout.blocks(records):
                low, high = first // parts, -(-(first + count) // parts)
                offset = header.data_offset + (before[segment] + low) * header.record_bytes
                stored = reader.array(offset, (high - low) * header.record_bytes).reshape(high - low, -1)
                columns = []
                for signal in recording.signals:
                    own = stored[:, signal.offset * width : (signal.offset + signal.per_record) * width]
                    own = own.reshape((high - low) * parts, -1)[first - low * parts :][:count]
                    if width != self._width:
                        own = _stored_bytes(np.ascontiguousarray(own).view("<i2"), self._width)
                    columns.append(own)
                yield columns

    def losses(self) -> list[str]:
        return []


class RecodedSamples:
    """From any recording. One pass finds each channel's range and step, and the next measures any change."""

    def __init__(self, recording: Recording, layout: RecordLayout, width: int) -> None:
        self._recording, self._layout, self._width = recording, layout, width
        self._fields: list[SignalFields] = []
        self._changes = np.zeros(len(recording.channels))
        self._divisors = [1.0] * len(recording.channels)
        self._missing: dict[str, None] = {}
        integers = isinstance(recording, StoredRecording) and recording.stored_bits and recording.scales
        self._grids = [(abs(scale.gain), scale.shift * scale.gain) for scale in integers or ()]

    def _read(self, start_s: float, stop_s: float) -> list[np.ndarray]:
        """From the stored integers where there are any, since float32 does not hold all of 24 bits."""
        recording, indices = self._recording, range(len(self._recording.channels))
        if not (isinstance(recording, StoredRecording) and recording.stored_bits):
            return recording.read(indices, start_s, stop_s)
        rows = recording.read_stored(indices, start_s, stop_s)
        return [(row + own.shift) * own.gain for row, own in zip(rows, recording.scales, strict=True)]

    def _values(self, records: int) -> Iterator[list[np.ndarray]]:
        """A row for each record. What is not a finite number is NaN."""
        recording, layout = self._recording, self._layout
        for segment, first, count in layout.blocks(records):
            (begin_s, end_s), columns = recording.segments[segment], []
            start_s = begin_s + first * layout.record_s
            window = start_s - layout.record_s, start_s + (count + 1) * layout.record_s
            rows = self._read(*window)
            for channel, row, per_record in zip(recording.channels, rows, layout.per_record, strict=True):
                held = sample_range(begin_s, end_s, channel.rate_hz)[first * per_record :][
                    : count * per_record
                ]
                skip = held.start - sample_range(*window, channel.rate_hz).start
                row = row[skip : skip + len(held)]
                if len(row) < count * per_record:
                    row = np.pad(row, (0, count * per_record - len(row)), "edge" if len(row) else "constant")
                columns.append(np.where(np.isfinite(row), row, np.nan).reshape(count, per_record))
            yield columns

    def fields(self, progress: Progress) -> list[SignalFields]:
        channels, done = self._recording.channels, 0
        lows, highs = np.full((2, len(channels)), np.nan)
        distinct = [np.zeros(0, np.float32)] * len(channels)
        for block in self._values(records_in_a_block(self._layout, 0)):
            for index, values in enumerate(block):
                lows[index] = np.fmin(lows[index], np.fmin.reduce(values, axis=None))
                highs[index] = np.fmax(highs[index], np.fmax.reduce(values, axis=None))
                if not self._grids and len(distinct[index]) < _ENOUGH_VALUES:
                    distinct[index] = np.union1d(distinct[index], values[~np.isnan(values)])
            done += len(block[0])
            progress(done / self._layout.records)
        limits, self._fields = digital_limits(self._width), []
        for index, channel in enumerate(channels):
            low, high = np.nan_to_num([lows[index], highs[index]]).tolist()
            grid = self._grids[index] if self._grids else find_grid(np.union1d(distinct[index], [low, high]))
            unit = channel.unit if channel.calibrated else ""
            if unit == MICROVOLT and max(-low, high) >= 1e6:  # too many digits for the header
                unit, low, high = "mV", low / 1e3, high / 1e3
                grid, self._divisors[index] = grid and (grid[0] / 1e3, grid[1] / 1e3), 1e3
            ranges = (grid and on_grid(grid, low, high, limits)) or finest(low, high, limits)
            self._fields.append(SignalFields(channel.label, unit, *ranges))
        return self._fields

    def blocks(self, records: int) -> Iterator[list[np.ndarray]]:
        for block in self._values(records):
            yield [self._coded(index, values) for index, values in enumerate(block)]

    def _coded(self, index: int, values: np.ndarray) -> np.ndarray:
        fields, missing = self._fields[index], np.isnan(values)
        exact = values.astype(float) / self._divisors[index]
        exact[missing] = 0.0
        exact = (exact - fields.physical[0]) / fields.step + fields.digital[0]
        digits = np.clip(np.rint(exact), *fields.digital)
        self._changes[index] = max(
            self._changes[index], np.abs(exact - digits).max(where=~missing, initial=0)
        )
        if missing.any():
            self._missing[fields.label] = None
        return _stored_bytes(digits, self._width)

    def losses(self) -> list[str]:
        losses = []
        rounded = [
            (steps * own.step, own)
            for steps, own in zip(self._changes, self._fields, strict=True)
            if steps > _UNCHANGED_STEPS
        ]
        if rounded:
            change, worst = max(rounded, key=lambda entry: entry[0])
            advice = " BDF+ has 256 times as many steps." if self._width == 2 else ""
            losses.append(
                f"The samples of {counted(len(rounded), 'channel')} do not fit {8 * self._width} bits. "
                f"Rounded by up to {change:.2g} {worst.unit or 'units'} ({worst.label}).{advice}"
            )
        if self._missing:
            losses.append(
                f"Written as a flat line at 0 wherever there is no signal: {listing(list(self._missing))}."
            )
        return losses


def samples_of(recording: Recording, layout: RecordLayout, width: int) -> CopiedSamples | RecodedSamples:
    if isinstance(recording, EdfRecording) and CopiedSamples.can_copy(recording, width):
        return CopiedSamples(recording, layout, width)
    return RecodedSamples(recording, layout, width)


def records_in_a_block(layout: RecordLayout, more_bytes: int) -> int:
    return max(1, _BLOCK_BYTES // (4 * sum(layout.per_record) + more_bytes))


def _stored_bytes(digits: np.ndarray, width: int) -> np.ndarray:
    if width == 2:
        return digits.astype("<i2").view(np.uint8)
    return digits.astype("<i4").view(np.uint8).reshape(len(digits), -1, 4)[:, :, :3].reshape(len(digits), -1)
