"""Persyst: a layout (``.lay``) and its interleaved samples (``.dat``)."""

import math
import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from pathlib import Path

from eegreview.errors import RecordingError
from eegreview.jobs import Progress
from eegreview.recording import limits
from eegreview.recording.companions import samples_file
from eegreview.recording.formats.common.datafile import DataFile
from eegreview.recording.formats.common.ini import Ini
from eegreview.recording.formats.common.inputs import Calibration, Input
from eegreview.recording.formats.common.tables import TableRecording, file_table
from eegreview.recording.formats.common.text import MONTHS, UNKNOWN_START, moment, number, whole_number
from eegreview.recording.model import Annotation
from eegreview.recording.units import MICROVOLT
from eegreview.words import listing

_DAY_S = 86400
_DATA_TYPES = {"0": "<i2", "7": "<i4"}
_IDENTITY = {"id": "Patient ID", "sex": "Sex", "birthdate": "Date of birth", "physician": "Physician"}
_IDENTITY |= {"medicalrecordn": "Medical record", "technician": "Technician"}
_IMPERSONAL = re.compile(r"sex|hand|testtime|medications?|history|comments?[0-9]*")
_BLANK = ("", "X", "0")


class PersystRecording(TableRecording):
    format = "Persyst"

    def __init__(self, path: Path) -> None:
        self._layout = Ini(path)
        info, patient = self._layout.values("FileInfo"), self._layout.values("Patient")
        kind = info.get("filetype", "interleaved").casefold()
        if not info or "interleaved" not in kind:
            raise RecordingError(
                path, "holds only comments on another file: open that recording, and import these annotations"
            )
        dtype = _DATA_TYPES.get(info.get("datatype", "7" if "32" in kind else "0"))
        if dtype is None:
            raise RecordingError(path, f"has DataType={info['datatype']}; only 0 and 7 can be read")
        offset = whole_number(info.get("headerlength") or "0")
        if offset is None or offset < 0:
            raise RecordingError(path, f"has an impossible HeaderLength ({info['headerlength']})")
        data_path, notices = samples_file(path, info.get("file", ""), ".dat")
        super().__init__(path, [data_path])
        self._notice(*notices)

        scale = Calibration.checked(number(info.get("calibration", "")), MICROVOLT)
        inputs = [Input(label, MICROVOLT, scale) for label in self._labels(info.get("waveformcount", ""))]
        rate_hz = number(info.get("samplingrate", ""))
        limits.check_rates(path, [] if rate_hz is None else [rate_hz])
        first_s, starts = self._sample_times(rate_hz or 1.0)
        file = DataFile(data_path)
        file.anchor(offset)
        self._set_tables(inputs, rate_hz, [file_table(file, offset, len(inputs), dtype)], starts=starts)

        self.start = _start(patient.get("testdate", ""), patient.get("testtime", ""), first_s)
        if self.start is None:
            self._notice(UNKNOWN_START)
        self._set_patient(patient)

    def _set_patient(self, patient: dict[str, str]) -> None:
        patient = {key: value for key, value in patient.items() if value not in _BLANK}
        parts = (patient.get("first"), patient.get("middle") or patient.get("mi"), patient.get("last"))
        fields = {"Name": patient.get("fullname") or " ".join(filter(None, parts))}
        fields |= {shown: patient.get(key, "") for key, shown in _IDENTITY.items()}
        if not fields["Patient ID"]:
            fields["Patient ID"] = fields.pop("Medical record")
        self.identity = {shown: value for shown, value in fields.items() if value}
        self.unshown_identifiers = tuple(
            text for key, text in patient.items() if not _IMPERSONAL.fullmatch(key)
        )
        self.birth_date = _birth_date(fields["Date of birth"], self.start)

    def _labels(self, count_text: str) -> list[str]:
        """In the order of the positions that the map gives, which need not be that of its lines."""
        named: dict[int, str] = {}
        for line in self._layout.lines("ChannelMap"):
            label, _, position_text = line.rpartition("=")
            position = whole_number(position_text)
            if position is None or position in named:
                raise RecordingError(self.path, f"has a ChannelMap line that is not clear: {line[:40]!r}")
            named[position] = label.strip()
            limits.check_channel_count(self.path, len(named))
        count = whole_number(count_text or str(len(named)))
        if count is None:
            raise RecordingError(self.path, f"has an impossible WaveformCount ({count_text[:20]})")
        limits.check_channel_count(self.path, count)
        if 0 in named:
            raise RecordingError(
                self.path, "has a ChannelMap that counts from 0, so its names may be shifted"
            )
        if beyond := [label for position, label in named.items() if not 0 < position <= count]:
            self._notice(f"Named in the layout but not stored: {listing(beyond)}.")
        if unnamed := [str(position) for position in range(1, count + 1) if position not in named]:
            self._notice(f"The layout gives no name for these channels: {listing(unnamed)}.")
        return [named.get(position, f"Channel {position}") for position in range(1, count + 1)]

    def _sample_times(self, rate_hz: float) -> tuple[float | None, list[tuple[int, float]]]:
        """The first sample's seconds since midnight, and the time from there of each sample that has one."""
        pairs = [
            (whole_number(key), number(text)) for key, text in self._layout.values("SampleTimes").items()
        ]
        times = sorted(
            (at, s) for at, s in pairs if at is not None and s is not None and 0 <= at < 1e12 > abs(s)
        )
        if len(times) < len(pairs):
            self._notice("Some lines of SampleTimes are damaged, so gaps may be missing.")
        if not times:
            return None, []
        first_s = times[0][1] - times[0][0] / rate_hz
        starts, late_s = [], 0.0
        for frame, clock_s in times:
            now_late_s = clock_s - first_s - frame / rate_hz
            # The clock starts again at midnight. An hour or two back is a change of the clock, not a new day.
            late_s = now_late_s + _DAY_S * max(0, math.ceil((late_s - now_late_s - 7200) / _DAY_S))
            starts.append((frame, frame / rate_hz + late_s))
        return first_s, starts

    def _read_notes(self, progress: Progress) -> Iterator[Annotation]:
        damaged = 0
        rate_hz = self.channels[0].rate_hz
        for line in self._layout.lines("Comments"):
            fields = line.split(",", 4)
            onset_s, duration_s = map(number, fields[:2]) if len(fields) == 5 else (None, None)
            if onset_s is None or duration_s is None or abs(onset_s) + abs(duration_s) > 1e10:
                damaged += 1
            else:
                yield self._note_at(onset_s * rate_hz, duration_s * rate_hz, fields[4].strip())
        if damaged:
            self._notice(f"Comments that are damaged and could not be read: {damaged}.")


def _day(date_text: str) -> datetime | None:
    """``Y.m.d``, ``m/d/Y`` or ``d-m-Y``."""
    for month, name in enumerate(MONTHS, start=1):
        date_text = date_text.upper().replace(name, str(month))
    match = re.fullmatch(r"([0-9]{1,4})([./-])([0-9]{1,2})[./-]([0-9]{1,4})", date_text)
    if not match:
        return None
    first, middle, last = int(match[1]), int(match[3]), int(match[4])
    if len(match[1]) == 4 or (match[2] == "." and len(match[4]) < 4):
        return moment(first, middle, last)
    return moment(last, first, middle) if match[2] == "/" and first <= 12 else moment(last, middle, first)


def _birth_date(text: str, start: datetime | None) -> date | None:
    """A year of two digits is the last such year before the recording. ``01/01/00`` is a placeholder."""
    born = None if text == "01/01/00" else _day(text)
    if born and start and born > start and not re.search("[0-9]{4}", text):
        born = moment(born.year - 100, born.month, born.day)
    return born.date() if born else None


def _start(date_text: str, time_text: str, first_s: float | None) -> datetime | None:
    """The layout's date and time; ``first_s`` since midnight is more exact where there is one."""
    day = _day(date_text)
    clock = re.match(
        r"([0-9]{1,2})[:.]([0-9]{2})(?:[:.]([0-9]{2}(?:\.[0-9]+)?))? *([AP]M)?", time_text.upper()
    )
    since_s = first_s if first_s is not None and 0 <= first_s < _DAY_S else None
    if clock:
        hours = int(clock[1]) % 12 + 12 * (clock[4] == "PM") if clock[4] else int(clock[1])
        stated_s = hours * 3600 + int(clock[2]) * 60 + float(clock[3] or 0)
        # Some writers count SampleTimes from 0 or from 1970, and then only TestTime tells the time of day.
        since_s = since_s if since_s is not None and abs(since_s - stated_s) < 60 else stated_s
    return day + timedelta(seconds=since_s) if day and since_s is not None else None
