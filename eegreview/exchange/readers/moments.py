"""The spellings of clock times and dates."""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

DAY_S = 86_400.0
_CLOCK = re.compile(
    r"(?P<minus>-)?(?:(?P<days>\d{1,3}) ?(?:days?|d),? ?)?"
    r"(?P<first>\d{1,4})(?:[:h](?P<second>\d\d?)|\.(?P<dotted>\d\d)(?=[.:]\d\d))"
    r"(?:(?::|(?(dotted)\.|(?!)))(?P<third>\d\d?))?(?P<fraction>[.,]\d+)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|h)? ?"
    r"(?P<zone>z|utc|gmt|[cew]es?t|mes?z|bst|[ecmp][sd]t|jst)?(?P<offset>(?:[+-]\d\d|"
    r"(?<=[ct])[+-]\d)(?::?\d\d)?)?"
)
_ZONES_H = {"cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3, "west": 1, "bst": 1, "jst": 9}
_ZONES_H |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_MONTHS = (
    *("jan|ene|gen", "feb|f[eé]v", "m[aä]r|mrz", "a[pbv]r", "ma[yig]", "jun|juin|giu"),
    *("jul|juil|lug", "a[ou][guû]|ago", "se[pt]", "o[ck]t|ott", "nov", "d[eé][cz]|dic"),
)
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    r"(?:(\d{4})(\d\d)(\d\d)|(\d{1,4}|[^\W\d]{3,9})(?:st|nd|rd|th)?[-/., ]{1,2}"
    r"(\d\d?|[^\W\d]{3,9})(?:st|nd|rd|th)?[-/., ]{1,2}(\d{4}|\d\d?))(?:$|t|,? (?:at |- )? *)"
)


@dataclass(frozen=True, slots=True)
class Clock:
    """A time with colons. ``short_s`` reads ``12:30`` as minutes and seconds, where that is possible."""

    seconds: float | None
    short_s: float | None = None
    of_day: bool = False
    """It can only be a time of day."""
    offset_s: float | None = None
    """From UTC, where it names a zone."""
    half: bool = False
    """It says AM or PM."""


def parse_clock(text: str) -> Clock | None:
    if not (match := _CLOCK.fullmatch(text.casefold())):
        return None
    first, second = int(match["first"]), int(match["second"] or match["dotted"])
    third, fraction = int(match["third"] or 0), float((match["fraction"] or "0").replace(",", "."))
    if second > 59 or third > 59 or (match["half"] and first > 12):
        return None
    sign = -1 if match["minus"] else 1
    two_parts = match["third"] is None and not (match["half"] or match["days"])
    hours = first % 12 + 12 * (match["half"] == "p") if match["half"] else first
    seconds = int(match["days"] or 0) * DAY_S + hours * 3600 + second * 60 + third + fraction
    return Clock(
        None if two_parts and match["fraction"] else sign * seconds,
        sign * (first * 60 + second + fraction) if two_parts else None,
        bool(match["half"] or match["zone"] or match["offset"]),
        _offset_s(match["zone"], match["offset"]),
        bool(match["half"]),
    )


def _offset_s(zone: str | None, offset: str | None) -> float | None:
    if not offset:
        return 3600.0 * _ZONES_H.get(zone, 0) if zone else None
    digits = offset[1:].replace(":", "")
    hours, minutes = (digits, "0") if len(digits) <= 2 else (digits[:-2], digits[-2:])
    return (-60.0 if offset[0] == "-" else 60.0) * (int(hours) * 60 + int(minutes))


def offset_words(offset_s: float) -> str:
    hours, minutes = divmod(round(abs(offset_s) / 60), 60)
    return f"{'-' if offset_s < 0 else '+'}{hours:02}:{minutes:02}"


def split_date(text: str, near_year: int) -> tuple[dict[str, date], str] | None:
    """The date that a text starts with, under each order in which it can be read, and the rest."""
    text = text.casefold()
    if not (match := _DATE.match(text)):
        return None
    readings = _readings(tuple(part for part in match.groups() if part), near_year)
    return (readings, text[match.end() :]) if readings else None


@lru_cache(maxsize=256)
def _readings(parts: tuple[str, ...], near_year: int) -> dict[str, date]:
    orders = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
    found = {}
    for order, places in orders.items():
        year, month, day = (parts[place] for place in places)
        if not (year.isdecimal() and day.isdecimal() and len(year) in (2, 4) and len(day) <= 2):
            continue
        named = (number for number, names in enumerate(_MONTHS, 1) if re.match(names, month))
        full_year = int(year) if len(year) == 4 else near_year + (int(year) - near_year + 50) % 100 - 50
        try:
            found[order] = date(full_year, int(month) if month.isdecimal() else next(named, 0), int(day))
        except ValueError:
            continue
    if len(set(found.values())) == 1:
        return {"": next(iter(found.values()))} | found
    return found
