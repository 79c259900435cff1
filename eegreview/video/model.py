"""A video file, and where it lies on the recording's time axis."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path


@dataclass(frozen=True)
class Film:
    """What a video file says of itself."""

    duration_s: float
    clock: datetime | None
    """Its start: local time if it has no zone, and else said to be UTC."""
    mark: str
    """Tells it from another video under the same name, and stays the same while it grows."""
    first_s: float = 0.0
    """The time stamp of its first frame, by which sound is aligned."""
    has_sound: bool = False


@dataclass(frozen=True)
class Timing:
    start_s: float | None
    """The time of the first frame on the recording's axis. None where nothing tells it."""
    origin: str
    """Where that comes from, or why there is none, as a sentence for the reader."""
    doubtful: bool = False
    by_hand: bool = False


@dataclass(frozen=True)
class Video:
    key: str
    """Its path from the recording's folder."""
    path: Path
    film: Film
    timing: Timing

    @property
    def placed(self) -> bool:
        return self.timing.start_s is not None

    @property
    def start_s(self) -> float:
        assert self.timing.start_s is not None
        return self.timing.start_s

    @property
    def stop_s(self) -> float:
        return self.start_s + self.film.duration_s


def videos_at(videos: Sequence[Video], time_s: float) -> list[Video]:
    """Several cameras may have filmed one moment."""
    return [
        video for video in videos if video.placed and video.start_s - 1e-6 <= time_s < video.stop_s - 1e-6
    ]


def next_start_s(videos: Sequence[Video], time_s: float) -> float | None:
    return min((video.start_s for video in videos if video.placed and video.start_s > time_s), default=None)
