"""A Nihon Kohden recording and its companions as a ``Recording``."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

from eegreview.jobs import Progress
from eegreview.recording.companions import sibling
from eegreview.recording.formats.common.datafile import DataFile
from eegreview.recording.formats.common.ini import Ini
from eegreview.recording.formats.common.inputs import Calibration, Input
from eegreview.recording.formats.common.tables import TableRecording, file_table
from eegreview.recording.formats.common.text import (
    UNKNOWN_START,
    birth_date,
    field,
    from_digits,
    whole_number,
)
from eegreview.recording.formats.nihon_kohden.blocks import WaveformBlock, read_blocks
from eegreview.recording.formats.nihon_kohden.notes import LogEntry, read_bookmarks, read_log, read_marks
from eegreview.recording.model import Annotation, Recording
from eegreview.words import listing

# The gains are not in the file: they are fixed by the input's code.
_DC_CODES = {*range(42, 74), 76, 77}
_EEG_SCALE = Calibration(6399.902 / 65535, 32768 - 3200 * 65535 / 6399.902)
_DC_SCALE = Calibration(1000 * 24005.46 / 65535, 32768 - 12002.9 * 65535 / 24005.46)
_PATIENT_FIELDS = {"Patient ID": (1540, 10), "Name": (1582, 20), "Date of birth": (1632, 10)}
_STAFF_FIELDS = (1706, 2818)
"""The physician and the technologist, each after its caption."""


class NihonKohdenRecording(TableRecording):
    format = "Nihon Kohden"

    def __init__(self, path: Path, *, outline_times: bool = False) -> None:
        companions = [sibling(path, end) for end in (".21E", ".LOG", ".PNT", ".sld")]
        names_path, self._log_path, patient_path, self._bookmarks_path = companions
        super().__init__(path, companions)
        self._file = DataFile(path)
        self._blocks, notices = read_blocks(self._file, outline_times=outline_times)
        self._notice(*notices)
        blocks = self._at_main_rate()
        codes = list(dict.fromkeys(code for block in blocks for code in block.codes))
        tables = [
            replace(
                file_table(self._file, block.offset, len(block.codes) + 1, "<u2", block.frames),
                columns=[block.codes.index(code) if code in block.codes else None for code in codes],
            )
            for block in blocks
        ]
        self._file.anchor(blocks[0].offset)
        patient = DataFile(patient_path).peek(0, 4096) if patient_path else b""
        self.start = first = blocks[0].start or from_digits(field(patient[0x40:0x4E]))
        frames = accumulate((table.frames for table in tables), initial=0)
        self._set_tables(
            [
                Input(name, "µV", _DC_SCALE if code in _DC_CODES else _EEG_SCALE)
                for code, name in zip(codes, self._names(names_path, codes), strict=True)
            ],
            blocks[0].rate_hz,
            tables,
            stated_frames=sum(block.frames or 0 for block in blocks),
            starts=[
                (frame, (block.start - first).total_seconds())
                for frame, block in zip(frames, blocks, strict=False)
                if first and block.start
            ],
            precision_s=0.99,
        )
        if self.start is None:
            self._notice(UNKNOWN_START)
        if self._log_path is None:
            self._notice("The .LOG file is missing, so the technologist's notes are not shown.")
        fields = {name: field(patient[at : at + size]) for name, (at, size) in _PATIENT_FIELDS.items()}
        self.identity = {name: value for name, value in fields.items() if value}
        self.unshown_identifiers = tuple(field(patient[at : at + 20]) for at in _STAFF_FIELDS)
        self.birth_date = birth_date(fields["Date of birth"])

    def first_reading(self) -> Recording:
        if len(self._blocks) == 1 and self._blocks[0].frames is None:
            return NihonKohdenRecording(self.path, outline_times=True)
        return self

    def _at_main_rate(self) -> list[WaveformBlock]:
        seconds: Counter[int] = Counter()
        for block in self._blocks:
            seconds[block.rate_hz] += int(block.duration_s)
        rate_hz = seconds.most_common(1)[0][0]
        if others := [f"{seconds[rate]} s at {rate} Hz" for rate in seconds if rate != rate_hz]:
            self._notice(f"Only what was recorded at {rate_hz} Hz is shown. Left out: {listing(others)}.")
        if len({block.codes for block in self._blocks}) > 1:
            self._notice(
                "The set of channels changes during the recording; a channel is blank where it is off."
            )
        return [block for block in self._blocks if block.rate_hz == rate_hz]

    def _names(self, names_path: Path | None, codes: list[int]) -> list[str]:
        """Laboratories wire their inputs differently, even left for right, so no default name is used."""
        known: dict[int | None, str] = {}
        if names_path:
            names = Ini(names_path)
            for section in ("ELECTRODE", "REFERENCE"):
                known |= {whole_number(code): name for code, name in names.values(section).items() if name}
        if unnamed := [str(code + 1) for code in codes if code not in known]:
            cause = f"does not name inputs {listing(unnamed)}" if names_path else "is missing"
            self._notice(
                f"The .21E file {cause}, so those electrodes and their sides are unknown. "
                "Put the right .21E beside the recording, or assign the electrodes."
            )
        return [known.get(code, f"Input {code + 1}") for code in codes]

    def _read_notes(self, progress: Progress) -> Iterator[Annotation]:
        entries = list(read_log(self._log_path)) if self._log_path else []
        logged = [
            Annotation(round(self._entry_time(entry) + entry.fraction_s, 6), 0.0, entry.text)
            for entry in filter(None, entries)
        ]
        yield from logged
        damaged = len(entries) - len(logged)
        for clock, text in read_bookmarks(self._bookmarks_path) if self._bookmarks_path else ():
            if clock is None or self.start is None:
                damaged += 1
                continue
            onset_s = (clock - self.start).total_seconds()
            # A note of the log is often bookmarked too, with a finer time.
            if not any(note.text == text and 0 <= onset_s - note.onset_s + 0.01 < 1 for note in logged):
                yield Annotation(onset_s, 0.0, text)
        if damaged:
            self._notice(f"Notes that are damaged and could not be read: {damaged}.")
        for frame, frames, code in read_marks(self._tables, self._frames_per_s, progress):
            yield self._note_at(frame, frames, f"Event mark {code}")

    def _entry_time(self, entry: LogEntry) -> float:
        """By its clock time, which is surer after a pause, or else by the time recorded at any rate."""
        starts_s = [
            (block.start - self.start).total_seconds() if block.start and self.start else None
            for block in self._blocks
        ]
        if len(self._blocks) > 1 and self.start and entry.clock:
            since_s = (entry.clock - self.start).total_seconds()
            end_s = max(self.duration_s, (starts_s[-1] or 0) + self._blocks[-1].duration_s)
            joined = len(self.segments) == 1 and len({block.rate_hz for block in self._blocks}) == 1
            if not joined and (starts_s[0] or 0) <= since_s <= end_s:
                return since_s
        left_s, shown_s = float(entry.recorded_s), 0.0
        for block, start_s in zip(self._blocks, starts_s, strict=True):
            shown = block.rate_hz == self._frames_per_s
            if left_s < block.duration_s or block is self._blocks[-1]:
                if not shown:
                    return self.true_s(shown_s) if start_s is None else start_s + left_s
                break
            left_s -= block.duration_s
            shown_s += block.duration_s * shown
        return self.true_s(shown_s + left_s)
