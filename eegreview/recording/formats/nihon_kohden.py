"""Nihon Kohden: samples (``.EEG``), electrode names (``.21E``), notes (``.LOG``) and patient (``.PNT``)."""

import re
import struct
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import accumulate
from pathlib import Path

from eegreview.errors import RecordingError
from eegreview.jobs import Progress
from eegreview.recording import limits
from eegreview.recording.companions import sibling
from eegreview.recording.formats.common.datafile import DataFile
from eegreview.recording.formats.common.ini import Ini
from eegreview.recording.formats.common.inputs import Calibration, Input
from eegreview.recording.formats.common.tables import TableRecording, file_table
from eegreview.recording.formats.common.text import (
    UNKNOWN_START,
    decode,
    field,
    from_digits,
    moment,
    whole_number,
)
from eegreview.recording.model import Annotation
from eegreview.words import listing

_BLOCK_COUNT_AT, _BLOCK_LIST_AT, _EXTENSION_AT = 0x91, 0x92, 0x3EE
_SUB_LOG_SLOT = 22
_ENTRY_BYTES = 45
# The gains are not in the file: they are fixed by the input's code.
_DC_CODES = {*range(42, 74), 76, 77}
_EEG_SCALE = Calibration(6399.902 / 65535, 32768 - 3200 * 65535 / 6399.902)
_DC_SCALE = Calibration(1000 * 24005.46 / 65535, 32768 - 12002.9 * 65535 / 24005.46)
_PATIENT_FIELDS = {"Patient ID": (1540, 10), "Name": (1582, 20), "Date of birth": (1632, 10)}


@dataclass(frozen=True)
class _WaveformBlock:
    """One stretch of recording. Each frame ends with a word of marks after the channels."""

    start: datetime | None
    rate_hz: int
    frames: int | None
    codes: tuple[int, ...]
    offset: int


class NihonKohdenRecording(TableRecording):
    format = "Nihon Kohden"

    def __init__(self, path: Path) -> None:
        names_path, self._log_path, patient_path = (sibling(path, end) for end in (".21E", ".LOG", ".PNT"))
        super().__init__(path, [names_path, self._log_path, patient_path])
        self._file = DataFile(path)
        blocks = self._blocks()
        codes = list(dict.fromkeys(code for block in blocks for code in block.codes))
        tables = [
            replace(
                file_table(self._file, block.offset, len(block.codes) + 1, "<u2", block.frames),
                columns=[block.codes.index(code) if code in block.codes else None for code in codes],
            )
            for block in blocks
        ]
        self._file.anchor(blocks[0].offset)
        patient = DataFile(patient_path).peek(0, 2048) if patient_path else b""
        self.start = first = blocks[0].start or from_digits(field(patient[0x40:0x4E]))
        frames = accumulate((table.frames for table in tables), initial=0)
        self._set_tables(
            [
                Input(name, "µV", _DC_SCALE if code in _DC_CODES else _EEG_SCALE)
                for code, name in zip(codes, self._names(names_path, codes), strict=True)
            ],
            blocks[0].rate_hz,
            tables,
            stated_frames=sum(block.frames or 0 for block in blocks),
            starts=[
                (frame, (block.start - first).total_seconds())
                for frame, block in zip(frames, blocks, strict=False)
                if first and block.start
            ],
            precision_s=0.99,
        )
        if self.start is None:
            self._notice(UNKNOWN_START)
        if self._log_path is None:
            self._notice("The .LOG file is missing, so the technologist's notes are not shown.")
        fields = {name: field(patient[at : at + size]) for name, (at, size) in _PATIENT_FIELDS.items()}
        self.identity = {name: value for name, value in fields.items() if value}

    def _unpack(self, layout: str, at: int) -> tuple:
        raw = self._file.peek(at, struct.calcsize(layout))
        if len(raw) < struct.calcsize(layout):
            raise RecordingError(self.path, "is truncated or damaged: its header points past its end")
        return struct.unpack(layout, raw)

    def _blocks(self) -> list[_WaveformBlock]:
        addresses: list[int] = []
        for (control,) in self._addresses(_BLOCK_COUNT_AT):
            addresses += [address for (address,) in self._addresses(control + 17) if address]
        held = [address for address in dict.fromkeys(addresses) if address + 0x27 < self._file.size]
        if not held:
            raise RecordingError(self.path, "holds no samples")
        if len(held) < len(set(addresses)):
            self._notice("The file is truncated: its last stretches of recording are missing.")
        (extension,) = self._unpack("<I", _EXTENSION_AT)
        if extension and self._file.peek(0, 8) == b"EEG-1200":
            return [self._extended_block(self._block(held[0]), extension)]
        blocks = [self._block(address) for address in held]
        seconds: Counter[int] = Counter()
        for block in blocks:
            seconds[block.rate_hz] += (block.frames or 0) // max(1, block.rate_hz)
        rate_hz = seconds.most_common(1)[0][0]
        if others := [f"{seconds[rate]} s at {rate} Hz" for rate in seconds if rate != rate_hz]:
            self._notice(f"Only what was recorded at {rate_hz} Hz is shown. Left out: {listing(others)}.")
        if len({block.codes for block in blocks}) > 1:
            self._notice(
                "The set of channels changes during the recording; a channel is blank where it is off."
            )
        return [block for block in blocks if block.rate_hz == rate_hz]

    def _addresses(self, count_at: int) -> Iterator[tuple[int]]:
        """A count, and as many entries of an address and a name."""
        (count,) = self._unpack("B", count_at)
        return struct.iter_unpack("<I16x", self._unpack(f"{20 * count}s", count_at + 1)[0])

    def _block(self, address: int) -> _WaveformBlock:
        kind, stamp, rate, tenths, count = self._unpack("<B19x6sHI6xB", address)
        if kind != 1:
            raise RecordingError(self.path, "is damaged: its header points to something other than samples")
        rate_hz = rate & 0x3FFF
        codes = self._unpack("B9x" * count, address + 0x27)
        return _WaveformBlock(
            _decimal_stamp(stamp.hex()), rate_hz, tenths * rate_hz // 10, codes, address + 0x27 + 10 * count
        )

    def _extended_block(self, outline: _WaveformBlock, extension: int) -> _WaveformBlock:
        """The EEG-1200 has channels and samples in a block of its own, which runs to the end."""
        controls, control = self._unpack("<17xBI", extension)
        count, address = self._unpack("<17xB2xI", control)
        if controls > 1 or count > 1:
            raise RecordingError(self.path, "is an EEG-1200 file of several segments; export it as EDF+")
        (channels,) = self._unpack("<H", address + 68)
        limits.check_channel_count(self.path, channels)
        codes = self._unpack("<" + "H8x" * channels, address + 72)
        self._notice("The EEG-1200 layout has not been checked against files from that system.")
        return replace(outline, frames=None, codes=codes, offset=address + 72 + 10 * channels)

    def _names(self, names_path: Path | None, codes: list[int]) -> list[str]:
        """Laboratories wire their inputs differently, even left for right, so no default name is used."""
        known: dict[int | None, str] = {}
        if names_path:
            names = Ini(names_path)
            for section in ("ELECTRODE", "REFERENCE"):
                known |= {whole_number(code): name for code, name in names.values(section).items() if name}
        if unnamed := [str(code + 1) for code in codes if code not in known]:
            cause = f"does not name inputs {listing(unnamed)}" if names_path else "is missing"
            self._notice(
                f"The .21E file {cause}, so those electrodes and their sides are unknown. "
                "Put the right .21E beside the recording, or assign the electrodes."
            )
        return [known.get(code, f"Input {code + 1}") for code in codes]

    def _read_notes(self, progress: Progress) -> Iterator[Annotation]:
        if self._log_path is None:
            return
        log = DataFile(self._log_path)
        blocks = int.from_bytes(log.peek(_BLOCK_COUNT_AT, 1))
        damaged = 0
        for slot in range(blocks):
            entries = _log_entries(log, slot)
            # A second list holds the rest of each text, and the fraction of its second.
            extras = _log_entries(log, slot + _SUB_LOG_SLOT) if blocks < _SUB_LOG_SLOT else []
            if len(extras) != len(entries):
                extras = [b""] * len(entries)
            for entry, extra in zip(entries, extras, strict=True):
                if (onset_s := self._entry_time(entry)) is None:
                    damaged += 1
                    continue
                fraction_s = int(extra[24:30]) / 1e6 if extra[24:30].isdigit() else 0.0
                text = decode(entry[:20].rstrip(b"\0") + extra[:20].rstrip(b"\0")).replace("\0", " ").strip()
                yield Annotation(round(onset_s + fraction_s, 6), 0.0, text)
        if damaged:
            self._notice(f"Notes that are damaged and could not be read: {damaged}.")

    def _entry_time(self, entry: bytes) -> float | None:
        """An entry gives the time recorded so far and the clock time, which is surer after a pause."""
        match = re.match(rb"([0-9]{2})([0-9]{2})([0-9]{2})(?:\(([0-9]{12})\))?", entry[20:])
        if not match:
            return None
        if (
            len(self.segments) > 1
            and self.start
            and match[4]
            and (clock := _decimal_stamp(match[4].decode()))
        ):
            since_s = (clock - self.start).total_seconds()
            if 0 <= since_s <= self.duration_s:
                return since_s
        recorded_s = 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3])
        return self._time_of(recorded_s * self.channels[0].rate_hz)


def _decimal_stamp(digits: str) -> datetime | None:
    """``YYMMDDhhmmss``."""
    return moment(*map(int, re.findall("..", digits))) if digits.isdigit() else None


def _log_entries(log: DataFile, slot: int) -> list[bytes]:
    address = int.from_bytes(log.peek(_BLOCK_LIST_AT + 20 * slot, 4), "little")
    count = int.from_bytes(log.peek(address + 0x12, 1), "little") if address else 0
    raw = log.peek(address + 0x14, count * _ENTRY_BYTES)
    return [raw[at : at + _ENTRY_BYTES] for at in range(0, count * _ENTRY_BYTES, _ENTRY_BYTES)]
