"""``eegreview info``: what a recording holds."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from eegreview.recording.model import Annotation, Channel, Recording
from eegreview.recording.opening import open_recording

_LISTED = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording, or any of its companion files")
    parser.add_argument("--json", action="store_true", help="print everything as JSON")


def run(arguments: argparse.Namespace) -> int:
    with open_recording(arguments.file) as recording:
        notes = recording.annotations()
        if arguments.json:
            print(json.dumps(_facts(recording, notes), indent=2))
        else:
            print("\n".join(_printable(line) for line in _lines(recording, notes)))
    return 0


def _facts(recording: Recording, notes: tuple[Annotation, ...]) -> dict[str, Any]:
    return {
        "format": recording.format,
        "start": recording.start.isoformat() if recording.start else None,
        "duration_s": recording.duration_s,
        "segments": recording.segments,
        "channels": [
            {
                "label": channel.label,
                "rate_hz": channel.rate_hz,
                "unit": channel.unit,
                "kind": channel.kind.value,
                "electrode": channel.electrode,
                "reference": channel.reference if channel.electrode else None,
                "calibrated": channel.calibrated,
            }
            for channel in recording.channels
        ],
        "annotations": [
            {"onset": note.onset_s, "duration": note.duration_s, "text": note.text, "channels": note.channels}
            for note in notes
        ],
        "notices": recording.notices,
        "simulated": recording.simulated,
    }


def _lines(recording: Recording, notes: tuple[Annotation, ...]) -> Iterator[str]:
    minutes, seconds = divmod(round(recording.duration_s), 60)
    yield f"File      {recording.path}"
    yield f"Format    {recording.format}{', simulated' if recording.simulated else ''}"
    yield f"Start     {recording.start or 'unknown'}"
    yield f"Duration  {minutes // 60}:{minutes % 60:02}:{seconds:02} ({recording.duration_s:.10g} s)"
    yield from (f"Notice    {notice}" for notice in recording.notices)
    if len(recording.segments) > 1:
        spans = [f"{start_s:12.3f} to {stop_s:.3f} s" for start_s, stop_s in recording.segments]
        yield from _section("Segments", spans, _LISTED)
    rows = [_channel_line(number, channel) for number, channel in enumerate(recording.channels, start=1)]
    yield from _section("Channels", rows, len(rows))
    yield from _section("Annotations", [_note_line(note, recording.duration_s) for note in notes], _LISTED)


def _section(title: str, rows: list[str], most: int) -> Iterator[str]:
    yield from ("", f"{title}: {len(rows)}", *rows[:most])
    if len(rows) > most:
        yield f"  and {len(rows) - most} more, which --json lists"


def _channel_line(number: int, channel: Channel) -> str:
    unit = channel.unit if channel.calibrated else "uncalibrated"
    meaning = f"{channel.electrode} against {channel.reference}" if channel.electrode else ""
    rate = f"{channel.rate_hz:7g} Hz"
    return f"{number:5}  {channel.label:17} {rate}  {unit:12} {channel.kind:7}{meaning}".rstrip()


def _note_line(note: Annotation, duration_s: float) -> str:
    length = f"for {note.duration_s:g} s" if note.duration_s else ""
    outside = "  (outside the signal)" if duration_s and not 0 <= note.onset_s <= duration_s else ""
    return f"{note.onset_s:12.3f} s {length:14} {note.text}{outside}"


def _printable(line: str) -> str:
    """A file's text must not be able to steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in line)
