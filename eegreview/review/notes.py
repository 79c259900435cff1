"""The notes in the recording's own file, as events."""

from collections.abc import Sequence

from eegreview.recording.model import Annotation
from eegreview.review.events import FILE_ORIGIN, Event, Status


def note_events(annotations: Sequence[Annotation]) -> tuple[Event, ...]:
    return tuple(
        Event(
            f"note@{n}", note.onset_s, note.duration_s, note.text, Status.NOTE, note.channels, "", FILE_ORIGIN
        )
        for n, note in enumerate(annotations)
    )
