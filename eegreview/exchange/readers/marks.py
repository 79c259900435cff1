"""Events from formats that give each annotation one text and count from a start of their own."""

import re
from dataclasses import replace
from datetime import datetime, timedelta

from eegreview.exchange.cells import decimal
from eegreview.exchange.readers.context import Context
from eegreview.exchange.readers.moments import parse_clock
from eegreview.recording.model import Recording
from eegreview.review.events import Event, EventKind, Status
from eegreview.review.labels import CODES, LabelReading, Meaning, read_label, seizure_type

_DETECTION = re.compile(r"@SeizureDetected\b(?:.*\bp=([01](?:[.,]\d+)?))?", re.IGNORECASE)


def with_stated_kind(event: Event, kind: EventKind | None, context: Context) -> Event:
    """A kind that the file states counts, whatever the words say. A file's own note has none yet."""
    if kind is None or event.status is Status.NOTE:
        return event
    meaning, key = read_label(event.label).meaning, event.id
    stated = Meaning.SEIZURE if kind is EventKind.SEIZURE else Meaning.OTHER
    if meaning is not stated and (meaning, event.status) != (Meaning.UNSURE, Status.CANDIDATE):
        key = f"{event.label}, stored as {kind}"
        context.stated[key] = LabelReading(stated, seizure_type(event.label))
    return event if (key, kind) == (event.id, event.kind) else replace(event, id=key, kind=kind)


def from_text(event: Event, context: Context) -> Event:
    """Splits ``sz_foc: a comment`` and ``note: words``, and knows a detection by Persyst for a candidate."""
    if ": " in event.label and not event.comment:
        head, _, rest = event.label.partition(": ")
        if CODES.get(head.casefold()) == head and read_label(event.label).meaning is Meaning.SEIZURE:
            return replace(event, label=head, comment=rest, kind=EventKind.SEIZURE)
        if head in (EventKind.FINDING, EventKind.ARTIFACT, EventKind.NOTE):
            return with_stated_kind(replace(event, label=rest), EventKind(head), context)
    if event.label[:1] == "@" and (found := _DETECTION.match(event.label)):
        probability = min(1.0, float(found[1].replace(",", "."))) if found[1] else None
        return replace(
            event, label="sz", comment=event.label, status=Status.CANDIDATE, probability=probability
        )
    return event


def mne_start(recording: Recording) -> datetime | None:
    """The moment that MNE gives the first sample. For most formats it drops the fraction of a second."""
    if recording.format == "FIF" and recording.start:
        import mne

        zone = parse_clock(f"0:00{mne.io.read_info(recording.path, verbose='error')['utc_offset'] or ''}")
        return recording.start - timedelta(seconds=(zone and zone.offset_s) or 0)
    exact = recording.format.startswith(("BrainVision", "EGI"))
    return recording.start if exact or not recording.start else recording.start.replace(microsecond=0)


def past_gaps(events: list[Event], context: Context, stored: bool = True) -> list[Event]:
    """Events of a format that may count stored samples, gaps left out; ``stored`` if it usually does."""
    recording = context.recording
    if all(abs(recording.true_s(event.stop_s, end=True) - event.stop_s) < 1e-4 for event in events) and all(
        abs(recording.true_s(event.onset_s) - event.onset_s) < 1e-4 for event in events
    ):
        return events
    fits = max(event.onset_s for event in events) <= recording.stored_s(recording.duration_s)
    text = "the recording has gaps, and the file's times may leave them out, as those of MNE and BIDS do."
    choices = {"left-out": "The times count stored samples", "included": "The times include the gaps"}
    if context.choose("gaps", text, choices, "left-out" if stored and fits else "included") == "included":
        return events
    spans = [(recording.true_s(e.onset_s), recording.true_s(e.stop_s, end=True)) for e in events]
    return [
        replace(event, onset_s=round(onset_s, 6), duration_s=round(max(0.0, stop_s - onset_s), 6))
        for event, (onset_s, stop_s) in zip(events, spans, strict=True)
    ]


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
