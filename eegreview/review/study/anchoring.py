"""Moving a review along the time axis.

A study's review stores times from the study's anchor, which stays with the EEG when an earlier file is
added. Everywhere else, times count from the first sample. In stored values and in the review's state, a
moment is a number under one of ``MOMENTS``, at any depth.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from eegreview.review.events import Event
from eegreview.review.journal import Change

MOMENTS = frozenset(("start_s", "stop_s", "onset_s", "place_s"))
_CANDIDATE_ID = re.compile(r"(?!note@)(.+@)(-?\d+(?:\.\d+)?)")
"""A candidate is known by its detector and its onset."""


def moved_event(event: Event, by_s: float) -> Event:
    if not by_s:
        return event
    proposed = event.proposed and (_moved(event.proposed[0], by_s), _moved(event.proposed[1], by_s))
    return replace(
        event, id=_moved_id(event.id, by_s), onset_s=_moved(event.onset_s, by_s), proposed=proposed
    )


def moved_change(change: Change, by_s: float) -> Change:
    """Its stored body stays as it is."""
    if not by_s:
        return change
    events = tuple(
        (before and moved_event(before, by_s), after and moved_event(after, by_s))
        for before, after in change.events
    )
    values = {
        key: (moved_value(old, by_s), moved_value(new, by_s)) for key, (old, new) in change.values.items()
    }
    return replace(change, events=events, values=values)


def moved_value(value: Any, by_s: float) -> Any:
    if isinstance(value, Mapping):
        return {
            key: _moved(inner, by_s)
            if key in MOMENTS and isinstance(inner, int | float)
            else moved_value(inner, by_s)
            for key, inner in value.items()
        }
    return [moved_value(inner, by_s) for inner in value] if isinstance(value, list | tuple) else value


def moved_state(state: Mapping[str, Any], by_s: float) -> dict[str, Any]:
    if not by_s:
        return dict(state)
    moved = moved_value(state, by_s)
    moved["seen"] = [
        (_moved(start_s, by_s), _moved(stop_s, by_s)) for start_s, stop_s in state.get("seen", ())
    ]
    for name in ("candidates", "at_default"):
        for row in moved.get("last_queue", {}).get(name, ()):
            row[:2] = _moved_id(row[0], by_s), _moved(row[1], by_s)
    return moved


def _moved(time_s: float, by_s: float) -> float:
    return round(time_s + by_s, 9)


def _moved_id(key: str, by_s: float) -> str:
    """Else a new candidate could have the id of a decision elsewhere, and replace it when it is decided."""
    if match := _CANDIDATE_ID.fullmatch(key):
        return match[1] + f"{_moved(float(match[2]), by_s) + 0.0:.9f}".rstrip("0").rstrip(".")
    return key
