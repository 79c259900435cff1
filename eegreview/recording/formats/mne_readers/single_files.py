"""FIF, GDF, Neuroscan, ANT and Curry."""

import copy
import re
import struct
from collections.abc import Iterable
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import mne
import numpy as np

from eegreview.errors import RecordingError
from eegreview.recording import limits
from eegreview.recording.companions import beside, sibling
from eegreview.recording.formats.common.datafile import DataFile
from eegreview.recording.formats.common.inputs import Calibration, Input
from eegreview.recording.formats.common.text import field, moment
from eegreview.recording.formats.mne_readers.adapter import MneRecording
from eegreview.recording.formats.mne_readers.trial import check_survives
from eegreview.recording.model import Recording

_GDF_SAMPLE_BYTES = {3: 2, 4: 2, 5: 4, 6: 4, 7: 8, 8: 8, 16: 4, 17: 8}
_NEUROSCAN_HEAD_BYTES, _NEUROSCAN_CHANNEL_BYTES = 900, 75


class FifRecording(MneRecording):
    format = "FIF"

    def _open(self) -> Any:
        if (part := re.search(r"_split-0*([0-9]+)_", self.path.name)) and part[1] != "1":
            self._notice(f"This is part {part[1]} of a split file. Open the first part to see all of it.")
        return mne.io.read_raw_fif(self.path, allow_maxshield="yes")

    def first_reading(self) -> Recording:
        """Its start was UTC."""
        first = copy.copy(self)
        if measured := self._raw.info["meas_date"]:
            first.start = measured.replace(tzinfo=None) + timedelta(
                seconds=self._raw.first_time + self._lead_s
            )
        return first


class GdfRecording(MneRecording):
    format = "GDF"

    def _open(self) -> Any:
        self._check_sizes()
        raw = mne.io.read_raw_gdf(self.path)
        per_record = raw._raw_extras[0]["n_samps"]
        if len(set(per_record)) > 1:
            # MNE gets slower channels wrong unless a read starts with a record.
            self._frames_per_read = int(max(per_record))
            self._notice("Channels with a lower rate are resampled to the highest, so their steps may ring.")
        return raw

    def _check_sizes(self) -> None:
        """MNE allocates whatever the header claims."""
        file = DataFile(self.path)
        head = file.peek(0, 256)
        if len(head) < 256:
            raise RecordingError(self.path, "ends inside its header")
        records, count = struct.unpack_from("<236xq8xI" if head[4:5] < b"2" else "<236xq8xH", head)
        limits.check_channel_count(self.path, count)
        if file.size < 256 * (count + 1):
            raise RecordingError(self.path, f"ends inside its header, which claims {count} signals")
        per_record, types = (
            np.frombuffer(file.peek(256 + 216 * count, 8 * count), "<u4").reshape(2, -1).tolist()
        )
        size = records * sum(
            samples * _GDF_SAMPLE_BYTES.get(kind, 1) for samples, kind in zip(per_record, types, strict=True)
        )
        # Version 1 has 32 bits for the count of events, of which each takes six bytes or more.
        events_at = int.from_bytes(head[184:192], "little") + size
        events = int.from_bytes(file.peek(events_at + 4, 4), "little") if head[4:5] < b"2" else 0
        if not 0 < size <= file.size - 6 * events:
            raise RecordingError(self.path, "is truncated or damaged: it holds less than its header states")


class NeuroscanRecording(MneRecording):
    format = "Neuroscan"

    def _open(self) -> Any:
        file = DataFile(self.path)
        self._head = file.peek(0, _NEUROSCAN_HEAD_BYTES)
        if len(self._head) < _NEUROSCAN_HEAD_BYTES:
            raise RecordingError(self.path, "ends inside its header")
        return mne.io.read_raw_cnt(
            self.path,
            data_format="int32" if self._sample_bytes(file) == 4 else "int16",
            recompute_n_samples=file.size < 2e9,
        )

    def _sample_bytes(self, file: DataFile) -> int:
        """The header does not say. Its count of samples tells where that is right, or else the samples do."""
        count, frames, events_at = struct.unpack_from("<370xH492xi18xI", self._head)
        limits.check_channel_count(self.path, count)
        offset = _NEUROSCAN_HEAD_BYTES + _NEUROSCAN_CHANNEL_BYTES * count
        if events_at > file.size and file.size < 2e9:
            raise RecordingError(self.path, "is truncated: its table of events, which ends it, is missing")
        for width in (2, 4):
            if frames > 0 and events_at - offset == frames * count * width:
                return width
        size = (events_at if file.size < 2e9 else file.size) - offset
        held = max(0, size // (4 * count))
        raw = file.peek(offset + held // 2 * 4 * count, min(held // 2, 1000) * 4 * count)
        # From one 32-bit sample to the next, the upper half hardly moves. With 16 bits it is another sample.
        halves = np.frombuffer(raw, "<i2").astype(int).reshape(-1, count, 2)
        moves = np.abs(np.diff(halves, axis=0)) > 1
        lower, upper = moves.sum(axis=(0, 1))
        if not lower + upper or 0.05 * lower < upper < 0.25 * lower:
            raise RecordingError(
                self.path, "does not show whether its samples have 16 or 32 bits; export it as EDF+"
            )
        return 4 if upper <= 0.05 * lower else 2

    def _local_start(self) -> datetime | None:
        """MNE would convert it from this computer's time zone."""
        text = f"{field(self._head[225:235])} {field(self._head[235:247])}"
        match = re.fullmatch(
            r"([0-9]{1,2})/([0-9]{1,2})/([0-9]{2}|[0-9]{4}) ([0-9]+):([0-9]+):([0-9]+)", text
        )
        if not match:
            return None
        month, day, year, *clock = map(int, match.groups())
        if month != day and max(month, day) <= 12:
            self._notice("The date was read as month/day/year; the file does not say which comes first.")
        return moment(year, month, day, *clock) or moment(year, day, month, *clock)

    def _subject(self) -> dict[str, Any]:
        places = {
            "his_id": 21,
            "operator": 41,
            "doctor": 61,
            "referral": 81,
            "hospital": 101,
            "last_name": 121,
        }
        return {key: field(self._head[at : at + 20]) for key, at in places.items()}


class AntRecording(MneRecording):
    format = "ANT"
    libraries = ("antio",)

    def _open(self) -> Any:
        file = DataFile(self.path)
        head = file.peek(0, 12)
        if int.from_bytes(head[4:12] if head.startswith(b"RF64") else head[4:8], "little") > file.size:
            raise RecordingError(self.path, "is truncated, and its list of channels is at its end")
        check_survives(self.path, "antio")
        return mne.io.read_raw_ant(self.path)

    def _list_files(self) -> Iterable[Path]:
        return filter(None, (self.path, *(sibling(self.path, end) for end in (".evt", ".seg", ".trg"))))


class CurryRecording(MneRecording):
    format = "Curry"
    libraries = ("curryreader",)

    def _open(self) -> Any:
        suffixes = {file.suffix.lower() for file in self._list_files()}
        if suffixes.isdisjoint((".dpa", ".dpo", ".rs3")):
            wanted = f"{self.path.name}.dpa" if ".cdt" in suffixes else f"{self.path.stem}.rs3"
            raise RecordingError(self.path, f"needs its list of channels, {wanted}, in the same folder")
        raw = mne.io.read_raw_curry(self.path)
        if not isinstance(raw, mne.io.BaseRaw):
            raise RecordingError(self.path, "holds epochs, not a continuous recording")
        if raw.ch_names[0] == "EEG1":  # curryreader's stand-in
            self._notice("The header's channel names could not be read, so their electrodes are unknown.")
        return raw

    def _list_files(self) -> Iterable[Path]:
        ends = (".dpa", ".dpo", ".dap", ".rs3", ".cef", ".ceo")
        base = self.path.name if self.path.suffix.lower() == ".cdt" else self.path.stem
        return filter(None, (self.path, *(beside(self.path, base + end) for end in ends)))

    def _input(self, channel: dict[str, Any], kind: str) -> Input:
        """MNE gives ECG and EOG in volts, but without a unit."""
        if kind == "misc" and self._raw._orig_units.get(channel["ch_name"]) == "µV":
            return Input(channel["ch_name"], "V", Calibration.checked(1.0, "V"))
        return super()._input(channel, kind)
