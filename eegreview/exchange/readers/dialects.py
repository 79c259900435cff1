"""What SzCORE, TUSZ and MNE tables mean beyond their columns."""

import contextlib
import re
from dataclasses import replace
from datetime import datetime

from eegreview.exchange.readers.context import Context
from eegreview.exchange.readers.grid import Grid
from eegreview.exchange.readers.marks import from_text, mne_start, past_gaps, shifted
from eegreview.exchange.readers.text import keyword
from eegreview.review.events import Event
from eegreview.review.labels import CODES

SZCORE, TUSZ, MNE, BIDS = "SzCORE", "TUSZ", "MNE", "BIDS events"


def format_name(grid: Grid) -> str:
    header = grid.header
    if header.has("onset", "duration", "eventtype"):
        return SZCORE
    if header.has("channel", "starttime", "stoptime", "label"):
        return TUSZ
    if any("mne-annotations" in line.casefold() for line in grid.preamble):
        return MNE
    if header.has("onset", "duration", "trialtype") or header.has("onset", "duration", "sample"):
        return BIDS
    names = [column.name for column in header.columns]
    if names[:3] == ["onset", "duration", "description"] and not header.has("status") and grid.rows:
        return MNE if re.match(r"\d{4}-\d\d-\d\d \d", grid.rows[0][1][0]) else "Table"
    return "Table"


def finish(events: list[Event], grid: Grid, context: Context) -> list[Event]:
    name, header = format_name(grid), grid.header
    if name in (SZCORE, TUSZ):
        events = [_coded(event) for event in events if keyword(event.label) != "bckg"]
        if _states_stored_length(grid, context):
            events = past_gaps(events, context)
        return _across_channels(events) if name == TUSZ else events
    if name in (MNE, BIDS) or (header.has("onset", "duration", "description") and not header.has("comment")):
        events = [from_text(event, context) for event in events]
    if name == MNE:
        return past_gaps(_from_first_sample(events, grid, context), context)
    in_samples = header.onset is not None and header.onset.unit == "samples"
    if name == BIDS or in_samples or context.path.name.casefold().endswith("_events.tsv"):
        return past_gaps(events, context)
    return events


def _from_first_sample(events: list[Event], grid: Grid, context: Context) -> list[Event]:
    start, counted_from = context.recording.start, mne_start(context.recording)
    if grid.preamble:
        origin = _origin(grid, context)
        return events if origin == counted_from else shifted(events, origin, context)
    if not (start and counted_from) or start == counted_from or grid.rows[0][1][0].startswith("1970"):
        return events
    return [replace(e, onset_s=round(e.onset_s + (start - counted_from).total_seconds(), 6)) for e in events]


def _coded(event: Event) -> Event:
    code = CODES.get(keyword(event.label), event.label)
    return event if code == event.label else replace(event, label=code)


def _states_stored_length(grid: Grid, context: Context) -> bool:
    """Whether the length that the file states leaves out the gaps. Any other mismatch gets a notice."""
    stated = re.search(r"duration\s*=\s*(\S+)", " ".join(grid.preamble), re.IGNORECASE)
    text = stated[1] if stated else ""
    if (column := grid.header.first("recording_duration")) and grid.rows:
        text = "".join(grid.rows[0][1][column.index : column.index + 1])
    recording = context.recording
    stored_s = recording.stored_s(recording.duration_s)
    with contextlib.suppress(ValueError):
        if (
            abs(float(text) - stored_s) < abs(float(text) - recording.duration_s)
            and abs(float(text) - stored_s) <= 1
        ):
            return True
    context.check_length(text)
    return False


def _across_channels(events: list[Event]) -> list[Event]:
    """TUSZ has a row for each channel: those of one label that overlap are one event."""
    found: list[Event] = []
    latest: dict[str, int] = {}
    for event in sorted(events, key=lambda event: event.onset_s):
        place = latest.get(event.label)
        if event.channels and place is not None and event.onset_s <= (last := found[place]).stop_s:
            found[place] = replace(
                last,
                duration_s=round(max(last.stop_s, event.stop_s) - last.onset_s, 6),
                channels=tuple(dict.fromkeys(last.channels + event.channels))[:1024] if last.channels else (),
            )
        else:
            latest[event.label] = len(found)
            found.append(event)
    return found


def _origin(grid: Grid, context: Context) -> datetime | None:
    for number, line in enumerate(grid.preamble, 1):
        if match := re.search(r"orig_time\s*:\s*(\d[\d :.T-]*)", line, re.IGNORECASE):
            try:
                return datetime.fromisoformat(match[1].strip()).replace(tzinfo=None)
            except ValueError as error:
                raise context.error("orig_time is no date like 2024-01-31 14:03:20", number) from error
    return None
