"""Telling recordings apart by their content, whatever their files are called."""

import hashlib
from collections.abc import Iterable
from typing import Protocol, runtime_checkable

import numpy as np

from eegreview.recording.model import Recording
from eegreview.timeline.spans import Span

_WHOLE_UP_TO_SAMPLES = 2_000_000
_DENSE_UP_TO_SAMPLES = 50_000_000
_DENSE_PIECES = 160
_PIECES = 24
"""Each costs a seek in a file that is too large for the disk to read ahead."""
_FLAT_LEAD_IN_S = 30


@runtime_checkable
class KnownUnread(Protocol):
    """A recording that is told from others without reading it, as a study is by its list of files."""

    @property
    def lasting_id(self) -> str: ...

    @property
    def content_facts(self) -> object: ...


def fingerprint(recording: Recording) -> str:
    """Changes when the recording grows or its samples differ.

    All of a short recording is read, and of a long one a second at evenly spread places, so an edit
    that lies wholly between two of those is not seen.
    """
    facts = [recording.start, recording.segments, recording.channels]
    if isinstance(recording, KnownUnread):
        return _digest([*facts, recording.content_facts], ())
    return _digest(facts, (row for span in _pieces(recording) for row in _read(recording, span)))


def origin(recording: Recording) -> str:
    """Stays the same when the recording grows. Reviews store it, so it must never be computed otherwise."""
    if isinstance(recording, KnownUnread):
        return recording.lasting_id
    recording = recording.first_reading()
    rows: list[np.ndarray] = []
    for second in range(_FLAT_LEAD_IN_S):
        if second and second + 1 > recording.duration_s:
            break
        rows = _read(recording, (second, second + 1))
        if any(np.any(row[1:] > row[:-1]) for row in rows):
            break
    start = recording.start.isoformat() if recording.start else ""
    return _digest([start, [f"{channel.rate_hz:.3f}" for channel in recording.channels]], rows)


def _pieces(recording: Recording) -> list[Span]:
    segments = recording.segments
    lengths_s = np.array([stop - start for start, stop in segments])
    samples = lengths_s.sum() * sum(channel.rate_hz for channel in recording.channels)
    if samples <= _WHOLE_UP_TO_SAMPLES and len(segments) <= _PIECES:
        return list(segments)
    ends_s = np.cumsum(lengths_s)
    count = int(
        np.clip(ends_s[-1] / 10, _PIECES, _DENSE_PIECES if samples <= _DENSE_UP_TO_SAMPLES else _PIECES)
    )
    pieces = []
    for stored_s in np.linspace(0, max(0.0, ends_s[-1] - 1), count):
        at = int(np.searchsorted(ends_s, stored_s, side="right"))
        start_s = float(segments[at][1] - (ends_s[at] - stored_s))
        pieces.append((start_s, start_s + 1))
    return pieces


def _read(recording: Recording, span: Span) -> list[np.ndarray]:
    return recording.read(range(len(recording.channels)), *span)


def _digest(facts: object, rows: Iterable[np.ndarray]) -> str:
    digest = hashlib.sha256(ascii(facts).encode())
    for row in rows:
        digest.update(np.ascontiguousarray(row, "<f4").data)
    return digest.hexdigest()[:32]
