"""Nicolet's export: samples (``.data``) and a header (``.head``). Not the clinical ``.e`` file."""

from pathlib import Path

from eegreview.errors import RecordingError
from eegreview.recording import limits
from eegreview.recording.companions import sibling
from eegreview.recording.formats.common.datafile import DataFile
from eegreview.recording.formats.common.ini import Ini
from eegreview.recording.formats.common.inputs import Calibration, Input
from eegreview.recording.formats.common.tables import TableRecording, file_table
from eegreview.recording.formats.common.text import UNKNOWN_START, from_digits, number, whole_number
from eegreview.recording.units import MICROVOLT


class NicoletRecording(TableRecording):
    format = "Nicolet"

    def __init__(self, path: Path) -> None:
        head_path = sibling(path, ".head")
        if head_path is None:
            raise RecordingError(path, f"needs its header, {path.stem}.head, in the same folder")
        super().__init__(path, [head_path])
        head = Ini(head_path).values("")
        labels = [name.strip() for name in head.get("elec_names", "").strip("[]").split(",") if name.strip()]
        limits.check_channel_count(head_path, len(labels))
        if whole_number(head.get("num_channels", str(len(labels)))) != len(labels):
            raise RecordingError(head_path, f"names {len(labels)} channels, but num_channels differs")
        if (width := head.get("sample_bytes", "2")) not in ("2", "4"):
            raise RecordingError(head_path, f"has sample_bytes={width[:20]}; only 2 and 4 can be read")
        scale = Calibration.checked(number(head.get("conversion_factor", "")), MICROVOLT)
        file = DataFile(path)
        file.anchor(0)
        self._set_tables(
            [Input(label, MICROVOLT, scale) for label in labels],
            number(head.get("sample_freq", "")),
            [file_table(file, 0, len(labels), f"<i{width}")],
            stated_frames=whole_number(head.get("num_samples", "")),
        )
        self.start = from_digits(head.get("start_ts", ""))
        if self.start is None:
            self._notice(UNKNOWN_START)
        self.identity = {"Patient ID": head["pat_id"]} if head.get("pat_id") else {}
        self.unshown_identifiers = tuple(value for key, value in head.items() if key.endswith("_id"))
