"""The whole recording in a strip: events, scores, trends and pages seen. It can be clicked and zoomed."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from eegreview.gui.drawing import columns, pens, score_lanes, strip_events
from eegreview.gui.drawing.axes import draw_time_axis
from eegreview.gui.drawing.cached_image import CachedImage
from eegreview.gui.drawing.geometry import Lane
from eegreview.gui.drawing.page_events import caption
from eegreview.gui.drawing.trend_lanes import LEGEND_PX, NAMES_PX, draw_trend_lanes
from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.viewer.overlays import Overlays
from eegreview.gui.widgets.plain import plain_tooltip
from eegreview.gui.widgets.theme import colours, tint
from eegreview.review.events import Event, Status
from eegreview.timeline.clock import format_date, format_duration, format_time
from eegreview.timeline.spans import Span

_CLOSEST_S = 30.0
_AXIS_PX = 15
_SEEN_PX = 4


class Strip(QWidget):
    """Scores and trends are kept as two pictures, so that a page turn repaints only the marker."""

    time_chosen = Signal(float)
    event_clicked = Signal(str)

    def __init__(self, display: DisplayModel, scene: Overlays, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName("Whole recording")
        self._display = display
        self._scene = scene
        self._whole_s = max(display.recording.duration_s, 1.0)
        self.zoomed: Span = (0.0, self._whole_s)
        self._page: Span = (0.0, 0.0)
        self._heights: dict[str, int] = {}
        self._trend_names: tuple[str, ...] = ()
        self._scores, self._trends = CachedImage(), CachedImage()
        self.arrange(False, (), 0)

    def arrange(self, compact: bool, trend_names: tuple[str, ...], trend_px: int) -> None:
        heights = {"Events": 14, "Probability": 20 if compact else 32}
        if self._scene.compared.events:
            heights = {"Second reader": 12, **heights}
        if self._scene.overlay.screened:
            heights |= {"Anomaly": 11 if compact else 18, "Artifacts": 5 if compact else 11}
        heights |= {"trends": trend_px * len(trend_names), "seen": _SEEN_PX, "axis": _AXIS_PX}
        if (heights, trend_names) != (self._heights, self._trend_names):
            self._heights, self._trend_names = heights, trend_names
            self.setFixedHeight(round(self.lanes()["axis"].bottom))
            self.update()

    def lanes(self) -> dict[str, Lane]:
        width = max(20, self.width() - NAMES_PX - LEGEND_PX)
        lane = Lane(NAMES_PX, 4, width, 0, self.zoomed[0], self.zoomed[1] - self.zoomed[0])
        found = {}
        for name, height in self._heights.items():
            lane = found[name] = lane.below(height, 0 if name in ("trends", "axis") else 1)
        return found

    def show_page(self, page: Span) -> None:
        before, self._page = self._marker(), page
        if page[1] <= self.zoomed[0] or page[0] >= self.zoomed[1]:
            self._zoom_to(page[0] - (length_s := self.zoomed[1] - self.zoomed[0]) / 2, length_s)
        self.update(before.adjusted(-5, 0, 5, 0))
        self.update(self._marker().adjusted(-5, 0, 5, 0))

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        """``factor`` above 1 shows more. The time ``about_s``, by default the page's, stays where it is."""
        start_s, stop_s = self.zoomed
        about_s = sum(self._page) / 2 if about_s is None else about_s
        length_s = min(max((stop_s - start_s) * factor, _CLOSEST_S), self._whole_s)
        self._zoom_to(about_s - (about_s - start_s) * length_s / (stop_s - start_s), length_s)

    def scores_changed(self) -> None:
        self._scores.forget()
        self.update()

    def trends_changed(self) -> None:
        self._trends.forget()
        self.update()

    def seen_changed(self) -> None:
        self.update(self.lanes()["seen"].rect.toAlignedRect())

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, lanes = colours(), self.lanes()
        trends, seen = lanes["trends"], lanes["seen"]
        with QPainter(self) as painter:
            key = self.zoomed, self._heights, self._display.view.elapsed
            self._scores.paint(painter, QRectF(self.rect()), theme.window, key, self._draw_scores)
            if self._trend_names:
                rect = QRectF(0, trends.top, self.width(), trends.height)
                self._trends.paint(
                    painter, rect, theme.window, (self.zoomed, self._trend_names), self._draw_trends
                )
            columns.fill_columns(
                painter, seen, columns.covered(seen, *self._scene.seen_s.T), QColor(theme.accent)
            )
            marker = self._marker()
            if marker.isValid():
                painter.setPen(QColor(theme.ink))
                painter.setBrush(tint(theme.accent, 0.14))
                painter.drawRect(marker.adjusted(0, 3, -1, -1))
                painter.fillRect(QRect(marker.left() - 3, 1, marker.width() + 6, 3), QColor(theme.ink))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (near := self._event_at(event.position())):
            self.time_chosen.emit(near.onset_s)
            self.event_clicked.emit(near.id)
        else:
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            lane = self.lanes()["axis"]
            self.time_chosen.emit(lane.time_at(min(max(event.position().x(), lane.left), lane.right)))

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn, length_s = event.angleDelta(), self.zoomed[1] - self.zoomed[0]
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier or abs(turn.x()) > abs(turn.y()):
            self._zoom_to(self.zoomed[0] - (turn.x() or turn.y()) / 1200 * length_s, length_s)
        else:
            self.zoom(1.5 ** (-turn.y() / 120), self.lanes()["axis"].time_at(event.position().x()))

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent) or event.type() != QEvent.Type.ToolTip:
            return super().event(event)
        QToolTip.showText(event.globalPos(), plain_tooltip(self.tip(QPointF(event.pos()))), self)
        return True

    def tip(self, place: QPointF) -> str:
        lane = self.lanes()["axis"]
        if not lane.left <= place.x() <= lane.right:
            return "The whole recording. Click to go there, and turn the wheel to zoom."
        clock = None if self._display.view.elapsed else self._display.recording.start
        near = self._event_at(place)
        time_s = near.onset_s if near else lane.time_at(place.x())
        when = format_time(clock, time_s) + (f", {format_date(clock, time_s)}" if clock else "")
        return "\n".join([when, *([caption(near)] if near else self._scene.overlay.describe(time_s))])

    def _event_at(self, place: QPointF) -> Event | None:
        lane = self.lanes()["Events"]
        if not lane.rect.adjusted(-5, 0, 5, 0).contains(place):
            return None
        near = self._scene.events.within(lane.time_at(place.x() - 5), lane.time_at(place.x() + 5))
        time_s = lane.time_at(place.x())
        return min(near, key=lambda one: (one.status is Status.NOTE, abs(one.onset_s - time_s)), default=None)

    def _marker(self) -> QRect:
        lane = self.lanes()["axis"]
        if self._page[1] <= lane.start_s or self._page[0] >= lane.stop_s:
            return QRect()
        span = lane.span_rect(*self._page)
        return QRect(round(span.left()), 0, max(3, round(span.width())), round(lane.top))

    def _zoom_to(self, start_s: float, length_s: float) -> None:
        start_s = max(0.0, min(start_s, self._whole_s - length_s))
        self.zoomed = (start_s, start_s + length_s)
        self.update()

    def _draw_trends(self, painter: QPainter) -> None:
        area = self.lanes()["trends"]
        draw_trend_lanes(painter, area, self._scene.trends, self._trend_names, colours())
        strip_events.draw_gaps(painter, area, self._display.recording, colours())

    def _draw_scores(self, painter: QPainter) -> None:
        theme, lanes, scene, recording = colours(), self.lanes(), self._scene, self._display.recording
        painter.fillRect(QRectF(0, 0, self.width(), 1), QColor(theme.rule))
        for name, lane in lanes.items():
            painter.fillRect(lane.rect, QColor(theme.window if name == "axis" else theme.paper))
            if name[0].isupper() and lane.height >= 11:
                pens.write(painter, QRectF(4, lane.top, NAMES_PX - 8, lane.height), name, theme.ink)
        score_lanes.draw_probability(painter, lanes["Probability"], scene.overlay, theme)
        if "Anomaly" in lanes:
            score_lanes.draw_anomaly(painter, lanes["Anomaly"], scene.overlay, theme)
            score_lanes.draw_artifacts(painter, lanes["Artifacts"], scene.overlay, theme, named=False)
        if "Second reader" in lanes:
            strip_events.draw_compared_marks(painter, lanes["Second reader"], scene.compared, theme)
        first, axis = lanes["Events"], lanes["axis"]
        scores = replace(first, top=first.bottom, height=lanes["trends"].top - first.bottom)
        strip_events.draw_gaps(painter, scores, recording, theme)
        strip_events.draw_event_marks(painter, first, scene.events, theme)
        draw_time_axis(painter, axis, None if self._display.view.elapsed else recording.start, theme)
        zoomed = not np.isclose(axis.length_s, self._whole_s)
        extent = (
            f"Zoom: {format_duration(axis.length_s)}" if zoomed else format_duration(recording.duration_s)
        )
        pens.write(painter, QRectF(4, axis.top, NAMES_PX - 6, axis.height), extent, theme.muted, bold=zoomed)
        strip_events.draw_key(painter, first, tuple(Status), theme)
        painter.fillRect(QRectF(axis.right + 6, axis.top + 5, 8, _SEEN_PX), QColor(theme.accent))
        pens.write(painter, QRectF(axis.right + 17, axis.top, 50, 13), "seen", theme.muted, size_px=10)
