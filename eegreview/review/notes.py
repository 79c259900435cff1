"""The notes in the recording's own file, and the ward's marks among them.

A ward mark is a note that names a seizure, or may, or a press of the patient's button. It waits in the queue
until the clinician answers it. The answer is a stored copy under the note's id; the file is never changed.
"""

import re
import zlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from eegreview.recording.model import Annotation
from eegreview.review.events import FILE_ORIGIN, Event, EventKind, Status
from eegreview.review.journal import Change
from eegreview.review.labels import Meaning, paired, read_label
from eegreview.review.vocabulary import describe
from eegreview.words import listing

_NUMBERED = re.compile(r"note@(\d+)")
"""Version 1 knew a note by its place in the file, which moves when a reader learns to read more notes."""


@dataclass(frozen=True)
class WardMark:
    """As the ward made it, with the clinician's answer."""

    onset_s: float
    duration_s: float
    words: str
    stored: Event | None = None

    @property
    def open(self) -> bool:
        return self.stored is None or self.stored.status is Status.CANDIDATE

    @property
    def answer(self) -> str:
        """``Not answered``, ``No seizure``, or the name of what it was accepted as."""
        if self.stored is None or self.open:
            return "Not answered"
        if self.stored.status is Status.REJECTED:
            return "No seizure"
        if self.stored.kind is EventKind.NOTE:  # version 1 accepted a button press without asking what it was
            return "Accepted as a note"
        name = describe(self.stored.label)
        return name if self.stored.kind is EventKind.SEIZURE else f"No seizure ({name})"


def note_events(annotations: Sequence[Annotation]) -> tuple[Event, ...]:
    """Each under an id that its time and words give."""
    repeats: Counter[str] = Counter()
    events = []
    for note in annotations:
        place = note.place or f"{note.onset_s:.3f}"
        key = f"note@{place}-{zlib.crc32(note.text.encode(errors='replace')):08x}"
        repeats[key] += 1
        events.append(
            Event(
                f"{key}-{repeats[key]}",
                note.onset_s,
                note.duration_s,
                note.text,
                Status.NOTE,
                note.channels,
                origin=FILE_ORIGIN,
                kind=EventKind.NOTE,
            )
        )
    return tuple(events)


@dataclass(frozen=True)
class FileNotes:
    events: tuple[Event, ...] = ()
    """As the file has them."""
    listed: Sequence[Event] = ()
    """As ``listed_notes`` gives them."""


def file_notes(annotations: Sequence[Annotation]) -> FileNotes:
    """Reading the words of many notes takes a while, so the window does it in the background."""
    events = note_events(annotations)
    return FileNotes(events, listed_notes(events))


def ward_code(words: str) -> str | None:
    """The SzCORE code that a ward mark gets if it is accepted. None for any other note."""
    reading = read_label(words)
    return None if reading.meaning is Meaning.OTHER else reading.code


def comment_beside_label(event: Event) -> str:
    """The comment without what only repeats the label, as the words of an accepted ward mark often do."""
    label = describe(event.label).casefold()
    return "; ".join(part for part in event.comment.split("; ") if part.strip().casefold() != label)


def is_ward_mark(event: Event) -> bool:
    """Answered or not."""
    if event.origin != FILE_ORIGIN:
        return False
    return event.kind is EventKind.SEIZURE or (event.kind is EventKind.NOTE and bool(ward_code(event.label)))


def listed_notes(notes: Sequence[Event]) -> list[Event]:
    """The notes as the queue lists them: ward marks are undecided, and an onset and its end are one."""
    return [
        replace(note, status=Status.CANDIDATE) if ward_code(note.label) else note for note in paired(notes)
    ]


def stored_copies(
    notes: Sequence[Event], stored: Iterable[Event], history: Iterable[Change]
) -> dict[str, Event]:
    """What the clinician has made of notes, by the note's id."""
    copies = {event.id: event for event in stored if event.origin == FILE_ORIGIN}
    numbered = {key for key in copies if _NUMBERED.fullmatch(key)}
    for change in history if numbered else ():
        for _, first in change.events:
            if first and first.id in numbered:
                numbered.remove(first.id)
                if note := _numbered_note(first, notes, change.action):
                    copies.setdefault(note.id, copies[first.id])
    return copies


def moved_notes(notes: Sequence[Event], stored: Sequence[Event], history: Iterable[Change]) -> str:
    """A sentence on answers of version 1 whose notes are now read at another time; or empty."""
    if not (numbered := [event for event in stored if _NUMBERED.match(event.id)]):
        return ""
    matched = {copy.id for key, copy in stored_copies(notes, stored, history).items() if key != copy.id}
    if not (times := [f"{event.onset_s:g} s" for event in numbered if event.id not in matched]):
        return ""
    return (
        f"An earlier release read the file's notes at other times. The answers at {listing(times)} stay "
        "where they were made, and their notes are open again. Check both against the EEG."
    )


def _numbered_note(first: Event, notes: Sequence[Event], action: str) -> Event | None:
    """The note of which ``first`` was the first copy. That edit changed its time or its words, never both."""
    number = int(first.id.removeprefix("note@"))
    same_time = [note for note in notes if abs(note.onset_s - first.onset_s) < 1e-3]
    in_place = notes[number : number + 1]
    moved = in_place if action in ("Move edge", "Split", "Merge") else ()
    named = (n for n in (*same_time, *moved) if n.label in (first.label, *first.comment.split("; ")))
    return next(named, None) or next((note for note in in_place if note in same_time), None)


def ward_marks(notes: Sequence[Event], stored: Iterable[Event], history: Iterable[Change]) -> list[WardMark]:
    copies = stored_copies(notes, stored, history)
    return [
        WardMark(
            mark.onset_s,
            mark.duration_s,
            "; ".join(filter(None, (mark.label, mark.comment))),
            copies.get(mark.id),
        )
        for mark in listed_notes(notes)
        if mark.status is Status.CANDIDATE
    ]
