"""Nihon Kohden's three kinds of note: the log, the reader's bookmarks and the mark channel."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import numpy as np

from eegreview.jobs import Progress
from eegreview.recording.formats.common.datafile import DataFile
from eegreview.recording.formats.common.ini import Ini
from eegreview.recording.formats.common.tables import SampleTable
from eegreview.recording.formats.common.text import decode, from_digits
from eegreview.recording.formats.nihon_kohden.blocks import BLOCK_COUNT_AT, BLOCK_LIST_AT, decimal_stamp

_SUB_LOG_SLOT = 22
_ENTRY_BYTES = 45
_SCAN_FRAMES = 2**15
_LINKED_EARS = 2
"""A bit of the mark word that is set until the log says "A1+A2 OFF", in the one real file at hand."""
_FEW_CHANGES, _CHANGES_PER_S = 200, 0.5
"""A bit of the mark word that changes more often than both is a clock or a status, and nobody's mark."""


@dataclass(frozen=True)
class LogEntry:
    text: str
    recorded_s: int
    """The time recorded so far, without the pauses."""
    clock: datetime | None
    fraction_s: float


def read_log(path: Path) -> Iterator[LogEntry | None]:
    """None stands for a damaged entry."""
    log = DataFile(path)
    blocks = int.from_bytes(log.peek(BLOCK_COUNT_AT, 1))
    for slot in range(blocks):
        entries = _log_entries(log, slot)
        # A second list holds the rest of each text, and the fraction of its second.
        extras = _log_entries(log, slot + _SUB_LOG_SLOT) if blocks < _SUB_LOG_SLOT else []
        if len(extras) != len(entries):
            extras = [b""] * len(entries)
        for entry, extra in zip(entries, extras, strict=True):
            if not (match := re.match(rb"([0-9]{2})([0-9]{2})([0-9]{2})(?:\(([0-9]{12})\))?", entry[20:])):
                yield None
                continue
            yield LogEntry(
                decode(entry[:20].rstrip(b"\0") + extra[:20].rstrip(b"\0")).replace("\0", " ").strip(),
                3600 * int(match[1]) + 60 * int(match[2]) + int(match[3]),
                decimal_stamp(match[4].decode()) if match[4] else None,
                int(extra[24:30]) / 1e6 if extra[24:30].isdigit() else 0.0,
            )


def _log_entries(log: DataFile, slot: int) -> list[bytes]:
    address = int.from_bytes(log.peek(BLOCK_LIST_AT + 20 * slot, 4), "little")
    count = int.from_bytes(log.peek(address + 0x12, 1), "little") if address else 0
    raw = log.peek(address + 0x14, count * _ENTRY_BYTES)
    return [raw[at : at + _ENTRY_BYTES] for at in range(0, count * _ENTRY_BYTES, _ENTRY_BYTES)]


def read_bookmarks(path: Path) -> Iterator[tuple[datetime | None, str]]:
    """Each bookmark's clock time, None where that is damaged, and its text."""
    bookmarks = Ini(path)
    for section in bookmarks.sections:
        values = bookmarks.values(section) if section.startswith("bookmark") else {}
        for key, text in values.items():
            if key.startswith("eventname") and text:
                yield from_digits(values.get(key.replace("name", "jumpinfo"), "")), text


def read_marks(
    tables: Sequence[SampleTable], rate_hz: float, progress: Progress
) -> list[tuple[int, int, int]]:
    """The first frame, the number of frames and the code wherever the mark word leaves its resting value."""
    total = sum(table.frames for table in tables)
    most_changes = max(_FEW_CHANGES, _CHANGES_PER_S * total / rate_hz)
    changes: list[tuple[int, int]] = []
    flips, kept, last, base = np.zeros(16, int), 0xFFFF, None, 0
    for table in tables:
        for first in range(0, table.frames, _SCAN_FRAMES):
            progress((base + first) / total)
            words = table.read(first, min(table.frames, first + _SCAN_FRAMES))[:, -1].astype(int) & 0xFFFF
            if last is None:
                changes.append((0, last := int(words[0])))
            flipped = words ^ np.concatenate([[last], words[:-1]])
            flips += (flipped[flipped > 0, np.newaxis] >> np.arange(16) & 1).sum(axis=0)
            kept = sum(1 << bit for bit in range(16) if flips[bit] <= most_changes) & ~_LINKED_EARS
            changes += [(base + first + int(at), int(words[at])) for at in np.flatnonzero(flipped & kept)]
            last = int(words[-1])
        base += table.frames
    steady = [(at, word & kept) for at, word in changes]
    steady = steady[:1] + [change for before, change in pairwise(steady) if change[1] != before[1]]
    spans = [(at, stop - at, word) for (at, word), (stop, _) in pairwise([*steady, (total, 0)])]
    held: Counter[int] = Counter()
    for _, frames, word in spans:
        held[word] += frames
    resting = held.most_common(1)[0][0]
    return [(at, frames, word ^ resting) for at, frames, word in spans if word != resting]
