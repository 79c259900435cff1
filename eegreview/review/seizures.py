"""Counting seizures: accepted events that overlap are one."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from eegreview.recording.model import Recording
from eegreview.recording.study.recording import parts_of
from eegreview.review.events import Event, EventKind, Status
from eegreview.timeline.clock import format_time
from eegreview.words import listing

POINT_REACH_S = 10.0
"""A seizure marked as a point belongs to one with a length that begins or ends this near."""
_AT_BORDER_S = 2.0
_ROUNDING_S = 1e-6


def accepted_seizures(events: Iterable[Event]) -> list[Event]:
    """As they are stored, by onset."""
    chosen = (e for e in events if e.kind is EventKind.SEIZURE and e.status is Status.ACCEPTED)
    return sorted(chosen, key=lambda event: event.onset_s)


def seizure_groups(events: Iterable[Event]) -> list[list[Event]]:
    """The accepted events that make each seizure, by onset.

    Spans that only touch stay apart, as the halves of a split seizure must. A point joins the nearest
    seizure alone, so it never makes one of two.
    """
    seizures = accepted_seizures(events)
    groups: list[list[Event]] = []
    starts_s: list[float] = []
    stops_s: list[float] = []
    for event in (event for event in seizures if event.duration_s):
        if groups and event.onset_s < stops_s[-1] - _ROUNDING_S:
            groups[-1].append(event)
            stops_s[-1] = max(stops_s[-1], event.stop_s)
        else:
            groups.append([event])
            starts_s.append(event.onset_s)
            stops_s.append(event.stop_s)
    alone: dict[float, list[Event]] = {}
    for point in (event for event in seizures if not event.duration_s):
        at_s, after = point.onset_s, bisect_right(starts_s, point.onset_s)
        near = [
            (max(starts_s[n] - at_s, at_s - stops_s[n]), n)
            for n in (after - 1, after)
            if 0 <= n < len(groups)
        ]
        if near and min(near)[0] <= POINT_REACH_S:
            groups[min(near)[1]].append(point)
        else:
            alone.setdefault(round(at_s, 2), []).append(point)
    ordered = [sorted(group, key=lambda event: event.onset_s) for group in (*groups, *alone.values())]
    return sorted(ordered, key=lambda group: group[0].onset_s)


def merged_seizures(events: Iterable[Event]) -> list[Event]:
    """One event for each accepted seizure, by onset. Nothing stored is changed."""
    return [joined(group) for group in seizure_groups(events)]


def joined(parts: Sequence[Event]) -> Event:
    """One event from the earliest onset to the last end, with the most exact type and every comment."""
    if len(parts) == 1:
        return parts[0]
    lead = max(parts, key=lambda part: (part.label.count("_"), part.duration_s))
    spans = [part for part in parts if part.duration_s] or parts
    onset_s = min(part.onset_s for part in parts)
    channels = [name for part in spans for name in part.channels] if all(p.channels for p in spans) else []
    return replace(
        lead,
        onset_s=onset_s,
        duration_s=max(part.stop_s for part in spans) - onset_s,
        channels=tuple(dict.fromkeys(channels)),
        comment="\n".join(dict.fromkeys(part.comment for part in parts if part.comment)),
        probability=max((part.probability for part in parts if part.probability is not None), default=None),
    )


def overlapping_seizures(event: Event, events: Iterable[Event]) -> list[Event]:
    """The accepted seizures among ``events`` with which this one, if accepted, would count as one."""
    probe = replace(event, status=Status.ACCEPTED, kind=EventKind.SEIZURE)
    others = [other for other in events if not (event.id and other.id == event.id)]
    group = next(group for group in seizure_groups([*others, probe]) if any(part is probe for part in group))
    return [part for part in group if part is not probe]


def cut_seizures(recording: Recording, events: Iterable[Event]) -> str:
    """A sentence on seizures that meet at a border between a study's files, and count as two; or empty."""
    borders_s = [part.start_s for part in parts_of(recording)[1:]]
    times = [
        format_time(recording.start, second.onset_s)
        for first, second in pairwise(merged_seizures(events) if borders_s else ())
        if any(
            max(abs(first.stop_s - at_s), abs(second.onset_s - at_s)) <= _AT_BORDER_S for at_s in borders_s
        )
    ]
    text = f"Two accepted seizures meet where one file ends ({listing(times)}). If they are one, merge them."
    return text if times else ""
