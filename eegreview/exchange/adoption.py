"""Turning an annotation file's events into events of the review."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from eegreview.exchange.reading import Imported
from eegreview.exchange.seizure_words import with_seizure_codes
from eegreview.review.events import Event, Status
from eegreview.review.vocabulary import is_seizure


@dataclass(frozen=True)
class Row:
    """An event as it would be stored. ``obstacle`` says why it will not be."""

    event: Event
    obstacle: str = ""


def adopt(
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
            rows.append(Row(new, "already here"))
        else:
            rows.append(Row(new, "no seizure" if seizures_only and not is_seizure(new.label) else ""))
    return rows


def _key(event: Event) -> tuple[int, int, str]:
    """Equal for an event and its export, in which times are rounded to 0.01 s and a type may be lost."""
    label = "sz" if is_seizure(event.label) else event.label
    return round(round(event.onset_s, 2) * 100), round(round(event.stop_s, 2) * 100), label
