"""The page on the screen, with its lanes.

It paints the last frame that is ready, whole and with that frame's own time axis. While another is on its
way, traces and times therefore never disagree.
"""

import math
import time
from dataclasses import replace

from PySide6.QtCore import QCoreApplication, QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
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
from eegreview.gui.drawing.remarks import LINE_PX, draw_remarks, in_lines, page_remarks
from eegreview.gui.drawing.scales import fitting_sensitivity
from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.viewer.loader import PageLoader
from eegreview.gui.viewer.overlays import Overlays
from eegreview.gui.viewer.pointer import WATCHED, Pointer
from eegreview.gui.viewer.ruler import px_per_mm
from eegreview.gui.widgets.theme import colours, theme
from eegreview.timeline.position import Timeline

_LEAST_ROW_PX = 17
_ALWAYS_WHOLE = 24
"""A standard montage is never cut short, however small the window."""
_WAIT_S = 0.05
"""How long the window waits for a page before it repaints. An ordinary one is there long before."""
_FIRST_WAIT_S = 0.4
_HURRIED_S = 0.02
"""When pages are turned faster than this, the next is begun before this one is painted."""
_PATIENCE_MS = 250
_ASK = QEvent.Type(QEvent.registerEventType())
_RESHAPING = {QEvent.Type.Resize, QEvent.Type.Show, QEvent.Type.DevicePixelRatioChange}


class PageWidget(QWidget):
    shown = Signal(object)
    """A frame reached the screen."""
    reshaped = Signal()
    """The room for traces, or the first of them, has changed."""
    read_failed = Signal(str)

    def __init__(
        self, display: DisplayModel, timeline: Timeline, overlays: Overlays, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(320, 200)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAccessibleName("EEG page")
        self._display = display
        self._timeline = timeline
        self._overlays = overlays
        self._loader = PageLoader(display.recording, self)
        self._loader.arrived.connect(self._take)
        self.frame: Frame | None = None
        self.pointer = Pointer(self, lambda: self.frame, timeline, overlays)
        self.first_row = 0
        self._compact = False
        self.gutter_px = 0
        self.remarks: tuple[str, ...] = ()
        """The lines above the page: what it does not show, and any doubt about its scale."""
        self._names: tuple[str, ...] = ()
        self._gutter = CachedImage()
        self._asked: PageRequest | None = None
        self._asked_at_s = -math.inf
        self._about_to_ask = False
        self._announced: Frame | None = None
        self._failure = ""
        self._late = False
        self._after_paint = self._timer(0)
        self._after_paint.timeout.connect(self._announce)
        self._patience = self._timer(_PATIENCE_MS)
        self._patience.timeout.connect(self._say_late)
        for changed in (display.changed, display.scale_judged, overlays.changed, theme().changed):
            changed.connect(self._reshape)
        overlays.current_changed.connect(self._repaint)
        for moved in (timeline.page_changed, timeline.clock_changed, timeline.length_changed):
            moved.connect(self._ask_soon)
        timeline.length_changed.connect(self._forget_pages)
        timeline.cursor_changed.connect(self._repaint)
        timeline.selection_changed.connect(self._repaint)
        self._reshape()

    @property
    def rows_on_screen(self) -> int:
        readable = max(_ALWAYS_WHOLE, self._room_px() // _LEAST_ROW_PX - 2)
        return min(self._display.rows_on_screen or readable, len(self._display.traces))

    @property
    def up_to_date(self) -> bool:
        """Whether the page on the screen is the one asked for."""
        return (
            self.frame is not None and self.frame is self._announced and self.frame.request == self.request()
        )

    def request(self) -> PageRequest:
        display, timeline = self._display, self._timeline
        rows, remarks_px = (
            slice(self.first_row, self.first_row + self.rows_on_screen),
            LINE_PX * len(self.remarks),
        )
        plot = (
            self.gutter_px,
            remarks_px + FLAGS_PX,
            self._plot_width(),
            max(50, self._room_px() - remarks_px),
        )
        geometry = PageGeometry(
            *plot,
            timeline.start_s,
            timeline.page_s,
            display.traces[rows],
            px_per_mm(self, display.preferences),
            self._names[rows],
        )
        return PageRequest(geometry, display.options, timeline.clock, colours(), self.devicePixelRatioF())

    def lanes(self, geometry: PageGeometry) -> list[Lane]:
        """Probability and, where the detector screens, anomaly and artifacts."""
        found = [geometry.below(AXIS_PX)]
        for height in self._lane_heights():
            found.append(found[-1].below(height, 1))
        return found[1:]

    def set_compact(self, compact: bool) -> None:
        """Lower lanes, for a small window."""
        if compact != self._compact:
            self._compact = compact
            self._reshape()

    def scroll_to_row(self, row: int) -> None:
        self.first_row = row
        self._reshape()

    def scroll_rows(self, screens: int) -> None:
        self.scroll_to_row(self.first_row + screens * self.rows_on_screen)

    def fit_sensitivity(self) -> None:
        """Choose the sensitivity at which this page's traces fill their rows, for this recording alone."""
        frame = self.frame
        if (
            frame
            and frame.rows
            and (fitting := fitting_sensitivity(frame.request.geometry, [row.curve for row in frame.rows]))
        ):
            self._display.set_own_sensitivity(fitting)

    def shut_down(self) -> None:
        self._after_paint.stop()
        self._patience.stop()
        self.pointer.cancel()
        self._loader.stop()

    def event(self, event: QEvent) -> bool:
        kind = event.type()
        if kind == _ASK:
            self._ask()
            return True
        if kind in _RESHAPING:
            self._reshape()
        return (kind in WATCHED and self.pointer.handle(event)) or super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._paint(painter, self.frame.request if self.frame else self.request())
        if self.frame is not self._announced:
            self._after_paint.start()

    def _paint(self, painter: QPainter, request: PageRequest) -> None:
        geometry, theme, frame, overlays = request.geometry, request.colours, self.frame, self._overlays
        paper = QColor(theme.paper)
        painter.fillRect(QRectF(0, 0, self.width(), geometry.top), paper)
        painter.fillRect(
            QRectF(geometry.right, 0, max(0, self.width() - geometry.right), geometry.bottom), paper
        )
        painter.fillRect(QRectF(0, geometry.bottom, self.width(), self.height()), QColor(theme.window))
        if frame:
            painter.drawImage(QPointF(geometry.left, geometry.top), frame.image)
        else:
            painter.fillRect(geometry.rect, paper)
        gutter = QRectF(0, 0, geometry.left, self.height())
        key = geometry.traces, geometry.names, geometry.height, self._lane_heights()
        self._gutter.paint(painter, gutter, theme.window, key, lambda own: self._paint_gutter(own, request))
        if geometry.top == FLAGS_PX + LINE_PX * len(
            self.remarks
        ):  # else the page that has room is on its way
            draw_remarks(painter, QRectF(geometry.left, 0, geometry.width, 0), self.remarks, theme)
        score_lanes.shade_artifacts(painter, geometry, overlays.scores, theme)
        draw_margins(painter, self._display.recording, request, frame.rows if frame else (), 0)
        events = self.pointer.as_dragged(overlays.events.within(geometry.start_s, geometry.stop_s))
        page_events.draw_events(painter, geometry, events, theme, overlays.current_id)
        page_events.draw_compared(
            painter, geometry, overlays.compared.within(geometry.start_s, geometry.stop_s), theme
        )
        draw_muscle_warning(painter, request)
        self._paint_lanes(painter, request)
        if frame:
            self.pointer.draw(painter, frame)
        if notice := self._notice():
            rect = QRectF(geometry.left, geometry.top + geometry.height / 2 - 20, geometry.width, 40)
            width = min(pens.text_width(notice, 14) + 40, geometry.width)
            rect.adjust((geometry.width - width) / 2, 0, (width - geometry.width) / 2, 0)
            painter.fillRect(rect, QColor(theme.window))
            pens.write(painter, rect, notice, theme.ink, pens.CENTRE, 14)

    def _paint_gutter(self, painter: QPainter, request: PageRequest) -> None:
        geometry, theme = request.geometry, request.colours
        painter.fillRect(QRectF(0, 0, geometry.left, geometry.bottom), QColor(theme.paper))
        draw_labels(painter, geometry, 0, theme)
        for lane, name in zip(self.lanes(geometry), ("Probability", "Anomaly", "Artifacts"), strict=False):
            pens.write(
                painter, QRectF(0, lane.top, lane.left - 5, lane.height), name, theme.muted, pens.RIGHT
            )

    def _paint_lanes(self, painter: QPainter, request: PageRequest) -> None:
        theme, shown = request.colours, self._overlays.scores
        lanes = self.lanes(request.geometry)
        for lane in lanes:
            painter.fillRect(lane.rect, QColor(theme.paper))
        score_lanes.draw_probability(painter, lanes[0], shown, theme)
        score_lanes.draw_detector_names(painter, lanes[0], shown, theme)
        score_lanes.draw_vetoes(painter, lanes[0], shown, theme)
        if shown.screened:
            score_lanes.draw_anomaly(painter, lanes[1], shown, theme)
            score_lanes.draw_artifacts(painter, lanes[2], shown, theme, self._display.named)

    def _notice(self) -> str:
        if self._late:
            return "Reading…"
        if self.frame and self.frame.error:
            return f"This page cannot be read: {getattr(self.frame.error, 'cause', self.frame.error)}"
        if not self._display.traces:
            return "Every trace is hidden." if self._display.options.hidden else "This file holds no signals."
        return ""

    def _lane_heights(self) -> tuple[int, ...]:
        heights = (18, 12, 13) if self._compact else (30, 18, 15)
        return heights if self._overlays.scores.screened else heights[:1]

    def _plot_width(self) -> int:
        return max(50, self.width() - self.gutter_px)

    def _room_px(self) -> int:
        """The height for the traces and the remarks."""
        lanes = sum(height + 1 for height in self._lane_heights())
        return max(50, self.height() - FLAGS_PX - AXIS_PX - lanes)

    def _timer(self, interval_ms: int) -> QTimer:
        timer = QTimer(self, interval=interval_ms)
        timer.setSingleShot(True)
        return timer

    def _repaint(self) -> None:
        self.update()

    def _reshape(self) -> None:
        display = self._display
        self._names = tuple(map(display.options.name, display.traces))
        self.gutter_px = gutter_px(self._names)
        self.first_row = max(0, min(self.first_row, len(display.traces) - self.rows_on_screen))
        rows = range(self.first_row, self.first_row + self.rows_on_screen)
        remarks = page_remarks(
            display.recording, display.headbox, display.options, rows, display.options.name
        )
        self.remarks = in_lines(display.scale_notices + remarks, self._plot_width())
        width_mm = self._plot_width() / px_per_mm(self, display.preferences)
        self._timeline.set_page_length(display.options.length_s(width_mm))
        self.reshaped.emit()
        self._ask_soon()

    def _forget_pages(self) -> None:
        """A page that was read before the recording grew may lack its end."""
        self._asked = None
        self._loader.forget()

    def _ask_soon(self) -> None:
        """Changes that come together ask for one page, and ahead of the repaint."""
        if not self._about_to_ask:
            self._about_to_ask = True
            QCoreApplication.postEvent(self, QEvent(_ASK), Qt.EventPriority.HighEventPriority.value)

    def _ask(self) -> None:
        self._about_to_ask = False
        self.update()
        if not self.isVisible() or (request := self.request()) == self._asked:
            return
        wait_s = _WAIT_S if self._loader.cost_s < 2 * _WAIT_S else 0.0
        self._asked = request
        if frame := self._loader.fetch(request, wait_s if self.frame else _FIRST_WAIT_S):
            self._show(frame)
        elif not self._patience.isActive() and not self._late:
            self._patience.start()
        before_s, self._asked_at_s = self._asked_at_s, time.perf_counter()
        if self._asked_at_s - before_s < _HURRIED_S:
            self._read_ahead()

    def _take(self, frame: Frame) -> None:
        if self.frame is None or self.frame.request != self._asked:
            self._show(frame)

    def _show(self, frame: Frame) -> None:
        self.frame, self._late = frame, False
        if frame.request == self._asked:
            self._patience.stop()
        else:
            self._patience.start()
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
        asked, ahead_s = self._asked, self._timeline.next_start_s
        if asked and self.frame and self.frame.request == asked:
            self._loader.read_ahead(replace(asked, geometry=replace(asked.geometry, start_s=ahead_s)))
