"""Turning an annotation file's events into events of the review."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from eegreview.errors import EegReviewError
from eegreview.exchange.nearby import find_annotation_files
from eegreview.exchange.readers.context import AmbiguousError
from eegreview.exchange.reading import Imported, read_annotations
from eegreview.jobs import Progress, no_progress
from eegreview.recording.model import Recording
from eegreview.review.events import Event, Status
from eegreview.review.labels import with_seizure_codes
from eegreview.review.vocabulary import is_seizure

_HELD = "already here"
_LARGEST_READ_AHEAD = 500_000


@dataclass(frozen=True)
class Row:
    """An event as it would be stored. ``skip_reason`` says why it will not be."""

    event: Event
    skip_reason: str = ""


def plan_import(
    imported: Imported, held: Iterable[Event], duration_s: float, status: Status | None, seizures_only: bool
) -> list[Row]:
    """``status`` is given to what the file asserts; None keeps the file's own.

    A file's candidate or rejected event is never made an accepted one. ``held`` is what the window has.
    """
    known = {_key(event) for event in with_seizure_codes(held)}
    rows = []
    for event in with_seizure_codes(imported.events):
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
        else:
            rows.append(Row(new, "no seizure" if seizures_only and not is_seizure(new.label) else ""))
    return rows


def _key(event: Event) -> tuple[int, int, str]:
    """Equal for an event and its export, in which times are rounded to 0.01 s and a type may be lost."""
    label = "sz" if is_seizure(event.label) else event.label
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
