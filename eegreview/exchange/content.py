"""What an export holds, whatever its format: a review, or an annotation file that is being converted."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from eegreview.exchange.anonymity import anonymous_event, scrubber
from eegreview.exchange.reading import Imported
from eegreview.jobs import Progress, no_progress
from eegreview.recording.model import Recording
from eegreview.review.events import Event, Status
from eegreview.review.progress import progress_lines
from eegreview.review.state import ReviewState, note_events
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
    anonymous: bool = False

    @property
    def start(self) -> datetime | None:
        return None if self.anonymous else self.recording.start

    @property
    def name(self) -> str:
        return "" if self.anonymous else self.recording.path.name

    def of(self, *statuses: Status) -> list[Event]:
        return [event for event in self.events if event.status in statuses]

    def with_notes(self, progress: Progress = no_progress) -> "Content":
        """With the recording's own notes, but for those that are there already. This may scan the file."""
        held = {_identity(event) for event in self.of(Status.ACCEPTED, Status.NOTE)}
        notes = [
            note for note in note_events(self.recording.annotations(progress)) if _identity(note) not in held
        ]
        return replace(self, events=_by_onset([*self.events, *notes]))

    def without_identity(self) -> "Content":
        scrub = scrubber(self.recording)
        return replace(self, events=tuple(anonymous_event(e, scrub) for e in self.events), anonymous=True)


def _identity(event: Event) -> tuple[float, float, str]:
    return round(event.onset_s, 4), round(event.duration_s, 4), mark_text(event)


def _by_onset(events: Iterable[Event]) -> tuple[Event, ...]:
    return tuple(sorted(events, key=lambda event: event.onset_s))


def mark_text(event: Event) -> str:
    """For formats that give an annotation one text."""
    return f"{event.label}: {event.comment}" if event.comment else event.label


def review_content(state: ReviewState) -> Content:
    return Content(
        state.recording, _by_onset([*state.events, *(state.unreviewed or ())]), progress_lines(state), state
    )


def converted_content(imported: Imported, recording: Recording) -> Content:
    """A file that tells decisions apart keeps them apart. Any other is converted whole."""
    events, lines = imported.events, []
    if undecided := sum(event.status is Status.CANDIDATE for event in events):
        if imported.states_status:
            lines.append(f"The converted file holds {counted(undecided, 'unreviewed candidate')}.")
        else:
            lines.append(f"The converted file holds {counted(undecided, 'detection')} that nobody confirmed.")
            events = tuple(replace(event, status=Status.ACCEPTED) for event in events)
    return Content(recording, events, tuple(lines), source=imported.path)
