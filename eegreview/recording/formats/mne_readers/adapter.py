"""A file that MNE reads, as a ``Recording``: a page at a time, on a true time axis, by the local clock."""

import math
import re
import threading
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from importlib.util import find_spec
from itertools import accumulate
from pathlib import Path
from typing import Any

import mne
import numpy as np

from eegreview.errors import RecordingError
from eegreview.jobs import Progress
from eegreview.recording.formats.common.inputs import Calibration, Input
from eegreview.recording.formats.common.library import reading
from eegreview.recording.formats.common.tables import SampleTable, TableRecording
from eegreview.recording.formats.common.text import UNKNOWN_START
from eegreview.recording.model import Annotation, Kind
from eegreview.words import listing

_STATED_KINDS = {"eeg": None, "ecg": Kind.ECG, "eog": Kind.EOG, "emg": Kind.EMG, "misc": None, "bio": None}
_STATED_KINDS |= dict.fromkeys(("seeg", "ecog", "dbs"), Kind.EEG)
_UNITS = {"mag": "T", "grad": "T/m", "stim": ""}
_SKIP = "BAD_ACQ_SKIP"
_NOBODY = ("", "x", "0", "none", "unspecified", "unknown")
_MNE_LOCK = threading.RLock()
"""MNE silences itself by changing a global setting, and some of its libraries keep state of their own."""


class MneRecording(TableRecording):
    """A format gives ``_open``, and overrides whatever MNE leaves out or gets wrong for it."""

    libraries: tuple[str, ...] = ()
    """What MNE needs for this format, from the optional extra."""
    _frames_per_read = 1
    """Reads start and end on a multiple of this."""

    def __init__(self, path: Path) -> None:
        if missing := [name for name in self.libraries if find_spec(name) is None]:
            raise RecordingError(
                path,
                f"is in the {self.format} format, which needs {' and '.join(missing)}: "
                'pip install "eegreview[vendors]"',
            )
        super().__init__(path)
        with _MNE_LOCK, reading(path, self.format), mne.use_log_level("error"):
            self._raw = raw = self._open()
            self._files = tuple(dict.fromkeys(self._list_files()))
            self._picks = self._pick()
            kinds = raw.get_channel_types()
            inputs = [self._input(raw.info["chs"][index], kinds[index]) for index in self._picks]
            spans = self._recorded_spans()
            self._lead_s = spans[0][0] / raw.info["sfreq"] if spans else 0.0
            tables = [self._table(*span) for span in spans]
            self._set_tables(inputs, raw.info["sfreq"], tables, starts=self._starts(spans), precision_s=0)
            if start := self._local_start():
                self.start = start + timedelta(seconds=raw.first_time + self._lead_s)
            else:
                self._notice(UNKNOWN_START)
            self._set_patient(self._subject())
        self.stated_bad = frozenset(at for at, one in enumerate(inputs) if one.label in raw.info["bads"])
        if self.stated_bad:
            bad = [inputs[index].label for index in sorted(self.stated_bad)]
            self._notice(f"Marked as bad in the file: {listing(bad)}.")

    @abstractmethod
    def _open(self) -> Any:
        """MNE's ``Raw``, with no samples loaded."""

    def _list_files(self) -> Iterable[Path]:
        if self.path.is_dir():
            return sorted(file for file in self.path.rglob("*") if file.is_file())
        return (self.path, *map(Path, self._raw.filenames[1:]))

    def _pick(self) -> list[int]:
        """The channels to show, by MNE's index."""
        return list(range(len(self._raw.ch_names)))

    def _input(self, channel: dict[str, Any], kind: str) -> Input:
        unit = _UNITS.get(kind, "V" if channel["unit"] == mne.io.constants.FIFF.FIFF_UNIT_V else "")
        stated = _STATED_KINDS.get(kind, Kind.OTHER)
        return Input(channel["ch_name"], unit, Calibration.checked(1.0, unit), kind=stated)

    def _recorded_spans(self) -> list[tuple[int, int]]:
        """In samples. MNE fills each pause of the acquisition with zeros, and notes it."""
        raw, spans, first = self._raw, [], 0
        for note in raw.annotations:
            if note["description"] == _SKIP:
                # Some of MNE's readers start the note half a sample early.
                at = math.floor((note["onset"] - raw.first_time) * raw.info["sfreq"] + 0.75)
                spans.append((first, min(at, raw.n_times)))
                first = max(first, at + round(note["duration"] * raw.info["sfreq"]))
        return [(int(first), int(stop)) for first, stop in [*spans, (first, raw.n_times)] if first < stop]

    def _starts(self, spans: list[tuple[int, int]]) -> Iterable[tuple[int, float]]:
        """The stored frame and the time at which each segment starts."""
        frames = accumulate((stop - first for first, stop in spans), initial=0)
        starts_s = (first / self._raw.info["sfreq"] - self._lead_s for first, _ in spans)
        return zip(frames, starts_s, strict=False)

    def _local_start(self) -> datetime | None:
        """MNE keeps UTC where the file gives its offset, and elsewhere merely calls the local time so."""
        measured, offset = self._raw.info["meas_date"], self._raw.info["utc_offset"] or ""
        if measured and (match := re.fullmatch(r"([+-])([0-9]{1,2}):?([0-9]{2})", offset.strip())):
            measured += int(match[1] + "1") * timedelta(hours=int(match[2]), minutes=int(match[3]))
        return measured.replace(tzinfo=None) if measured else None

    def _subject(self) -> dict[str, Any]:
        return dict(self._raw.info["subject_info"] or {})

    def _set_patient(self, subject: dict[str, Any]) -> None:
        born = subject.get("birthday")
        self.birth_date = born if isinstance(born, date) and born.year > 1800 else None
        subject |= {"experimenter": self._raw.info["experimenter"], "birthday": self.birth_date}
        texts = {key: str(value).strip() for key, value in subject.items()}
        texts = {key: text for key, text in texts.items() if text.lower() not in _NOBODY}
        names = filter(None, map(texts.get, ("first_name", "middle_name", "last_name")))
        fields = {
            "Name": " ".join(dict.fromkeys(names)),
            "Patient ID": texts.get("his_id") or texts.get("id"),
            "Date of birth": texts.get("birthday"),
        }
        self.identity = {shown: value for shown, value in fields.items() if value}
        impersonal = ("sex", "hand", "weight", "height")
        self.unshown_identifiers = tuple(text for key, text in texts.items() if key not in impersonal)

    def _table(self, base: int, end: int) -> SampleTable:
        def read(first: int, stop: int) -> np.ndarray:
            first, stop, step = base + first, base + stop, self._frames_per_read
            low, high = first // step * step, min(-(-stop // step) * step, self._raw.n_times)
            with _MNE_LOCK, reading(self.path, self.format):
                samples = self._raw.get_data(start=low, stop=high, verbose="error")
                return samples[self._picks, first - low : stop - low].T

        return SampleTable(end - base, read)

    def _read_notes(self, progress: Progress) -> Iterator[Annotation]:
        with _MNE_LOCK, reading(self.path, self.format):
            return iter(list(self._file_notes()))

    def _file_notes(self) -> Iterator[Annotation]:
        for note in self._raw.annotations:
            if note["description"] != _SKIP:
                onset_s = round(float(note["onset"] - self._raw.first_time - self._lead_s), 6)
                duration_s = round(float(np.nan_to_num(note["duration"])), 6)
                yield Annotation(
                    onset_s, duration_s, str(note["description"]), tuple(note.get("ch_names", ()))
                )
