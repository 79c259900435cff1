"""Joining the marks of one seizure: its onset, what was noted while it went on, and its end."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from enum import StrEnum
from functools import lru_cache

from eegreview.recording.model import Annotation
from eegreview.review.events import Event, EventKind, Status
from eegreview.review.labels import words
from eegreview.review.labels.reading import CODES, LabelReading, Meaning, read_label
from eegreview.review.vocabulary import is_seizure
from eegreview.timeline.spans import Span, union

Reader = Callable[[Event], LabelReading]
_POINT_S = 1.0
"""Some programs give every mark this length."""
_SAME_EDGE_S = 120.0
_BARE_END_S = 600.0
_NAMED_END_S = 3600.0
_STATUS_END_S = 24 * 3600.0


class Reach(StrEnum):
    """Which end marks close the onset before them."""

    NEAR = "near"
    """``sz end`` within an hour, or a day for status epilepticus; a bare ``End`` within ten minutes."""
    ALL = "all"
    NONE = "none"


def _by_words(event: Event) -> LabelReading:
    return read_label(event.label)


@lru_cache(maxsize=4096)
def is_end_mark(text: str) -> bool:
    """``sz end`` or a bare ``End``, but not ``seizure, stopped with lorazepam``."""
    plain = words.plain(text)
    if words.BARE_END.fullmatch(plain):
        return True
    head = plain if len(plain.split()) <= 3 else words.JOINS.split(plain.partition(",")[0])[0]
    return bool(words.END.search(head)) and read_label(text).meaning is not Meaning.OTHER


def mark_groups(
    events: Iterable[Event], read: Reader = _by_words, reach: Reach = Reach.NEAR
) -> list[list[Event]]:
    """Every event once, by onset. The marks of one seizure are one group, and any other event is alone."""
    groups: list[list[Event]] = []
    opened: list[Event] = []
    interrupted = False
    for event in sorted(events, key=lambda event: event.onset_s):
        reading = read(event)
        point = (
            event.duration_s <= _POINT_S and reach is not Reach.NONE and event.status is not Status.REJECTED
        )
        if point and is_end_mark(event.label):
            if opened and _closes(opened, event, interrupted, reach):
                opened.append(event)
                continue
            opened = []
        elif reading.meaning is Meaning.OTHER:
            interrupted = interrupted or bool(opened and words.BEGINS.search(words.plain(event.label)))
        elif point and opened and _goes_on(opened, event):
            opened.append(event)
            continue
        elif not (_is_vague(event, reading) and _is_under_way(opened, event, read)):
            groups.append([event])
            opened, interrupted = (groups[-1] if point else []), False
            continue
        groups.append([event])
    return groups


def _is_vague(event: Event, reading: LabelReading) -> bool:
    return reading.meaning is Meaning.UNSURE and not words.SEIZURE.search(words.plain(event.label))


def _is_under_way(opened: Sequence[Event], event: Event, read: Reader) -> bool:
    """A button press or ``jerking`` during a seizure does not take its end from it."""
    if not opened or is_end_mark(opened[-1].label) or event.onset_s - opened[0].onset_s > _BARE_END_S:
        return False
    return not read(opened[0]).button


def _closes(opened: Sequence[Event], end: Event, interrupted: bool, reach: Reach) -> bool:
    plain = words.plain(end.label)
    if is_end_mark(opened[-1].label):
        return _is_other_side(opened[-1], end)
    if reach is Reach.ALL:
        return True
    if words.BARE_END.fullmatch(plain):
        return not interrupted and end.onset_s - opened[-1].onset_s <= _BARE_END_S
    status = words.STATUS.search(words.plain(opened[0].label))
    return end.onset_s - opened[-1].onset_s <= (_STATUS_END_S if status else _NAMED_END_S)


def _goes_on(opened: Sequence[Event], event: Event) -> bool:
    if is_end_mark(opened[-1].label):
        return False
    if words.GOES_ON.search(words.plain(event.label)):
        return event.onset_s - opened[-1].onset_s <= _BARE_END_S
    return all(_is_other_side(earlier, event) for earlier in opened[-3:])


def _is_other_side(first: Event, second: Event) -> bool:
    sides = [set(words.ONE_SIDE.findall(words.plain(event.label))) for event in (first, second)]
    return sides[0] != sides[1] and second.onset_s - first.onset_s <= _SAME_EDGE_S


def joined(group: Sequence[Event]) -> Event:
    """The first mark, lasting until the end mark if there is one, with the others' words as its comment."""
    first, last = group[0], group[-1]
    if len(group) == 1:
        return first
    texts = [first.comment, *(text for mark in group[1:] for text in (mark.label, mark.comment))]
    length_s = round(last.onset_s - first.onset_s, 6) if is_end_mark(last.label) else first.duration_s
    return replace(first, duration_s=length_s, comment="; ".join(filter(None, texts)))


def group_reading(group: Sequence[Event], read: Reader = _by_words) -> LabelReading:
    """A seizure if one of the marks says so, of the most exact type. An end without an onset is unsure."""
    if len(group) == 1:
        reading, event = read(group[0]), group[0]
        lone = (
            reading.meaning is Meaning.SEIZURE and event.duration_s <= _POINT_S and is_end_mark(event.label)
        )
        return replace(reading, meaning=Meaning.UNSURE) if lone else reading
    readings = [read(mark) for mark in group]
    doubted = readings[0].meaning is Meaning.UNSURE and not _is_vague(group[0], readings[0])
    sure = [reading for reading in readings if reading.meaning is Meaning.SEIZURE and not doubted]
    return max(sure or readings[:1], key=lambda reading: reading.code.count("_"))


def paired(events: Iterable[Event]) -> list[Event]:
    """The events by onset, with the marks of each seizure made one under the first mark's id and label."""
    return [joined(group) for group in mark_groups(events)]


def as_seizure(event: Event, code: str) -> Event:
    """Under its code, with the words that it had kept as its comment."""
    if event.label == code and event.kind is EventKind.SEIZURE:
        return event
    said = "" if event.label.casefold() in {"seizure", *CODES} else event.label
    comment = "; ".join(filter(None, (said, event.comment)))
    return replace(event, label=code, comment=comment, kind=EventKind.SEIZURE)


def with_seizure_codes(events: Iterable[Event]) -> list[Event]:
    """The events by onset, with marks paired and each seizure that their words state under its code."""
    found = []
    for group in mark_groups(events):
        reading = group_reading(group)
        found += [as_seizure(joined(group), reading.code)] if reading.meaning is Meaning.SEIZURE else group
    return found


def seizures_among(events: Iterable[Event]) -> list[Event]:
    """The seizures that the events' words state, by onset and under their codes."""
    return [event for event in with_seizure_codes(events) if is_seizure(event.label)]


def seizure_spans(marks: Iterable[Event | Annotation]) -> list[Span]:
    """The united spans of accepted seizures, and of those that a file's notes state."""
    events = [
        Event("", mark.onset_s, mark.duration_s, mark.text, Status.NOTE)
        if isinstance(mark, Annotation)
        else mark
        for mark in marks
    ]
    seizures = [e for e in events if e.status is Status.ACCEPTED and e.kind is EventKind.SEIZURE]
    seizures += seizures_among(event for event in events if event.status is Status.NOTE)
    return list(union((event.onset_s, event.stop_s) for event in seizures))
