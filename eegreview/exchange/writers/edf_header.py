"""The header and the annotation lists of an EDF+ or BDF+ file."""

import contextlib
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from eegreview.exchange.cells import decimal

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_EDF_DATE = re.compile(rf"[0-3]\d-(?:{'|'.join(_MONTHS)})-\d{{4}}")
STAMP_PLACES = 7


@dataclass(frozen=True)
class SignalFields:
    label: str
    unit: str
    physical: tuple[float, float]
    digital: tuple[int, int]
    transducer: str = ""
    prefilter: str = ""
    reserved: str = ""

    @property
    def step(self) -> float:
        return (self.physical[1] - self.physical[0]) / (self.digital[1] - self.digital[0])


def ascii_text(text: str) -> str:
    parts = unicodedata.normalize("NFKD", text.replace("µ", "u").replace("ß", "ss").replace("°", "deg"))
    return re.sub(r"[^ -~]", "?", "".join(letter for letter in parts if not unicodedata.combining(letter)))


def number_field(value: float) -> str:
    """The spelling in 8 characters that comes nearest."""
    plain = [f"{value:.0f}", *(decimal(value, places) for places in range(1, 7))]
    others = [re.sub(r"^(-?)0\.", r"\1.", decimal(value, places)) for places in (6, 7)]
    others += [f"{value:.{places}e}" for places in range(3)]
    return min((text for text in plain + others if len(text) <= 8), key=lambda text: abs(float(text) - value))


def _edf_date(day: date) -> str:
    return f"{day.day:02}-{_MONTHS[day.month - 1]}-{day.year:04}"


def _is_date(text: str) -> bool:
    """EDFlib refuses a file whose birth date is such as 00-JAN-1950."""
    with contextlib.suppress(ValueError):
        return bool(
            _EDF_DATE.fullmatch(text) and date(int(text[7:]), _MONTHS.index(text[3:6]) + 1, int(text[:2]))
        )
    return False


def _subfields(*values: str) -> str:
    return " ".join("_".join(ascii_text(value).split()) or "X" for value in values)


def patient_field(identity: Mapping[str, str]) -> str:
    born, more = identity.get("Date of birth", "").upper(), identity.get("Patient notes", "")
    with contextlib.suppress(ValueError):
        born = _edf_date(date.fromisoformat(born))
    if not _is_date(born):
        born, more = "", f"{born} {more}"
    sex = {"M": "M", "MALE": "M", "F": "F", "FEMALE": "F"}.get(identity.get("Sex", "").upper(), "")
    known = _subfields(identity.get("Patient ID", "")[:40], sex, born, identity.get("Name", ""))
    return " ".join(f"{known} {identity.get('Patient', '')} {more}".split())


def recording_field(identity: Mapping[str, str], day: date | None) -> str:
    known = _subfields(*(identity.get(name, "")[:27] for name in ("Study ID", "Technician", "Equipment")))
    more = f"{identity.get('Recording', '')} {identity.get('Recording notes', '')}"
    return " ".join(f"Startdate {_edf_date(day) if day else 'X'} {known} {more}".split())


def header_bytes(
    variant: str,
    patient: str,
    recording: str,
    start: datetime,
    records: int,
    record_s: float,
    signals: Sequence[SignalFields],
    per_record: Sequence[int],
) -> bytes:
    """``variant`` is such as ``EDF+C``."""
    fixed = (
        (patient, 80),
        (recording, 80),
        (f"{start.day:02}.{start.month:02}.{start.year % 100:02}", 8),
        (f"{start:%H.%M.%S}", 8),
        (256 * (len(signals) + 1), 8),
        (variant, 44),
        (records, 8),
        (number_field(record_s), 8),
        (len(signals), 4),
    )
    rows = [
        (
            s.label,
            s.transducer,
            s.unit,
            *map(number_field, s.physical),
            *s.digital,
            s.prefilter,
            count,
            s.reserved,
        )
        for s, count in zip(signals, per_record, strict=True)
    ]
    widths = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
    cells = [*fixed, *((row[column], width) for column, width in enumerate(widths) for row in rows)]
    text = "".join(ascii_text(str(value))[:width].ljust(width) for value, width in cells)
    return (b"\xffBIOSEMI" if variant.startswith("BDF") else b"0       ") + text.encode("ascii")


def _signed(seconds: float) -> str:
    text = decimal(seconds, STAMP_PLACES)
    return text if text[0] == "-" else f"+{text}"


def stamp(start_s: float) -> bytes:
    return f"{_signed(start_s)}\x14\x14\0".encode()


def annotation_list(onset_s: float, duration_s: float, text: str) -> bytes:
    duration = f"\x15{decimal(duration_s, STAMP_PLACES)}" if duration_s else ""
    return f"{_signed(onset_s)}{duration}\x14{text}\x14\0".encode(errors="replace")


def spread_over(lists: Sequence[bytes], records: int) -> list[bytes]:
    """The lists in order, in at most ``records`` parts of about one size. None is ever cut."""
    share = math.ceil(sum(map(len, lists)) / records)
    parts, part = [], bytearray()
    for entry in lists:
        part += entry
        if len(part) >= share:
            parts.append(bytes(part))
            part.clear()
    return [*parts, bytes(part)] if part else parts
