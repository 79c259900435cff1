"""Seizures that were accepted in two halves, at a border between a study's files or a growing end."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from eegreview.recording.model import Recording
from eegreview.recording.study.recording import parts_of
from eegreview.review.events import Event, EventKind
from eegreview.review.journal import Change
from eegreview.review.seizures import merged_seizures
from eegreview.timeline.clock import format_time
from eegreview.timeline.spans import Span
from eegreview.words import listing

_AT_BORDER_S = 1.001
_NEAR_BORDER_S = 3.0
_LONGEST_PAUSE_S = 60.0


def with_reach(
    events: Sequence[Event], study: Recording | None, history: Iterable[Change], ends_s: Sequence[float] = ()
) -> list[Event]:
    """Halves at a seamless border then count as one, unless the reader split them here.

    So do those at one of ``ends_s``, where the recording ended when the first half was decided.
    """
    borders = _borders(study) if study else []
    borders_s = [end_s for end_s, start_s in borders if start_s - end_s < 1e-3]
    borders_s += [at_s for at_s in ends_s if all(abs(at_s - end_s) > _AT_BORDER_S for end_s, _ in borders)]
    split = {
        event.id for change in history if change.action == "Split" for _, event in change.events if event
    }
    found = []
    for event in events:
        near_s = borders_s if event.kind is EventKind.SEIZURE and event.id not in split else ()
        at_s = next((at_s for at_s in near_s if abs(event.stop_s - at_s) <= _AT_BORDER_S), None)
        reach_s = 0.0 if at_s is None else at_s + _AT_BORDER_S - event.stop_s
        found.append(event if reach_s == event.reach_s else replace(event, reach_s=reach_s))
    return found


def cut_seizures(recording: Recording, events: Iterable[Event]) -> str:
    """A sentence on seizures that count as two and may be one, as across a short pause; or empty."""
    borders = [
        (end_s, start_s) for end_s, start_s in _borders(recording) if start_s - end_s <= _LONGEST_PAUSE_S
    ]
    times = [
        format_time(recording.start, second.onset_s)
        for first, second in pairwise(merged_seizures(events) if borders else ())
        if any(max(abs(first.stop_s - a), abs(second.onset_s - b)) <= _NEAR_BORDER_S for a, b in borders)
    ]
    text = f"Two accepted seizures meet where one file ends ({listing(times)}). If they are one, merge them."
    return text if times else ""


def _borders(recording: Recording) -> list[Span]:
    """Where each file ends, and where the EEG goes on."""
    return [(one.stop_s, max(one.stop_s, other.start_s)) for one, other in pairwise(parts_of(recording))]
