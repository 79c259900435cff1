"""A video's sound at any speed with its pitch kept, held to a clock that is not its own."""

import contextlib
import time
from collections.abc import Callable, Generator, Iterator
from pathlib import Path

import av
import numpy as np

from eegreview.errors import EegReviewError
from eegreview.jobs import Progress
from eegreview.video.frames import explained, open_container

RATE_HZ = 44100
_PERIOD_MS = 30
_LATENCY_S = 0.045
"""From being handed over to being heard: one of the device's periods and a half."""
_DRIFT_S = 0.05
_PATIENCE = 5
"""A device asks in bursts, so this many reads in a row must be off before the sound jumps."""
_LEAD_IN_S = 0.3
_DEVICES = ("WASAPI", "DSOUND", "COREAUDIO", "PULSEAUDIO", "ALSA")


class SoundReader:
    """Mono 16-bit samples. Where the file has no sound, they are silence."""

    def __init__(self, path: Path, first_s: float, speed: float) -> None:
        """``first_s`` is the time stamp of the video's first frame."""
        self._path, self._first_s, self._speed = path, first_s, speed
        with explained(path):
            self._container = open_container(path)
        self._blocks: Iterator[np.ndarray] = iter(())
        self._held = np.empty(0, np.int16)
        self._at_s = -np.inf
        self._times_off = 0

    def close(self) -> None:
        self._container.close()

    def read(self, time_s: float, count: int) -> np.ndarray:
        """The samples that follow the last ones, unless those have drifted away from ``time_s``."""
        off_s = abs(time_s - self._at_s) / self._speed
        self._times_off = self._times_off + 1 if off_s > _DRIFT_S else 0
        if self._times_off >= _PATIENCE or off_s > 10 * _DRIFT_S:
            self._blocks, self._held = self._paced(time_s), self._held[:0]
            self._at_s, self._times_off = time_s, 0
        with explained(self._path):
            while len(self._held) < count:
                self._held = np.concatenate([self._held, next(self._blocks, np.zeros(count, np.int16))])
        samples, self._held = self._held[:count], self._held[count:]
        self._at_s += count / RATE_HZ * self._speed
        return samples

    def _paced(self, time_s: float) -> Iterator[np.ndarray]:
        if self._speed == 1:
            yield from self._steady(time_s)
            return
        graph = av.filter.Graph()
        factors = [self._speed] if self._speed >= 0.5 else [0.5, 2 * self._speed]  # a half is its slowest
        source = graph.add_abuffer(sample_rate=RATE_HZ, format="s16", layout="mono")
        tempos = [graph.add("atempo", str(factor)) for factor in factors]
        graph.link_nodes(source, *tempos, graph.add("abuffersink")).configure()
        for block in filter(len, self._steady(time_s)):
            frame = av.AudioFrame.from_ndarray(block[None], format="s16", layout="mono")
            frame.sample_rate = RATE_HZ
            graph.push(frame)
            with contextlib.suppress(BlockingIOError):
                while True:
                    yield graph.pull().to_ndarray()[0]

    def _steady(self, time_s: float) -> Iterator[np.ndarray]:
        """Sound from ``time_s`` on, laid out by its time stamps: silence fills what the camera dropped."""
        stream, due_s = self._container.streams.audio[0], time_s + self._first_s
        resampler, exact = av.AudioResampler("s16", "mono", RATE_HZ), True
        self._container.seek(max(0, round((due_s - _LEAD_IN_S) * av.time_base)))
        for packet in self._container.demux(stream):
            try:
                frames = [even for frame in packet.decode() for even in resampler.resample(frame)]
            except av.InvalidDataError:
                continue
            for frame in frames:
                late_s = 0.0 if frame.time is None else frame.time - due_s
                late = round(late_s * RATE_HZ) if exact or abs(late_s) > _DRIFT_S else 0
                for done in range(0, late, RATE_HZ):
                    yield np.zeros(min(RATE_HZ, late - done), np.int16)
                block = frame.to_ndarray()[0, max(0, -late) :]
                due_s += (max(0, late) + len(block)) / RATE_HZ
                exact = exact and not len(block)
                yield block


def play_sound(
    path: Path, first_s: float, speed: float, now_s: Callable[[], float], progress: Progress
) -> None:
    """Play until ``progress`` cancels it. ``now_s`` gives the time in the video."""
    try:
        import miniaudio
    except ImportError as error:
        raise EegReviewError("miniaudio is not installed") from error
    failures: list[Exception] = []

    def feed() -> Generator[bytes, int, None]:
        count = yield b""
        try:
            while True:
                count = yield reader.read(now_s() + _LATENCY_S * speed, count).tobytes()
        except Exception as error:  # it is raised in the device's thread, where nobody would hear of it
            failures.append(error)

    with contextlib.closing(SoundReader(path, first_s, speed)) as reader:
        backends = [miniaudio.Backend[name] for name in _DEVICES]
        try:
            with miniaudio.PlaybackDevice(
                nchannels=1, sample_rate=RATE_HZ, buffersize_msec=_PERIOD_MS, backends=backends
            ) as device:
                next(samples := feed())
                device.start(samples)
                while not failures:
                    progress(0.0)
                    time.sleep(0.02)
        except miniaudio.MiniaudioError as error:
            raise EegReviewError("this computer has no sound device") from error
    raise EegReviewError("it cannot be read") from failures[0]
