"""Reading version 1 of the review, whose events had no kind.

Its rows are never rewritten. Each label is read once, and the reading is kept in the review's state, so
that a later release with other word rules counts the same seizures.
"""

from collections.abc import Iterable
from typing import Any

from eegreview.review.events import FILE_ORIGIN, Event, EventKind, Status, kind_of
from eegreview.review.labels import Meaning, is_end_mark, read_label
from eegreview.review.vocabulary import is_seizure
from eegreview.words import counted, listing

READINGS_KEY = "version_1_labels"
Readings = dict[str, str]
"""For each label, a seizure's SzCORE code, ``unsure``, or else the name of a kind."""


def add_kind(stored: dict[str, Any], readings: Readings) -> None:
    """Bring one stored event to version 2. A seizure gets its code, and keeps its words as a comment."""
    words, from_file = stored["label"], stored["origin"] == FILE_ORIGIN
    if is_seizure(words):
        stored["kind"] = EventKind.SEIZURE
        return
    if words not in readings:
        readings[words] = _reading(words)
    reading = readings[words]
    if is_seizure(reading) and (stored["status"] == Status.ACCEPTED or not from_file):
        comment = "; ".join(filter(None, (words, stored["comment"])))
        stored.update(kind=EventKind.SEIZURE, label=reading, comment=comment)
    elif from_file:
        stored["kind"] = EventKind.NOTE
    else:
        stored["kind"] = EventKind.FINDING if reading == Meaning.UNSURE else reading


def _reading(words: str) -> str:
    reading = read_label(words)
    if reading.meaning is Meaning.OTHER or is_end_mark(words):
        return kind_of(words).value
    return reading.code if reading.meaning is Meaning.SEIZURE else Meaning.UNSURE.value


def unsure_notice(events: Iterable[Event], readings: Readings) -> str:
    """Names accepted events that the first release may have counted as seizures, and this one does not."""
    unsure = {words for words, reading in readings.items() if reading == Meaning.UNSURE}
    labels = [
        event.label
        for event in (events if unsure else ())
        if event.label in unsure and event.status is Status.ACCEPTED and event.kind is not EventKind.SEIZURE
    ]
    if not labels:
        return ""
    words = listing([f"“{label}”" for label in dict.fromkeys(labels)])
    return (
        f"{counted(len(labels), 'accepted event')} from an earlier release may mean a seizure, and "
        f"{'is' if len(labels) == 1 else 'are'} not counted without a seizure type as label: {words}."
    )
