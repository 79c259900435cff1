"""What every reader gives: a header, segments on a true time axis, and ranged reads."""

import math
import zlib
from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from enum import StrEnum
from itertools import accumulate
from pathlib import Path
from typing import Any, Self

import numpy as np

from eegreview.jobs import Progress, no_progress
from eegreview.timeline.spans import Span, union
from eegreview.words import counted

_PLACEHOLDER_DATE = date(1985, 1, 1)
"""What EDF+ prescribes where the date is unknown or was removed."""
_OLDEST_YEARS = 115
"""A birth date before that is a placeholder."""


class Kind(StrEnum):
    EEG = "eeg"
    ECG = "ecg"
    EOG = "eog"
    EMG = "emg"
    OTHER = "other"
    SPACER = "spacer"


@dataclass(frozen=True)
class Channel:
    """One stored signal.

    ``electrode`` is a 10-10 name in its modern spelling (``T7``, not ``T3``), or None where the label names
    none. ``reference`` is the second electrode of a bipolar channel, or a lower-case token (``ref``,
    ``avg``, ``le``) that all channels with that reference share. ``unit`` is ``µV`` for every voltage.
    """

    label: str
    rate_hz: float
    unit: str = "µV"
    kind: Kind = Kind.EEG
    electrode: str | None = None
    reference: str = "ref"
    calibrated: bool = True
    correction: float = field(default=1.0, repr=False)
    """The clinician's factor for the file's values. Derivations and traces carry it in their weights."""


@dataclass(frozen=True)
class Annotation:
    """A note that came with the recording."""

    onset_s: float
    duration_s: float
    text: str
    channels: tuple[str, ...] = ()
    place: str = field(default="", compare=False, repr=False)
    """In a study: its file and its time there, which adding a file does not change."""


@dataclass(frozen=True)
class BadSpan:
    """A channel, by index, that is bad for part of the time."""

    channel: int
    start_s: float
    stop_s: float = math.inf
    """Infinite for a channel that stays bad, however long the recording grows."""


@dataclass(frozen=True)
class ChannelSetup:
    """What the clinician said about channels, by index: which are bad, their electrodes and their scale."""

    bad: frozenset[int] = frozenset()
    assigned: Mapping[int, str] = field(default_factory=dict)
    scale: Mapping[int, float] = field(default_factory=dict)
    """The factor that turns a channel's values into true µV. 1 says that the file's own scale is right."""
    bad_spans: tuple[BadSpan, ...] = ()

    def bad_within(self, start_s: float, stop_s: float) -> tuple[BadSpan, ...]:
        """The ``bad_spans`` that reach into a stretch, cut to it."""
        return tuple(
            BadSpan(span.channel, max(span.start_s, start_s), min(span.stop_s, stop_s))
            for span in self.bad_spans
            if span.start_s < stop_s and span.stop_s > start_s and span.channel not in self.bad
        )

    def with_bad_span(self, span: BadSpan, *, bad: bool = True) -> Self:
        """With that channel bad during that time, or else good. Spans that touch become one."""
        kept = [other for other in self.bad_spans if other.channel != span.channel]
        own = [(other.start_s, other.stop_s) for other in self.bad_spans if other.channel == span.channel]
        if bad:
            own.append((span.start_s, span.stop_s))
        else:
            own = [part for a, b in own for part in ((a, min(b, span.start_s)), (max(a, span.stop_s), b))]
        kept += [BadSpan(span.channel, *part) for part in union(part for part in own if part[0] < part[1])]
        return replace(self, bad_spans=tuple(sorted(kept, key=lambda one: (one.channel, one.start_s))))

    def as_json(self) -> dict[str, list[Any]]:
        """Plain lists in a fixed order: to store, to send to another process, or as part of a key."""
        spans = [
            {"channel": s.channel, "start_s": s.start_s, "stop_s": None if s.stop_s == math.inf else s.stop_s}
            for s in self.bad_spans
        ]
        return ({"bad_spans": spans} if spans else {}) | {
            "bad": sorted(self.bad),
            "assigned": [list(item) for item in sorted(self.assigned.items())],
            "scale": [[index, float(factor)] for index, factor in sorted(self.scale.items())],
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        spans = tuple(
            BadSpan(span["channel"], span["start_s"], math.inf if span["stop_s"] is None else span["stop_s"])
            for span in stored.get("bad_spans", ())
        )
        return cls(frozenset(stored["bad"]), dict(stored["assigned"]), dict(stored.get("scale", ())), spans)

    def apply(self, channels: Sequence[Channel]) -> tuple[Channel, ...]:
        """The channels with their corrections and assigned electrodes, those on the most usual reference."""
        references = [channel.reference for channel in channels if channel.electrode]
        usual = max(sorted(set(references)), key=references.count, default="ref")
        usual = usual if usual.islower() else "ref"
        applied = list(channels)
        for index, channel in enumerate(channels):
            if index in self.assigned:
                own = channel.reference if not channel.electrode and channel.reference != "ref" else usual
                channel = replace(channel, kind=Kind.EEG, electrode=self.assigned[index], reference=own)
            if index in self.scale:
                channel = replace(channel, unit="µV", calibrated=True, correction=self.scale[index])
            applied[index] = channel
        return tuple(applied)


def sample_range(start_s: float, stop_s: float, rate_hz: float) -> range:
    """The samples that a read returns. Sample ``i`` lies at ``i / rate_hz`` seconds."""
    return range(round(start_s * rate_hz), round(stop_s * rate_hz))


def second_count(duration_s: float) -> int:
    """The rows of a track with one a second. A last part of a second has its own."""
    return math.ceil(duration_s - 1e-6)


class Recording(ABC):
    """An open recording. Opening reads the header alone, and reads are safe from several threads."""

    path: Path
    format: str
    start: datetime | None
    channels: tuple[Channel, ...]
    segments: tuple[Span, ...]
    notices: tuple[str, ...] = ()
    """What was repaired or assumed. Reading the annotations may add to it."""
    identity: Mapping[str, str] = {}
    """Fields that identify the patient, by their name for display. They never go into a log."""
    unshown_identifiers: tuple[str, ...] = ()
    """Other values of the header that may identify someone."""
    birth_date: date | None = None
    stated_bad: frozenset[int] = frozenset()
    """The channels that the file or its sidecar calls bad."""
    partly_recorded: frozenset[int] = frozenset()
    """The channels that some of a study's files lack."""
    simulated: bool = False
    refresh_error: str = ""
    """Why the last ``refresh`` could not follow the files, as a sentence; empty if it could."""
    anchor_s: float = 0.0
    """The moment from which stored times count. Only a study that gained an earlier file has it above 0."""
    _stored_before: tuple[object, list[float]] = (None, [])

    @property
    def patient_name(self) -> str:
        """Empty where the header has none. Plain EDF's free field for the patient is given whole."""
        return self.identity.get("Name") or self.identity.get("Patient", "")

    @property
    def patient_id(self) -> str:
        return self.identity.get("Patient ID", "")

    @property
    def patient_age(self) -> str:
        """On the day of the recording: ``34 years``, ``5 months`` or ``12 days``; empty where unknown."""
        if not (self.birth_date and self.start and self.dated) or self.birth_date > self.start.date():
            return self.identity.get("Age", "")
        born, day = self.birth_date, self.start.date()
        months = 12 * (day.year - born.year) + day.month - born.month - (day.day < born.day)
        if months >= 24:
            return counted(months // 12, "year") if months < 12 * _OLDEST_YEARS else ""
        return counted(months, "month") if months >= 2 else counted((day - born).days, "day")

    @property
    def identifiers(self) -> tuple[str, ...]:
        """Every value of the header that may identify someone, for taking them out of free text."""
        values = [value for name, value in self.identity.items() if name not in ("Sex", "Age", "Equipment")]
        return tuple(dict.fromkeys(filter(None, (*values, *self.unshown_identifiers))))

    @property
    def dated(self) -> bool:
        """Whether ``start`` has a real date. With EDF's placeholder, only its clock time counts."""
        return self.start is not None and self.start.date() != _PLACEHOLDER_DATE

    @property
    def stated_setup(self) -> ChannelSetup:
        """The setup until the clinician changes it."""
        return ChannelSetup(self.stated_bad)

    @property
    def stored_spans(self) -> tuple[Span, ...]:
        """Where the stored samples lie: the segments, unless a drifting clock was followed within them."""
        return self.segments

    def true_s(self, stored_s: float, *, end: bool = False) -> float:
        """The time of a moment that is counted in stored samples, gaps left out, as MNE and BIDS count.

        A moment on a gap lies after it, unless it is the ``end`` of something.
        """
        if not (spans := self.stored_spans):
            return stored_s
        before_s = self._stored_before_s(spans)
        after = bisect_left(before_s, stored_s - 1e-7) if end else bisect_right(before_s, stored_s + 1e-7)
        at = max(0, after - 1)
        return round(spans[at][0] + stored_s - before_s[at], 9)

    def stored_s(self, true_s: float) -> float:
        """The reverse of ``true_s``. A time within a gap gives the place at which the segments are joined."""
        if not (spans := self.stored_spans):
            return true_s
        at = max(0, bisect_right(spans, true_s, key=lambda span: span[0]) - 1)
        start_s, stop_s = spans[at]
        held_s = true_s if at == len(spans) - 1 else min(true_s, stop_s)
        return round(self._stored_before_s(spans)[at] + held_s - start_s, 9)

    def _stored_before_s(self, spans: tuple[Span, ...]) -> list[float]:
        """The recorded time before each span, kept until the spans change."""
        known, before_s = self._stored_before
        if known is not spans:
            before_s = list(accumulate((stop_s - start_s for start_s, stop_s in spans[:-1]), initial=0.0))
            self._stored_before = spans, before_s
        return before_s

    def first_reading(self) -> "Recording":
        """The recording as the first release read it, faults included. Reviews know it by that reading."""
        return self

    @property
    def duration_s(self) -> float:
        """From the first sample to the last, gaps included."""
        return self.segments[-1][1] if self.segments else 0.0

    @property
    def files(self) -> tuple[Path, ...]:
        """Every file that belongs to the recording."""
        return (self.path,)

    def refresh(self) -> bool:
        """Take in what has been recorded since opening or the last call. True if the recording has grown.

        Only whole records count. A file that cannot be read just now is no error: nothing changes, and
        ``refresh_error`` says why. Other threads may read meanwhile.
        """
        return False

    def stamps_in(self, start_s: float, stop_s: float) -> Sequence[tuple[int, int]]:
        """The size and the time of writing of each file that holds a stretch's samples; empty if unknown."""
        try:
            status = max((path.stat() for path in self.files), key=lambda held: held.st_size)
        except OSError:
            return []
        return [(status.st_size, status.st_mtime_ns)]

    def checksum(self, start_s: float, stop_s: float) -> int:
        """Of every sample of a stretch, to tell whether it is still what was analysed."""
        value = 0
        for row in self.read(range(len(self.channels)), start_s, stop_s):
            value = zlib.crc32(np.ascontiguousarray(row).data, value)
        return value

    @abstractmethod
    def read(self, indices: Sequence[int], start_s: float, stop_s: float) -> list[np.ndarray]:
        """Several channels in one pass, as float32, each over ``sample_range`` at its own rate.

        Voltages are in µV. Gaps and times outside the recording are NaN.
        """

    def read_channel(self, index: int, start_s: float, stop_s: float) -> np.ndarray:
        """One channel at its own rate, voltages in µV, NaN in gaps."""
        return self.read([index], start_s, stop_s)[0]

    def annotations(self, progress: Progress = no_progress) -> tuple[Annotation, ...]:
        """The file's own notes by onset. The first call may scan the whole file."""
        return ()

    def close(self) -> None:  # noqa: B027 - a reader that holds no file has nothing to do
        """Release the files."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
