"""Start times from the numbers that headers hold."""

import re
from datetime import datetime

MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
UNKNOWN_START = "The start date or time is missing or not valid, so times are shown as elapsed."


def moment(*parts: int) -> datetime | None:
    """From year, month, day, hour, minute, second and microsecond; None where they are no date."""
    try:
        year = parts[0] + (0 if parts[0] >= 100 else 1900 if parts[0] >= 85 else 2000)
        return datetime(year, *parts[1:]) if 1800 <= year < 3000 else None  # type: ignore[arg-type]
    except (ValueError, OverflowError):
        return None


def from_digits(text: str) -> datetime | None:
    """``YYYYMMDDhhmmss`` and a fraction, with or without marks between the parts."""
    match = re.match(r"([0-9]{4})" + r"\D?([0-9]{2})" * 5 + r"[.,]?([0-9]{0,6})", text.strip())
    return moment(*map(int, match.groups()[:6]), int(match[7].ljust(6, "0"))) if match else None
