"""A review is the sum of its changes. This is one change, its JSON form, and their replay."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from eegreview.review.events import Event, EventKind, Status
from eegreview.review.migration import Readings, add_kind

VERSION = 2
_KINDS = {kind.value: kind for kind in EventKind}
_STATUSES = {status.value: status for status in Status}


@dataclass(frozen=True)
class Change:
    """Who did what and when, with every touched event before and after (None where it did not exist)."""

    uid: str
    at: str
    reviewer: str
    action: str
    events: tuple[tuple[Event | None, Event | None], ...] = ()
    values: Mapping[str, tuple[Any, Any]] = field(default_factory=dict)
    """Other decisions (the channel setup, the report's text), before and after."""
    undoes: str = ""
    redoes: str = ""
    version: int = field(default=VERSION, compare=False)
    stored_body: str = field(default="", compare=False, repr=False)
    """As it was read. It is copied unchanged, with whatever this release does not understand in it."""

    def body(self) -> str:
        return self.stored_body or json.dumps(
            {
                "version": VERSION,
                "events": [[_stored(before), _stored(after)] for before, after in self.events],
                "values": dict(self.values),
                "undoes": self.undoes,
                "redoes": self.redoes,
            },
            separators=(",", ":"),
        )


def parse_change(uid: str, at: str, reviewer: str, action: str, body: str, readings: Readings) -> Change:
    """Unknown fields are passed over, and ``readings`` gains the labels of a version 1 row.

    Raises ``ValueError`` for a damaged row.
    """
    try:
        stored = json.loads(body)
        events = tuple((_event(old, readings), _event(new, readings)) for old, new in stored["events"])
        values = {key: (before, after) for key, (before, after) in stored["values"].items()}
        undoes, redoes, version = stored["undoes"], stored["redoes"], int(stored.get("version", 1))
        return Change(uid, at, reviewer, action, events, values, undoes, redoes, version, body)
    except (KeyError, TypeError, AttributeError) as error:
        raise ValueError(f"change {uid} is incomplete") from error


def _stored(event: Event | None) -> dict[str, Any] | None:
    if event is None:
        return None
    return {
        "id": event.id,
        "onset_s": float(event.onset_s),
        "duration_s": float(event.duration_s),
        "label": event.label,
        "kind": event.kind.value,
        "status": event.status.value,
        "channels": event.channels,
        "comment": event.comment,
        "origin": event.origin,
        "probability": None if event.probability is None else float(event.probability),
        "reviewer": event.reviewer,
        "changed": event.changed,
        "proposed": event.proposed and [float(edge_s) for edge_s in event.proposed],
    } | ({"from_card": True} if event.from_card else {})


def _event(stored: dict[str, Any] | None, readings: Readings) -> Event | None:
    """Under a status or kind from a later release, an event shows as undecided or as a finding."""
    if stored is None:
        return None
    if "kind" not in stored:
        add_kind(stored, readings)
    event = Event(
        stored["id"],
        stored["onset_s"],
        stored["duration_s"],
        stored["label"],
        _STATUSES.get(stored["status"], Status.CANDIDATE),
        tuple(stored["channels"]),
        stored["comment"],
        stored["origin"],
        stored["probability"],
        stored["reviewer"],
        stored["changed"],
        stored["proposed"] and tuple(stored["proposed"]),
        _KINDS.get(stored["kind"], EventKind.FINDING),
        from_card=stored.get("from_card") is True,
    )
    if not math.isfinite(event.stop_s):
        raise ValueError(f"event {event.id} has no time")
    return event


class Replay:
    """The events, values and undo stacks after a series of changes."""

    def __init__(self) -> None:
        self.changes: list[Change] = []
        self.events: dict[str, Event] = {}
        self.values: dict[str, Any] = {}
        self.undoable: dict[str, Change] = {}
        self.redoable: dict[str, Change] = {}

    def apply(self, change: Change) -> None:
        self.changes.append(change)
        for before, after in change.events:
            if after:
                self.events[after.id] = after
            elif before:
                self.events.pop(before.id, None)
        self.values.update({key: after for key, (_, after) in change.values.items()})
        if change.undoes:
            if undone := self.undoable.pop(change.undoes, None):
                self.redoable[undone.uid] = undone
        elif change.redoes:
            if redone := self.redoable.pop(change.redoes, None):
                self.undoable[redone.uid] = redone
        else:
            self.undoable[change.uid] = change
            self.redoable.clear()
