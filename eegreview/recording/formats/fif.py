"""FIF raw files, through MNE."""

import threading
from collections.abc import Iterator
from datetime import timedelta
from itertools import accumulate
from pathlib import Path
from typing import Any

import mne
import numpy as np

from eegreview.jobs import Progress
from eegreview.recording.formats.common.inputs import Calibration, Input
from eegreview.recording.formats.common.library import reading
from eegreview.recording.formats.common.tables import SampleTable, TableRecording
from eegreview.recording.model import Annotation, Kind
from eegreview.words import listing

_STATED_KINDS = {"eeg": None, "ecg": Kind.ECG, "eog": Kind.EOG, "emg": Kind.EMG, "misc": None, "bio": None}
_STATED_KINDS |= dict.fromkeys(("seeg", "ecog", "dbs"), Kind.EEG)
_UNITS = {"mag": "T", "grad": "T/m", "stim": ""}
_SKIP = "BAD_ACQ_SKIP"
_MNE_LOCK = threading.Lock()
"""MNE silences itself by changing a global setting."""


class FifRecording(TableRecording):
    format = "FIF"

    def __init__(self, path: Path) -> None:
        with _MNE_LOCK, reading(path, "FIF"):
            self._raw = raw = mne.io.read_raw_fif(path, allow_maxshield="yes", verbose="error")
            super().__init__(path, map(Path, raw.filenames[1:]))
            inputs = list(map(_input, raw.info["chs"], raw.get_channel_types()))
            rate_hz = raw.info["sfreq"]
            spans = self._recorded_spans()
            frames = accumulate((stop - first for first, stop in spans), initial=0)
            self._lead_s = spans[0][0] / rate_hz if spans else 0.0
            starts = [
                (frame, first / rate_hz - self._lead_s)
                for frame, (first, _) in zip(frames, spans, strict=False)
            ]
            self._set_tables(
                inputs, rate_hz, [self._table(*span) for span in spans], starts=starts, precision_s=0
            )
            if measured := raw.info["meas_date"]:
                self.start = measured.replace(tzinfo=None) + timedelta(seconds=raw.first_time + self._lead_s)
            subject = raw.info["subject_info"] or {}
        if raw.info["bads"]:
            self._notice(f"Marked as bad in the file: {listing(list(raw.info['bads']))}.")
        name = " ".join(filter(None, map(subject.get, ("first_name", "middle_name", "last_name"))))
        fields = {"Name": name, "Patient ID": subject.get("his_id"), "Date of birth": subject.get("birthday")}
        self.identity = {shown: str(value) for shown, value in fields.items() if value}

    def _recorded_spans(self) -> list[tuple[int, int]]:
        """In samples. MNE fills each pause of the acquisition with zeros, and notes it."""
        raw, spans, first = self._raw, [], 0
        for note in raw.annotations:
            if note["description"] == _SKIP:
                at = round((note["onset"] - raw.first_time) * raw.info["sfreq"])
                spans.append((first, min(at, raw.n_times)))
                first = max(first, at + round(note["duration"] * raw.info["sfreq"]))
        return [(int(first), int(stop)) for first, stop in [*spans, (first, raw.n_times)] if first < stop]

    def _table(self, base: int, end: int) -> SampleTable:
        def read(first: int, stop: int) -> np.ndarray:
            with _MNE_LOCK, reading(self.path, "FIF"):
                return self._raw.get_data(start=base + first, stop=base + stop, verbose="error").T

        return SampleTable(end - base, read)

    def _read_notes(self, progress: Progress) -> Iterator[Annotation]:
        for note in self._raw.annotations:
            if note["description"] != _SKIP:
                onset_s = round(float(note["onset"] - self._raw.first_time - self._lead_s), 6)
                duration_s = round(float(np.nan_to_num(note["duration"])), 6)
                yield Annotation(
                    onset_s, duration_s, str(note["description"]), tuple(note.get("ch_names", ()))
                )


def _input(channel: dict[str, Any], kind: str) -> Input:
    unit = _UNITS.get(kind, "V" if channel["unit"] == mne.io.constants.FIFF.FIFF_UNIT_V else "")
    return Input(
        channel["ch_name"], unit, Calibration.checked(1.0, unit), kind=_STATED_KINDS.get(kind, Kind.OTHER)
    )
