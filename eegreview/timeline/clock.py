"""Times as a clinician reads and types them: by the clock where the start is known, else as time elapsed.

``day_and_time`` is the one spelling of a moment, and ``parse_time`` reads back all that this module writes.
"""

import contextlib
import math
import re
from datetime import datetime, timedelta

from eegreview.errors import EegReviewError

DAY_S = 86_400
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_TICK_STEPS_S = (0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600)
_TIME = re.compile(
    r"(?P<hours>\d{1,4})[:h](?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?\s*(?P<half>am|pm)?"
)
_DAY = re.compile(r"\bd(?:ay)?\s*(\d{1,3})(?![\d:h])")
_ISO_DATE = re.compile(r"\b(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)t?")
_WRITTEN_DATE = re.compile(
    rf"(?<![\d:.])(?P<day>\d\d?)\s+(?P<month>{'|'.join(_MONTHS).lower()})[a-z]*(?:\s+(?P<year>\d{{4}})\b)?"
)
_LENGTH = re.compile(
    r"(?:(\d{1,5})\s*h)?\s*(?:(\d{1,7})\s*min)?\s*(?:(\d{1,9}(?:[.,]\d+)?)\s*s?)?",
)
_RANGE_END = re.compile(
    r"(?:(?<=[\dsmnh)])(?: (?:to|until|-) | ?[–—] ?)"
    r"|(?:(?<=:\d\d)|(?<=\.\d)|(?<=[ap]m))-(?=\+?\d+:))(?=.*\d).*"
)
_JOINING = re.compile(r"\b(?:on|at)\b|[()]|,(?!\d)|^,")


def since_midnight_s(start: datetime | None) -> float:
    """The time of day at which the recording starts; 0 where it is unknown."""
    return start.hour * 3600 + start.minute * 60 + start.second + start.microsecond / 1e6 if start else 0.0


def format_time(start: datetime | None, seconds: float, decimals: int = 0) -> str:
    """``14:03:07`` by the clock, or ``+0:03:07`` elapsed without a start. Like a clock, it never rounds up.

    It names no day, so it is for an axis or the end of a span. ``day_and_time`` names a moment.
    """
    parts = 10**decimals
    total = math.floor((since_midnight_s(start) + seconds) * parts + 1e-4)
    total = total % (DAY_S * parts) if start else total
    whole, fraction = divmod(abs(total), parts)
    text = f"{whole // 3600:0{2 if start else 1}}:{whole // 60 % 60:02}:{whole % 60:02}"
    sign = "" if start else "−" if total < 0 else "+"
    return sign + text + (f".{fraction:0{decimals}}" if decimals else "")


def day_and_time(start: datetime | None, duration_s: float, time_s: float, decimals: int = 0) -> str:
    """``14:03:07``, or ``day 2, 14:03:07`` in a recording that passes a clock time more than once."""
    day = f"day {day_number(start, time_s)}, " if start and duration_s > DAY_S else ""
    return day + format_time(start, time_s, decimals)


def clock_moment(start: datetime, seconds: float, decimals: int = 0) -> datetime:
    """The moment that ``format_time`` shows, for a spreadsheet or another program that would round it up."""
    parts = 10**decimals
    total = math.floor((since_midnight_s(start) + seconds) * parts + 1e-4)
    return start.replace(hour=0, minute=0, second=0, microsecond=0) + timedelta(seconds=total / parts)


def is_dated(start: datetime | None) -> bool:
    """Whether the date is known. EDF writes 1 January 1985 where it was removed, and keeps the time."""
    return start is not None and (start.year, start.month, start.day) != (1985, 1, 1)


def format_date(start: datetime, seconds: float) -> str:
    """``4 Mar 2021``, or ``day 2`` where the start's date is a placeholder."""
    if not is_dated(start):
        return f"day {day_number(start, seconds)}"
    try:
        moment = clock_moment(start, seconds)
    except OverflowError:
        return ""
    return f"{moment.day} {_MONTHS[moment.month - 1]} {moment.year}"


def day_number(start: datetime | None, seconds: float) -> int:
    """1 on the day that the recording starts, 2 after its first midnight."""
    return math.floor((since_midnight_s(start) + seconds + 1e-4) / DAY_S) + 1


def format_duration(seconds: float) -> str:
    """``0.25 s``, ``42 s``, ``3 min 5 s`` or ``2 h 10 min``."""
    if seconds < 59.95:
        return f"{round(seconds, 2 if seconds < 10 else 1):g} s"
    if round(seconds) < 3600:
        minutes, rest = divmod(round(seconds), 60)
        return f"{minutes} min {rest} s" if rest else f"{minutes} min"
    hours, rest = divmod(round(seconds / 60), 60)
    return f"{hours} h {rest} min" if rest else f"{hours} h"


def tick_step_s(least_s: float) -> float:
    """The smallest round step of time that is at least ``least_s``."""
    steps = (*_TICK_STEPS_S, DAY_S / 2)
    return next((step for step in steps if step >= least_s), math.ceil(least_s / DAY_S) * DAY_S)


def ticks_s(start: datetime | None, first_s: float, last_s: float, step_s: float) -> list[float]:
    """The times from ``first_s`` to ``last_s`` at which the clock shows a multiple of ``step_s``."""
    offset_s = since_midnight_s(start)
    first = math.ceil((first_s + offset_s) / step_s - 1e-6)
    last = math.floor((last_s + offset_s) / step_s + 1e-6)
    return [count * step_s - offset_s for count in range(first, last + 1)]


def parse_time(
    text: str, start: datetime | None, duration_s: float, near_s: float = 0.0, *, elapsed: bool = False
) -> float:
    """Seconds into the recording from ``14:03``, ``day 2 14:03:07``, ``+1:30:00`` (elapsed) or ``95 s``.

    A date may stand before or after the time. A clock time that the recording passes several times means
    the one nearest to ``near_s``. With ``elapsed``, a bare ``1:30`` is time elapsed, and ``01:30`` is still
    the clock's where the recording passes it. A range, such as ``14:03 to 14:05 (2 min)``, means its start.
    """
    words = _RANGE_END.sub("", " ".join(text.lower().split()))
    for meanings_s in _meanings(words, start, duration_s, elapsed):
        if inside := [
            min(max(0.0, at_s), duration_s) for at_s in meanings_s if -1 < at_s <= duration_s + 1e-3
        ]:
            return min(inside, key=lambda time_s: abs(time_s - near_s))
    first, last = (day_and_time(None if elapsed else start, duration_s, at_s) for at_s in (0, duration_s))
    raise EegReviewError(
        f"That time is outside the recording, which runs from {first} to {last} "
        f"({format_duration(duration_s)})."
    )


def _meanings(words: str, start: datetime | None, duration_s: float, elapsed: bool) -> list[list[float]]:
    """What the words can mean, in groups: a later group counts only if no earlier one is in the recording."""
    words, days = _take_days(words, start)
    plus, words = words.startswith("+"), words.removeprefix("+").strip()
    if days is not None and not words:  # a day alone means its beginning
        return [[max(0.0, day * DAY_S - since_midnight_s(start)) for day in days if day >= 0]]
    if not (match := _TIME.fullmatch(words)):
        if days is None and words and (length := _LENGTH.fullmatch(words)):
            return [[_seconds(*length.groups())]]
        raise EegReviewError("Type a time such as 14:03 or 14:03:07, or seconds such as 95.")
    hours = int(match["hours"])
    if match["half"] and 1 <= hours <= 12:
        hours = hours % 12 + (12 if match["half"] == "pm" else 0)
    typed_s = _seconds(str(hours), match["minutes"], match["seconds"])
    as_elapsed = [day * DAY_S + typed_s for day in ([0] if days is None else days)]
    bare = elapsed and days is None and not match["half"]
    if start is None or plus or (bare and (hours > 24 or len(match["hours"]) == 1)):
        return [as_elapsed]
    if hours > 24:
        raise EegReviewError("A clock time ends at 24:00. Put + before a time elapsed.")
    days = list(range(day_number(start, duration_s))) if days is None else days
    by_clock = [day * DAY_S + typed_s - since_midnight_s(start) for day in days]
    return [by_clock, as_elapsed] if bare else [by_clock]


def _take_days(words: str, start: datetime | None) -> tuple[str, list[int] | None]:
    """The words without their day or date, and the days that these name, counted from 0. None names none."""
    days = None
    if numbered := _DAY.search(words):
        words, days = words.replace(numbered[0], " "), [int(numbered[1]) - 1]
    if date := _ISO_DATE.search(words) or _WRITTEN_DATE.search(words):
        words = words.replace(date[0], " ", 1)
        if start is None or "+" in words:
            raise EegReviewError("Time elapsed takes no date.")
        month = int(date["month"]) if date["month"].isdigit() else _MONTHS.index(date["month"].title()) + 1
        years = [int(date["year"])] if date["year"] else [start.year, start.year + 1]
        dated = []
        for year in years:
            with contextlib.suppress(ValueError):
                dated.append(datetime(year, month, int(date["day"])).toordinal() - start.toordinal())
        if not dated:
            raise EegReviewError(f"There is no such date as {date[0].rstrip('t')}.")
        days = dated if days is None else [day for day in dated if day in days]
    return _JOINING.sub(" ", words).strip(), days


def _seconds(hours: str | None, minutes: str | None, seconds: str | None) -> float:
    return int(hours or 0) * 3600 + int(minutes or 0) * 60 + float((seconds or "0").replace(",", "."))
