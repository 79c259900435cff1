"""Reading an annotation file of any format, recognised by its content."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from eegreview.errors import AnnotationError, RecordingError
from eegreview.exchange.by_member import members_meant
from eegreview.exchange.meanings import LabelEntry, interpret
from eegreview.exchange.readers import chbmit, persyst, review_json, siena
from eegreview.exchange.readers.context import MOST_BYTES, Context, Question
from eegreview.exchange.readers.grid import text_grid
from eegreview.exchange.readers.marks import from_text, past_gaps, shifted, with_stated_kind
from eegreview.exchange.readers.size import check_size
from eegreview.exchange.readers.table import read_table
from eegreview.exchange.readers.text import decode, is_binary
from eegreview.exchange.readers.workbook import workbook_grid
from eegreview.jobs import Progress, no_progress
from eegreview.recording.fingerprint import origin
from eegreview.recording.model import Recording
from eegreview.recording.opening import open_recording
from eegreview.recording.study.document import Member
from eegreview.recording.study.recording import StudyRecording
from eegreview.review.events import Event
from eegreview.review.store import read_events, read_state
from eegreview.review.study.anchoring import moved_event
from eegreview.words import counted, listing

QUESTION_KEYS = (
    "align",
    "dates",
    "days",
    "decimal",
    "encoding",
    "gaps",
    "halves",
    "late-end",
    "lengths",
    "missing-dates",
    "numbers",
    "pairs",
    "recording",
    "second-column",
    "sheet",
    "start",
    "times",
    "unsure",
    "zone",
)
_RECORDING = re.compile(rb"0 {7}[^\r\n]{200}|\xffBIOSEMI|Brain ?Vision|MATLAB")
_SIGNATURE_WITHIN = 200_000


@dataclass(frozen=True)
class Imported:
    """An annotation file's events by onset, on the recording's time axis. They have no ids yet."""

    path: Path
    format: str
    events: tuple[Event, ...]
    """Each seizure is one event under its code, and one that is unsure is a candidate."""
    notices: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()
    """What was assumed or answered, and may be answered otherwise."""
    states_status: bool = False
    """Whether the file itself tells accepted events from others."""
    labels: tuple[LabelEntry, ...] = ()
    """Each distinct label, with how it was read."""
    rows: tuple[Event, ...] = ()
    """The annotations one by one, in the file's own words, each with its kind."""


def read_annotations(
    path: str | Path,
    recording: Recording,
    answers: Mapping[str, str] | None = None,
    progress: Progress = no_progress,
) -> Imported:
    """Raises ``AmbiguousError`` with a question, whose answer goes into ``answers`` under its key.

    In a study, a file that belongs to some of its recordings is read for each, in that recording's times.
    """
    if isinstance(recording, StudyRecording) and (members := members_meant(Path(path), recording)):
        return _for_members(Path(path), recording, members, answers, progress)
    context = Context(Path(path), recording, answers or {}, progress)
    try:
        events = _read(context)
    except OSError as error:
        raise AnnotationError(path, error) from error
    context.check_count(len(events))
    events.sort(key=lambda event: event.onset_s)
    if outside := sum(event.onset_s > recording.duration_s or event.stop_s < 0 for event in events):
        length = f"{recording.duration_s:g} s"
        context.notice(f"Outside the recording, which lasts {length}: {counted(outside, 'annotation')}.")
    labels, rows, events = interpret(events, context)
    return Imported(
        context.path,
        context.format,
        tuple(events),
        tuple(context.notices),
        tuple(context.questions.values()),
        context.states_status,
        tuple(labels),
        tuple(rows),
    )


def _for_members(
    path: Path,
    study: StudyRecording,
    members: list[Member],
    answers: Mapping[str, str] | None,
    progress: Progress,
) -> Imported:
    parts: list[Imported] = []
    for member in members:
        with study.shelf.fresh(member) as file:
            own, by_s = read_annotations(path, file, answers, progress), study.start_of(member)
        events, rows = (tuple(moved_event(event, by_s) for event in held) for held in (own.events, own.rows))
        parts.append(replace(own, events=events, rows=rows))
    where = f"Its times count from the start of {listing([member.name for member in members], 3)}."
    return replace(
        max(parts, key=lambda part: len(part.labels)),
        events=tuple(event for part in parts for event in part.events),
        rows=tuple(row for part in parts for row in part.rows),
        notices=tuple(dict.fromkeys((where, *(text for part in parts for text in part.notices)))),
    )


def _read(context: Context) -> list[Event]:
    if context.path.exists() and not context.path.is_file():
        raise context.error("this is a folder or a device, not a file")
    with context.path.open("rb") as stream:
        head = stream.read(4096)
    if head.startswith(b"PK\x03\x04"):
        context.format = "Workbook"
        return read_table(workbook_grid(context), context)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise context.error("this is an xls workbook, or one with a password; save it as xlsx or CSV")
    if head.startswith(b"SQLite format 3"):
        return _stored_review(context)
    if is_binary(head) or _RECORDING.match(head):
        return _notes_of_recording(context)
    if context.path.stat().st_size > MOST_BYTES:
        raise context.error("the file is larger than 1 GB, which is the limit for annotations")
    if not head.translate(None, b"\0\xef\xbb\xbf\xff\xfe").lstrip().startswith(b"{"):
        check_size(context)
    return _from_text(decode(context.path.read_bytes(), context), context)


def _stored_review(context: Context) -> list[Event]:
    context.format, context.states_status = "eegreview review", True
    own = read_state(context.path).get("origin") == origin(context.recording)
    by_s = context.recording.anchor_s if own else 0.0
    if not own:
        context.notice("The review was made on another recording, or on a copy in another format.")
    return [
        with_stated_kind(replace(moved_event(e, by_s), id=""), e.kind, context)
        for e in read_events(context.path)
    ]


def _from_text(text: str, context: Context) -> list[Event]:
    head = text[:_SIGNATURE_WITHIN]
    if head.lstrip().startswith("{") or context.path.suffix.casefold() == ".json":
        return review_json.read_review(text, context)
    if persyst.SIGNATURE.search(head):
        return persyst.read_comments(text, context)
    if chbmit.SIGNATURE.search(head):
        return chbmit.read_summary(text, context)
    if siena.SIGNATURE.search(head):
        return siena.read_list(text, context)
    return read_table(text_grid(text, context), context)


def _notes_of_recording(context: Context) -> list[Event]:
    try:
        with open_recording(context.path) as source:
            notes = source.annotations(context.progress)
    except RecordingError as error:
        raise context.error(f"no annotations can be read from it: {error.cause}") from error
    context.format = f"{source.format} annotations"
    events = [
        from_text(
            Event(
                "", note.onset_s, note.duration_s, note.text, channels=note.channels, origin=source.path.name
            ),
            context,
        )
        for note in notes
    ]
    recording = context.recording
    events = shifted(events, source.start, context)
    joined = (
        len(source.segments) == 1 and abs(source.duration_s - recording.stored_s(recording.duration_s)) < 1
    )
    return past_gaps(events, context) if joined and len(recording.segments) > 1 else events
