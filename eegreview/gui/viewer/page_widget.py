"""The page on the screen, with its lanes.

It paints the last frame that is ready, whole and with that frame's own time axis. While another is on its
way, traces and times therefore never disagree.
"""

import math
import time
from dataclasses import replace

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from eegreview.errors import EegReviewError
from eegreview.gui.drawing import page_events, pens, score_lanes
from eegreview.gui.drawing.axes import (
    AXIS_PX,
    FLAGS_PX,
    draw_labels,
    draw_margins,
    draw_muscle_warning,
    gutter_px,
)
from eegreview.gui.drawing.cached_image import CachedImage
from eegreview.gui.drawing.frame import Frame, PageRequest
from eegreview.gui.drawing.geometry import Lane, PageGeometry
from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.viewer.loader import PageLoader
from eegreview.gui.viewer.overlays import Overlays
from eegreview.gui.viewer.pointer import WATCHED, Pointer
from eegreview.gui.viewer.ruler import px_per_mm
from eegreview.gui.widgets.theme import colours

_LEAST_ROW_PX = 17
_ALWAYS_WHOLE = 24
"""A standard montage is never cut short, however small the window."""
_WAIT_S = 0.05
"""How long a repaint waits for its page. An ordinary one is there long before."""
_FIRST_WAIT_S = 0.4
_HURRIED_S = 0.02
"""When pages are turned faster than this, the next is begun before this one is painted."""
_PATIENCE_MS = 250


class PageWidget(QWidget):
    shown = Signal(object)
    """A frame reached the screen."""
    reshaped = Signal()
    """The room for traces has changed."""
    read_failed = Signal(str)

    def __init__(self, display: DisplayModel, scene: Overlays, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(320, 200)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAccessibleName("EEG page")
        self._display = display
        self._scene = scene
        self._loader = PageLoader(display.recording, self)
        self._loader.arrived.connect(self._take, Qt.ConnectionType.QueuedConnection)
        self.frame: Frame | None = None
        self.pointer = Pointer(self, scene, display.recording.duration_s)
        self.start_s = 0.0
        self.next_start_s: float | None = None
        """Where the reader is likely to go next."""
        self.first_row = 0
        self.compact = False
        self.gutter_px = gutter_px(display.traces)
        self._gutter = CachedImage()
        self._asked: PageRequest | None = None
        self._asked_at_s = -math.inf
        self._announced: Frame | None = None
        self._failure = ""
        self._late = False
        self._after_paint = self._timer(0)
        self._after_paint.timeout.connect(self._announce)
        self._patience = self._timer(_PATIENCE_MS)
        self._patience.timeout.connect(self._say_late)
        display.changed.connect(self._follow_display)

    @property
    def page_s(self) -> float:
        width_mm = self._plot_width() / px_per_mm(self, self._display.preferences)
        return self._display.view.length_s(width_mm)

    @property
    def rows_on_screen(self) -> int:
        readable = max(_ALWAYS_WHOLE, self._plot_height() // _LEAST_ROW_PX - 2)
        return min(self._display.rows_on_screen or readable, len(self._display.traces))

    @property
    def up_to_date(self) -> bool:
        """Whether the page on the screen is the one asked for."""
        return (
            self.frame is not None and self.frame is self._announced and self.frame.request == self.request()
        )

    def request(self) -> PageRequest:
        display = self._display
        traces = display.traces[self.first_row : self.first_row + self.rows_on_screen]
        plot = self.gutter_px, FLAGS_PX, self._plot_width(), self._plot_height()
        sheet = PageGeometry(*plot, self.start_s, self.page_s, traces, px_per_mm(self, display.preferences))
        clock = None if display.view.elapsed else display.recording.start
        return PageRequest(sheet, display.view, clock, colours(), self.devicePixelRatioF())

    def lanes(self, sheet: PageGeometry) -> list[Lane]:
        """Probability and, where the detector screens, anomaly and artifacts."""
        found = [sheet.below(AXIS_PX)]
        for height in self._lane_heights():
            found.append(found[-1].below(height, 1))
        return found[1:]

    def shut_down(self) -> None:
        self._after_paint.stop()
        self._patience.stop()
        self.pointer.cancel()
        self._loader.stop()

    def event(self, event: QEvent) -> bool:
        return (event.type() in WATCHED and self.pointer.handle(event)) or super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.reshaped.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        request = self.request()
        if request != self._asked:
            wait_s = _WAIT_S if self._loader.cost_s < 2 * _WAIT_S else 0.0
            wait_s = wait_s if self._asked else _FIRST_WAIT_S
            self._asked = request
            self.frame = self._loader.fetch(request, wait_s) or self.frame
            before_s, self._asked_at_s = self._asked_at_s, time.perf_counter()
            if self._asked_at_s - before_s < _HURRIED_S:
                self._read_ahead()
        waiting = self.frame is None or self.frame.request != request
        if not waiting:
            self._patience.stop()
            self._late = False
        elif not self._patience.isActive() and not self._late:
            self._patience.start()
        with QPainter(self) as painter:
            self._paint(painter, self.frame.request if self.frame else request)
        if self.frame is not self._announced:
            self._after_paint.start()

    def _paint(self, painter: QPainter, request: PageRequest) -> None:
        sheet, theme, frame, scene = request.sheet, request.colours, self.frame, self._scene
        paper = QColor(theme.paper)
        painter.fillRect(QRectF(0, 0, self.width(), sheet.top), paper)
        painter.fillRect(QRectF(sheet.right, 0, max(0, self.width() - sheet.right), sheet.bottom), paper)
        painter.fillRect(QRectF(0, sheet.bottom, self.width(), self.height()), QColor(theme.window))
        if frame:
            painter.drawImage(QPointF(sheet.left, sheet.top), frame.image)
        else:
            painter.fillRect(sheet.rect, paper)
        gutter = QRectF(0, 0, sheet.left, self.height())
        key = sheet.traces, sheet.height, self._lane_heights()
        self._gutter.paint(painter, gutter, theme.window, key, lambda own: self._paint_gutter(own, request))
        score_lanes.shade_artifacts(painter, sheet, scene.overlay, theme)
        draw_margins(painter, self._display.recording, request, frame.rows if frame else (), 0)
        events = self.pointer.as_dragged(scene.events.within(sheet.start_s, sheet.stop_s))
        page_events.draw_events(painter, sheet, events, theme, scene.current_id)
        page_events.draw_compared(painter, sheet, scene.compared.within(sheet.start_s, sheet.stop_s), theme)
        draw_muscle_warning(painter, request)
        self._paint_lanes(painter, request)
        if frame:
            self.pointer.draw(painter, frame)
        if notice := self._notice():
            rect = QRectF(sheet.left, sheet.top + sheet.height / 2 - 20, sheet.width, 40)
            width = min(pens.text_width(notice, 14) + 40, sheet.width)
            rect.adjust((sheet.width - width) / 2, 0, (width - sheet.width) / 2, 0)
            painter.fillRect(rect, QColor(theme.window))
            pens.write(painter, rect, notice, theme.ink, pens.CENTRE, 14)

    def _paint_gutter(self, painter: QPainter, request: PageRequest) -> None:
        sheet, theme = request.sheet, request.colours
        painter.fillRect(QRectF(0, 0, sheet.left, sheet.bottom), QColor(theme.paper))
        draw_labels(painter, sheet, 0, theme)
        for lane, name in zip(self.lanes(sheet), ("Probability", "Anomaly", "Artifacts"), strict=False):
            pens.write(
                painter, QRectF(0, lane.top, lane.left - 5, lane.height), name, theme.muted, pens.RIGHT
            )

    def _paint_lanes(self, painter: QPainter, request: PageRequest) -> None:
        theme, shown = request.colours, self._scene.overlay
        lanes = self.lanes(request.sheet)
        for lane in lanes:
            painter.fillRect(lane.rect, QColor(theme.paper))
        score_lanes.draw_probability(painter, lanes[0], shown, theme)
        score_lanes.draw_detector_names(painter, lanes[0], shown, theme)
        if shown.screened:
            score_lanes.draw_anomaly(painter, lanes[1], shown, theme)
            score_lanes.draw_artifacts(painter, lanes[2], shown, theme, named=True)

    def _notice(self) -> str:
        if self._late:
            return "Reading…"
        if self.frame and self.frame.error:
            return f"This page cannot be read: {getattr(self.frame.error, 'cause', self.frame.error)}"
        if not self._display.traces:
            return "Every trace is hidden." if self._display.view.hidden else "This file holds no signals."
        return ""

    def _lane_heights(self) -> tuple[int, ...]:
        heights = (18, 12, 13) if self.compact else (30, 18, 15)
        return heights if self._scene.overlay.screened else heights[:1]

    def _plot_width(self) -> int:
        return max(50, self.width() - self.gutter_px)

    def _plot_height(self) -> int:
        lanes = sum(height + 1 for height in self._lane_heights())
        return max(50, self.height() - FLAGS_PX - AXIS_PX - lanes)

    def _timer(self, interval_ms: int) -> QTimer:
        timer = QTimer(self, interval=interval_ms)
        timer.setSingleShot(True)
        return timer

    def _follow_display(self) -> None:
        self.gutter_px = gutter_px(self._display.traces)
        self.reshaped.emit()
        self.update()

    def _take(self, frame: Frame) -> None:
        if self.frame is None or self.frame.request != self._asked:
            self.frame = frame
            self._patience.stop()
            self._late = False
            self.update()

    def _say_late(self) -> None:
        self._late = True
        self.update()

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
        asked, ahead_s = self._asked, self.next_start_s
        if asked and self.frame and self.frame.request == asked and ahead_s is not None:
            self._loader.read_ahead(replace(asked, sheet=replace(asked.sheet, start_s=ahead_s)))
