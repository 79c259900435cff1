"""Preparing pages away from the window's thread, so that a slow disk or a dense page never stalls it."""

import contextlib
import threading
import time
from collections import deque

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QImage, QPainter

from eegreview.errors import CancelledError, RecordingError
from eegreview.gui.drawing.cached_image import blank_image
from eegreview.gui.drawing.frame import Frame, PageRequest, read_rows
from eegreview.gui.drawing.scales import Scaler
from eegreview.gui.drawing.traces import Drawn, draw_grid, draw_traces
from eegreview.recording.model import Recording

_KEPT_PAGES = 3
_LINGER_S = 1.0
"""The thread ends after this long without work."""
_WORTH_FINISHING_S = 0.15
"""A superseded page is dropped only once it has run this long, so a held key still shows pages going by."""


class PageLoader(QObject):
    """One page at a time: the one last asked for, and after it the one likely to be next."""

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
        self._ahead: PageRequest | None = None
        self._thread: threading.Thread | None = None
        self._stopped = False
        self.opening = True
        """Until a page has been shown."""
        self.cost_s = 0.0
        """How long the last page took."""

    def fetch(self, request: PageRequest, wait_s: float) -> Frame | None:
        """The page, if it is ready within ``wait_s``. Otherwise it comes through ``arrived``."""
        with self._state:
            self._wanted = self._ahead = None
            frame = self._kept(request)
            if frame and not frame.error:
                return frame
            if frame:
                self._frames.remove(frame)
            self._wanted = request
            self._start()
            self._state.wait_for(lambda: self._wanted is None or self._stopped, wait_s)
            return self._kept(request)

    def read_ahead(self, request: PageRequest) -> None:
        with self._state:
            if not self._kept(request):
                self._ahead = request
                self._start()

    def stop(self) -> None:
        with self._state:
            self._stopped = True
            self._frames.clear()
            self._state.notify_all()
            thread = self._thread
        if thread:
            thread.join(2.0)  # a read from a lost share cannot be interrupted

    def _kept(self, request: PageRequest) -> Frame | None:
        return next((frame for frame in self._frames if frame.request == request), None)

    def _start(self) -> None:
        self._state.notify_all()
        if self._thread is None and not self._stopped:
            self._thread = threading.Thread(target=self._work, name="pages")
            self._thread.start()

    def _work(self) -> None:
        while True:
            with self._state:
                self._state.wait_for(lambda: self._wanted or self._ahead or self._stopped, _LINGER_S)
                request, asked = self._wanted or self._ahead, self._wanted is not None
                if request is None or self._stopped:
                    self._thread = None
                    return
            try:
                frame = self._prepare(request, asked)
            except CancelledError:
                continue
            with self._state:
                if self._ahead == request:
                    self._ahead = None
                if self._wanted == request:
                    self._wanted, asked = None, True
                if len(self._frames) == _KEPT_PAGES:
                    self._reusable = QImage(self._frames[0].image)
                self._frames.append(frame)
                self._state.notify_all()
            if asked:
                with contextlib.suppress(RuntimeError):  # the window has gone
                    self.arrived.emit(frame)

    def _prepare(self, request: PageRequest, asked: bool) -> Frame:
        began = time.perf_counter()

        def check(share: float = 1.0) -> None:
            with self._state:
                superseded = request not in (self._wanted, self._ahead)
            if self._stopped or (
                superseded and (not asked or time.perf_counter() - began > _WORTH_FINISHING_S)
            ):
                raise CancelledError

        try:
            rows, better = read_rows(self._recording, request, self._scaler, check), None
            if self.opening:
                usual = request.view.sensitivity_uv_per_mm
                suited = self._scaler.opening_sensitivity(request.sheet, [row.curve for row in rows], usual)
                better = None if suited == usual else suited
            check()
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


def render(request: PageRequest, rows: tuple[Drawn, ...], reusable: QImage | None = None) -> QImage:
    """The grid and traces as an image, painted over the pixels of ``reusable`` if its size fits."""
    sheet = request.sheet
    line, image = (blank_image(sheet.width, height, request.scale) for height in (1, sheet.height))
    if reusable is not None and (reusable.size(), reusable.devicePixelRatio()) == (
        image.size(),
        request.scale,
    ):
        image = reusable
    line.fill(request.colours.paper)
    with QPainter(line) as painter:
        painter.translate(-sheet.left, -sheet.top)
        draw_grid(painter, sheet, request.clock, request.colours)
    # Copying one row of the grid down the page is several times faster than drawing its lines.
    pixels = np.frombuffer(image.bits(), np.uint32).reshape(image.height(), -1)
    pixels[:] = np.frombuffer(line.constBits(), np.uint32, image.width())
    with QPainter(image) as painter:
        painter.translate(-sheet.left, -sheet.top)
        draw_traces(painter, sheet, rows, request.colours)
    return image
