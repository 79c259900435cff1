"""EEGLAB datasets (``.set``), with their samples inside or in a file beside them (``.fdt``)."""

import math
from collections.abc import Iterator
from numbers import Real
from pathlib import Path
from typing import Any

from eegreview.errors import RecordingError
from eegreview.jobs import Progress
from eegreview.recording import limits
from eegreview.recording.companions import samples_file
from eegreview.recording.formats.common.datafile import DataFile
from eegreview.recording.formats.common.inputs import Input
from eegreview.recording.formats.common.library import reading
from eegreview.recording.formats.common.tables import TableRecording, file_table
from eegreview.recording.formats.matlab import read_dataset
from eegreview.recording.model import Annotation, Kind

_STATED_KINDS = {"ECG": Kind.ECG, "EKG": Kind.ECG, "EOG": Kind.EOG, "EMG": Kind.EMG}


class EeglabRecording(TableRecording):
    format = "EEGLAB"

    def __init__(self, path: Path) -> None:
        with reading(path, "EEGLAB"):
            fields, samples = read_dataset(path)
            count, frames, trials = (int(fields[name]) for name in ("nbchan", "pnts", "trials"))
            rate_hz = float(fields["srate"])
        if trials > 1:
            raise RecordingError(path, f"holds {trials} epochs, not a continuous recording")
        limits.check_channel_count(path, count)
        if isinstance(samples, str):
            data_path, notices = samples_file(path, samples, ".fdt")
            super().__init__(path, [data_path])
            self._notice(*notices)
            file = DataFile(data_path)
            file.anchor(0)
            # The old .dat holds one channel after another.
            samples = file_table(file, 0, count, "<f4", frames, by_channel=data_path.suffix.lower() == ".dat")
        else:
            super().__init__(path)
        if samples.frames and samples.read(0, 1).shape[1] != count:
            raise RecordingError(path, f"states {count} channels, but its samples have another number")
        self._set_tables(
            self._inputs(fields.get("chanlocs"), count), rate_hz, [samples], stated_frames=frames
        )

        self._events = _structs(fields.get("event"), "latency")
        if cuts := sum(_is_cut(event, frames) for event in self._events):
            self._notice(f"Boundary events show {cuts} cuts or pauses. The pieces are joined, as in EEGLAB.")
        self.identity = {"Patient ID": subject} if (subject := _text(fields.get("subject"))) else {}

    def _inputs(self, locations: Any, count: int) -> list[Input]:
        entries = _structs(locations, "labels")
        if len(entries) != count:
            self._notice("The dataset does not name its channels, so their electrodes are unknown.")
            entries = [{}] * count
        return [
            Input(
                _text(entry.get("labels")) or f"Channel {position}",
                kind=_STATED_KINDS.get(_text(entry.get("type")).upper()),
            )
            for position, entry in enumerate(entries, start=1)
        ]

    def _read_notes(self, progress: Progress) -> Iterator[Annotation]:
        for event in self._events:
            if (latency := _number(event["latency"])) is not None:
                text = _text(event.get("type"))
                # A boundary's duration is that of the samples which were removed.
                frames = 0 if text == "boundary" else _number(event.get("duration")) or 0
                yield self._note_at(max(latency - 1, 0) if latency >= 0 else latency - 1, frames, text)


def _structs(columns: Any, key: str) -> list[dict[str, Any]]:
    """A MATLAB struct array, read as a list for each field, or as bare values if it has one entry."""
    if not isinstance(columns, dict) or key not in columns:
        return []
    if not isinstance(columns[key], list):
        return [columns]
    lists = {name: values for name, values in columns.items() if isinstance(values, list)}
    return [dict(zip(lists, values, strict=True)) for values in zip(*lists.values(), strict=False)]


def _number(value: Any) -> float | None:
    return float(value) if isinstance(value, Real) and math.fabs(value) < 1e12 else None


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    return "" if (found := _number(value)) is None else f"{found:.12g}"


def _is_cut(event: dict[str, Any], frames: int) -> bool:
    return _text(event.get("type")) == "boundary" and 1 < (_number(event["latency"]) or 0) < frames
