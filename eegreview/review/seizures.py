"""Counting seizures: accepted events that overlap are one."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace

from eegreview.review.events import Event, EventKind, Status

POINT_REACH_S = 10.0
"""A seizure marked as a point belongs to one with a length that begins or ends this near."""
_ROUNDING_S = 1e-6


def accepted_seizures(events: Iterable[Event]) -> list[Event]:
    """As they are stored, by onset."""
    chosen = (e for e in events if e.kind is EventKind.SEIZURE and e.status is Status.ACCEPTED)
    return sorted(chosen, key=lambda event: event.onset_s)


def seizure_groups(events: Iterable[Event]) -> list[list[Event]]:
    """The accepted events that make each seizure, by onset.

    Spans that only touch stay apart, as the halves of a split seizure must, except at a border between a
    study's files. A point joins the nearest seizure alone, so it never makes one of two.
    """
    seizures = accepted_seizures(events)
    groups: list[list[Event]] = []
    starts_s: list[float] = []
    stops_s: list[float] = []
    reached_s = -math.inf
    for event in (event for event in seizures if event.duration_s):
        if groups and event.onset_s < reached_s - _ROUNDING_S:
            groups[-1].append(event)
            stops_s[-1] = max(stops_s[-1], event.stop_s)
        else:
            groups.append([event])
            starts_s.append(event.onset_s)
            stops_s.append(event.stop_s)
        reached_s = max(reached_s, event.stop_s + event.reach_s)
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
        reach_s=0.0,
        comment="\n".join(dict.fromkeys(part.comment for part in parts if part.comment)),
        probability=max((part.probability for part in parts if part.probability is not None), default=None),
    )


def overlapping_seizures(event: Event, events: Iterable[Event]) -> list[Event]:
    """The accepted seizures among ``events`` with which this one, if accepted, would count as one."""
    probe = replace(event, status=Status.ACCEPTED, kind=EventKind.SEIZURE)
    others = [other for other in events if not (event.id and other.id == event.id)]
    group = next(group for group in seizure_groups([*others, probe]) if any(part is probe for part in group))
    return [part for part in group if part is not probe]
