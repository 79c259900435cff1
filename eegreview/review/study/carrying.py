"""Carrying the reviews of single files into their study's.

Each change is copied once, under its own reviewer and time, and with the file's name in its action. The
single file's review is only read. What is decided there later comes along too, unless the study has changed
the same event meanwhile.
"""

import heapq
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from eegreview.errors import EegReviewError
from eegreview.recording.model import ChannelSetup
from eegreview.recording.study.document import Member, stamp_of
from eegreview.recording.study.recording import StudyRecording
from eegreview.review import store
from eegreview.review.events import FILE_ORIGIN, Event, EventKind, Status
from eegreview.review.journal import VERSION, Change, Replay
from eegreview.review.locating import Located, fallback_reviews, locate
from eegreview.review.migration import READINGS_KEY
from eegreview.review.notes import note_events, stored_copies
from eegreview.review.study.anchoring import moved_change, moved_state
from eegreview.review.study.halves import cut_seizures, with_reach
from eegreview.review.study.widening import widening
from eegreview.timeline.clock import format_time
from eegreview.timeline.spans import union
from eegreview.words import counted, listing

STUDY_KEY = "study"
"""In the state: a copy of the study's own file, from which that can be made again."""
_STAMPS_KEY = "carried"
_SHOWN_KEY = "files_shown"
ENDS_KEY = "ends"
_FLANK_S = 30


@dataclass(frozen=True)
class _Source:
    member: Member
    start_s: float
    stated_setup: ChannelSetup
    ids: dict[str, str]
    """For answers to notes that version 1 knew by number, the note's id."""


def carry_into(found: Located, study: StudyRecording) -> None:
    """Add to ``found`` what it lacks of the files' reviews. Only those that have changed are read."""
    shown = found.state.get(_SHOWN_KEY, ())
    strange = [member for member in study.present if member.key not in shown]
    known_channels = len(found.state.get(STUDY_KEY, {}).get("channels", study.channels))
    if change := widening(found.changes, study.channels, known_channels):
        found.changes.append(_as_stored(change, study))
        found.recovered = True
    found.state[STUDY_KEY] = study.document.as_json()
    found.state[_SHOWN_KEY] = [member.key for member in study.present]
    stamps, fallbacks = dict(found.state.get(_STAMPS_KEY, {})), fallback_reviews()
    known, waiting = {change.uid for change in found.changes}, []
    for member in study.present:
        names = (member.files[0] + store.SUFFIX, *map(str, fallbacks(member.origin)))
        stamp = [list(one) for name in names if (one := stamp_of(study.shelf.folder, (name,)))]
        if stamp == stamps.get(member.key, []):
            continue
        try:
            source, changes = _read(study, member, found)
        except EegReviewError as error:
            found.notices.append(f"The review of {member.name} was not taken over. {error}")
            continue
        stamps[member.key], found.recovered = stamp, True
        strange.append(member)
        waiting.append([(source, change) for change in changes if f"{member.key}:{change.uid}" not in known])
    found.state[_STAMPS_KEY] = stamps
    if any(waiting):
        _append(found, study, heapq.merge(*waiting, key=lambda pair: _moment(pair[1].at)))
    _keep_edges(found, study, strange)


def _keep_edges(found: Located, study: StudyRecording, members: list[Member]) -> None:
    """A candidate that was decided at a file's edge settles nothing beyond it: that EEG was not on view."""
    decided = (
        {e.proposed for change in found.changes for _, e in change.events if e and e.proposed}
        if members
        else ()
    )
    ends = list(found.state.get(ENDS_KEY, ()))
    for edge_s in {study.start_of(m) + own_s for m in members for own_s in (0.0, m.length_s)}:
        if any(start_s - _FLANK_S <= edge_s <= stop_s + _FLANK_S for start_s, stop_s in decided):
            ends += [end for end in ({"stop_s": edge_s - 1}, {"stop_s": edge_s}) if end not in ends]
    if ends:
        found.state[ENDS_KEY] = ends


def _read(study: StudyRecording, member: Member, found: Located) -> tuple[_Source, list[Change]]:
    start_s, ids = study.start_of(member), {}
    with study.shelf.fresh(member) as file:
        own = locate(file, repair=False)
        if any(change.version == 1 for change in own.changes):
            answers = {
                e.id: e for change in own.changes for _, e in change.events if e and e.origin == FILE_ORIGIN
            }
            copies = (
                stored_copies(note_events(file.annotations()), answers.values(), own.changes)
                if answers
                else {}
            )
            ids = {copy.id: note_id for note_id, copy in copies.items() if note_id != copy.id}
    seen = moved_state({"seen": own.state.get("seen", ())}, start_s)["seen"]
    found.state["seen"] = union([*found.state.get("seen", ()), *seen])
    if readings := own.state.get(READINGS_KEY):
        found.state[READINGS_KEY] = {**readings, **found.state.get(READINGS_KEY, {})}
    found.notices += [f"{member.name}: {text}" for text in own.notices if "Check" in text]
    return _Source(member, start_s, own.stated_setup, ids), own.changes


def _append(found: Located, study: StudyRecording, waiting: Iterator[tuple[_Source, Change]]) -> None:
    replay, overruled, carried = Replay(), 0, set()
    names: dict[str, None] = {}
    for change in found.changes:
        replay.apply(change)
    for source, own in waiting:
        key, change = source.member.key, _renamed(own, source)
        change = moved_change(change, source.start_s)
        pairs = tuple(pair for pair in change.events if _is_untouched(pair, replay))
        carried |= {after.id for _, after in pairs if after}
        overruled += len(change.events) - len(pairs)
        values = {
            name: (replay.values.get(name), after)
            for name, pair in change.values.items()
            if (after := _merged(name, pair, replay.values.get(name), source, study))
            != replay.values.get(name)
        }
        change = Change(
            f"{key}:{own.uid}",
            own.at,
            own.reviewer,
            f"{own.action} (in {source.member.name})",
            pairs,
            values,
            own.undoes and f"{key}:{own.undoes}",
            own.redoes and f"{key}:{own.redoes}",
            VERSION,
        )
        replay.apply(change)
        found.changes.append(_as_stored(change, study))
        names[source.member.name] = None
    found.notices.append(
        f"Taken over, with their history: the decisions made in {listing(list(names))}. "
        "Those files' own reviews are unchanged."
    )
    if overruled:
        found.notices.append(
            f"Not taken over, as the study has decided otherwise: {counted(overruled, 'edit')}."
        )
    events = with_reach(list(replay.events.values()), study, replay.changes)
    found.notices += filter(None, [cut_seizures(study, events), _contradictions(study, events, carried)])


def _contradictions(study: StudyRecording, events: list[Event], carried: set[str]) -> str:
    """A sentence on seizures that one review accepted and another rejected; or empty."""
    seizures = [event for event in events if event.kind is EventKind.SEIZURE]
    rejected = [event for event in seizures if event.status is Status.REJECTED]
    times = [
        format_time(study.start, event.onset_s)
        for event in seizures
        if event.status is Status.ACCEPTED
        and any(
            (other.id in carried) != (event.id in carried)
            and other.onset_s < event.stop_s
            and event.onset_s < other.stop_s
            for other in rejected
        )
    ]
    text = f"Check {listing(times)}: accepted in one review and rejected in another. It counts as a seizure."
    return text if times else ""


def _as_stored(change: Change, study: StudyRecording) -> Change:
    return replace(change, stored_body=moved_change(change, -study.anchor_s).body())


def _renamed(change: Change, source: _Source) -> Change:
    """Every file has its own first candidate and its own first note."""

    def renamed(event: Event | None) -> Event | None:
        if event is None:
            return None
        key = source.ids.get(event.id, event.id)
        if re.match(r"note@-?\d+\.", key):
            return replace(event, id=key.replace("@", f"@{source.member.key}:", 1))
        return replace(event, id=f"{key}~{source.member.key}")

    return replace(change, events=tuple((renamed(before), renamed(after)) for before, after in change.events))


def _is_untouched(pair: tuple[Event | None, Event | None], replay: Replay) -> bool:
    before, after = pair
    held = replay.events.get(event.id) if (event := before or after) else None
    if held is None or before is None:
        return held is before
    close = abs(held.onset_s - before.onset_s) < 1e-6
    return close and replace(held, onset_s=before.onset_s, proposed=before.proposed) == before


def _merged(name: str, pair: tuple[Any, Any], held: Any, source: _Source, study: StudyRecording) -> Any:
    """The study's value, with what the file's review had put there replaced by what it has now."""
    before, after = pair
    if name == "setup":
        setup = held or study.stated_setup.as_json()
        spans = _replaced(setup.get("bad_spans"), *(_bad_spans(own, source, study) for own in pair))
        return {**setup, "bad_spans": spans} if spans != setup.get("bad_spans", []) else held
    if isinstance(before, str) or isinstance(after, str):
        old, new = (f"{source.member.name}: {text}" if text else "" for text in pair)
        text = held or ""
        return (text.replace(old, new, 1) if old and old in text else f"{text}\n\n{new}").strip()
    if isinstance(before, list) or isinstance(after, list):
        return _replaced(held, before or [], after or [])
    # Any other value may name a file by a path that holds only from the same folder.
    return after if held == before and "/" not in source.member.files[0] else held


def _replaced(held: list[Any] | None, before: list[Any], after: list[Any]) -> list[Any]:
    kept = [item for item in held or () if item not in before or item in after]
    return kept + [item for item in after if item not in kept]


def _bad_spans(own: dict[str, Any] | None, source: _Source, study: StudyRecording) -> list[dict[str, Any]]:
    """A channel that was bad in one file is bad for that file's time."""
    own = own or source.stated_setup.as_json()
    whole = {"start_s": source.start_s, "stop_s": round(source.start_s + source.member.length_s, 9)}
    spans = [*({"channel": index, **whole} for index in own["bad"]), *own.get("bad_spans", ())]
    spans = [{**span, "stop_s": whole["stop_s"]} if span["stop_s"] is None else span for span in spans]
    return [
        {**span, "channel": index}
        for span in spans
        for index in sorted(study.channels_from(source.member, [span["channel"]]))
    ]


def _moment(at: str) -> float:
    try:
        return datetime.fromisoformat(at).timestamp()
    except ValueError:
        return 0.0
