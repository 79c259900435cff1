"""Events: what the clinician decided, and what the machine proposes."""

import re
import uuid
from dataclasses import dataclass, field
from enum import StrEnum

from eegreview.review.vocabulary import SEIZURE_TYPES, is_seizure

FILE_ORIGIN = "file"
SEARCH_ORIGIN = "search"
_CODES = {name.casefold(): code for code, name in SEIZURE_TYPES.items()}
_ARTIFACT = re.compile(r"\bart[ie]fa[ck]t", re.IGNORECASE)


class Status(StrEnum):
    CANDIDATE = "candidate"
    """Proposed and not yet decided: by a detector, an imported file or a ward mark."""
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    NOTE = "note"
    """An annotation in the recording's own file. It is shown and never stored."""
    OVERRULED = "overruled"
    """A span in which the clinician set the artifact aside."""


class EventKind(StrEnum):
    """What an event is. Only this, never its words, makes it count as a seizure."""

    SEIZURE = "seizure"
    FINDING = "finding"
    """Anything else in the EEG: a spike, slowing, sleep."""
    ARTIFACT = "artifact"
    NOTE = "note"
    """Words about a moment, by the ward or the reader."""


def label_from_text(text: str) -> str:
    """A seizure type's name gives its code; anything else is the user's own label."""
    return _CODES.get(text.strip().casefold(), text.strip())


def kind_of(label: str) -> EventKind:
    """The kind of a new event with this label. Only a SzCORE code makes a seizure."""
    if is_seizure(label):
        return EventKind.SEIZURE
    return EventKind.ARTIFACT if _ARTIFACT.search(label) else EventKind.FINDING


@dataclass(frozen=True, slots=True)
class Event:
    """A span of time, or with ``duration_s`` 0 a point, with a label.

    Times are seconds from the first sample. A seizure's label is a SzCORE code such as ``sz`` or ``sz_foc``.
    """

    id: str
    onset_s: float
    duration_s: float
    label: str = "sz"
    status: Status = Status.ACCEPTED
    channels: tuple[str, ...] = ()
    """Empty means all."""
    comment: str = ""
    origin: str = "clinician"
    """``clinician``, ``file``, ``search``, a detector's name, or the name of an imported file."""
    probability: float | None = None
    reviewer: str = ""
    changed: str = ""
    """When it was last edited, in ISO 8601 with the zone."""
    proposed: tuple[float, float] | None = None
    """The span of the candidate that it came from, which stays out of the queue however the edges move."""
    kind: EventKind = None  # type: ignore[assignment]
    """If left out, it follows from status and label, once: a later ``replace`` of the label keeps it."""
    reach_s: float = field(default=0.0, compare=False, repr=False)
    """For a seizure that ends with a file of a study: one that begins this soon after is its other half."""
    from_card: bool = field(default=False, repr=False)
    """Whether it was accepted or rejected on a card of the gallery, which shows less than a page."""

    def __post_init__(self) -> None:
        if self.kind is None:
            kind = EventKind.NOTE if self.status is Status.NOTE else kind_of(self.label)
            object.__setattr__(self, "kind", kind)

    @property
    def stop_s(self) -> float:
        return self.onset_s + self.duration_s


def denies_a_seizure(event: Event) -> bool:
    """Whether it was rejected as a seizure. A rejected spike or match says nothing about seizures."""
    return event.status is Status.REJECTED and (event.kind is not EventKind.FINDING or bool(event.proposed))


def new_id() -> str:
    return uuid.uuid4().hex
