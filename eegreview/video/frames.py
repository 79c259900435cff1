"""Reading a video with PyAV: what the file is, and exactly the frame that stands at a time.

Times count from the video's first frame.
"""

import contextlib
import hashlib
import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer
from av.video.reformatter import VideoReformatter

from eegreview.errors import FileError
from eegreview.video.clocks import clock_of
from eegreview.video.model import Film

LONGEST_FRAME_S = 2.0
"""Where a camera dropped out for longer, its last frame no longer stands for the time."""
_ONLY_LOCAL_VIDEO = {
    "protocol_whitelist": "file",
    "format_whitelist": "mov,avi,matroska,asf,mpeg,mpegts,flv",  # a playlist could name any other file
}
_UNORDERED = ("avi", "asf")
"""These store when a frame is decoded, and not when it is shown."""
_KEPT_FRAMES = 12
_NEAR_S = 1.0
_ROUNDING_S = 1e-5


@dataclass(frozen=True)
class Picture:
    rgb: np.ndarray
    """Rows, columns and three colours: upright, with square pixels."""
    start_s: float
    stop_s: float
    """When the next frame takes its place."""


@contextlib.contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turns the library's errors into a ``FileError``."""
    try:
        yield
    except OSError as error:
        raise FileError(path, error) from error
    except av.FFmpegError as error:
        raise FileError(path, "it is damaged, unfinished, or in no format that can be played") from error


def open_container(path: Path) -> InputContainer:
    return av.open(f"file:{path}", container_options=_ONLY_LOCAL_VIDEO, metadata_errors="replace")


def describe(path: Path) -> Film:
    """Raises ``FileError`` unless a first frame can be decoded."""
    with contextlib.closing(FrameReader(path)) as reader, explained(path):
        return reader.describe()


class FrameReader:
    """It decodes onward where that is shorter than seeking. It belongs to one thread."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._scaler = VideoReformatter()
        with explained(path), contextlib.ExitStack() as undo:
            self._container = undo.enter_context(open_container(path))
            if not self._container.streams.video:
                raise FileError(path, "it holds no picture")
            self._stream = stream = self._container.streams.video[0]
            if stream.codec_context is None:
                raise FileError(path, "its picture is in a coding that cannot be played")
            self._tick_s = float(stream.time_base or 0)
            self._usual_s = 1 / float(stream.average_rate or stream.guessed_rate or 25)
            self._unordered = self._container.format.name in _UNORDERED
            self._first_packet = b""
            self._origin_s = 0.0
            self._frames = self._decode()
            if (first := next(self._frames, None)) is None:
                raise FileError(path, "none of its frames can be decoded")
            self._origin_s = first[0]
            self._recent = deque([(0.0, first[1])], _KEPT_FRAMES)
            self._tags = {**stream.metadata, **self._container.metadata}
            made = self._tags.get("creation_time", "").encode()
            self.mark = hashlib.sha256(self._first_packet + made).hexdigest()[:16]
            undo.pop_all()

    def close(self) -> None:
        self._container.close()

    def describe(self) -> Film:
        """It leaves the reader unfit for ``picture``."""
        container, stream = self._container, self._stream
        first_s = (stream.start_time or 0) * self._tick_s if self._unordered else self._origin_s
        with contextlib.suppress(av.FFmpegError):  # headers of files that were cut short promise too much
            container.seek(round((first_s + 1e6) / self._tick_s), stream=stream)
        last_s = self._last_s()
        if last_s is None:
            with open_container(self._path) as self._container:
                self._stream = self._container.streams.video[0]
                last_s = self._last_s() or first_s
            self._container = container
        clock = clock_of(self._path.stem, self._tags, container.format.name)
        return Film(last_s - first_s, clock, self.mark, first_s, bool(container.streams.audio))

    def picture(
        self, time_s: float, widest_px: int = 4096, wanted: Callable[[], bool] = lambda: True
    ) -> Picture | None:
        """The frame that stands at ``time_s``, or None where the file has none or it is no longer wanted."""
        time_s += _ROUNDING_S
        if time_s < 0:
            return None
        with explained(self._path):
            if not self._recent or time_s < self._recent[0][0] or self._is_far(time_s):
                self._seek(time_s)
            while self._recent and self._recent[-1][0] <= time_s and (following := next(self._frames, None)):
                self._recent.append(following)
                if not wanted():
                    return None
            before = [held for held in self._recent if held[0] <= time_s]
            if not before:
                return None
            start_s, frame = before[-1]
            last_s = max(self._usual_s, (frame.duration or 0) * self._tick_s) + 1e-3
            stop_s = next((at_s for at_s, _ in self._recent if at_s > time_s), start_s + last_s)
            stop_s = min(stop_s, start_s + LONGEST_FRAME_S)
            return Picture(self._rgb(frame, widest_px), start_s, stop_s) if time_s < stop_s else None

    def _last_s(self) -> float | None:
        """The end of the last frame, reading on from where the file stands."""
        ends_s = [
            stamp * self._tick_s + ((packet.duration or 0) * self._tick_s or self._usual_s)
            for packet in self._packets()
            if (stamp := packet.dts if self._unordered else packet.pts) is not None
        ]
        return max(ends_s, default=None)

    def _is_far(self, time_s: float) -> bool:
        """Whether a key frame lies between what is decoded and ``time_s``, as far as the index tells."""
        reached_s = self._recent[-1][0]
        if time_s < reached_s + _NEAR_S:
            return False
        index = self._stream.index_entries
        at = index.search_timestamp(round((time_s + self._origin_s) / self._tick_s))
        if at < 0 or at == len(index) - 1:
            return True
        return index[at].timestamp * self._tick_s - self._origin_s > reached_s

    def _seek(self, time_s: float) -> None:
        """A seek can land late, with B-frames or without an index. It is then repeated from further back."""
        back_s = 0.0
        while True:
            if from_start := back_s > time_s:
                self._container.close()
                self._container = open_container(self._path)
                self._stream = self._container.streams.video[0]
            else:
                with contextlib.suppress(av.FFmpegError):
                    stamp = math.floor((time_s - back_s + self._origin_s) / self._tick_s)
                    self._container.seek(stamp, stream=self._stream)
            self._frames = self._decode()
            first = next(self._frames, None)
            self._recent = deque([first] if first else [], _KEPT_FRAMES)
            if from_start or (first and first[0] <= time_s):
                return
            back_s = 3 * back_s or 0.5

    def _packets(self) -> Iterator[av.Packet]:
        with contextlib.suppress(av.InvalidDataError, EOFError):
            yield from (packet for packet in self._container.demux(self._stream) if packet.size)

    def _decode(self) -> Iterator[tuple[float, av.VideoFrame]]:
        last_s: float | None = None
        for frame in self._decoded():
            stamp = frame.dts if self._unordered else frame.pts
            if stamp is not None:
                time_s = stamp * self._tick_s
            elif last_s is not None:
                time_s = last_s + self._usual_s
            else:
                continue
            if last_s is None or time_s > last_s:
                last_s = time_s
                yield time_s - self._origin_s, frame

    def _decoded(self) -> Iterator[av.VideoFrame]:
        """From a key frame on. After damage nothing comes until the next: it would mix in older pictures."""
        decoder, whole = self._stream.codec_context, False
        for packet in self._packets():
            self._first_packet = self._first_packet or bytes(packet)
            if whole := whole or packet.is_keyframe:
                try:
                    yield from decoder.decode(packet)
                except av.FFmpegError:
                    whole = False
        with contextlib.suppress(av.FFmpegError):
            yield from decoder.decode(None)

    def _rgb(self, frame: av.VideoFrame, widest_px: int) -> np.ndarray:
        width = frame.width * float(self._stream.sample_aspect_ratio or 1)
        turns = round(frame.rotation / 90) % 4
        scale = min(1.0, widest_px / (frame.height if turns % 2 else width))
        size = max(2, round(width * scale)), max(2, round(frame.height * scale))
        rgb = self._scaler.reformat(frame, *size, "rgb24", interpolation="AREA").to_ndarray()
        return np.ascontiguousarray(np.rot90(rgb, turns))
