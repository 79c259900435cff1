"""Preparing pages away from the window's thread, so that a slow disk or a dense page never stalls it."""

import contextlib
import threading
import time
from collections import deque
from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QImage

from eegreview.errors import CancelledError, RecordingError
from eegreview.gui.drawing.frame import Frame, PageRequest, read_rows, render
from eegreview.gui.drawing.geometry import PageGeometry
from eegreview.gui.drawing.scales import Scaler
from eegreview.gui.jobs import ThreadJob
from eegreview.jobs import Progress
from eegreview.recording.model import Recording

_KEPT_PAGES = 3
_DENSE_SAMPLES, _DENSE_PAGE_BYTES = 500_000, 24_000_000
_LINGER_S = 1.0
"""A thread ends after this long without work."""
_WORTH_FINISHING_S = 0.15
"""A superseded page is dropped only once it has run this long, so a held key still shows pages going by."""


class PageLoader(QObject):
    """The page last asked for, and after it those likely to be next.

    A second thread helps to read ahead of dense pages, whose time goes into NumPy and not into Python.
    """

    arrived = Signal(object)

    def __init__(self, recording: Recording, parent: QObject) -> None:
        super().__init__(parent)
        self._recording = recording
        self._scaler = Scaler(recording)
        self._state = threading.Condition()
        self._frames: deque[Frame] = deque(maxlen=_KEPT_PAGES)
        self._reusable = QImage()
        """The pixels of a page that was dropped. Fresh memory can cost a third of a turn in page faults."""
        self._wanted: PageRequest | None = None
        self._ahead: list[PageRequest] = []
        self._begun: list[PageRequest] = []
        self._jobs: dict[int, ThreadJob] = {}
        self._stopped = False
        self._forgotten = 0
        """Counts the calls of ``forget``, which also void a page that is on its way."""
        self.opening = True
        """Until a page has been shown."""
        self.cost_s = 0.0
        """How long the last page took."""

    def fetch(self, request: PageRequest, wait_s: float) -> Frame | None:
        """The page, if it is ready within ``wait_s``. Otherwise it comes through ``arrived``."""
        with self._state:
            self._wanted = None
            self._ahead = self._ahead[self._ahead.index(request) + 1 :] if request in self._ahead else []
            frame = self._kept(request)
            if frame and not frame.error:
                return frame
            if frame:
                self._frames.remove(frame)
            self._wanted = request
            self._start()
            self._state.wait_for(lambda: self._wanted is None or self._stopped, wait_s)
            return self._kept(request)

    def read_ahead(self, requests: Sequence[PageRequest]) -> None:
        """Prepare the first of these pages and, if they are dense, the second beside it."""
        requests = requests[: 2 if _is_dense(self._recording, requests[0].geometry) else 1]
        with self._state:
            self._ahead = list(requests)
            if not all(map(self._kept, requests)):
                self._start(len(requests))

    def forget(self) -> None:
        with self._state:
            self._frames.clear()
            self._ahead = []
            self._forgotten += 1

    def stop(self) -> None:
        with self._state:
            self._stopped = True
            self._frames.clear()
            self._state.notify_all()
            jobs = list(self._jobs.values())
        for job in jobs:
            job.cancel(2.0)  # a read from a lost share cannot be interrupted

    def _kept(self, request: PageRequest) -> Frame | None:
        return next((frame for frame in self._frames if frame.request == request), None)

    def _start(self, threads: int = 1) -> None:
        self._state.notify_all()
        for number in range(threads):
            if number not in self._jobs and not self._stopped:
                job = self._jobs[number] = ThreadJob(partial(self._work, number))
                job.received.connect(self.arrived)
                job.start()

    def _next(self, thread: int) -> PageRequest | None:
        """Only the first thread begins a page that is asked for, so such pages arrive in their order."""
        if self._wanted and not thread and self._wanted not in self._begun:
            return self._wanted
        return next((one for one in self._ahead if one not in self._begun and not self._kept(one)), None)

    def _work(self, thread: int, progress: Progress) -> None:
        while True:
            with self._state:
                self._state.wait_for(lambda: self._next(thread) or self._stopped, _LINGER_S)
                if (request := self._next(thread)) is None or self._stopped:
                    del self._jobs[thread]
                    return
                job, asked, forgotten = self._jobs[thread], request is self._wanted, self._forgotten
                self._begun.append(request)
            frame = None
            with contextlib.suppress(CancelledError):
                frame = self._prepare(request, asked)
            with self._state:
                self._begun.remove(request)
                if frame is None or forgotten != self._forgotten:
                    self._start()  # it may be wanted again, and the first thread have ended meanwhile
                    continue
                if self._wanted == request:
                    self._wanted, asked = None, True
                if len(self._frames) == _KEPT_PAGES:
                    self._reusable = QImage(self._frames[0].image)
                self._frames.append(frame)
                self._state.notify_all()
            if asked:
                job.send(frame)

    def _prepare(self, request: PageRequest, asked: bool) -> Frame:
        began = time.perf_counter()

        def check(share: float = 1.0) -> None:
            with self._state:
                superseded = request not in (self._wanted, *self._ahead)
            if self._stopped or (
                superseded and (not asked or time.perf_counter() - began > _WORTH_FINISHING_S)
            ):
                raise CancelledError

        if _is_dense(self._recording, request.geometry):
            # Once so large a block is freed, glibc keeps that much memory from one page to the next.
            # Otherwise a fifth of a turn goes in page faults.
            np.empty(_DENSE_PAGE_BYTES, np.uint8)
        try:
            rows, better = read_rows(self._recording, request, self._scaler, check), None
            if self.opening:
                usual = request.options.sensitivity_uv_per_mm
                suited = self._scaler.opening_sensitivity(
                    request.geometry, [row.curve for row in rows], usual
                )
                better = None if suited == usual else suited
            check()
            with self._state:
                reusable, self._reusable = self._reusable, QImage()
            frame = Frame(request, rows, render(request, rows, reusable), better_sensitivity=better)
        except CancelledError:
            raise
        except OSError as error:
            frame = Frame(request, (), render(request, ()), RecordingError(self._recording.path, error))
        except Exception as error:  # the window's thread shows it, or raises it if it is not ours
            frame = Frame(request, (), render(request, ()), error)
        self.cost_s = time.perf_counter() - began
        return frame


def _is_dense(recording: Recording, geometry: PageGeometry) -> bool:
    rate_hz = max((channel.rate_hz for channel in recording.channels), default=0.0)
    return len(geometry.traces) * rate_hz * geometry.length_s > _DENSE_SAMPLES
