"""``chbNN-summary.txt`` of the CHB-MIT database: one file for all of a patient's recordings."""

import re
from pathlib import Path

from eegreview.exchange.readers.context import Context, quoted
from eegreview.exchange.readers.text import numbered_lines
from eegreview.review.events import Event

SIGNATURE = re.compile(r"number\s+of\s+seizures\s+in\s+file", re.IGNORECASE)
_FILE = re.compile(r"file\s*name\s*:\s*(.+)", re.IGNORECASE)
_EDGE = re.compile(r"seizure\s*(?:\d+\s*)?(start|end)\s*time\s*:(.*)", re.IGNORECASE)
_SECONDS = re.compile(r"(\d{1,9}(?:[.,]\d\d?)?)\s*(?:s|secs?|seconds?)?\.?", re.IGNORECASE)

Blocks = dict[str, list[tuple[int, str]]]


def _blocks(text: str) -> Blocks:
    blocks: Blocks = {}
    lines: list[tuple[int, str]] = []
    for number, line in numbered_lines(text):
        if named := _FILE.match(line):
            lines = blocks[named[1]] = []
        else:
            lines.append((number, line))
    return blocks


def _own_name(blocks: Blocks, recording: Path) -> str | None:
    own = recording.stem.casefold()
    return next((name for name in blocks if name.casefold().removesuffix(".edf") == own), None)


def lists(text: str, recording: Path) -> bool:
    return _own_name(_blocks(text), recording) is not None


def read_summary(text: str, context: Context) -> list[Event]:
    context.format = "CHB-MIT summary"
    blocks = _blocks(text)
    if not blocks:
        raise context.error('the summary has no line "File Name:"')
    name = _own_name(blocks, context.recording.path) or context.choose(
        "recording",
        f"the summary does not list {context.recording.path.name}.",
        {name: name for name in blocks},
    )
    events: list[Event] = []
    opened: tuple[int, float] | None = None
    stated: tuple[int, str] | None = None
    for number, line in blocks[name]:
        if SIGNATURE.match(line):
            stated = (number, line.rpartition(":")[2].strip())
        elif edge := _EDGE.match(line):
            if not (value := _SECONDS.fullmatch(edge[2].strip())):
                raise context.error(f"{quoted(edge[2].strip())} is no number of seconds", number)
            time_s = float(value[1].replace(",", "."))
            if (edge[1].casefold() == "start") != (opened is None):
                raise context.error("seizure starts and ends do not alternate", number)
            if opened is None:  # paired by position: the numbers in these lines are unreliable
                opened = (number, time_s)
            elif time_s < opened[1]:
                raise context.error("the seizure ends before it starts", number)
            else:
                events.append(Event("", opened[1], time_s - opened[1], origin=context.path.name))
                opened = None
    if opened:
        raise context.error("the seizure has no end", opened[0])
    if stated and (stated[1].lstrip("0") or "0") != str(len(events)):
        raise context.error(f"{quoted(stated[1])} seizures are announced and {len(events)} listed", stated[0])
    return events
