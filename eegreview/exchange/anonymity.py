"""Taking the patient's name and numbers out of free text."""

import re
from collections.abc import Callable
from dataclasses import replace

from eegreview.recording.model import Recording
from eegreview.review.events import Event
from eegreview.review.labels import seizure_code
from eegreview.review.vocabulary import is_seizure

CAVEAT = (
    "Names, numbers and dates from the header are left out, and replaced by X in notes and comments. "
    "Anything else typed there stays: read it before you share the file."
)
_HARMLESS_FIELDS = ("Sex", "Equipment", "Hand", "Handedness")
_HARMLESS = re.compile(
    "eeg|edf|the|and|no[tn]?|none|name|patient|unknown|startdate|left|right|onset|start|end|focal",
    re.IGNORECASE,
)


def scrubber(recording: Recording) -> Callable[[str], str]:
    """A function that replaces each word of the identifying fields, and the file's name, by X."""
    values = [value for name, value in recording.identity.items() if name not in _HARMLESS_FIELDS]
    words = {word for value in values for word in re.split(r"[\W_]+", value)}
    words = {word for word in words if len(word) > 4 or not word.isdigit()}
    words |= {*values, recording.path.name, recording.path.stem}
    ordered = sorted(filter(_may_identify, words), key=len, reverse=True)
    if not ordered:
        return str
    pattern = re.compile(rf"(?<![a-z0-9])(?:{'|'.join(map(re.escape, ordered))})(?![a-z0-9])", re.IGNORECASE)
    return lambda text: pattern.sub("X", text)


def _may_identify(word: str) -> bool:
    """A header or a file may be called "seizure", and that word must keep its meaning in the labels."""
    if _HARMLESS.fullmatch(word) or (word.isalpha() and seizure_code(word)):
        return False
    return len(word) > 2 or (len(word) > 1 and (word.istitle() or not word.isascii()))


def anonymous_event(event: Event, scrub: Callable[[str], str]) -> Event:
    """An imported event's origin is a file name, which may name the patient."""
    return replace(
        event,
        label=event.label if is_seizure(event.label) else scrub(event.label),
        comment=scrub(event.comment),
        origin="imported" if "." in event.origin else event.origin,
        reviewer="",
        changed="",
    )
