"""A review that was exported as JSON."""

import json
from typing import Any

from eegreview.exchange.readers.context import LATEST_S, Context
from eegreview.exchange.readers.marks import with_stated_kind
from eegreview.review.events import Event, EventKind, Status

FORMAT = "eegreview review"
VERSION = 2
"""Version 2 gives each event a kind."""
LISTS = {
    "accepted": Status.ACCEPTED,
    "rejected": Status.REJECTED,
    "overruled_artifacts": Status.OVERRULED,
    "unreviewed_candidates": Status.CANDIDATE,
    "notes": Status.NOTE,
}


def read_review(text: str, context: Context) -> list[Event]:
    context.format, context.states_status = "eegreview JSON", True
    try:
        stored = json.loads(text)
    except json.JSONDecodeError as error:
        raise context.error(f"the JSON is damaged: {error.msg}", error.lineno) from error
    except (ValueError, RecursionError) as error:
        raise context.error("the JSON is damaged") from error
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise context.error("this JSON file is no review exported by eegreview")
    version = stored.get("format_version")
    if not isinstance(version, int | float):
        raise context.error("the review has no format_version")
    if version > VERSION:
        raise context.error("the review comes from a newer version of eegreview; update to read it")
    if isinstance(made_on := stored.get("recording"), dict):
        context.check_length(str(made_on.get("duration_s")))
    events: list[Event] = []
    for name, status in LISTS.items():
        entries = stored.get(name) or []
        if not isinstance(entries, list):
            raise context.error(f'"{name}" is no list of events')
        context.check_count(len(events) + len(entries))
        for number, entry in enumerate(entries, 1):
            try:
                event = _event(entry, status)
                kind = EventKind(entry["kind"]) if entry.get("kind") else None
                events.append(with_stated_kind(event, kind, context))
            except KeyError as error:
                raise context.error(f'event {number} of "{name}" has no {error}') from error
            except (TypeError, ValueError) as error:
                raise context.error(f'event {number} of "{name}" is damaged: {error}') from error
    return events


def _event(entry: Any, status: Status) -> Event:
    if not isinstance(entry, dict):
        raise TypeError("it is no object")
    channels = entry.get("channels") or []
    if not isinstance(channels, list):
        raise TypeError("channels is no list")
    texts: dict[str, Any] = {
        key: _text(entry.get(key), key) for key in ("comment", "origin", "reviewer", "changed")
    }
    return Event(
        "",
        _number(entry, "onset_s", -LATEST_S, LATEST_S),
        _number(entry, "duration_s", 0, LATEST_S),
        _text(entry["label"], "label"),
        status,
        tuple(_text(name, "a channel") for name in channels),
        probability=None if entry.get("probability") is None else _number(entry, "probability", 0, 1),
        **texts,
    )


def _number(entry: dict[str, Any], key: str, lowest: float, highest: float) -> float:
    value = entry[key]
    if isinstance(value, bool) or not isinstance(value, int | float) or not lowest <= value <= highest:
        raise ValueError(f"{key} is no number in its range")
    return float(value)


def _text(value: Any, name: str) -> str:
    if not isinstance(value, str | None):
        raise TypeError(f"{name} is no text")
    return (value or "").encode(errors="replace").decode()
