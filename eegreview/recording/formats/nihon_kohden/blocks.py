"""The stretches of recording in a Nihon Kohden ``.EEG`` file, in the EEG-1100 and the EEG-1200 layout."""

import re
import struct
from dataclasses import dataclass, replace
from datetime import datetime

from eegreview.errors import RecordingError
from eegreview.recording import limits
from eegreview.recording.formats.common.datafile import DataFile
from eegreview.recording.formats.common.text import field, from_digits, moment

BLOCK_COUNT_AT, BLOCK_LIST_AT = 0x91, 0x92
_EXTENSION_AT = 0x3EE
_HEAD_BYTES, _EXTENDED_HEAD_BYTES = 0x27, 0x48
_TRUNCATED = "The file is truncated: its last stretches of recording are missing."


@dataclass(frozen=True)
class WaveformBlock:
    """One stretch of recording. Each frame ends with a word of marks after the channels."""

    start: datetime | None
    rate_hz: int
    frames: int | None
    """None where it runs to the end of the file."""
    codes: tuple[int, ...]
    offset: int

    @property
    def duration_s(self) -> float:
        return (self.frames or 0) / max(1, self.rate_hz)


def read_blocks(file: DataFile, *, outline_times: bool = False) -> tuple[list[WaveformBlock], list[str]]:
    """The blocks in file order, and notices.

    An EEG-1200 file starts with an outline in the older layout. ``outline_times`` takes start and rate
    from that, as the first release did.
    """
    addresses = [
        address
        for control in _addresses(file, BLOCK_COUNT_AT)
        for address in _addresses(file, control + 17)
        if address
    ]
    held = _held(file, addresses, _HEAD_BYTES)
    (extension,) = _unpack(file, "<I", _EXTENSION_AT)
    if not (extension and file.peek(0, 8) == b"EEG-1200"):
        return [_block(file, at) for at in held], [_TRUNCATED] * (len(held) < len(set(addresses)))

    outline, addresses = _block(file, held[0]), []
    for control in _addresses(file, extension + 17):
        (count,) = _unpack(file, "<H", control + 17)
        addresses += [_unpack(file, "<Q", control + 20 + 24 * slot)[0] for slot in range(count)]
        limits.check_segment_count(file.path, len(addresses))
    held = _held(file, addresses, _EXTENDED_HEAD_BYTES)
    blocks = [_extended_block(file, at, outline) for at in held]
    if outline_times or not blocks[0].start:
        blocks[0] = replace(blocks[0], start=outline.start, rate_hz=outline.rate_hz)
    if len(blocks) == 1 or not blocks[-1].frames:
        blocks[-1] = replace(blocks[-1], frames=None)
    notices = ["The EEG-1200 layout has not been checked against files from that system."]
    return blocks, notices + [_TRUNCATED] * (len(held) < len(set(addresses)))


def decimal_stamp(digits: str) -> datetime | None:
    """``YYMMDDhhmmss``."""
    return moment(*map(int, re.findall("..", digits))) if digits.isdigit() else None


def _unpack(file: DataFile, layout: str, at: int) -> tuple:
    raw = file.peek(at, struct.calcsize(layout))
    if len(raw) < struct.calcsize(layout):
        raise RecordingError(file.path, "is truncated or damaged: its header points past its end")
    return struct.unpack(layout, raw)


def _addresses(file: DataFile, count_at: int) -> list[int]:
    """A count, and as many entries of an address and a name. The last name may be cut short."""
    (count,) = _unpack(file, "B", count_at)
    return list(_unpack(file, "<" + "16x".join("I" * count), count_at + 1))


def _held(file: DataFile, addresses: list[int], head_bytes: int) -> list[int]:
    held = [address for address in dict.fromkeys(addresses) if address + head_bytes < file.size]
    if not held:
        raise RecordingError(file.path, "holds no samples")
    return held


def _block(file: DataFile, address: int) -> WaveformBlock:
    kind, stamp, rate, tenths, count = _unpack(file, "<B19x6sHI6xB", address)
    if kind != 1:
        raise RecordingError(file.path, "is damaged: its header points to something other than samples")
    rate_hz, table = rate & 0x3FFF, address + _HEAD_BYTES
    codes = _unpack(file, "B9x" * count, table)
    return WaveformBlock(
        decimal_stamp(stamp.hex()), rate_hz, tenths * rate_hz // 10, codes, table + 10 * count
    )


def _extended_block(file: DataFile, address: int, outline: WaveformBlock) -> WaveformBlock:
    stamp, rate_hz, tenths, count = _unpack(file, "<20x20sII20xH", address)
    limits.check_channel_count(file.path, count)
    rate_hz, table = rate_hz or outline.rate_hz, address + _EXTENDED_HEAD_BYTES
    codes = _unpack(file, "<" + "H8x" * count, table)
    return WaveformBlock(
        from_digits(field(stamp)), rate_hz, tenths * rate_hz // 10, codes, table + 10 * count
    )
