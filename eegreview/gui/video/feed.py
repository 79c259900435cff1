"""Frames from a thread that keeps one video open. A request supersedes the last."""

import contextlib
from dataclasses import dataclass
from functools import partial
from queue import SimpleQueue

from PySide6.QtCore import QObject, Signal

from eegreview.errors import FileError
from eegreview.gui.jobs import ThreadJob
from eegreview.jobs import Progress
from eegreview.video.frames import FrameReader, Picture
from eegreview.video.model import Video


@dataclass(frozen=True, eq=False)
class _Wanted:
    video: Video
    time_s: float
    widest_px: int


class FrameFeed(QObject):
    arrived = Signal(object, str)
    """The picture or None, and what went wrong if anything did."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._requests: SimpleQueue[_Wanted | bool] = SimpleQueue()
        """True drops the work under way, and False ends the thread."""
        self._waiting_for: _Wanted | None = None
        self._job: ThreadJob | None = None

    @property
    def waiting(self) -> bool:
        return self._waiting_for is not None

    def request(self, video: Video, time_s: float, widest_px: int) -> None:
        """``time_s`` counts from the video's first frame."""
        if self._job is None:
            self._requests = SimpleQueue()
            self._job = job = ThreadJob(lambda progress: serve(progress))
            serve = partial(_serve, self._requests, job)
            self.destroyed.connect(partial(_end, self._requests))
            job.received.connect(self._take)
            job.failed.connect(self._fail)
            job.start()
        self._waiting_for = _Wanted(video, time_s, widest_px)
        self._requests.put(self._waiting_for)

    def drop(self) -> None:
        if self._waiting_for:
            self._waiting_for = None
            self._requests.put(True)

    def stop(self, wait_s: float = 0.0) -> None:
        """End the thread and close the file, until the next request."""
        self._waiting_for = None
        if job := self._job:
            self._job = None
            self._requests.put(False)
            job.cancel(wait_s)

    def _take(self, answer: tuple[_Wanted, Picture | None, str]) -> None:
        if answer[0] is self._waiting_for:
            self._waiting_for = None
            self.arrived.emit(*answer[1:])

    def _fail(self, text: str) -> None:
        self.stop()
        self.arrived.emit(None, text)


def _end(requests: SimpleQueue[_Wanted | bool], *signalled: object) -> None:
    requests.put(False)


def _serve(requests: SimpleQueue[_Wanted | bool], job: ThreadJob, progress: Progress) -> None:
    reader, opened = None, None
    with contextlib.ExitStack() as files:
        while request := requests.get():
            if request is True or not requests.empty():
                continue
            video = request.video
            try:
                if reader is None or opened != (video.path, video.film):
                    files.close()
                    reader = files.enter_context(contextlib.closing(FrameReader(video.path)))
                    opened = video.path, video.film
                    if reader.mark != video.film.mark:
                        raise FileError(video.path, "another video has taken its place")
                job.send((request, reader.picture(request.time_s, request.widest_px, requests.empty), ""))
            except FileError as error:
                reader = None
                job.send((request, None, error.cause))
