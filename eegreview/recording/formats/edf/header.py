"""The header of an EDF or BDF file, with the slips of real writers repaired."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta

from eegreview.errors import RecordingError
from eegreview.recording import limits
from eegreview.recording.formats.common.datafile import DataFile
from eegreview.recording.formats.common.text import MONTHS, UNKNOWN_START, field, moment, number, whole_number

_SIGNAL_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8)
_ANNOTATION_LABEL = re.compile(r"[EB]DF[ _+]*Annotations?", re.IGNORECASE)
_SPARE_SIGNALS = 64  # annotation signals, which are not channels


@dataclass(frozen=True)
class Signal:
    label: str
    transducer: str
    unit: str
    physical: tuple[float, float] | None
    digital: tuple[float, float] | None
    """Minimum and maximum; None where they are no numbers or are equal."""
    prefilter: str
    per_record: int
    offset: int
    """In samples from the start of a record."""

    @property
    def holds_annotations(self) -> bool:
        return bool(_ANNOTATION_LABEL.fullmatch(self.label))


@dataclass(frozen=True)
class EdfHeader:
    format: str
    patient: str
    recording: str
    start: datetime | None
    """To the whole second; the first record's stamp gives the fraction."""
    data_offset: int
    records: int
    record_s: float
    record_bytes: int
    sample_bytes: int
    signals: tuple[Signal, ...]
    notices: tuple[str, ...]


def looks_like_edf(head: bytes) -> bool:
    if head.startswith((b"0       ", b"\xffBIOSEMI")):
        return True
    count, size = whole_number(field(head[252:256])), whole_number(field(head[184:192]))
    return count is not None and count > 0 and (size == 256 * (count + 1) or field(head[:8]) == "0")


def read_header(file: DataFile) -> EdfHeader:
    fixed = file.peek(0, 256)
    if len(fixed) < 256:
        raise RecordingError(file.path, "ends inside its header")
    sample_bytes = 3 if fixed[0] == 0xFF else 2
    signals = _read_signals(file, field(fixed[252:256]))
    record_bytes = sample_bytes * sum(signal.per_record for signal in signals)
    if not record_bytes:
        raise RecordingError(file.path, "has no samples in any signal")
    record_s = number(field(fixed[244:252]))
    if not any(signal.per_record and not signal.holds_annotations for signal in signals):
        record_s = 0.0
    elif record_s is None or record_s <= 0:
        raise RecordingError(
            file.path, f"has no sampling rate: its record duration is {field(fixed[244:252])!r}"
        )

    notices: list[str] = []
    claimed = whole_number(field(fixed[236:244]))
    data_offset = 256 * (len(signals) + 1)
    stated = whole_number(field(fixed[184:192]))
    if stated != data_offset:
        if stated and claimed and stated > data_offset and stated + claimed * record_bytes == file.size:
            data_offset = stated
        else:
            notices.append("The header gives its own size wrongly; the size was taken from the signal count.")
    records = _count_records(file, data_offset, record_bytes, claimed, record_s, notices)

    recording = field(fixed[88:168])
    start = _start(field(fixed[168:176]), field(fixed[176:184]), recording)
    if start is None:
        notices.append(UNKNOWN_START)
    variant = field(fixed[192:236]).upper()[3:5]
    name = ("BDF" if sample_bytes == 3 else "EDF") + (variant if variant in ("+C", "+D") else "")
    return EdfHeader(
        format=name,
        patient=field(fixed[8:88]),
        recording=recording,
        start=start,
        data_offset=data_offset,
        records=records,
        record_s=record_s,
        record_bytes=record_bytes,
        sample_bytes=sample_bytes,
        signals=signals,
        notices=tuple(notices),
    )


def _read_signals(file: DataFile, count_text: str) -> tuple[Signal, ...]:
    count = whole_number(count_text)
    if count is None:
        raise RecordingError(file.path, f"has a damaged header: its signal count is {count_text!r}")
    if not 0 < count <= limits.MAX_CHANNELS + _SPARE_SIGNALS:
        limits.check_channel_count(file.path, count)
    block = file.peek(256, 256 * count)
    if len(block) < 256 * count:
        raise RecordingError(file.path, f"ends inside its header, which claims {count} signals")
    columns, at = [], 0
    for width in _SIGNAL_FIELD_WIDTHS:
        columns.append(
            [field(block[begin : begin + width]) for begin in range(at, at + count * width, width)]
        )
        at += count * width
    signals, offset = [], 0
    for label, transducer, unit, low, high, lowest, highest, prefilter, samples in zip(*columns, strict=True):
        per_record = whole_number(samples)
        if per_record is None or not 0 <= per_record < 10**8:
            raise RecordingError(
                file.path, f"has a damaged header: signal {label!r} has {samples!r} samples in a record"
            )
        physical, digital = _range(low, high), _range(lowest, highest)
        signals.append(Signal(label, transducer, unit, physical, digital, prefilter, per_record, offset))
        offset += per_record
    return tuple(signals)


def _range(low_text: str, high_text: str) -> tuple[float, float] | None:
    low, high = number(low_text), number(high_text)
    return None if low is None or high is None or low == high else (low, high)


def _count_records(
    file: DataFile, offset: int, record_bytes: int, claimed: int | None, record_s: float, notices: list[str]
) -> int:
    present = (file.size - offset) // record_bytes
    if present < 1:
        raise RecordingError(file.path, "holds a header but not one whole record of samples")
    length = f"{present * record_s:.10g} s"
    if claimed is None or claimed <= 0:
        notices.append(
            f"The header gives no length, as when a recording was not closed. The file holds {length}."
        )
    elif present < claimed:
        notices.append(f"The file is truncated: it holds {length} of the {claimed * record_s:.10g} s stated.")
    elif present > claimed:
        notices.append(
            f"The header states {claimed * record_s:.10g} s, but the file holds {length}. All is shown."
        )
    return present


def _three_numbers(text: str) -> list[int]:
    parts = re.findall(r"[0-9]{2}", text) if re.fullmatch(r"[0-9]{6}", text) else re.findall(r"[0-9]+", text)
    return [int(part) for part in parts]


def _start(date_text: str, time_text: str, recording: str) -> datetime | None:
    clock = _three_numbers(time_text)
    if len(clock) == 2:
        clock.append(0)
    day = _start_date(date_text, recording)
    if day is None or len(clock) != 3:
        return None
    hours, minutes, seconds = clock
    if (hours > 23 and clock != [24, 0, 0]) or minutes > 59 or seconds > 60:
        return None
    return day + timedelta(hours=hours, minutes=minutes, seconds=seconds)


def _start_date(date_text: str, recording: str) -> datetime | None:
    """EDF+ repeats the date with its century."""
    match = re.match(r"STARTDATE +([0-9]{1,2})-([A-Z]{3})-([0-9]{4})\b", recording.upper())
    if (
        match
        and match[2] in MONTHS
        and (day := moment(int(match[3]), MONTHS.index(match[2]) + 1, int(match[1])))
    ):
        return day
    parts = _three_numbers(date_text)
    return moment(*reversed(parts)) if len(parts) == 3 else None


def identity(header: EdfHeader) -> dict[str, str]:
    """The patient and recording fields, split into their subfields where they follow EDF+."""
    found = {"Patient": header.patient, "Recording": header.recording}
    patient, recording = header.patient.split(), header.recording.split()
    if len(patient) >= 4 and patient[1].upper() in ("M", "F", "X"):
        del found["Patient"]
        code, sex, born, name, *more = patient
        found |= {"Name": name, "Patient ID": code, "Sex": sex, "Date of birth": born}
        found["Patient notes"] = " ".join(word for word in more if word != "X")
    if len(recording) >= 2 and recording[0].upper() == "STARTDATE":
        del found["Recording"]
        found |= dict(zip(("Study ID", "Technician", "Equipment"), recording[2:], strict=False))
        found["Recording notes"] = " ".join(word for word in recording[5:] if word != "X")
    if "Name" in found:
        found["Name"] = found["Name"].replace("_", " ")
    return {name: value for name, value in found.items() if value not in ("", "X")}
