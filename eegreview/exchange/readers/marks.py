"""Events from formats that give each annotation one text and count from a start of their own."""

import re
from dataclasses import replace
from datetime import datetime

from eegreview.exchange.cells import decimal
from eegreview.exchange.readers.context import Context
from eegreview.review.events import Event, Status
from eegreview.review.labels import CODES

_DETECTION = re.compile(r"@SeizureDetected\b(?:.*\bp=([01](?:[.,]\d+)?))?", re.IGNORECASE)


def from_text(event: Event) -> Event:
    """Splits ``sz_foc: a comment``, and knows a detection by Persyst for a candidate."""
    if ": " in event.label and not event.comment:
        code, _, comment = event.label.partition(": ")
        if CODES.get(code.casefold()) == code:
            return replace(event, label=code, comment=comment)
    if event.label[:1] == "@" and (found := _DETECTION.match(event.label)):
        probability = min(1.0, float(found[1].replace(",", "."))) if found[1] else None
        return replace(
            event, label="sz", comment=event.label, status=Status.CANDIDATE, probability=probability
        )
    return event


def shifted(events: list[Event], origin: datetime | None, context: Context) -> list[Event]:
    """Events that count from ``origin``, on the recording's axis."""
    recording = context.recording
    if origin is None or recording.start is None or not events:
        return events
    shift_s = (origin - recording.start).total_seconds()
    if abs(shift_s) < 1e-6:
        return events
    fits = any(0 <= event.onset_s + shift_s <= recording.duration_s for event in events)
    apart = f"{decimal(abs(shift_s), 3)} s {'after' if shift_s > 0 else 'before'}"
    text = f"the file counts from {origin:%Y-%m-%d %H:%M:%S}, {apart} the recording starts."
    choices = {"clock": "Align the two by the clock", "start": "Count from the recording's start"}
    if context.choose("align", text, choices, "clock" if fits else "start") == "start":
        return events
    return [replace(event, onset_s=round(event.onset_s + shift_s, 6)) for event in events]
