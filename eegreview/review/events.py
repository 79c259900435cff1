"""Events: what the clinician decided, and what the machine proposes."""

import uuid
from dataclasses import dataclass
from enum import StrEnum


class Status(StrEnum):
    CANDIDATE = "candidate"
    """Proposed and not yet decided: a detector's find, or one that was edited or imported."""
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    NOTE = "note"
    """An annotation in the recording's own file. It is shown and never stored."""
    OVERRULED = "overruled"
    """A span in which the clinician set the artifact aside."""


@dataclass(frozen=True, slots=True)
class Event:
    """A span of time with a label. A seizure's label is a SzCORE code such as ``sz`` or ``sz_foc``."""

    id: str
    onset_s: float
    duration_s: float
    label: str = "sz"
    status: Status = Status.ACCEPTED
    channels: tuple[str, ...] = ()
    """Empty means all."""
    comment: str = ""
    origin: str = "clinician"
    """``clinician``, ``file``, a detector's name, or the name of an imported file."""
    probability: float | None = None
    reviewer: str = ""
    changed: str = ""
    """When it was last edited, in ISO 8601 with the zone."""
    proposed: tuple[float, float] | None = None
    """The span of the candidate that it came from, which stays out of the queue however the edges move."""

    @property
    def stop_s(self) -> float:
        return self.onset_s + self.duration_s


def new_id() -> str:
    return uuid.uuid4().hex
