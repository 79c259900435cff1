"""A study as a ``Recording``: its files on one true time axis."""

import contextlib
import threading
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from functools import cached_property, partial
from itertools import groupby
from pathlib import Path

import numpy as np

from eegreview.errors import EegReviewError, RecordingError
from eegreview.jobs import Progress, no_progress
from eegreview.recording.model import Annotation, BadSpan, ChannelSetup, Recording, sample_range
from eegreview.recording.study.arrivals import Arrivals, Finder
from eegreview.recording.study.document import (
    Member,
    Stamp,
    StudyDocument,
    folder_of,
)
from eegreview.recording.study.keeping import MISSING, StudyFile, looked_at
from eegreview.recording.study.matching import Terms, feeds
from eegreview.recording.study.members import FileShelf, Opener
from eegreview.recording.study.pieces import FilePiece, fill, read_piece
from eegreview.recording.study.remarks import study_notices
from eegreview.timeline.spans import Span, union
from eegreview.words import counted, listing


@dataclass(frozen=True)
class Part:
    """One file of a recording, and where it lies on the recording's time axis."""

    path: Path
    start_s: float
    stop_s: float
    clock: datetime | None
    """Its start by its own header."""


class StudyRecording(Recording):
    """It opens a file only to read it. ``document`` is the study's file, brought up to date."""

    def __init__(self, path: Path, opener: Opener, finder: Finder) -> None:
        self.path = path
        self._file = StudyFile(path)
        self.document = document = self._file.stored
        self.shelf = FileShelf(folder_of(path), opener)
        self.channels = document.channels
        self.anchor_s = round(0.0 - min(member.at_s for member in document.members), 9)
        self.start = document.anchor and document.anchor - timedelta(seconds=self.anchor_s)
        self.absent: dict[str, str] = {}
        """By member's key, why its file cannot be read."""
        self._arrivals = Arrivals(path, self.shelf, finder)
        self._feeds: dict[int, list[Terms | None]] = {}
        self._notes: dict[str, tuple[Stamp, tuple[Annotation, ...]]] = {}
        self._file_notices: dict[str, tuple[str, ...]] = {}
        self._notes_lock, self._refresh_lock = threading.Lock(), threading.Lock()
        self._arrange(*looked_at(document, self.shelf))
        if not self.segments:
            first = self.members[0]
            raise RecordingError(
                path, f"none of its files can be read ({first.files[0]}: {self.absent[first.key]})"
            )

    @property
    def lasting_id(self) -> str:
        return self.document.id

    @property
    def content_facts(self) -> object:
        return [
            (m.origin, m.at_s, m.key in self.absent)
            for m in self.members
            if self.start_of(m) < self.duration_s
        ]

    @property
    def duration_s(self) -> float:
        """A last file that is missing still counts, as a gap."""
        return max(self.segments[-1][1] if self.segments else 0.0, self._absent_until_s)

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.path, *(self.shelf.folder / name for member in self.members for name in member.files))

    @property
    def identity(self) -> Mapping[str, str]:  # type: ignore[override]
        return self._patient[0]

    @property
    def birth_date(self) -> date | None:  # type: ignore[override]
        return self._patient[1]

    @cached_property
    def _patient(self) -> tuple[Mapping[str, str], date | None]:
        """From the header that says most."""
        for member in sorted(self.present, key=lambda member: -member.patient_fields):
            with contextlib.suppress(EegReviewError):
                file = self.shelf(member)
                return file.identity, file.birth_date
        return {}, None

    @property
    def identifiers(self) -> tuple[str, ...]:
        """Those of every file. The first use opens them all."""
        for member in self.present:
            if member.key not in self._identifiers:
                self._identifiers[member.key] = self.shelf.fresh(member).identifiers
        return tuple(dict.fromkeys(value for values in self._identifiers.values() for value in values))

    @cached_property
    def _identifiers(self) -> dict[str, tuple[str, ...]]:
        return {}

    @property
    def stated_setup(self) -> ChannelSetup:
        """What a file calls bad is bad for its time. So is an electrode that it lacks, for the average."""
        common = {at for at, one in enumerate(self.channels) if one.electrode and one.reference.islower()}
        spans: dict[int, list[Span]] = {}
        pieces = self._pieces if len(self.document.channel_sets) > 1 or self._some_bad else []
        for _, run in groupby(pieces, key=lambda piece: piece.member.key):
            first, *rest = run
            lacking = {index for index in common if self.feeds(first.member)[index] is None}
            bad = self.channels_from(first.member, first.member.bad) | (
                lacking if lacking < common else set()
            )
            for index in bad - self.stated_bad:
                spans.setdefault(index, []).append((first.start_s, (rest or [first])[-1].stop_s))
        timed = tuple(BadSpan(index, *span) for index in sorted(spans) for span in union(spans[index]))
        return ChannelSetup(self.stated_bad, bad_spans=timed)

    @property
    def _some_bad(self) -> bool:
        return any(member.bad for member in self.members)

    @property
    def present(self) -> list[Member]:
        return [member for member in self.members if member.key not in self.absent]

    def start_of(self, member: Member) -> float:
        return round(member.at_s + self.anchor_s, 9)

    def path_of(self, member: Member) -> Path:
        return self.shelf.folder / member.files[0]

    def feeds(self, member: Member) -> list[Terms | None]:
        """For each channel of the study, how this file gives it."""
        if member.channel_set not in self._feeds:
            own = self.document.channel_sets[member.channel_set].channels
            self._feeds[member.channel_set] = feeds(self.channels, own)
        return self._feeds[member.channel_set]

    def stamps_in(self, start_s: float, stop_s: float) -> list[Stamp]:
        """Of the files under a stretch."""
        return [piece.member.stamp for piece in self._pieces_in(start_s, stop_s)]

    def read(self, indices: Sequence[int], start_s: float, stop_s: float) -> list[np.ndarray]:
        wanted = [sample_range(start_s, stop_s, self.channels[index].rate_hz) for index in indices]
        rows: list[np.ndarray | None] = [None] * len(wanted)
        for piece in self._pieces_in(start_s, stop_s):
            member, fed = piece.member, self.feeds(piece.member)
            # The segments may have been cut short, to what another process has of a growing study.
            span = max(start_s, piece.start_s), min(stop_s, piece.stop_s, self.duration_s)
            channels = [(self.channels[index].rate_hz, fed[index]) for index in indices]
            for at, held, samples in read_piece(
                piece, self.shelf(member), span, self.start_of(member), channels
            ):
                if held == wanted[at]:
                    rows[at] = samples
                    continue
                if (row := rows[at]) is None:
                    rows[at] = row = np.full(len(wanted[at]), np.nan, np.float32)
                row[held.start - wanted[at].start : held.stop - wanted[at].start] = samples
        return [
            np.full(len(samples), np.nan, np.float32) if row is None else row
            for row, samples in zip(rows, wanted, strict=True)
        ]

    def _pieces_in(self, start_s: float, stop_s: float) -> list[FilePiece]:
        pieces = self._pieces
        first = bisect_right(pieces, start_s, key=lambda piece: piece.stop_s)
        return pieces[first : bisect_left(pieces, stop_s, key=lambda piece: piece.start_s)]

    def annotations(self, progress: Progress = no_progress) -> tuple[Annotation, ...]:
        with self._notes_lock:
            members = [member for member in self.document.members if member.key not in self.absent]
            notes, seen = [], set()
            for done, member in enumerate(members):
                if self._notes.get(member.key, [None])[0] != member.stamp:
                    self._read_notes(member, partial(_share, progress, done, len(members)))
                own = self._notes[member.key][1]
                notes += [note for note in own if (round(note.onset_s, 2), note.text) not in seen]
                seen |= {(round(note.onset_s, 2), note.text) for note in own}
            self._tell()
            return tuple(sorted(notes, key=lambda note: note.onset_s))

    def _read_notes(self, member: Member, progress: Progress) -> None:
        progress(0.0)
        start_s = self.start_of(member)
        with self.shelf.fresh(member) as file:
            notes = tuple(
                replace(
                    note, onset_s=round(start_s + note.onset_s, 9), place=f"{member.key}:{note.onset_s:.3f}"
                )
                for note in file.annotations(progress)
            )
        self._notes[member.key], self._file_notices[member.key] = (member.stamp, notes), file.notices

    def refresh(self) -> bool:
        """Take in files that have grown, returned or arrived. No time and no channel changes."""
        with self._refresh_lock:
            before, self.refresh_error = self.segments, ""
            document, absent = looked_at(self._file.updated(self.document, -self.anchor_s), self.shelf)
            lost = [member for member in self.present if member.key in absent]
            if len(absent) == len(document.members) or any(absent[member.key] != MISSING for member in lost):
                # A share has dropped out, or a header is being rewritten.
                first = max(lost, key=lambda member: absent[member.key] != MISSING)
                self.refresh_error = f"{self.path_of(first)}: {absent[first.key]}"
                return False
            left_out, document = self._arrivals.left_out, self._arrivals.take_in(document)
            if (document, absent, self._arrivals.left_out) != (self.document, self.absent, left_out):
                self._arrange(document, absent)
            self._file.store(self.document)
            return union([*before, *self.segments]) != union(before)

    def _arrange(self, document: StudyDocument, absent: dict[str, str]) -> None:
        pieces: list[FilePiece] = []
        hidden_s = {}
        for member in (member for member in document.members if member.key not in absent):
            shown_s = sum(fill(pieces, member, segment, self.start_of(member)) for segment in member.segments)
            hidden_s[member.key] = sum(stop - start for start, stop in member.segments) - shown_s
        if document.channel_sets[: len(self.document.channel_sets)] != self.document.channel_sets:
            self._feeds = {}
        self.document, self.absent, self._pieces, self._hidden_s = document, absent, pieces, hidden_s
        self.members = sorted(document.members, key=lambda member: member.at_s)
        ends_s = (self.start_of(m) + m.length_s for m in self.members if m.key in self.absent)
        self._absent_until_s = max(ends_s, default=0.0)
        segments = union((piece.start_s, piece.stop_s) for piece in pieces)
        if segments != getattr(self, "segments", None):
            self.segments = segments
        formats = dict.fromkeys(document.channel_sets[member.channel_set].format for member in self.members)
        self.format = f"Study of {counted(len(self.members), 'file')} ({', '.join(formats)})"
        self.simulated = any(member.simulated for member in self.members)
        kinds = {member.channel_set: member for member in self.present}.values()
        self.partly_recorded = frozenset(
            index for member in kinds for index, terms in enumerate(self.feeds(member)) if terms is None
        )
        if self._some_bad:
            self.stated_bad = frozenset.intersection(*(self.channels_from(m, m.bad) for m in self.members))
        self._tell()

    def channels_from(self, member: Member, own: Sequence[int]) -> frozenset[int]:
        """The study's channels that are made from any of these channels of a file."""
        fed = enumerate(self.feeds(member))
        return frozenset(index for index, terms in fed if any(term[0] in own for term in terms or ()))

    def _tell(self) -> None:
        notices = study_notices(replace(self.document, channels=self.channels), self.absent, self._hidden_s)
        if any(member.at_s < -self.anchor_s for member in self._file.stored.members):
            notices.append("An earlier file was added to the study. Open the study again to see it.")
        if left_out := self._arrivals.left_out:
            notices.append(
                f"New in the folder, and not in the study: {listing(left_out)}. Only a file that plainly "
                "continues the study joins by itself; add any other by hand."
            )
        names: dict[str, list[str]] = {}
        for member in self.members:
            for text in self._file_notices.get(member.key, ()):
                names.setdefault(text, []).append(member.name)
        for text, files in names.items():
            notices.append(text if len(files) == len(self.members) else f"{listing(files, 2)}: {text}")
        self.notices = tuple(notices)

    def close(self) -> None:
        self.shelf.close()


def parts_of(recording: Recording) -> list[Part]:
    """A study's files in the order of time, missing ones too; or any other recording as its one part."""
    if not isinstance(recording, StudyRecording):
        return [Part(recording.path, 0.0, recording.duration_s, recording.start)]
    return [
        Part(recording.path_of(m), recording.start_of(m), recording.start_of(m) + m.length_s, m.clock)
        for m in recording.members
    ]


def _share(progress: Progress, done: int, count: int, share: float) -> None:
    progress((done + share) / count)
