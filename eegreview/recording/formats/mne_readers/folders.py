"""Recordings that are folders: EGI MFF and MEF3."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from importlib import import_module
from pathlib import Path
from typing import Any

import mne
import numpy as np

from eegreview.recording.formats.common.inputs import Input
from eegreview.recording.formats.common.text import birth_date
from eegreview.recording.formats.mne_readers.adapter import MneRecording
from eegreview.recording.formats.mne_readers.trial import check_survives
from eegreview.recording.model import Annotation, Kind

NET_ELECTRODES = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2"
NET_SENSORS = {
    32: (1, 2, 11, 3, 17, 4, 12, 13, 5, 33, 6, 14, 15, 7, 19, 8, 16, 9, 10),
    64: (10, 5, 18, 12, 6, 60, 58, 24, 20, 65, 50, 52, 30, 28, 34, 42, 44, 35, 39),
    128: (22, 9, 33, 24, 11, 124, 122, 45, 36, 129, 104, 108, 58, 52, 62, 92, 96, 70, 83),
    256: (37, 18, 47, 36, 21, 224, 2, 69, 59, 257, 183, 202, 96, 87, 101, 153, 170, 116, 150),
}
"""For each size of HydroCel net, the sensors that stand for ``NET_ELECTRODES``. The last is the reference."""
_MFF_PATIENT = {"localidentifier": "his_id", "patientid": "his_id", "firstname": "first_name"}
_MFF_PATIENT |= {"lastname": "last_name", "familyname": "last_name", "givenname": "first_name"}
_MFF_PATIENT |= {"gender": "sex", "handedness": "hand", "dateofbirth": "birthday", "birthdate": "birthday"}


class MffRecording(MneRecording):
    format = "EGI MFF"
    libraries = ("mffpy", "defusedxml")

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        net = re.match(r"HydroCel GSN ([0-9]+)", str(self._raw.info["device_info"]["type"]))
        sensors = self._raw.get_channel_types().count("eeg")
        if net and int(net[1]) in NET_SENSORS and sensors == int(net[1]) + 1:
            places = dict(zip(NET_SENSORS[int(net[1])], NET_ELECTRODES.split(), strict=True))
            self.channels = tuple(
                replace(channel, kind=Kind.EEG, electrode=places.get(number))
                if number <= sensors
                else channel
                for number, channel in enumerate(self.channels, start=1)
            )
            self._notice(f"The nearest sensors of the {net[0]} net stand for the 10-20 electrodes.")

    def _open(self) -> Any:
        # mffpy prints a remark at each read, into whatever a command is writing to standard output.
        vars(import_module("mffpy.reader"))["print"] = lambda *remark: None
        return mne.io.read_raw_egi(self.path, events_as_annotations=True)

    def _pick(self) -> list[int]:
        """Without the channel that MNE makes up for each kind of event."""
        return [index for index, kind in enumerate(self._raw.get_channel_types()) if kind != "stim"]

    def _elements(self, pattern: str, tag: str) -> Iterator[dict[str, str]]:
        """The texts within each such element of the folder's XML files, by their tags."""
        for file in sorted(self.path.glob(pattern)):
            root = import_module("defusedxml.ElementTree").parse(file).getroot()
            for element in root.findall(f".//{{*}}{tag}") if tag else [root]:
                yield {child.tag.rpartition("}")[2]: (child.text or "").strip() for child in element}

    def _subject(self) -> dict[str, Any]:
        subject: dict[str, Any] = {}
        for entry in self._elements("subject.xml", "field"):
            name = re.sub("[^a-z]", "", entry.get("name", "").lower())
            subject[_MFF_PATIENT.get(name, f"other {name}")] = entry.get("data", "")
        born = subject.get("birthday", "")
        return subject | {"birthday": birth_date(born[:10]), "birthday as written": born}

    def _file_notes(self) -> Iterator[Annotation]:
        """MNE keeps only an event's code of four letters, without its label and its length."""
        began = next(self._elements("info.xml", ""))["recordTime"]
        ticks_per_s = 1e9 if re.search(r"\.[0-9]{9}", began) else 1e6
        for event in self._elements("Events*.xml", "event"):
            since = datetime.fromisoformat(event["beginTime"]) - datetime.fromisoformat(began)
            duration_s = int(event.get("duration") or 0) / ticks_per_s
            texts = [event.get("label") or event.get("code"), event.get("description")]
            yield Annotation(
                round(since.total_seconds() - self._lead_s, 6),
                duration_s if duration_s * self._frames_per_s > 1.5 else 0.0,
                ": ".join(dict.fromkeys(filter(None, texts))),
            )


class MefRecording(MneRecording):
    """MNE joins the segments, and drops the notes that then lie past the end. Both come from its library."""

    format = "MEF3"
    libraries = ("pymef",)

    def _open(self) -> Any:
        check_survives(self.path, "pymef")
        raw = mne.io.read_raw_mef(self.path)
        self._session = raw._raw_extras[0]["session"]
        return raw

    def _input(self, channel: dict[str, Any], kind: str) -> Input:
        """MNE calls every channel implanted, where the format says nothing."""
        return super()._input(channel, "eeg")

    def _recorded_spans(self) -> list[tuple[int, int]]:
        return [(0, int(self._raw.n_times))]

    def _starts(self, spans: list[tuple[int, int]]) -> Iterable[tuple[int, float]]:
        _, counts, _, times_us = self._session.get_channel_toc(self._raw.ch_names[0])
        self._began_us = int(times_us[0])
        frames = np.cumsum(counts) - counts
        return zip(frames.tolist(), ((times_us - self._began_us) / 1e6).tolist(), strict=True)

    def _file_notes(self) -> Iterator[Annotation]:
        session = self._session.session_md
        places: list[tuple[tuple[str, ...], Any]] = [((), session)]
        for name, channel in session["time_series_channels"].items():
            places += [((name,), part) for part in (channel, *channel["segments"].values())]
        for channels, place in places:
            for stored in place.get("records_info", {}).get("records", ()):
                record = self._session._create_dict_record(stored)
                onset_us = record.get("earliest_onset") or record["time"]
                stop_us = record.get("latest_offset") or onset_us + record.get("duration", 0)
                text = record.get("text") or record.get("annotation") or record["type"]
                text = "Seizure" if text == "Seiz" else str(text)
                duration_s = max(0, int(stop_us - onset_us)) / 1e6
                yield Annotation(int(onset_us - self._began_us) / 1e6, duration_s, text, channels)
