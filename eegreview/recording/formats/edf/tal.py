"""EDF+ time-stamped annotation lists (TALs): the notes, and the stamp that starts each record."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from eegreview.recording.formats.common.text import decode

_NUMBER = rb"(?:[0-9]{1,15}(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE]-?[0-9]{1,2})?"
_TIMING = re.compile(rb" *([+-]?" + _NUMBER + rb") *(?:\x15 *([+-]?" + _NUMBER + rb")? *)?")
_STRAY_STAMP = re.compile(rb"\+[0-9]+\.[0-9]{6}")


@dataclass(frozen=True)
class Note:
    onset_s: float
    """From the header's whole second."""
    duration_s: float
    text: str


def _timing(raw: bytes) -> tuple[float, float] | None:
    if not (match := _TIMING.fullmatch(raw)):
        return None
    onset, duration = (float(part.replace(b",", b".")) for part in match.groups(b"0"))
    return onset, max(0.0, duration)


def record_stamp(raw: bytes) -> float | None:
    """When a record starts, from the bytes of its first annotation signal."""
    head, found, _ = raw.partition(b"\x14\x14")
    timing = _timing(head) if found else None
    return timing[0] if timing else None


def holds_notes(rows: np.ndarray) -> np.ndarray:
    """Which rows of annotation bytes hold more than a stamp. Most hold none, and are never parsed."""
    marks = rows == 0x14
    count = np.count_nonzero(marks, axis=1)
    only_stamp = (count == 2) & (marks[:, 1:] & marks[:, :-1]).any(axis=1)
    return (count > 0) & ~only_stamp


def parse(raw: bytes) -> Iterator[Note | None]:
    """The notes in one record's annotation signal, with None for each list that is damaged."""
    for tal in filter(None, raw.rstrip(b"\0 ").split(b"\0")):
        head, *texts = tal.removesuffix(b"\x14").split(b"\x14")
        if (timing := _timing(head)) is None:
            yield None
            continue
        keeps_time = texts[:1] == [b""]
        for position, text in enumerate(texts, start=1):
            # Nihon Kohden omits the zero byte, so the next list's onset looks like a text.
            starts_list = keeps_time and position < len(texts) and text.startswith((b"+", b"-"))
            if starts_list and (own := _timing(text)):
                timing = own
            elif text.strip() and not (_STRAY_STAMP.fullmatch(text) and abs(float(text) - timing[0]) < 60):
                yield Note(*timing, decode(text))
