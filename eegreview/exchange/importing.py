"""Turning an annotation file's events into events of the review."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

from eegreview.errors import EegReviewError
from eegreview.exchange.meanings import coded
from eegreview.exchange.nearby import find_annotation_files
from eegreview.exchange.readers.context import AmbiguousError
from eegreview.exchange.reading import Imported, read_annotations
from eegreview.jobs import Progress, no_progress
from eegreview.recording.model import Recording
from eegreview.review.events import FILE_ORIGIN, Event, EventKind, Status
from eegreview.review.labels import read_label
from eegreview.review.seizures import POINT_REACH_S

_HELD = "already here"
_OVERLAP_ORDER = (Status.ACCEPTED, Status.REJECTED, Status.CANDIDATE)
_LARGEST_READ_AHEAD = 500_000


@dataclass(frozen=True)
class Row:
    """An event as it would be stored. ``skip_reason`` says why it will not be."""

    event: Event
    skip_reason: str = ""
    overlaps: Event | None = None
    """A seizure or candidate that is in the review already, at the same time."""
    unsure: bool = False
    """The file does not assert it."""


def plan_import(
    imported: Imported, held: Iterable[Event], duration_s: float, status: Status | None, seizures_only: bool
) -> list[Row]:
    """``status`` is given to what the file asserts; None keeps the file's own.

    A file's candidate or rejected event is never made an accepted one. ``held`` is what the window has.
    """
    held = list(held)
    notes = [event for event in held if event.origin == FILE_ORIGIN and event.kind is EventKind.NOTE]
    stored = [event for event in held if event.changed or event.origin == FILE_ORIGIN]
    known = {_key(event) for event in (*stored, *coded(notes, lambda note: read_label(note.label)))}
    seizures = [event for event in held if event.kind is EventKind.SEIZURE]
    by_status = [_Overlaps(e for e in seizures if e.status is wanted) for wanted in _OVERLAP_ORDER]
    rows = []
    for event in imported.events:
        own = event.status
        if own is Status.NOTE:
            own = status or Status.CANDIDATE
        elif own is Status.ACCEPTED:
            own = status or own
        onset_s, stop_s = max(event.onset_s, 0.0), min(event.stop_s, duration_s)
        if onset_s > stop_s:
            rows.append(Row(event, "outside the recording"))
            continue
        length_s = (
            event.duration_s if (onset_s, stop_s) == (event.onset_s, event.stop_s) else stop_s - onset_s
        )
        new = replace(
            event, id="", onset_s=onset_s, duration_s=length_s, status=own, origin=imported.path.name
        )
        if _key(new) in known or _key(event) in known:
            rows.append(Row(new, _HELD))
        elif new.kind is EventKind.SEIZURE:
            other = next(filter(None, (each.of(new) for each in by_status)), None)
            rows.append(Row(new, overlaps=other, unsure=event.status is Status.CANDIDATE))
        else:
            rows.append(Row(new, "no seizure" if seizures_only else ""))
    return rows


class _Overlaps:
    """Finds an event that overlaps another, among very many."""

    def __init__(self, events: Iterable[Event]) -> None:
        ordered = sorted(events, key=lambda event: _reach(event)[0])
        self._onsets_s = [_reach(event)[0] for event in ordered]
        self._longest = list(accumulate(ordered, _last_to_end))

    def of(self, event: Event) -> Event | None:
        start_s, stop_s = _reach(event)
        before = bisect_left(self._onsets_s, stop_s)
        return (
            self._longest[before - 1] if before and _reach(self._longest[before - 1])[1] > start_s else None
        )


def _last_to_end(first: Event, second: Event) -> Event:
    return first if _reach(first)[1] >= _reach(second)[1] else second


def _reach(event: Event) -> tuple[float, float]:
    margin_s = 0.0 if event.duration_s else POINT_REACH_S
    return event.onset_s - margin_s, event.stop_s + margin_s


def _key(event: Event) -> tuple[int, int, str]:
    """Equal for an event and its export, in which times are rounded to 0.01 s and a type may be lost."""
    label = "sz" if event.kind is EventKind.SEIZURE else event.label
    return round(round(event.onset_s, 2) * 100), round(round(event.stop_s, 2) * 100), label


def files_to_offer(
    recording: Recording, held: Sequence[Event], exported: Collection[str], progress: Progress = no_progress
) -> list[Path]:
    """The files beside the recording, but for the review's own exports and those with nothing new."""
    used = {*exported, *(event.origin for event in held)}
    found = (path for path in find_annotation_files(recording) if path.name not in used)
    return [path for path in found if _may_add(path, recording, held, progress)]


def _may_add(path: Path, recording: Recording, held: Sequence[Event], progress: Progress) -> bool:
    try:
        if path.stat().st_size > _LARGEST_READ_AHEAD:
            return True
        imported = read_annotations(path, recording, progress=progress)
    except AmbiguousError:
        return True
    except (OSError, EegReviewError):
        return path.suffix.casefold() != ".txt"  # any text may have the recording's name; a table was meant
    return any(
        row.skip_reason != _HELD for row in plan_import(imported, held, recording.duration_s, None, False)
    )
