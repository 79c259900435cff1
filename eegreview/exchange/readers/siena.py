"""``Seizures-list-PNxx.txt`` of the Siena database: clock times, typed by hand."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from eegreview.exchange.readers.context import Context, quoted
from eegreview.exchange.readers.moments import DAY_S
from eegreview.exchange.readers.text import numbered_lines
from eegreview.review.events import Event

SIGNATURE = re.compile(r"registration\s+start\s+time\s*:", re.IGNORECASE)
_LINE = re.compile(
    r"(file\s*name|(?:registration|seizure)?\s*(?:start|end)\s*time)\s*:\s*(.*)", re.IGNORECASE
)
_TIME = re.compile(r"(?<!\d)(\d ?\d|\d)[.:] ?([0-5]\d)[.:] ?([0-5]\d)(?!\d)([^\d]*)")


@dataclass
class _RecordingLines:
    """The lines about one recording, each with its number."""

    registration: dict[str, tuple[int, str]] = field(default_factory=dict)
    edges: list[tuple[str, int, str]] = field(default_factory=list)


def _blocks(text: str) -> dict[str, _RecordingLines]:
    blocks: dict[str, _RecordingLines] = {}
    block = _RecordingLines()
    for number, line in numbered_lines(text):
        if not (match := _LINE.match(line)):
            continue
        name = match[1].casefold()
        edge = "start" if "start" in name else "end"
        if name.startswith("file"):
            block = blocks.setdefault(_mended(match[2]), _RecordingLines())
        elif name.startswith("registration"):
            block.registration.setdefault(edge, (number, match[2]))
        else:
            block.edges.append((edge, number, match[2]))
    return blocks


def _mended(name: str) -> str:
    """``PNO6-1`` has a letter for a zero, and ``PN01`` and ``PN11-`` mean the first recording."""
    name = re.sub(r"^PNO", "PN0", name.upper().replace(" ", "").removesuffix(".EDF"))
    return re.sub(r"^(PN\d+)-?$", r"\1-1", name)


def lists(text: str, recording: Path) -> bool:
    return _mended(recording.stem) in _blocks(text)


def read_list(text: str, context: Context) -> list[Event]:
    context.format = "Siena seizure list"
    blocks = _blocks(text)
    if not blocks:
        raise context.error('the list has no line "File name:"')
    name = _mended(context.recording.path.stem)
    if name not in blocks:
        text = f"the list does not name {context.recording.path.name}."
        name = context.choose("recording", text, {name: name for name in blocks})
    block = blocks[name]
    for place, (edge, number, _) in enumerate(block.edges):
        if edge != ("start", "end")[place % 2]:
            raise context.error("seizure starts and ends do not alternate", number)
    if len(block.edges) % 2:
        raise context.error("the seizure has no end", block.edges[-1][1])
    times_s = [_time_s(number, value, context) for _, number, value in block.edges]
    listed = {edge: _time_s(*line, context) for edge, line in block.registration.items()}
    start_s = _start_s(listed, times_s[::2], context)
    last_s = context.recording.duration_s
    if "end" in listed:
        last_s = max(last_s, (listed["end"] - start_s) % DAY_S)
    events = []
    for first_s, second_s, (_, number, _) in zip(times_s[::2], times_s[1::2], block.edges[1::2], strict=True):
        onset_s, duration_s = round((first_s - start_s) % DAY_S, 6), (second_s - first_s) % DAY_S
        if duration_s > DAY_S / 2:
            raise context.error("the seizure ends before it starts", number)
        if onset_s + duration_s > last_s >= onset_s + duration_s - 3600 > onset_s:
            text = f"line {number}: the seizure ends after the recording, and would fit with an hour less."
            choices = {"mended": "The hour is mistyped", "as-written": "The end is as written"}
            duration_s -= 3600 * (context.choose("late-end", text, choices, "mended") == "mended")
        events.append(Event("", onset_s, duration_s, origin=context.path.name))
    return events


def _time_s(number: int, value: str, context: Context) -> float:
    found = _TIME.findall(value[:200])
    if not found or any(int(hours.replace(" ", "")) > 24 for hours, *_ in found):
        raise context.error(f"{quoted(value)} is no time like 19.58.36", number)
    hours, minutes, seconds, _ = next((time for time in found if "electr" in time[3].casefold()), found[0])
    if len(found) > 1:
        context.notice(f"Line {number} gives two times: {hours}.{minutes}.{seconds} was used.")
    return int(hours.replace(" ", "")) * 3600.0 + int(minutes) * 60 + int(seconds)


def _start_s(listed: dict[str, float], onsets_s: list[float], context: Context) -> float:
    """The time of day at which the recording starts. The list and the header may disagree."""
    recording, listed_s = context.recording, listed.get("start")
    if (start := recording.start) is None:
        if listed_s is None:
            raise context.error("neither the list nor the recording gives the time at which it starts")
        return listed_s
    header_s = start.hour * 3600.0 + start.minute * 60 + start.second
    if listed_s is None or _apart_s(listed_s, header_s) < 1:
        return header_s

    def fits(start_s: float) -> bool:
        return all((onset_s - start_s) % DAY_S <= recording.duration_s for onset_s in onsets_s)

    ends_as_listed = "end" in listed and _apart_s(header_s + recording.duration_s, listed["end"]) <= 2
    default = "header" if fits(header_s) and (ends_as_listed or not fits(listed_s)) else "list"
    text = (
        f"the list and the recording's header ({start:%H:%M:%S}) differ by "
        f"{_apart_s(listed_s, header_s):.0f} s on when the recording starts."
    )
    choices = {"list": "The list's start is right", "header": "The header's start is right"}
    return header_s if context.choose("start", text, choices, default) == "header" else listed_s


def _apart_s(first_s: float, second_s: float) -> float:
    return abs((first_s - second_s + DAY_S / 2) % DAY_S - DAY_S / 2)
