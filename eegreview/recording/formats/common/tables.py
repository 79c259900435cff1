"""Recordings whose channels share one rate, stored as tables of frames by channels."""

import time
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import numpy as np

from eegreview.errors import RecordingError
from eegreview.recording import limits
from eegreview.recording.formats.common.datafile import DataFile
from eegreview.recording.formats.common.inputs import Input
from eegreview.recording.formats.common.stored import SampleRequest, StoredRecording, file_stamps

_BLOCK_SAMPLES = 2**18
_JUST_WRITTEN_S = 600
CLOCK_PRECISION_S = 0.05
"""Times taken from a computer's clock wander by this much against the amplifier's."""


@dataclass(frozen=True)
class SampleTable:
    frames: int
    read: Callable[[int, int], np.ndarray]
    """Frames ``first`` to ``stop``, a row each."""
    bits: int | None = None
    """None for floats."""
    columns: Sequence[int | None] | None = None
    """Each channel's column, where they are not simply in order; None for one that this table lacks."""


def file_table(
    file: DataFile,
    offset: int,
    width: int,
    dtype: str,
    frames: int | None = None,
    *,
    by_channel: bool = False,
) -> SampleTable:
    """Binary samples, frame after frame or ``by_channel``; at most ``frames`` of those the file holds.

    Unsigned samples are given signed, which lowers each by half the range.
    """
    stored = np.dtype(dtype)
    size = stored.itemsize
    held = max(0, file.size - offset) // (width * size)
    count = held if frames is None else max(0, min(held, frames))
    if by_channel and (count < (frames or 0) or (frames is None and (file.size - offset) % (width * size))):
        raise RecordingError(file.path, "is truncated, and its channels are stored one after another")

    def read(first: int, stop: int) -> np.ndarray:
        with file.visit() as reader:
            if by_channel:
                starts = (offset + (row * count + first) * size for row in range(width))
                rows = np.array([reader.array(start, (stop - first) * size) for start in starts])
                block = rows.view(stored).T
            else:
                raw = reader.array(offset + first * width * size, (stop - first) * width * size)
                block = raw.view(stored).reshape(-1, width)
        if stored.kind == "u":
            return (block ^ (1 << (8 * size - 1))).view(f"i{size}")
        return block

    return SampleTable(count, read, None if stored.kind == "f" else 8 * size)


def array_table(samples: np.ndarray) -> SampleTable:
    return SampleTable(len(samples), lambda first, stop: samples[first:stop])


class TableRecording(StoredRecording):
    """A reader calls ``_set_tables``, and gives ``_read_notes``."""

    def __init__(self, path: Path, companions: Iterable[Path | None] = ()) -> None:
        super().__init__(path)
        self._files = (path, *(companion for companion in companions if companion))

    @property
    def files(self) -> tuple[Path, ...]:
        return self._files

    def _set_tables(
        self,
        inputs: Sequence[Input],
        rate_hz: float | None,
        tables: Sequence[SampleTable],
        *,
        stated_frames: int | None = None,
        starts: Iterable[tuple[int, float]] = (),
        precision_s: float = CLOCK_PRECISION_S,
    ) -> None:
        """``tables`` follow each other, and ``starts`` counts their frames together."""
        limits.check_channel_count(self.path, len(inputs))
        if rate_hz is None:
            raise RecordingError(self.path, "gives no sampling rate")
        self._tables = [table for table in tables if table.frames]
        if not self._tables:
            raise RecordingError(self.path, "holds no samples")
        *self._firsts, frames = accumulate((table.frames for table in self._tables), initial=0)
        self.stored_bits = self._tables[0].bits
        self._set_channels(inputs, rate_hz)
        self._set_runs(starts, frames, precision_s)
        # A file that was just written may have grown since it was measured, so the first refresh looks again.
        stamps = file_stamps(self.files)
        self._stamps = stamps if all(time.time() - ns / 1e9 > _JUST_WRITTEN_S for _, ns in stamps) else []
        if stated_frames is not None and frames < stated_frames:
            held_s, stated_s = frames / rate_hz, stated_frames / rate_hz
            self._notice(f"The file is truncated: it holds {held_s:.10g} s of the {stated_s:.10g} s stated.")

    def _fill(self, requests: Sequence[SampleRequest]) -> None:
        first, stop = min(request.first for request in requests), max(request.stop for request in requests)
        step = max(256, _BLOCK_SAMPLES // len(self.channels))
        while first < stop:
            at = bisect_right(self._firsts, first) - 1
            table, base = self._tables[at], self._firsts[at]
            end = min(stop, first + step, base + table.frames)
            block = table.read(first - base, end - base)
            for request in requests:
                low, high = max(first, request.first), min(end, request.stop)
                if low < high:
                    out = request.out[low - request.first : high - request.first]
                    column = table.columns[request.index] if table.columns else request.index
                    if column is None:
                        out.fill(np.nan if out.dtype.kind == "f" else 0)
                    else:
                        self.scales[request.index].apply(block[low - first : high - first, column], out)
            first = end
