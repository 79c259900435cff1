"""BrainVision: a header (``.vhdr``), markers (``.vmrk``) and samples (``.eeg`` or ``.dat``).

The V-Amp's files are called ``.ahdr`` and ``.amrk``, and hold one more column than their header names.
"""

import io
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from eegreview.errors import RecordingError
from eegreview.jobs import Progress
from eegreview.recording import limits
from eegreview.recording.companions import named_file, samples_file
from eegreview.recording.formats.common.datafile import DataFile
from eegreview.recording.formats.common.ini import Ini, read_whole
from eegreview.recording.formats.common.inputs import Calibration, Input
from eegreview.recording.formats.common.tables import SampleTable, TableRecording, array_table, file_table
from eegreview.recording.formats.common.text import UNKNOWN_START, from_digits, number, whole_number
from eegreview.recording.model import Annotation, Recording
from eegreview.recording.units import MICROVOLT
from eegreview.words import listing

_BINARY_FORMATS = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_NEW_SEGMENT = "New Segment"


@dataclass(frozen=True)
class _Marker:
    kind: str
    description: str
    frame: int
    frames: int
    channel: int
    """From 1; 0 for all."""
    date: str


class BrainVisionRecording(TableRecording):
    format = "BrainVision"

    def __init__(self, path: Path, *, spare_column: bool = True) -> None:
        self._header = Ini(path)
        common = self._header.values("Common Infos")
        if not common.get("datatype", "TIMEDOMAIN").upper().startswith("TIMEDOMAIN"):
            raise RecordingError(path, "holds spectra, not a signal over time")
        data_path, data_notices = samples_file(path, common.get("datafile", ""), ".eeg", ".dat")
        marker_path, marker_notices = named_file(path, common.get("markerfile", ""), ".vmrk", ".amrk")
        super().__init__(path, [data_path, marker_path])
        self._notice(*data_notices, *marker_notices)
        self._marker_file = Ini(marker_path) if marker_path else None
        if common.get("markerfile") and not marker_path:
            self._notice("The marker file (.vmrk) is missing, so notes and pauses are not known.")

        count = whole_number(common.get("numberofchannels", "")) or 0
        limits.check_channel_count(path, count)
        inputs = self._inputs(count)
        stated = whole_number(common.get("datapoints", "")) or None
        by_channel = common.get("dataorientation", "").upper() == "VECTORIZED"
        self._spare = False
        if common.get("dataformat", "").upper() == "ASCII":
            table = self._text_table(data_path, count, by_channel)
        else:
            dtype, offset = self._binary_layout()
            file = DataFile(data_path)
            file.anchor(offset)
            self._spare = spare_column and self._has_spare_column(file.size - offset, count, dtype)
            table = file_table(file, offset, count + self._spare, dtype, stated, by_channel=by_channel)
            if "u" in dtype:
                inputs = [
                    replace(each, scale=each.scale and replace(each.scale, shift=2**15)) for each in inputs
                ]

        segments = [marker for marker in self._markers(_NEW_SEGMENT.encode()) if marker and marker.date]
        dated = sorted((marker.frame, at) for marker in segments if (at := from_digits(marker.date)))
        self.start = dated[0][1] if dated and dated[0][0] <= 0 else None
        starts = [(frame, (at - self.start).total_seconds()) for frame, at in dated] if self.start else []
        if self.start is None:
            self._notice(UNKNOWN_START)
        interval_us = number(common.get("samplinginterval", ""))
        self._set_tables(
            inputs, interval_us and 1e6 / interval_us, [table], stated_frames=stated, starts=starts
        )

    def first_reading(self) -> Recording:
        return BrainVisionRecording(self.path, spare_column=False) if self._spare else self

    def _has_spare_column(self, size: int, count: int, dtype: str) -> bool:
        """By its name, or in a V-Amp file that was renamed, by a size that nothing else explains."""
        values = size // np.dtype(dtype).itemsize
        renamed = "V-Amp" in next(self._header.lines(""), "") and values % count and not values % (count + 1)
        return self.path.suffix.lower() == ".ahdr" or bool(renamed)

    def _inputs(self, count: int) -> list[Input]:
        entries = self._header.values("Channel Infos")
        inputs, unnamed = [], []
        for position in range(1, count + 1):
            name, reference, step, unit = _fields(entries.get(f"ch{position}", ""), 4)
            if not name:
                unnamed.append(str(position))
            label = f"{name}-{reference}" if name and reference and "-" not in name else name
            unit = unit or MICROVOLT
            scale = Calibration.checked(number(step or "1"), unit) if f"ch{position}" in entries else None
            inputs.append(Input(label or f"Channel {position}", unit, scale))
        if unnamed:
            self._notice(f"The header gives no name for these channels: {listing(unnamed)}.")
        return inputs

    def _binary_layout(self) -> tuple[str, int]:
        binary = self._header.values("Binary Infos")
        name = binary.get("binaryformat", "INT_16").upper()
        offset = whole_number(binary.get("dataoffset", "0"))
        if name not in _BINARY_FORMATS:
            raise RecordingError(self.path, f"has samples of a kind that cannot be read ({name[:20]})")
        if offset is None or offset < 0 or whole_number(binary.get("segmentheadersize", "0")) != 0:
            raise RecordingError(self.path, "has a DataOffset or SegmentHeaderSize that cannot be followed")
        swapped = binary.get("usebigendianorder", "").upper() == "YES" and "INT" in name
        return (">" if swapped else "<") + _BINARY_FORMATS[name], offset

    def _text_table(self, path: Path, count: int, by_channel: bool) -> SampleTable:
        """Text cannot be read by range, so it is loaded."""
        layout = self._header.values("ASCII Infos")
        lines, columns = (
            max(0, whole_number(layout.get(key, "")) or 0) for key in ("skiplines", "skipcolumns")
        )
        text = io.BytesIO(
            read_whole(path).replace(b",", b"." if layout.get("decimalsymbol") == "," else b" ")
        )
        try:
            rows = [line.split()[columns:] for at, line in enumerate(text) if at >= lines and line.strip()]
            with np.errstate(over="ignore"):
                samples = np.array(rows, np.float32, ndmin=2)
        except ValueError as error:
            raise RecordingError(path, "is not a table of numbers with rows of equal length") from error
        samples = samples.T if by_channel else samples
        if samples.shape[1] != count:
            raise RecordingError(path, f"has {samples.shape[1]} channels where its header states {count}")
        return array_table(samples)

    def _markers(self, containing: bytes = b"") -> Iterator[_Marker | None]:
        """None stands for a damaged line."""
        for line in self._marker_file.lines("Marker Infos", containing) if self._marker_file else ():
            kind, description, *numbers, date = _fields(line.partition("=")[2], 6)
            position, size, channel = map(whole_number, numbers)
            if position is None or abs(position) + abs(size or 0) > 1e12:
                yield None
            else:
                # Positions count from 1, but ANT's exporter calls the first sample 0.
                yield _Marker(
                    kind, description, position - 1 if position else 0, size or 0, channel or 0, date
                )

    def _read_notes(self, progress: Progress) -> Iterator[Annotation]:
        damaged = 0
        for marker in self._markers():
            if marker is None:
                damaged += 1
                continue
            kind = "" if marker.kind == "Comment" and marker.description else marker.kind
            text = "/".join(filter(None, (kind, marker.description)))
            on_one = 0 < marker.channel <= len(self.channels)
            channels = (self.channels[marker.channel - 1].label,) if on_one else ()
            yield self._note_at(marker.frame, marker.frames if marker.frames > 1 else 0, text, channels)
        if damaged:
            self._notice(f"Markers that are damaged and could not be read: {damaged}.")


def _fields(text: str, count: int) -> list[str]:
    """Trailing fields may be left out, and ``\\1`` stands for a comma."""
    fields = [part.strip().replace("\\1", ",") for part in text.split(",")[:count]]
    return fields + [""] * (count - len(fields))
