"""What the readers share: placing stored samples on the true time axis, and keeping the file's notes."""

import threading
from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from eegreview.errors import RecordingError
from eegreview.jobs import Progress, no_progress
from eegreview.recording import limits
from eegreview.recording.formats.common.inputs import UNSCALED, Calibration, Input, channels_of
from eegreview.recording.model import Annotation, Recording, sample_range
from eegreview.recording.notes_cache import cached_notes
from eegreview.timeline.spans import Span

_OWN = ("channels", "stated_bad", "_notes", "_notes_lock", "_refresh_lock", "_reading")
"""What a refresh does not take from the file's new reading. A sidecar may have changed the first two."""


@dataclass(frozen=True)
class Run:
    """Frames that were recorded without a pause. A frame is an EDF record, or one sample of each channel."""

    start_s: float
    first_frame: int
    frames: int


@dataclass(frozen=True)
class SampleRequest:
    """Stored samples of one channel, from ``first`` on, that are to fill ``out``."""

    index: int
    first: int
    out: np.ndarray

    @property
    def stop(self) -> int:
        return self.first + len(self.out)


class StoredRecording(Recording):
    """A reader calls ``_set_channels`` and then ``_set_runs``, and gives ``_fill`` and ``_read_notes``."""

    stored_bits: int | None = None
    """The width of the signed integers that ``read_stored`` gives; None for a file of floats."""
    scales: tuple[Calibration, ...]

    def __init__(self, path: Path) -> None:
        self.path = path
        self.start = None
        self._notes: tuple[int, int, tuple[Annotation, ...]] | None = None
        """The reading and the count of frames at which they were read, and the notes."""
        self._notes_lock = threading.Lock()
        self._refresh_lock = threading.Lock()
        self._reading = 0
        """How often the file was found changed."""
        self._stamps = file_stamps([path])
        """Of the files, from before they were read."""
        self._reader_notices: tuple[str, ...] = ()

    @abstractmethod
    def _fill(self, requests: Sequence[SampleRequest]) -> None:
        """Read samples that all lie in one run."""

    def _read_notes(self, progress: Progress) -> Iterable[Annotation]:
        """The file's notes, in any order."""
        return ()

    def _notes_since(
        self, frames: int, earlier: Sequence[Annotation], progress: Progress
    ) -> Iterable[Annotation]:
        """All the notes of a file that had the ``earlier`` ones when it held ``frames``."""
        return self._read_notes(progress)

    def refresh(self) -> bool:
        """The file is opened anew, which reads its header alone, and this object takes that reading over."""
        with self._refresh_lock:
            stamps, before_s = file_stamps(self.files), self.duration_s
            try:
                if not stamps or stamps != self._stamps or self.refresh_error:
                    self._take_over(type(self)(self.path))
                    self._stamps = stamps
                self.refresh_error = ""
            except RecordingError as error:
                self.refresh_error = str(error)
            return self.duration_s > before_s

    def _take_over(self, fresh: "StoredRecording") -> None:
        def layout(one: StoredRecording) -> object:
            return one.start, one.scales, [(channel.label, channel.rate_hz) for channel in one.channels]

        if layout(fresh) != layout(self):
            raise RecordingError(self.path, "has another start, channels or scale now; open it again")
        if fresh._frames < self._frames:
            raise RecordingError(self.path, "has become shorter since it was opened")
        self.read(range(len(self.channels)), 0.0, 1.0)  # raises if another file has taken its place
        taken = {name: value for name, value in vars(fresh).items() if name not in _OWN}
        kept = (notice for notice in self.notices if notice not in self._reader_notices)
        taken["notices"] = tuple(dict.fromkeys((*fresh.notices, *kept)))
        vars(self).update(taken, _reading=self._reading + 1)  # in one step, for the threads that read

    @property
    def _frames(self) -> int:
        return self._runs[-1].first_frame + self._runs[-1].frames

    def _notice(self, *notices: str) -> None:
        self._reader_notices += notices
        self.notices = tuple(dict.fromkeys((*self.notices, *notices)))

    def _set_channels(self, inputs: Sequence[Input], frames_per_s: float) -> None:
        self._frames_per_s = frames_per_s
        self._per_frame = [each.per_frame for each in inputs]
        self.scales = tuple(each.scale or UNSCALED for each in inputs)
        rates_hz = [float(f"{count * frames_per_s:.14g}") for count in self._per_frame]
        limits.check_rates(self.path, rates_hz)
        self.channels, notices = channels_of(inputs, rates_hz, integers=bool(self.stored_bits))
        self._notice(*notices)

    def _set_runs(
        self,
        starts: Iterable[tuple[int, float]],
        frames: int,
        precision_s: float = 0.0,
        slips: Collection[int] = (),
    ) -> None:
        """``starts`` gives a frame and its time wherever the file notes one. A late start is a gap.

        A start whose frame is among ``slips`` only makes up for a drifting clock. The sample before it is
        held until then, so that the segment goes on.
        """
        tolerance_s = max(precision_s, 0.5 / max((channel.rate_hz for channel in self.channels), default=1.0))
        kept = [(0, 0.0)]
        for frame, start_s in starts:
            last_frame, last_s = kept[-1]
            late_s = start_s - last_s - (frame - last_frame) / self._frames_per_s
            if last_frame < frame < frames and late_s > (0 if frame in slips else tolerance_s):
                kept.append((frame, start_s))
                limits.check_segment_count(self.path, len(kept))
        ends = [frame for frame, _ in kept[1:]] + [frames]
        self._runs = [Run(at_s, frame, end - frame) for (frame, at_s), end in zip(kept, ends, strict=True)]
        self._stored = tuple(
            (round(run.start_s, 9), round(run.start_s + run.frames / self._frames_per_s, 9))
            for run in self._runs
            if run.frames
        )
        self._filled: list[Span] = []
        segments: list[Span] = []
        for run, (start_s, stop_s) in zip(self._runs, self._stored, strict=False):
            if segments and run.first_frame in slips:
                self._filled[-1] = (self._filled[-1][0], start_s)
                segments[-1] = (segments[-1][0], stop_s)
            else:
                segments.append((start_s, stop_s))
            self._filled.append((start_s, stop_s))
        self.segments = tuple(segments)
        limits.check_duration(self.path, self.duration_s)

    @property
    def stored_spans(self) -> tuple[Span, ...]:
        return self._stored

    def _time_of(self, frame: float) -> float:
        """Where a stored frame lies on the time axis."""
        run = self._runs[max(0, bisect_right(self._runs, frame, key=lambda run: run.first_frame) - 1)]
        return round(run.start_s + (frame - run.first_frame) / self._frames_per_s, 9)

    def _note_at(self, frame: float, frames: float, text: str, channels: tuple[str, ...] = ()) -> Annotation:
        """A note that the file places by counting stored frames. A gap at its very end is not part of it."""
        onset_s = self._time_of(frame)
        inside = min(frames, 0.5)
        stop_s = (
            self._time_of(frame + frames - inside) + inside / self._frames_per_s if frames > 0 else onset_s
        )
        return Annotation(onset_s, round(stop_s - onset_s, 6), text, channels)

    def read(self, indices: Sequence[int], start_s: float, stop_s: float) -> list[np.ndarray]:
        return self._read(indices, start_s, stop_s, np.float32(np.nan))

    def read_stored(self, indices: Sequence[int], start_s: float, stop_s: float) -> list[np.ndarray]:
        """Like ``read``, but the file's own integers (see ``stored_bits`` and ``scales``), 0 in gaps."""
        return self._read(indices, start_s, stop_s, np.int32(0))

    def _read(
        self, indices: Sequence[int], start_s: float, stop_s: float, blank: np.generic
    ) -> list[np.ndarray]:
        wanted = [sample_range(start_s, stop_s, self.channels[index].rate_hz) for index in indices]
        first = bisect_right(self._filled, start_s, key=lambda span: span[1])
        last = bisect_right(self._filled, stop_s, key=lambda span: span[0])
        # The segments may have been cut short, to what another process has of a growing file.
        spans = [(low_s, min(high_s, self.duration_s)) for low_s, high_s in self._filled[first:last]]
        whole = len(spans) == 1 and spans[0][0] <= start_s and stop_s <= spans[0][1]
        rows = [np.empty(len(samples), blank.dtype) for samples in wanted]
        if not whole:
            for row in rows:
                row.fill(blank)
        for run, segment in zip(self._runs[first:last], spans, strict=True):
            requests = []
            for index, samples, row in zip(indices, wanted, rows, strict=True):
                held = sample_range(*segment, self.channels[index].rate_hz)
                low, high = max(samples.start, held.start), min(samples.stop, held.stop)
                if low < high:
                    out = row[low - samples.start : high - samples.start]
                    requests += self._requests(index, run, low - held.start, out)
            if requests:
                self._fill(requests)
        return rows

    def _requests(self, index: int, run: Run, skip: int, out: np.ndarray) -> list[SampleRequest]:
        """A run's last sample is repeated where rounding or a slip of the clock asks for more."""
        base, count = run.first_frame * self._per_frame[index], run.frames * self._per_frame[index]
        stored = max(0, min(len(out), count - skip))
        requests = [SampleRequest(index, base + skip, out[:stored])] if stored else []
        return requests + [
            SampleRequest(index, base + count - 1, out[at : at + 1]) for at in range(stored, len(out))
        ]

    def annotations(self, progress: Progress = no_progress) -> tuple[Annotation, ...]:
        with self._notes_lock:
            reading, frames = self._reading, self._frames
            if self._notes is None or self._notes[0] != reading:
                # A file that has changed without growing may have had any of its notes edited.
                grown = self._notes and 0 < self._notes[1] < frames and self._notes[1:]
                most = limits.MAX_ANNOTATIONS + 1
                if grown:
                    notes = list(islice(self._notes_since(*grown, progress), most))
                else:
                    notes = list(cached_notes(self, lambda: list(islice(self._read_notes(progress), most))))
                if len(notes) > limits.MAX_ANNOTATIONS:
                    notes.pop()
                    self._notice(f"Only the first {limits.MAX_ANNOTATIONS:,} annotations are read.")
                if self.segments and (outside := sum(not 0 <= n.onset_s <= self.duration_s for n in notes)):
                    self._notice(f"Annotations outside the recorded time: {outside}. They are kept.")
                # Where it grew during the scan, the notes may reach beyond ``frames``.
                known = frames if reading == self._reading else 0
                self._notes = reading, known, tuple(sorted(notes, key=lambda note: note.onset_s))
            return self._notes[2]


def file_stamps(paths: Iterable[Path]) -> list[tuple[int, int]]:
    """Each file's size and time of writing; empty if one cannot be reached."""
    try:
        return [(status.st_size, status.st_mtime_ns) for status in (path.stat() for path in paths)]
    except OSError:
        return []
