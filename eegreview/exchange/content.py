"""What an export holds, whatever its format: a review, or an annotation file that is being converted."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from eegreview.exchange.anonymity import Anonymiser
from eegreview.exchange.reading import Imported
from eegreview.jobs import Progress, no_progress
from eegreview.recording.model import Recording
from eegreview.review.events import FILE_ORIGIN, Event, EventKind, Status, kind_of
from eegreview.review.labels import Meaning, mark_groups, read_label
from eegreview.review.notes import note_events
from eegreview.review.progress import progress_lines
from eegreview.review.seizures import accepted_seizures
from eegreview.review.state import ReviewState
from eegreview.review.vocabulary import is_seizure
from eegreview.words import counted


@dataclass(frozen=True, eq=False)
class Content:
    recording: Recording
    events: tuple[Event, ...]
    """Of every status, by onset. A format takes only those that it can keep apart."""
    progress_lines: tuple[str, ...] = ()
    """What remains to be reviewed."""
    state: ReviewState | None = None
    source: Path | None = None
    """The annotation file that is converted."""
    coded: tuple[Event, ...] | None = None
    """Of a converted file, whose ``events`` keep its words: each seizure as one event, under its code."""
    rule: Anonymiser | None = None
    """Set where the export is anonymous."""

    @property
    def anonymous(self) -> bool:
        return self.rule is not None

    @property
    def start(self) -> datetime | None:
        return None if self.anonymous else self.recording.start

    @property
    def name(self) -> str:
        return "" if self.anonymous else self.recording.path.name

    @property
    def channel_labels(self) -> tuple[str, ...]:
        return self.rule.channel_labels if self.rule else tuple(c.label for c in self.recording.channels)

    @property
    def seizures(self) -> list[Event]:
        """The accepted ones. They may overlap."""
        return accepted_seizures(self.events if self.coded is None else self.coded)

    @property
    def annotations(self) -> list[Event]:
        """Accepted events and notes, and a converted file's unsure rows, whose own words show the doubt."""
        return [event for event in self.events if event.status in _STATED or self._is_unsure_row(event)]

    def _is_unsure_row(self, event: Event) -> bool:
        undecided = self.source is not None and event.status is Status.CANDIDATE
        return undecided and read_label(event.label).meaning is Meaning.UNSURE

    def of(self, *statuses: Status) -> list[Event]:
        return [event for event in self.events if event.status in statuses]

    def with_notes(self, progress: Progress = no_progress, *, every_status: bool = False) -> "Content":
        """With the recording's own notes, but for those that are there already. This may scan the file."""
        there = self.events if every_status else self.of(*_STATED)
        held, ids = {_identity(event) for event in there}, {event.id for event in there}
        groups = mark_groups(note_events(self.recording.annotations(progress)))
        notes = [
            note
            for group in groups
            if group[0].id not in ids
            for note in group
            if _identity(note) not in held
        ]
        return replace(self, events=_by_onset([*self.events, *notes]))

    def without_identity(self, free_text: bool = False) -> "Content":
        rule = Anonymiser(self.recording, free_text)
        return replace(
            self,
            events=tuple(map(rule.event, self.events)),
            coded=None if self.coded is None else tuple(map(rule.event, self.coded)),
            progress_lines=tuple(map(rule.with_channels, self.progress_lines)),
            rule=rule,
        )


_STATED = (Status.ACCEPTED, Status.NOTE)


def _identity(event: Event) -> tuple[float, float, str]:
    return round(event.onset_s, 4), round(event.duration_s, 4), _with_comment(event.label, event)


def _by_onset(events: Iterable[Event]) -> tuple[Event, ...]:
    return tuple(sorted(events, key=lambda event: event.onset_s))


def _with_comment(label: str, event: Event) -> str:
    return f"{label}: {event.comment}" if event.comment else label


def mark_text(event: Event, comment: bool = True) -> str:
    """For formats that give an annotation one text. Its kind stands first where the words suggest another."""
    text = _with_comment(event.label, event) if comment else event.label
    if event.status is not Status.ACCEPTED:
        return text
    meaning = read_label(text).meaning
    if event.kind is EventKind.SEIZURE:
        said = is_seizure(event.label) or meaning is read_label(event.label).meaning
        return text if said else f"{read_label(event.label).code}: {text}"
    same_kind = kind_of(text) is event.kind or event.origin == FILE_ORIGIN
    return text if meaning is Meaning.OTHER and same_kind else f"{event.kind}: {text}"


def review_content(state: ReviewState) -> Content:
    return Content(
        state.recording, _by_onset([*state.events, *(state.unreviewed or ())]), progress_lines(state), state
    )


def converted_content(imported: Imported, recording: Recording) -> Content:
    """Decisions stay apart, and what is unsure stays a candidate. Another program's detections are kept."""
    rows, coded, lines = imported.rows, imported.events, []
    if detections := sum(map(_is_detection, coded)) * (not imported.states_status):
        lines.append(f"The converted file holds {counted(detections, 'detection')} that nobody confirmed.")
        rows, coded = (
            tuple(
                replace(event, status=Status.ACCEPTED) if _is_detection(event) else event for event in events
            )
            for events in (rows, coded)
        )
    if undecided := sum(event.status is Status.CANDIDATE for event in coded):
        lines.append(f"The converted file holds {counted(undecided, 'unreviewed candidate')}.")
    return Content(recording, rows, tuple(lines), source=imported.path, coded=coded)


def _is_detection(event: Event) -> bool:
    return event.status is Status.CANDIDATE and event.label == "sz" and event.comment.startswith("@")
