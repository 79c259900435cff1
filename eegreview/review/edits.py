"""What the clinician can do to events. Each function is one undo step and returns what it stored."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from eegreview.review.events import FILE_ORIGIN, SEARCH_ORIGIN, Event, EventKind, Status, kind_of, new_id
from eegreview.review.notes import is_ward_mark, ward_code
from eegreview.review.review import Review
from eegreview.review.vocabulary import is_seizure

SHORTEST_EVENT_S = 0.1
VERBS = {Status.ACCEPTED: "Accept", Status.REJECTED: "Reject", Status.CANDIDATE: "Reopen"}


def decide(review: Review, events: Sequence[Event], status: Status, from_cards: bool = False) -> list[Event]:
    """Accept, reject or reopen. A note of the file is decided as a copy, and stays as it is.

    ``from_cards`` records that the clinician had the gallery's cards before them, and not the pages.
    """
    own = [_own(review, event) for event in events if event.status is not Status.OVERRULED]
    if status is Status.ACCEPTED:
        own = [_confirmed(event) for event in own]
    from_card = from_cards and status is not Status.CANDIDATE
    decided = [replace(event, status=status, from_card=from_card) for event in own]
    return review.edit(VERBS[status] + " in the gallery" * from_cards, put=decided)


def meant_among(events: Sequence[Event], status: Status) -> list[Event]:
    """Which of several selected events a decision is for, since "select all" takes every sort along.

    The candidates; without any, the ward's marks; then those decided otherwise; and last the file's notes.
    """
    differing = [event for event in events if event.status not in (status, Status.OVERRULED)]
    undecided = [event for event in differing if event.status is Status.CANDIDATE]
    return (
        [event for event in undecided if not is_ward_mark(event)]
        or undecided
        or [event for event in differing if event.status is not Status.NOTE]
        or (differing if all(event.status is Status.NOTE for event in events) else [])
    )


def _confirmed(event: Event) -> Event:
    """A ward mark is a seizure once it is accepted. Any other event keeps its kind."""
    if event.kind is EventKind.NOTE and event.origin == FILE_ORIGIN and (code := ward_code(event.label)):
        return _labelled(event, code)
    return event


def relabel(review: Review, events: Sequence[Event], label: str) -> list[Event]:
    own = [_own(review, event) for event in events if event.status is not Status.OVERRULED]
    return review.edit("Relabel", put=[_labelled(event, label) for event in own])


def _labelled(event: Event, label: str) -> Event:
    """With the label's kind. A note's words are kept in the comment."""
    if event.kind is not EventKind.NOTE:
        return replace(event, label=label, kind=kind_of(label))
    if event.origin == FILE_ORIGIN or is_seizure(label):
        words = "; ".join(filter(None, (event.label, event.comment)))
        return replace(event, label=label, kind=kind_of(label), comment=words)
    return replace(event, label=label)


def comment(review: Review, events: Sequence[Event], text: str) -> list[Event]:
    return _change(review, "Comment", events, comment=text)


def set_channels(review: Review, events: Sequence[Event], channels: Sequence[str]) -> list[Event]:
    return _change(review, "Set channels", events, channels=tuple(channels))


def resize(review: Review, event: Event, start_s: float, stop_s: float, end_s: float) -> list[Event]:
    onset_s, duration_s = _within(start_s, stop_s, end_s)
    return _change(review, "Move edge", [event], onset_s=onset_s, duration_s=duration_s)


def mark(
    review: Review,
    start_s: float,
    stop_s: float,
    end_s: float,
    label: str = "sz",
    channels: Sequence[str] = (),
) -> list[Event]:
    """An event that the detectors missed."""
    return review.add([Event("", *_within(start_s, stop_s, end_s), label, channels=tuple(channels))], "Mark")


def new_event(
    onset_s: float, duration_s: float, label: str, channels: Sequence[str] = (), kind: EventKind | None = None
) -> Event:
    """An accepted event, not yet stored. A seizure with other words than a code keeps them as its comment."""
    kind, words = kind or kind_of(label), ""
    if kind is EventKind.SEIZURE and not is_seizure(label):
        label, words = "sz", label
    return Event("", onset_s, duration_s, label, channels=tuple(channels), comment=words, kind=kind)


def overrule(review: Review, start_s: float, stop_s: float) -> list[Event]:
    event = Event("", start_s, stop_s - start_s, "Not an artifact", Status.OVERRULED)
    return review.add([event], "Overrule artifact")


def split(review: Review, event: Event, at_s: float) -> list[Event]:
    """Nothing happens unless ``at_s`` lies inside the event."""
    if not event.onset_s + SHORTEST_EVENT_S <= at_s <= event.stop_s - SHORTEST_EVENT_S:
        return []
    event = _own(review, event)
    first = replace(event, duration_s=at_s - event.onset_s)
    second = replace(event, id=new_id(), onset_s=at_s, duration_s=event.stop_s - at_s)
    if event.proposed:
        start_s, stop_s = event.proposed
        cut_s = min(max(at_s, start_s + 1), stop_s)  # the first part keeps the second that its id names
        first, second = replace(first, proposed=(start_s, cut_s)), replace(second, proposed=(cut_s, stop_s))
    return review.edit("Split", put=[first, second])


def merge(review: Review, events: Sequence[Event]) -> list[Event]:
    """One event over all. It keeps a status that they share; otherwise it must be decided again.

    Only events of one kind merge. A ward mark is left as it is, since it must keep its own answer.
    """
    parts = [_own(review, event) for event in sorted(mergeable(events), key=lambda event: event.onset_s)]
    if len(parts) < 2 or len({part.kind for part in parts}) > 1:
        return []
    statuses = {part.status for part in parts}
    if statuses == {Status.ACCEPTED, Status.CANDIDATE}:  # extending an accepted seizure is itself a decision
        statuses = {Status.ACCEPTED}
    lead = next((part for part in parts if part.status is Status.ACCEPTED), parts[0])
    proposed = [edge_s for part in parts for edge_s in part.proposed or ()]
    channels = [name for part in parts for name in part.channels] if all(p.channels for p in parts) else []
    status = statuses.pop() if len(statuses) == 1 else Status.CANDIDATE
    merged = replace(
        lead,
        onset_s=parts[0].onset_s,
        duration_s=max(part.stop_s for part in parts) - parts[0].onset_s,
        status=status,
        from_card=status is not Status.CANDIDATE and any(part.from_card for part in parts),
        channels=tuple(dict.fromkeys(channels)),
        comment="\n".join(dict.fromkeys(part.comment for part in parts if part.comment)),
        probability=max((part.probability for part in parts if part.probability is not None), default=None),
        proposed=(min(proposed), max(proposed)) if proposed else None,
    )
    return review.edit("Merge", put=[merged], remove=[part for part in parts if part is not lead])


def mergeable(events: Sequence[Event]) -> list[Event]:
    return [event for event in events if event.status is not Status.OVERRULED and event.origin != FILE_ORIGIN]


def delete(review: Review, events: Sequence[Event]) -> list[Event]:
    """Forget stored events. A candidate that one of them had settled returns to the queue."""
    return review.edit("Delete", remove=events)


def _change(review: Review, action: str, events: Sequence[Event], **fields: Any) -> list[Event]:
    return review.edit(action, put=[replace(_own(review, event), **fields) for event in events])


def _own(review: Review, event: Event) -> Event:
    """The stored form of an event that may so far be only a detector's candidate or a file's note."""
    if held := review.get(event.id):
        return held
    if event.status is Status.NOTE or event.origin == FILE_ORIGIN:
        return replace(event, status=Status.CANDIDATE)
    if event.changed or event.origin == SEARCH_ORIGIN:  # deleted since, or a match: it settles no candidate
        return event
    return replace(event, proposed=(event.onset_s, event.stop_s))


def _within(start_s: float, stop_s: float, end_s: float) -> tuple[float, float]:
    """Onset and duration, inside the recording."""
    start_s, stop_s = sorted((start_s, stop_s))
    start_s = max(0.0, min(start_s, end_s - SHORTEST_EVENT_S))
    return start_s, min(max(stop_s, start_s + SHORTEST_EVENT_S), end_s) - start_s
