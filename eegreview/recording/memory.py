"""A recording held in an array: for altered or assembled clips, and for tests."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from eegreview.recording.model import Channel, Recording, sample_range
from eegreview.timeline.spans import Span


class ArrayRecording(Recording):
    """``samples_uv`` has a row for each channel and covers the whole time axis, gaps included."""

    format = "memory"

    def __init__(
        self,
        samples_uv: np.ndarray | Sequence[np.ndarray],
        channels: Sequence[Channel],
        segments: Sequence[Span] | None = None,
        start: datetime | None = None,
        path: Path = Path("memory"),
    ) -> None:
        self._samples = [np.asarray(row, np.float32) for row in samples_uv]
        self.channels = tuple(channels)
        self.segments = tuple(segments or [(0.0, len(self._samples[0]) / self.channels[0].rate_hz)])
        self.start = start
        self.path = path

    def read(self, indices: Sequence[int], start_s: float, stop_s: float) -> list[np.ndarray]:
        return [self._read_one(index, start_s, stop_s) for index in indices]

    def _read_one(self, index: int, start_s: float, stop_s: float) -> np.ndarray:
        samples, rate_hz = self._samples[index], self.channels[index].rate_hz
        wanted = sample_range(start_s, stop_s, rate_hz)
        values = np.full(len(wanted), np.nan, np.float32)
        for segment in self.segments:
            held = sample_range(*segment, rate_hz)
            first, last = max(wanted.start, held.start), min(wanted.stop, held.stop, len(samples))
            if first < last:
                values[first - wanted.start : last - wanted.start] = samples[first:last]
        return values
