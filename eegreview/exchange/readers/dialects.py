"""What SzCORE, TUSZ and MNE tables mean beyond their columns."""

import re
from dataclasses import replace
from datetime import datetime

from eegreview.exchange.readers.context import Context
from eegreview.exchange.readers.grid import Grid
from eegreview.exchange.readers.marks import from_text, shifted
from eegreview.exchange.readers.text import keyword
from eegreview.review.events import Event
from eegreview.review.labels import CODES

SZCORE, TUSZ, MNE = "SzCORE", "TUSZ", "MNE"


def format_name(grid: Grid) -> str:
    header = grid.header
    if header.has("onset", "duration", "eventtype"):
        return SZCORE
    if header.has("channel", "starttime", "stoptime", "label"):
        return TUSZ
    if any("mne-annotations" in line.casefold() for line in grid.preamble):
        return MNE
    return "BIDS events" if header.has("onset", "duration", "trialtype") else "Table"


def finish(events: list[Event], grid: Grid, context: Context) -> list[Event]:
    name = format_name(grid)
    if name in (SZCORE, TUSZ):
        _check_duration(grid, context)
        events = [_coded(event) for event in events if keyword(event.label) != "bckg"]
        return _across_channels(events) if name == TUSZ else events
    if name == MNE:
        return shifted([from_text(event) for event in events], _origin(grid, context), context)
    if grid.header.has("onset", "duration", "description") and not grid.header.has("comment"):
        return [from_text(event) for event in events]
    return events


def _coded(event: Event) -> Event:
    code = CODES.get(keyword(event.label), event.label)
    return event if code == event.label else replace(event, label=code)


def _check_duration(grid: Grid, context: Context) -> None:
    stated = re.search(r"duration\s*=\s*(\S+)", " ".join(grid.preamble), re.IGNORECASE)
    text = stated[1] if stated else ""
    if (column := grid.header.first("recording_duration")) and grid.rows:
        text = "".join(grid.rows[0][1][column.index : column.index + 1])
    context.check_length(text)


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
