"""The time of an event in a list or a report."""

from datetime import datetime

from eegreview.signals.clock import DAY_S, day_number, format_time


def day_and_time(start: datetime | None, duration_s: float, time_s: float) -> str:
    """The clock time, with the day's number where the recording passes that time more than once."""
    day = f"day {day_number(start, time_s)}, " if start and duration_s > DAY_S else ""
    return day + format_time(start, time_s)
