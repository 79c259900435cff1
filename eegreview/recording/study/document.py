"""The study's own file: which recordings belong to it, where each lies in time, and its channels.

It repeats what the headers say of times and channels, so that opening a study opens none of its files. It
holds no field that names the patient.
"""

import json
import math
import os
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from eegreview.atomic import write_text
from eegreview.errors import RecordingError
from eegreview.recording import limits
from eegreview.recording.model import Channel, Kind
from eegreview.timeline.spans import Span

SUFFIX = ".eegstudy"
FORMAT = "eegreview study"
VERSION = 1

Stamp = tuple[int, int]
"""The size of a recording's files together, and when one was last written, in nanoseconds."""


@dataclass(frozen=True)
class ChannelSet:
    """The channels of the files that were recorded alike."""

    signature: str
    """Of the format and the channels, as the files have them."""
    format: str
    channels: tuple[Channel, ...]
    """With the electrodes and the scale that a review of one of these files gave them."""
    corrected_by: str = ""
    """What gave them, for a notice: ``the review of night.edf``."""


@dataclass(frozen=True)
class Member:
    key: str
    files: tuple[str, ...]
    """The main file first, each relative to the study's folder."""
    origin: str
    stamp: Stamp
    clock: datetime | None
    """The start by its own header."""
    segments: tuple[Span, ...]
    """On its own time axis."""
    channel_set: int = 0
    at_s: float = 0.0
    """Where it starts, counted from the study's anchor. It never changes."""
    bad: tuple[int, ...] = ()
    """The channels that the file itself calls bad."""
    patient_fields: int = 0
    """How many fields of its header name the patient."""
    simulated: bool = False
    remark: str = ""
    """How it was placed, unless simply by its clock. It follows the file's name in a notice."""

    @property
    def name(self) -> str:
        return self.files[0].rpartition("/")[2]

    @property
    def length_s(self) -> float:
        return self.segments[-1][1]

    @property
    def end_s(self) -> float:
        return round(self.at_s + self.length_s, 9)


@dataclass(frozen=True)
class StudyDocument:
    """Members and channels are only ever appended, so a review's times and channel numbers stay true."""

    id: str
    anchor: datetime | None = None
    """The clock at the start of the file that was first when the study was made."""
    members: tuple[Member, ...] = ()
    """In the order of joining. Where two overlap, the earlier in this order is shown."""
    channel_sets: tuple[ChannelSet, ...] = ()
    channels: tuple[Channel, ...] = ()
    passed_over: tuple[str, ...] = ()
    """Recordings that lay in its folders and were not chosen. They never join by themselves."""

    def as_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": VERSION,
            "id": self.id,
            "anchor": self.anchor and self.anchor.isoformat(),
            "members": [{**vars(m), "clock": m.clock and m.clock.isoformat()} for m in self.members],
            "channel_sets": [asdict(one) for one in self.channel_sets],
            "channels": [asdict(channel) for channel in self.channels],
            "passed_over": self.passed_over,
        }


def is_study(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX


def relative(file: Path, folder: Path) -> str:
    """A file on another drive keeps its whole path."""
    file = file.absolute().parent.resolve() / file.name
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:
        return file.as_posix()


def folder_of(study: Path) -> Path:
    """What the paths in a study are relative to."""
    return study.resolve().parent


def stamp_of(folder: Path, files: tuple[str, ...]) -> Stamp | None:
    """None if the main file is not there."""
    size = written_ns = 0
    for name in files:
        try:
            status = os.stat(os.path.join(folder, name))  # noqa: PTH116, PTH118 - a third of Path's time
        except (OSError, ValueError):
            if name == files[0]:
                return None
        else:
            size, written_ns = size + status.st_size, max(written_ns, status.st_mtime_ns)
    return size, written_ns


def write_document(path: Path, document: StudyDocument) -> None:
    """One line a member or channel."""

    def spelled(value: Any) -> str:
        if isinstance(value, list):
            return "[\n" + ",\n".join(f"  {json.dumps(row)}" for row in value) + "\n ]"
        return json.dumps(value)

    fields = (f'"{name}": {spelled(value)}' for name, value in document.as_json().items())
    write_text(path.resolve(), "{" + ",\n ".join(fields) + "}\n")


def read_document(path: Path) -> StudyDocument:
    try:
        with path.open("rb") as stream:
            stored = json.loads(stream.read(limits.MAX_TEXT_BYTES))
    except OSError as error:
        raise RecordingError(path, error) from error
    except (ValueError, RecursionError) as error:
        raise RecordingError(path, "is no study, or a damaged one") from error
    return parse_document(path, stored)


def parse_document(path: Path, stored: Any) -> StudyDocument:
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise RecordingError(path, "is no study, or a damaged one")
    try:
        if stored["version"] > VERSION:
            raise RecordingError(path, "comes from a newer version of eegreview; update to open it")
        sets = tuple(
            ChannelSet(one["signature"], one["format"], _channels(one["channels"]), one["corrected_by"])
            for one in stored["channel_sets"]
        )
        document = StudyDocument(
            str(stored["id"]),
            _moment(stored["anchor"]),
            tuple(_member(one, len(sets)) for one in stored["members"]),
            sets,
            _channels(stored["channels"]),
            tuple(map(str, stored["passed_over"])),
        )
        check_limits(path, document)
    except (KeyError, TypeError, ValueError, IndexError, AttributeError) as error:
        raise RecordingError(path, f"is a damaged study ({type(error).__name__}: {error})") from error
    return document


def check_limits(path: Path, document: StudyDocument) -> None:
    members = document.members
    edges_s = [0.0, *(edge_s for member in members for edge_s in (member.at_s, member.end_s))]
    if not members:
        raise RecordingError(path, "is a study without files")
    limits.check_duration(path, max(edges_s) - min(edges_s))
    limits.check_segment_count(path, sum(len(member.segments) for member in members))
    limits.check_channel_count(path, len(document.channels))
    for channels in (document.channels, *(one.channels for one in document.channel_sets)):
        limits.check_rates(path, [channel.rate_hz for channel in channels])


def _moment(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None


def _channels(stored: list[dict[str, Any]]) -> tuple[Channel, ...]:
    return tuple(replace(Channel(**one), kind=Kind(one["kind"])) for one in stored)


def _member(stored: dict[str, Any], sets: int) -> Member:
    size, written_ns = stored["stamp"]
    member = Member(
        str(stored["key"]),
        tuple(map(str, stored["files"])),
        stored["origin"],
        (size, written_ns),
        _moment(stored["clock"]),
        tuple((float(start_s), float(stop_s)) for start_s, stop_s in stored["segments"]),
        range(sets)[stored["channel_set"]],
        float(stored["at_s"]),
        tuple(map(int, stored["bad"])),
        int(stored["patient_fields"]),
        bool(stored["simulated"]),
        str(stored["remark"]),
    )
    if not (member.name and math.isfinite(member.end_s) and all(0 <= a < b for a, b in member.segments)):
        raise ValueError(f"{member.name} has no place in time")
    return member
