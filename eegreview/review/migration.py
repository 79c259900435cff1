"""Reading version 1 of the review, whose events had no kind.

Its rows are never rewritten. Each label is read once, and the reading is kept in the review's state, so
that a later release with other word rules counts the same seizures.
"""

from typing import Any

from eegreview.review.events import FILE_ORIGIN, EventKind, Status, kind_of
from eegreview.review.labels import seizure_code
from eegreview.review.vocabulary import is_seizure

READINGS_KEY = "version_1_labels"
Readings = dict[str, str]
"""For each label, a seizure's SzCORE code or else the name of a kind."""


def add_kind(stored: dict[str, Any], readings: Readings) -> None:
    """Bring one stored event to version 2. A seizure gets its code, and keeps its words as a comment."""
    words, from_file = stored["label"], stored["origin"] == FILE_ORIGIN
    if is_seizure(words):
        stored["kind"] = EventKind.SEIZURE
        return
    if words not in readings:
        readings[words] = seizure_code(words) or kind_of(words).value
    reading = readings[words]
    if is_seizure(reading) and (stored["status"] == Status.ACCEPTED or not from_file):
        comment = "; ".join(filter(None, (words, stored["comment"])))
        stored.update(kind=EventKind.SEIZURE, label=reading, comment=comment)
    else:
        stored["kind"] = EventKind.NOTE if from_file else reading
