"""``eegreview info``: what a recording holds."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from eegreview.errors import ReviewError
from eegreview.recording.model import Annotation, Channel, ChannelSetup, Recording
from eegreview.recording.opening import open_recording
from eegreview.recording.scale import ScaleJudgement, judge_scale, scale_notices
from eegreview.review.review import Review
from eegreview.signals.coverage import channel_coverage

_LISTED = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording, or any of its companion files")
    parser.add_argument("--json", action="store_true", help="print everything as JSON")


def run(arguments: argparse.Namespace) -> int:
    with open_recording(arguments.file) as recording:
        notes = recording.annotations()
        setup = _setup(recording)
        scale = judge_scale(recording, setup)
        notices = [*recording.notices, *scale_notices(recording, setup, scale)]
        if arguments.json:
            print(json.dumps(_facts(recording, setup, notes, notices, scale), indent=2))
        else:
            print("\n".join(_printable(line) for line in _lines(recording, setup, notes, notices, scale)))
    return 0


def _setup(recording: Recording) -> ChannelSetup:
    """As the review has it, if there is one that can be read."""
    try:
        return Review.open(recording, create=False).setup
    except ReviewError:
        return recording.stated_setup


def _facts(
    recording: Recording,
    setup: ChannelSetup,
    notes: tuple[Annotation, ...],
    notices: list[str],
    scale: ScaleJudgement,
) -> dict[str, Any]:
    return {
        "format": recording.format,
        "start": recording.start.isoformat() if recording.start else None,
        "dated": recording.dated,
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
                "bad": index in setup.bad,
                "scale_correction": setup.scale.get(index),
            }
            for index, channel in enumerate(recording.channels)
        ],
        "annotations": [
            {"onset": note.onset_s, "duration": note.duration_s, "text": note.text, "channels": note.channels}
            for note in notes
        ],
        "notices": notices,
        "scale": {"finding": scale.finding.value, "amplitude_uv": scale.amplitude_uv},
        "simulated": recording.simulated,
    }


def _lines(
    recording: Recording,
    setup: ChannelSetup,
    notes: tuple[Annotation, ...],
    notices: list[str],
    scale: ScaleJudgement,
) -> Iterator[str]:
    minutes, seconds = divmod(round(recording.duration_s), 60)
    yield f"File      {recording.path}"
    yield f"Format    {recording.format}{', simulated' if recording.simulated else ''}"
    yield f"Start     {_start(recording)}"
    yield f"Duration  {minutes // 60}:{minutes % 60:02}:{seconds:02} ({recording.duration_s:.10g} s)"
    yield from (f"Notice    {notice}" for notice in notices)
    if scale.cause and not scale.confirmed:
        yield "          To correct or confirm the scale, see eegreview scale --help."
    if recording.channels:
        yield f"Analysis  would read {channel_coverage(recording, setup).words}"
    if len(recording.segments) > 1:
        spans = [f"{start_s:12.3f} to {stop_s:.3f} s" for start_s, stop_s in recording.segments]
        yield from _section("Segments", spans, _LISTED)
    rows = [_channel_line(at + 1, channel, at in setup.bad) for at, channel in enumerate(recording.channels)]
    yield from _section("Channels", rows, len(rows))
    yield from _section("Annotations", [_note_line(note, recording.duration_s) for note in notes], _LISTED)


def _start(recording: Recording) -> str:
    if recording.start is None:
        return "unknown"
    return str(recording.start) if recording.dated else f"{recording.start.time()}, date unknown"


def _section(title: str, rows: list[str], most: int) -> Iterator[str]:
    yield from ("", f"{title}: {len(rows)}", *rows[:most])
    if len(rows) > most:
        yield f"  and {len(rows) - most} more, which --json lists"


def _channel_line(number: int, channel: Channel, bad: bool) -> str:
    unit = channel.unit if channel.calibrated else "uncalibrated"
    meaning = f"{channel.electrode} against {channel.reference}" if channel.electrode else ""
    meaning += "  (bad)" * bad
    rate = f"{channel.rate_hz:7g} Hz"
    return f"{number:5}  {channel.label:17} {rate}  {unit:12} {channel.kind:7}{meaning}".rstrip()


def _note_line(note: Annotation, duration_s: float) -> str:
    length = f"for {note.duration_s:g} s" if note.duration_s else ""
    outside = "  (outside the signal)" if duration_s and not 0 <= note.onset_s <= duration_s else ""
    return f"{note.onset_s:12.3f} s {length:14} {note.text}{outside}"


def _printable(line: str) -> str:
    """A file's text must not be able to steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in line)
