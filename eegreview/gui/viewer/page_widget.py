"""The page on the screen, with its lanes.

It paints the last frame that is ready, whole and with that frame's own time axis. While another is on its
way, traces and times therefore never disagree.
"""

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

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
from eegreview.gui.viewer.feed import PageFeed
from eegreview.gui.viewer.overlays import Overlays
from eegreview.gui.viewer.pointer import WATCHED, Pointer
from eegreview.gui.viewer.ruler import px_per_mm
from eegreview.gui.widgets.theme import colours, theme
from eegreview.timeline.position import Timeline

_LEAST_ROW_PX = 17
_ALWAYS_WHOLE = 24
"""A standard montage is never cut short, however small the window."""
_VERBS = ("is ", "was ", "has ", "cannot ")
"""A cause that begins with one of these follows a file's name."""
_RESHAPING = {QEvent.Type.Resize, QEvent.Type.Show, QEvent.Type.DevicePixelRatioChange}


class PageWidget(QWidget):
    reshaped = Signal()
    """The room for traces, or the first of them, has changed."""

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
        self.feed = PageFeed(self, display.recording, timeline, self.request)
        self.pointer = Pointer(self, lambda: self.frame, timeline, overlays)
        self.first_row = 0
        self._compact = False
        self.gutter_px = 0
        self.remarks: tuple[str, ...] = ()
        """The lines above the page: what it does not show, and any doubt about its scale."""
        self._names: tuple[str, ...] = ()
        self._gutter = CachedImage()
        for changed in (display.changed, display.scale_judged, overlays.changed, theme().changed):
            changed.connect(self._reshape)
        overlays.current_changed.connect(self._repaint)
        timeline.cursor_changed.connect(self._repaint)
        timeline.selection_changed.connect(self._repaint)
        self._reshape()

    @property
    def rows_on_screen(self) -> int:
        readable = max(_ALWAYS_WHOLE, self._room_px() // _LEAST_ROW_PX - 2)
        return min(self._display.rows_on_screen or readable, len(self._display.traces))

    @property
    def frame(self) -> Frame | None:
        return self.feed.frame

    def request(self) -> PageRequest:
        """The page that it should show."""
        display, timeline = self._display, self._timeline
        rows = slice(self.first_row, self.first_row + self.rows_on_screen)
        top = self._top_px()
        plot = self.gutter_px, top, self._plot_width(), max(50, self._room_px() + FLAGS_PX - top)
        scale = px_per_mm(self, display.preferences)
        traces, names = display.traces_on(timeline.page)[rows], self._names[rows]
        geometry = PageGeometry(*plot, timeline.start_s, timeline.page_s, traces, scale, names)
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
        if (frame := self.frame) and frame.rows:
            fitting = fitting_sensitivity(frame.request.geometry, [row.curve for row in frame.rows])
            self._display.set_own_sensitivity(fitting)

    def shut_down(self) -> None:
        self.pointer.cancel()
        self.feed.shut_down()

    def event(self, event: QEvent) -> bool:
        kind = event.type()
        if kind in _RESHAPING:
            self._reshape()
        return (kind in WATCHED and self.pointer.handle(event)) or super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._paint(painter, self.frame.request if self.frame else self.request())
        self.feed.painted()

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
        if geometry.top == self._top_px():  # else the page that has room for them is on its way
            draw_remarks(painter, QRectF(geometry.left, 0, geometry.width, 0), self.remarks, theme)
        score_lanes.shade_artifacts(painter, geometry, overlays.scores, theme)
        draw_margins(painter, self._display.recording, request, frame.rows if frame else (), 0)
        events = self.pointer.as_dragged(overlays.events_within(geometry.start_s, geometry.stop_s))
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
        score_lanes.draw_vetoes(painter, request.geometry, shown, theme)
        if shown.screened:
            score_lanes.draw_anomaly(painter, lanes[1], shown, theme)
            score_lanes.draw_artifacts(painter, lanes[2], shown, theme, self._display.named)

    def _notice(self) -> str:
        if self.feed.late:
            return "Reading…"
        if self.frame and self.frame.error:
            cause = str(getattr(self.frame.error, "cause", self.frame.error))
            return f"This page cannot be read: {'its file ' * cause.startswith(_VERBS)}{cause}"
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

    def _top_px(self) -> int:
        return LINE_PX * len(self.remarks) + FLAGS_PX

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
        self.feed.ask_soon()
