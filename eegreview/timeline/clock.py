"""Times as a clinician reads and types them: by the clock where the start is known, else as time elapsed."""

import math
import re
from datetime import datetime, timedelta

from eegreview.errors import EegReviewError

DAY_S = 86_400
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_TICK_STEPS_S = (0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600)
_TYPED = re.compile(
    r"(?:(?P<date>\d{4}-\d\d-\d\d)[ t]+|day\s*(?P<day>\d{1,3})[ ,]+)?(?P<plus>\+)?\s*"
    r"(?P<hours>\d{1,4})[:h](?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?\s*(?P<half>am|pm)?"
)
_SECONDS = re.compile(r"\+?\s*(\d{1,9}(?:[.,]\d+)?)\s*s?")


def since_midnight_s(start: datetime | None) -> float:
    """The time of day at which the recording starts; 0 where it is unknown."""
    return start.hour * 3600 + start.minute * 60 + start.second + start.microsecond / 1e6 if start else 0.0


def format_time(start: datetime | None, seconds: float, decimals: int = 0) -> str:
    """``14:03:07`` by the clock, or ``0:03:07`` elapsed without a start. Like a clock, it never rounds up."""
    parts = 10**decimals
    total = math.floor((since_midnight_s(start) + seconds) * parts + 1e-4)
    total = total % (DAY_S * parts) if start else total
    whole, fraction = divmod(abs(total), parts)
    text = f"{whole // 3600:0{2 if start else 1}}:{whole // 60 % 60:02}:{whole % 60:02}"
    return ("−" if total < 0 else "") + text + (f".{fraction:0{decimals}}" if decimals else "")


def format_date(start: datetime, seconds: float) -> str:
    try:
        moment = start + timedelta(seconds=seconds)
    except OverflowError:
        return ""
    return f"{moment.day} {_MONTHS[moment.month - 1]} {moment.year}"


def day_number(start: datetime | None, seconds: float) -> int:
    """1 on the day that the recording starts, 2 after its first midnight."""
    return math.floor((since_midnight_s(start) + seconds + 1e-6) / DAY_S) + 1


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


def parse_time(text: str, start: datetime | None, duration_s: float, near_s: float = 0.0) -> float:
    """Seconds into the recording from ``14:03``, ``day 2 14:03:07``, ``+1:30:00`` (elapsed) or ``95 s``.

    A clock time that the recording passes several times means the one nearest to ``near_s``.
    """
    words = text.strip().lower()
    if match := _SECONDS.fullmatch(words):
        times_s = [float(match[1].replace(",", "."))]
    elif match := _TYPED.fullmatch(words):
        times_s = _meanings(match, start, duration_s)
    else:
        raise EegReviewError("Type a time such as 14:03 or 14:03:07, or seconds such as 95.")
    inside = [max(0.0, time_s) for time_s in times_s if -1 < time_s <= duration_s]
    if not inside:
        raise EegReviewError(
            f"That time is outside the recording, which starts at {format_time(start, 0)} "
            f"and lasts {format_duration(duration_s)}."
        )
    return min(inside, key=lambda time_s: abs(time_s - near_s))


def _meanings(match: re.Match[str], start: datetime | None, duration_s: float) -> list[float]:
    hours = int(match["hours"])
    if match["half"] and 1 <= hours <= 12:
        hours = hours % 12 + (12 if match["half"] == "pm" else 0)
    typed_s = hours * 3600 + int(match["minutes"]) * 60 + float((match["seconds"] or "0").replace(",", "."))
    if start is None or match["plus"]:
        if match["date"]:
            raise EegReviewError("Time elapsed takes no date.")
        return [typed_s + (int(match["day"] or 1) - 1) * DAY_S]
    if hours > 24:
        raise EegReviewError("A clock time ends at 24:00. Put + before a time elapsed.")
    days: range | list[int] = range(day_number(start, duration_s))
    if match["day"]:
        days = [int(match["day"]) - 1]
    elif match["date"]:
        try:
            days = [(datetime.fromisoformat(match["date"]).date() - start.date()).days]
        except ValueError:
            raise EegReviewError(f"There is no such date as {match['date']}.") from None
    return [day * DAY_S + typed_s - since_midnight_s(start) for day in days]


def day_and_time(start: datetime | None, duration_s: float, time_s: float) -> str:
    """The clock time, with the day's number where the recording passes that time more than once."""
    day = f"day {day_number(start, time_s)}, " if start and duration_s > DAY_S else ""
    return day + format_time(start, time_s)
