"""One recording's review: decisions with undo, each committed at once."""

import contextlib
import getpass
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, Self

from eegreview.errors import ReviewError
from eegreview.recording.model import ChannelSetup, Recording
from eegreview.recording.study.recording import StudyRecording
from eegreview.review import store
from eegreview.review.events import Event, new_id
from eegreview.review.journal import Change, Replay
from eegreview.review.locating import Located, locate
from eegreview.review.migration import READINGS_KEY, unsure_notice
from eegreview.review.sharing import share_like_folder
from eegreview.review.study.anchoring import moved_change, moved_state
from eegreview.review.study.carrying import ENDS_KEY, carry_into
from eegreview.review.study.halves import with_reach
from eegreview.timeline.spans import Span, union

_BRIEF_WAIT_S = 0.1
"""For a file in use. A key must not freeze the window, and the fallback keeps the edit meanwhile."""


def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "unknown"


class Review:
    """An edit never fails. It goes to the file beside the recording, or else to a fallback in the user's data
    folder, or else waits in memory with ``unsaved`` set. The next save that reaches the first brings it all.
    """

    def __init__(self, found: Located, reviewer: str, writable: bool, study: Recording | None = None) -> None:
        self._study = study
        self.reviewer = reviewer
        self.notices = tuple(found.notices)
        self.displaced = found.displaced
        self.path: Path = found.path
        """The file that took the last save."""
        self.save_error: ReviewError | None = None
        """Why the file beside the recording did not take the last save."""
        self.unsaved = False
        self._found = found
        self._writable = writable
        self._state = {**found.state, **found.identity, "seen": union(found.state.get("seen", ()))}
        self._dirty = False
        self._sorted: tuple[Event, ...] | None = None
        self._replace_history(found.changes)

    @classmethod
    def open(
        cls, recording: Recording, reviewer: str | None = None, create: bool = True, repair: bool = True
    ) -> Self:
        """With ``create`` false nothing on disk changes.

        Without it or without ``repair``, an unusable review is not set aside, and raises ``ReviewError``.
        """
        found = locate(recording, repair=create and repair)
        study = recording if isinstance(recording, StudyRecording) else None
        if study:
            carry_into(found, study)
        review = cls(found, reviewer or login_name(), create, study)
        if found.recovered or found.notices:
            review.save()
        if review.unsure_notice and all(change.version == 1 for change in found.changes):
            review.notices += (review.unsure_notice,)
        return review

    @property
    def unsure_notice(self) -> str:
        return unsure_notice(self._replay.events.values(), self._state.get(READINGS_KEY, {}))

    @property
    def events(self) -> tuple[Event, ...]:
        """The stored events, by onset."""
        if self._sorted is None:
            events = sorted(self._replay.events.values(), key=lambda e: (e.onset_s, e.id))
            if (ends_s := [end["stop_s"] for end in self.recall(ENDS_KEY, ())]) or self._study:
                events = with_reach(events, self._study, self._replay.changes, ends_s)
            self._sorted = tuple(events)
        return self._sorted

    def get(self, event_id: str) -> Event | None:
        return self._replay.events.get(event_id)

    def history(self, event_id: str | None = None) -> list[Change]:
        """Oldest first; with ``event_id``, the changes that touched that event."""
        if event_id is None:
            return list(self._replay.changes)
        return [
            change
            for change in self._replay.changes
            if any(e and e.id == event_id for pair in change.events for e in pair)
        ]

    def add(self, events: Iterable[Event], action: str) -> list[Event]:
        """Store events as one undo step. One whose id is missing or taken gets a new id."""
        fresh: dict[str, Event] = {}
        for event in events:
            if not event.id or event.id in fresh or self.get(event.id):
                event = replace(event, id=new_id())
            fresh[event.id] = event
        return self.edit(action, put=list(fresh.values()))

    def edit(self, action: str, put: Sequence[Event] = (), remove: Sequence[Event] = ()) -> list[Event]:
        """Store ``put`` by id and delete ``remove``, as one undo step. Returns what was stored."""
        now = _now()
        stamped = [replace(e, reviewer=self.reviewer, changed=now) for e in put if e != self.get(e.id)]
        pairs: list[tuple[Event | None, Event | None]] = [(self.get(event.id), event) for event in stamped]
        pairs += [(held, None) for event in remove if (held := self.get(event.id))]
        if pairs:
            self._commit(Change(new_id(), now, self.reviewer, action, tuple(pairs)))
        return stamped

    @property
    def setup(self) -> ChannelSetup:
        stored = self._replay.values.get("setup")
        return ChannelSetup.from_json(stored) if stored else self._found.stated_setup

    @setup.setter
    def setup(self, setup: ChannelSetup) -> None:
        if setup != self.setup:
            action = "Change channels" if setup.scale == self.setup.scale else "Set the scale"
            self.set_values(action, {"setup": setup.as_json()})

    @property
    def text(self) -> str:
        """The clinician's own words for the report."""
        return self._replay.values.get("text") or ""

    @text.setter
    def text(self, text: str) -> None:
        if text != self.text:
            self.set_values("Edit the report's text", {"text": text})

    @property
    def values(self) -> Mapping[str, Any]:
        """What is stored beside the events, by key, such as the sections of the report."""
        return dict(self._replay.values)

    def set_values(self, action: str, values: Mapping[str, Any]) -> None:
        """Store JSON values as one undo step."""
        held = self._replay.values
        if changed := {
            key: (held.get(key), value) for key, value in values.items() if held.get(key) != value
        }:
            self._commit(Change(new_id(), _now(), self.reviewer, action, values=changed))

    @property
    def next_undo(self) -> Change | None:
        return next(reversed(self._replay.undoable.values()), None)

    @property
    def next_redo(self) -> Change | None:
        return next(reversed(self._replay.redoable.values()), None)

    def undo(self) -> Change | None:
        """Take back the last edit with a new change: the history only grows."""
        if (done := self.next_undo) is None:
            return None
        events = tuple((after, before) for before, after in reversed(done.events))
        values = {key: (after, before) for key, (before, after) in done.values.items()}
        change = Change(new_id(), _now(), self.reviewer, f"Undo: {done.action}", events, values, done.uid)
        return self._commit(change)

    def redo(self) -> Change | None:
        if (done := self.next_redo) is None:
            return None
        action = f"Redo: {done.action}"
        return self._commit(
            Change(new_id(), _now(), self.reviewer, action, done.events, done.values, redoes=done.uid)
        )

    @property
    def seen(self) -> tuple[Span, ...]:
        return self._state["seen"]

    def mark_seen(self, start_s: float, stop_s: float) -> None:
        self.remember("seen", union([*self.seen, (start_s, stop_s)]))

    def recall(self, key: str, default: Any = None) -> Any:
        return self._state.get(key, default)

    def remember(self, key: str, value: Any) -> None:
        """Keep a JSON value that is no decision. It is written with the next edit or ``flush``."""
        if self._state.get(key) != value:
            self._state[key] = value
            self._dirty = True

    @property
    def waiting(self) -> bool:
        """Whether a save is to be tried again soon: no file took it, or the review's own was in use."""
        return self.unsaved or isinstance(self.save_error, store.BusyReviewError)

    def flush(self) -> None:
        if self._dirty or self.waiting:
            self.save()

    def close(self) -> None:
        """The last save, which waits longer for a file in use."""
        if self._dirty or self.waiting:
            self.save(store.PATIENT_S)

    def refresh(self) -> bool:
        """Take in what another window has stored. Returns whether there was anything."""
        changes = self._replay.changes
        with contextlib.suppress(ReviewError):
            if store.last_uid(self.path) != (changes[-1].uid if changes else ""):
                self.save()
        return self._replay.changes is not changes

    def save(self, wait_s: float | None = None) -> None:
        if not self._writable:
            return
        if wait_s is None:
            wait_s = 0.0 if self.waiting else _BRIEF_WAIT_S
        self._state["saved"] = time.time()
        self.save_error, self.unsaved = None, True
        for path in (self._found.path, self._found.fallback):
            try:
                self._save_to(path, wait_s if path == self._found.path else store.PATIENT_S)
            except ReviewError as error:
                self.save_error = self.save_error or error
            else:
                self.path, self.unsaved, self._dirty = path, False, False
                return

    def save_copy(self, path: Path) -> None:
        """Write the whole review somewhere else. Raises ``ReviewError``."""
        store.synchronise(path, self._replay.changes, moved_state(self._state, -self._found.anchor_s))

    def _save_to(self, path: Path, wait_s: float) -> None:
        fallback = self._found.fallback
        if path == fallback:
            with contextlib.suppress(OSError):
                fallback.parent.mkdir(parents=True, exist_ok=True)
        anchor_s = self._found.anchor_s
        if merged := store.synchronise(
            path, self._replay.changes, moved_state(self._state, -anchor_s), wait_s
        ):
            self._replace_history(moved_change(change, anchor_s) for change in merged)
        if path != fallback:
            share_like_folder(path)
        if path != fallback and fallback.exists():
            # The fallback goes only once everything in it is safe beside the recording.
            with contextlib.suppress(OSError, ReviewError):
                safe = {change.uid for change in self._replay.changes}
                if all(change.uid in safe for change in store.read_review(fallback)[0]):
                    fallback.unlink()
                    fallback.with_name(fallback.name + store.VERSION_1_COPY).unlink(missing_ok=True)

    def _commit(self, change: Change) -> Change:
        if anchor_s := self._found.anchor_s:
            change = replace(change, stored_body=moved_change(change, -anchor_s).body())
        self._replay.apply(change)
        self._sorted = None
        self.save()
        return change

    def _replace_history(self, changes: Iterable[Change]) -> None:
        self._replay = Replay()
        self._sorted = None
        for change in changes:
            self._replay.apply(change)


def _now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")
