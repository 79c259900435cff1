"""Text, numbers and start times as acquisition systems write them."""

import contextlib
import locale
import math
import re
from datetime import date, datetime

_SHIFT_JIS_PAIRS = re.compile(rb"(?:[\x81-\x9f][\x40-\x7e\x80-\xfc]){2}|\x83\xcaV")
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}")


def decode(raw: bytes) -> str:
    """UTF-8 where it is valid, else Shift-JIS or this computer's code page where likely, else Western."""
    encodings = ["utf-8"]
    if not raw.isascii():
        if _SHIFT_JIS_PAIRS.search(raw):
            encodings.append("cp932")
        if _NOT_WESTERN.search(raw):
            encodings.append(locale.getencoding())
    for encoding in (*encodings, "cp1252"):
        with contextlib.suppress(UnicodeDecodeError, LookupError):
            return raw.decode(encoding)
    return raw.decode("latin-1")


def field(raw: bytes) -> str:
    """A header field of fixed width, padded with spaces or ended by a zero byte."""
    text = decode(raw.lstrip(b"\0 ").partition(b"\0")[0])
    return "".join(character if character.isprintable() else " " for character in text).strip()


def number(text: str) -> float | None:
    """A finite number with either decimal mark, or None."""
    try:
        value = float(text.replace(",", ".").replace(" ", ""))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def whole_number(text: str) -> int | None:
    value = number(text)
    return int(value) if value is not None and value.is_integer() else None


MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
UNKNOWN_START = "The start date or time is missing or not valid, so times are shown as elapsed."


def moment(*parts: int) -> datetime | None:
    """From year, month, day, hour, minute, second and microsecond; None where they are no date."""
    try:
        year = parts[0] + (0 if parts[0] >= 100 else 1900 if parts[0] >= 85 else 2000)
        return datetime(year, *parts[1:]) if 1800 <= year < 3000 else None  # type: ignore[arg-type]
    except (ValueError, OverflowError):
        return None


def birth_date(text: str) -> date | None:
    """``02-MAY-1951`` or ``1951/05/02``, with any marks: the two spellings that cannot be misread."""
    if (match := re.fullmatch(r"([0-9]{1,2})\W([A-Z]{3})\W([0-9]{4})", text.upper())) and match[2] in MONTHS:
        born = moment(int(match[3]), MONTHS.index(match[2]) + 1, int(match[1]))
    elif match := re.fullmatch(r"([12][0-9]{3})\W?([0-9]{2})\W?([0-9]{2})", text):
        born = moment(*map(int, match.groups()))
    else:
        born = None
    return born.date() if born else None


def from_digits(text: str) -> datetime | None:
    """``YYYYMMDDhhmmss`` and a fraction, with or without marks between the parts."""
    match = re.match(r"([0-9]{4})" + r"\D?([0-9]{2})" * 5 + r"[.,]?([0-9]{0,6})", text.strip())
    return moment(*map(int, match.groups()[:6]), int(match[7].ljust(6, "0"))) if match else None
