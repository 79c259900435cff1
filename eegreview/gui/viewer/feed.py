"""Which page a widget shows: asking the loader for the one that is wanted, and telling when it is up."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QCoreApplication, QEvent, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from eegreview.errors import EegReviewError
from eegreview.gui.drawing.frame import Frame, PageRequest
from eegreview.gui.viewer.loader import PageLoader
from eegreview.recording.model import Recording
from eegreview.timeline.position import Timeline

_WAIT_S = 0.05
"""How long the window waits for a page before it repaints. An ordinary one is there long before."""
_FIRST_WAIT_S = 0.4
_HURRIED_S = 0.02
"""When a page is asked for this soon after the last was ready, the next is begun before it is painted."""
_PATIENCE_MS = 250
_ASK = QEvent.Type(QEvent.registerEventType())


class PageFeed(QObject):
    """``frame`` is the last page that is ready. ``wanted`` gives the one that ``widget`` should show."""

    shown = Signal(object)
    """A frame reached the screen."""
    read_failed = Signal(str)

    def __init__(
        self, widget: QWidget, recording: Recording, timeline: Timeline, wanted: Callable[[], PageRequest]
    ) -> None:
        super().__init__(widget)
        self._widget = widget
        self._timeline = timeline
        self._wanted = wanted
        self._loader = PageLoader(recording, self)
        self._loader.arrived.connect(self._take)
        self.frame: Frame | None = None
        self.late = False
        """The page asked for is long in coming."""
        self._asked: PageRequest | None = None
        self._ready_at_s = -math.inf
        self._hurried = False
        self._about_to_ask = False
        self._announced: Frame | None = None
        self._failure = ""
        self._after_paint = QTimer(self, interval=0, singleShot=True)
        self._after_paint.timeout.connect(self._announce)
        self._patience = QTimer(self, interval=_PATIENCE_MS, singleShot=True)
        self._patience.timeout.connect(self._say_late)
        timeline.page_changed.connect(self.ask_soon)
        timeline.clock_changed.connect(self.ask_soon)
        timeline.length_changed.connect(self._read_again)

    @property
    def up_to_date(self) -> bool:
        """Whether the page on the screen is the one that is wanted."""
        return (
            self.frame is not None and self.frame is self._announced and self.frame.request == self._wanted()
        )

    def ask_soon(self) -> None:
        """Changes that come together ask for one page: after the layout, and ahead of the repaint."""
        if not self._about_to_ask:
            self._about_to_ask = True
            QCoreApplication.postEvent(self, QEvent(_ASK))

    def painted(self) -> None:
        """The widget has painted ``frame``."""
        if self.frame is not self._announced:
            self._after_paint.start()

    def shut_down(self) -> None:
        self._after_paint.stop()
        self._patience.stop()
        self._loader.stop()

    def customEvent(self, event: QEvent) -> None:
        self._about_to_ask = False
        self._widget.update()
        window = self._widget.window().windowHandle()
        if self._asked is None and self._widget.isVisible() and not window.isExposed():
            window.installEventFilter(self)  # until then its size may change, and the page be read in vain
        else:
            self._ask_if_changed()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Expose:
            watched.removeEventFilter(self)
            self._ask_if_changed()
        return False

    def _ask_if_changed(self) -> None:
        if self._widget.isVisible() and (request := self._wanted()) != self._asked:
            self._ask(request)

    def _ask(self, request: PageRequest) -> None:
        wait_s = _WAIT_S if self._loader.cost_s < 2 * _WAIT_S else 0.0
        self._asked, self._hurried = request, time.perf_counter() - self._ready_at_s < _HURRIED_S
        if frame := self._loader.fetch(request, wait_s if self.frame else _FIRST_WAIT_S):
            self._show(frame)
        elif not self._patience.isActive() and not self.late:
            self._patience.start()

    def _read_again(self) -> None:
        """A page that was read before the recording grew may lack its end."""
        self._asked = None
        self._loader.forget()
        self.ask_soon()

    def _take(self, frame: Frame) -> None:
        """A superseded page is better than an older one, so a held key shows pages going by."""
        outdated = self.frame is None or self.frame.request != self._asked
        if frame is not self.frame and (outdated or frame.request == self._asked):
            self._show(frame)

    def _show(self, frame: Frame) -> None:
        self.frame, self.late, self._ready_at_s = frame, False, time.perf_counter()
        if self._hurried:
            self._read_ahead()
        if frame.request == self._asked:
            self._patience.stop()
        else:
            self._patience.start()
        self._widget.update()

    def _say_late(self) -> None:
        self.late = True
        self._widget.update()

    def _announce(self) -> None:
        frame = self._announced = self.frame
        if frame is None:
            return
        if frame.error and not isinstance(frame.error, EegReviewError):
            raise frame.error
        failure, self._failure = self._failure, str(frame.error or "")
        if frame.error:
            if failure != self._failure:
                self.read_failed.emit(self._failure)
            return
        self._loader.opening = False
        self.shown.emit(frame)
        self._read_ahead()

    def _read_ahead(self) -> None:
        if (asked := self._asked) and self.frame and self.frame.request == asked:
            starts_s = [next_s := self._timeline.next_start_s]
            if self._hurried:
                starts_s.append(next_s + (next_s - asked.geometry.start_s))
            ahead = (replace(asked.geometry, start_s=start_s) for start_s in starts_s)
            self._loader.read_ahead([replace(asked, geometry=geometry) for geometry in ahead])
