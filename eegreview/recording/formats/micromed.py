"""Micromed System 98 (``.TRC`` with header type 4)."""

import struct
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

from eegreview.errors import RecordingError
from eegreview.jobs import Progress
from eegreview.recording import limits
from eegreview.recording.formats.common.datafile import DataFile
from eegreview.recording.formats.common.inputs import Calibration, Input
from eegreview.recording.formats.common.tables import TableRecording, file_table
from eegreview.recording.formats.common.text import UNKNOWN_START, field, moment
from eegreview.recording.model import Annotation

_ZONES_AT, _ZONE_COUNT = 176, 15
_LARGEST_ZONE = 2**24
_ELECTRODE = struct.Struct("<2x6s6s5ih8xH82x")
_UNITS = {-1: "nV", 0: "µV", 1: "mV", 2: "V", 100: "%", 101: "bpm"}
_SAMPLE_TYPES = {1: "u1", 2: "<u2", 4: "<i4"}  # 4 bytes hold at most 22 bits
_EVENT_SPANS = 100
_UNUSED = 0xFFFFFFFF


class MicromedRecording(TableRecording):
    format = "Micromed"

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._file = DataFile(path)
        head = self._file.peek(0, _ZONES_AT + 16 * _ZONE_COUNT)
        if len(head) < _ZONES_AT + 16 * _ZONE_COUNT:
            raise RecordingError(path, "ends inside its header")
        if head[175] != 4:
            raise RecordingError(
                path, f"has Micromed header type {head[175]}; only 4 (System 98) can be read"
            )
        offset, count, _, base_hz, width, compressed = struct.unpack_from("<I5H", head, 138)
        if compressed or width not in _SAMPLE_TYPES:
            raise RecordingError(path, "has compressed samples, or samples of an unknown size")
        limits.check_channel_count(path, count)
        self._zones = {
            field(name): (at, size) for name, at, size in struct.iter_unpack("<8sII", head[_ZONES_AT:])
        }
        inputs, multiple = self._inputs(count, 0 if width == 4 else 2 ** (8 * width - 1))
        rate_hz = base_hz * multiple
        limits.check_rates(path, [rate_hz])

        # A reduced file lists its pieces: the sample at which each began, and at which it is stored.
        pieces = [piece for piece in self._entries("TRONCA", "<II") if any(piece) and _UNUSED not in piece]
        cut = pieces[0][0] if pieces and pieces[0][1] == 0 else 0
        self._file.anchor(offset)
        self._set_tables(
            inputs,
            rate_hz,
            [file_table(self._file, offset, count, _SAMPLE_TYPES[width])],
            starts=[(frame, (began - cut) / rate_hz) for began, frame in pieces],
            precision_s=0.0,
        )
        day, month, year, *clock = head[128:134]
        if start := moment(1900 + year, month, day, *clock):
            self.start = start + timedelta(seconds=cut / rate_hz)
        else:
            self._notice(UNKNOWN_START)
        name = " ".join(part for part in (field(head[86:106]), field(head[64:86])) if part not in ("", "X"))
        month, day, year = head[106:109]
        self.birth_date = born.date() if (born := moment(1900 + year, month, day)) else None
        fields = {"Name": name, "Date of birth": str(self.birth_date or "")}
        self.identity = {shown: value for shown, value in fields.items() if value}
        self.unshown_identifiers = (field(head[32:64]),)  # the laboratory

    def _entries(self, zone: str, layout: str) -> list[tuple]:
        at, size = self._zones.get(zone, (0, 0))
        raw = self._file.peek(at, min(size, _LARGEST_ZONE))
        return list(struct.iter_unpack(layout, raw[: len(raw) - len(raw) % struct.calcsize(layout)]))

    def _inputs(self, count: int, midpoint: int) -> tuple[list[Input], int]:
        """The channels, and their rate as a multiple of the header's."""
        order = [code for (code,) in self._entries("ORDER", "<H")[:count]]
        electrodes = self._entries("LABCOD", _ELECTRODE.format)
        if len(order) < count or max(order) >= len(electrodes):
            raise RecordingError(self.path, "has a damaged header: its list of channels is incomplete")
        inputs, multiples = [], set()
        for code in order:
            positive, negative, lowest, highest, ground, low, high, unit_code, multiple = electrodes[code]
            unit = _UNITS.get(unit_code, "")
            step = (high - low) / (highest - lowest + 1) if highest > lowest else None
            label = "-".join(filter(None, (field(positive), field(negative))))
            inputs.append(Input(label, unit, Calibration.checked(step, unit, midpoint - ground)))
            multiples.add(multiple)
        if len(multiples) > 1:
            raise RecordingError(
                self.path, "has channels at several rates; export it as EDF+ from Brain-Quick"
            )
        return inputs, multiples.pop()

    def _read_notes(self, progress: Progress) -> Iterator[Annotation]:
        for frame, text in self._entries("NOTE", "<I40s"):
            if frame not in (0, _UNUSED) and field(text):
                yield self._note_at(frame, 0, field(text))
        for frame, value in self._entries("TRIGGER", "<IH"):
            if frame not in (0, _UNUSED):
                yield self._note_at(frame, 0, f"Trigger {value}")
        for number, (first, last) in enumerate(self._entries("FLAGS", "<II"), start=1):
            yield from self._span(first, last, f"Flag {number}")
        for zone in ("EVENT A", "EVENT B"):
            for name, *edges in self._entries(zone, f"<64s{2 * _EVENT_SPANS}I")[:1]:
                for first, last in zip(edges[:_EVENT_SPANS], edges[_EVENT_SPANS:], strict=True):
                    yield from self._span(first, last, field(name) or zone.title())

    def _span(self, first: int, last: int, text: str) -> Iterator[Annotation]:
        """An unused entry holds zeros or ones, and so does the end of a span that was never closed."""
        if first != _UNUSED and (first or last not in (0, _UNUSED)):
            yield self._note_at(first, 0 if last == _UNUSED else max(0, last - first), text)
