"""Counts, shares and lists as they stand in a sentence."""

import math


def counted(count: int, noun: str) -> str:
    """``1 seizure`` or ``1,200 seizures``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float) -> str:
    """Never rounded up to 100 % or down to 0 %."""
    return "under 1 %" if 0 < share < 0.01 else f"{math.floor(share * 100 + 1e-6)} %"


def listing(names: list[str], most: int = 6) -> str:
    """Names for a notice."""
    shown = ", ".join(name or "(unnamed)" for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
