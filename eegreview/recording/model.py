"""What every reader gives: a header, segments on a true time axis, and ranged reads."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Self

import numpy as np

from eegreview.jobs import Progress, no_progress
from eegreview.timeline.spans import Span


class Kind(StrEnum):
    EEG = "eeg"
    ECG = "ecg"
    EOG = "eog"
    EMG = "emg"
    OTHER = "other"
    SPACER = "spacer"


@dataclass(frozen=True)
class Channel:
    """One stored signal.

    ``electrode`` is a 10-10 name in its modern spelling (``T7``, not ``T3``), or None where the label names
    none. ``reference`` is the second electrode of a bipolar channel, or a lower-case token (``ref``,
    ``avg``, ``le``) that all channels with that reference share. ``unit`` is ``µV`` for every voltage.
    """

    label: str
    rate_hz: float
    unit: str = "µV"
    kind: Kind = Kind.EEG
    electrode: str | None = None
    reference: str = "ref"
    calibrated: bool = True


@dataclass(frozen=True)
class Annotation:
    """A note that came with the recording."""

    onset_s: float
    duration_s: float
    text: str
    channels: tuple[str, ...] = ()


@dataclass(frozen=True)
class ChannelSetup:
    """What the clinician said about channels, by index: which are bad, and which electrode a label means."""

    bad: frozenset[int] = frozenset()
    assigned: Mapping[int, str] = field(default_factory=dict)

    def apply(self, channels: Sequence[Channel]) -> tuple[Channel, ...]:
        """The channels with their assigned electrodes, on the reference that most of the others use."""
        references = [channel.reference for channel in channels if channel.electrode]
        usual = max(sorted(set(references)), key=references.count, default="ref")
        usual = usual if usual.islower() else "ref"
        return tuple(
            replace(channel, kind=Kind.EEG, electrode=self.assigned[index], reference=usual)
            if index in self.assigned
            else channel
            for index, channel in enumerate(channels)
        )


def sample_range(start_s: float, stop_s: float, rate_hz: float) -> range:
    """The samples that a read returns. Sample ``i`` lies at ``i / rate_hz`` seconds."""
    return range(round(start_s * rate_hz), round(stop_s * rate_hz))


def second_count(duration_s: float) -> int:
    """The rows of a track with one a second. A last part of a second has its own."""
    return math.ceil(duration_s - 1e-6)


class Recording(ABC):
    """An open recording. Opening reads the header alone, and reads are safe from several threads."""

    path: Path
    format: str
    start: datetime | None
    channels: tuple[Channel, ...]
    segments: tuple[Span, ...]
    notices: tuple[str, ...] = ()
    """What was repaired or assumed. Reading the annotations may add to it."""
    identity: Mapping[str, str] = {}
    """Fields that identify the patient, by their name for display. They never go into a log."""
    simulated: bool = False

    @property
    def duration_s(self) -> float:
        """From the first sample to the last, gaps included."""
        return self.segments[-1][1] if self.segments else 0.0

    @property
    def files(self) -> tuple[Path, ...]:
        """Every file that belongs to the recording."""
        return (self.path,)

    @abstractmethod
    def read(self, indices: Sequence[int], start_s: float, stop_s: float) -> list[np.ndarray]:
        """Several channels in one pass, as float32, each over ``sample_range`` at its own rate.

        Voltages are in µV. Gaps and times outside the recording are NaN.
        """

    def read_channel(self, index: int, start_s: float, stop_s: float) -> np.ndarray:
        """One channel at its own rate, voltages in µV, NaN in gaps."""
        return self.read([index], start_s, stop_s)[0]

    def annotations(self, progress: Progress = no_progress) -> tuple[Annotation, ...]:
        """The file's own notes by onset. The first call may scan the whole file."""
        return ()

    def close(self) -> None:  # noqa: B027 - a reader that holds no file has nothing to do
        """Release the files."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
