"""The whole recording in a strip: events, scores, trends and pages seen. It can be clicked and zoomed."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QHelpEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from eegreview.gui.drawing import columns, pens, score_lanes, strip_events
from eegreview.gui.drawing.axes import draw_time_axis
from eegreview.gui.drawing.cached_image import CachedImage
from eegreview.gui.drawing.geometry import Lane
from eegreview.gui.drawing.page_events import caption
from eegreview.gui.drawing.trend_lanes import LEGEND_PX, NAMES_PX, draw_trend_lanes, read_trend
from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.viewer.overlays import Overlays
from eegreview.gui.viewer.trend_choice import TrendChoice
from eegreview.gui.widgets.plain import plain_tooltip
from eegreview.gui.widgets.theme import colours, theme, tint
from eegreview.review.events import Event, Status
from eegreview.timeline.clock import format_date, format_duration, is_dated
from eegreview.timeline.position import Timeline
from eegreview.timeline.spans import Span

_CLOSEST_S = 30.0
_AXIS_PX = 15
_SEEN_PX = 4
_MATCHES = "Matches an hour"


class Strip(QWidget):
    """Scores and trends are kept as two pictures, so that a page turn repaints only the marker."""

    event_clicked = Signal(str)
    menu_requested = Signal(QPoint)

    def __init__(
        self,
        display: DisplayModel,
        timeline: Timeline,
        overlays: Overlays,
        trends: TrendChoice,
        parent: QWidget,
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName("Whole recording")
        self._display = display
        self._overlays = overlays
        self._timeline = timeline
        self._trend_choice = trends
        self._zoom: Span | None = None
        self._marked = QRect()
        self._heights: dict[str, int] = {}
        self._trend_names: tuple[str, ...] = ()
        self._scores, self._trends = CachedImage(), CachedImage()
        self.arrange(False, (), 0)
        timeline.page_changed.connect(self._follow_page)
        timeline.clock_changed.connect(self._redraw_scores)
        timeline.length_changed.connect(self._redraw_scores)
        timeline.length_changed.connect(self._redraw_trends)
        overlays.changed.connect(self._redraw_scores)
        overlays.trends_changed.connect(self._redraw_trends)
        trends.scales_changed.connect(self._redraw_trends)
        overlays.seen_changed.connect(self._redraw_seen)
        theme().changed.connect(self._redraw_scores)

    @property
    def zoomed(self) -> Span:
        """The time that the strip spans."""
        return self._zoom or (0.0, self._whole_s)

    @property
    def _whole_s(self) -> float:
        return max(self._timeline.duration_s, 1.0)

    def arrange(self, compact: bool, trend_names: tuple[str, ...], trend_px: int) -> None:
        heights = {"Events": 14, "Probability": 20 if compact else 32}
        if self._overlays.compared.events:
            heights = {"Second reader": 12, **heights}
        if self._overlays.scores.screened:
            heights |= {"Anomaly": 11 if compact else 18, "Artifacts": 5 if compact else 11}
        if self._overlays.match_rates:
            heights[_MATCHES] = 22 if compact else 28
        if len(self._overlays.videos_s):
            heights["Video"] = 11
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

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        """``factor`` above 1 shows more. The time ``about_s``, by default the page's, stays where it is."""
        start_s, stop_s = self.zoomed
        about_s = sum(self._timeline.page) / 2 if about_s is None else about_s
        length_s = min(max((stop_s - start_s) * factor, _CLOSEST_S), self._whole_s)
        self._zoom_to(about_s - (about_s - start_s) * length_s / (stop_s - start_s), length_s)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, lanes = colours(), self.lanes()
        trends, seen = lanes["trends"], lanes["seen"]
        with QPainter(self) as painter:
            key = self.zoomed, self._heights
            self._scores.paint(painter, QRectF(self.rect()), theme.window, key, self._draw_scores)
            if self._trend_names:
                rect = QRectF(0, trends.top, self.width(), trends.height)
                self._trends.paint(
                    painter, rect, theme.window, (self.zoomed, self._trend_names), self._draw_trends
                )
            columns.fill_columns(
                painter, seen, columns.covered(seen, *self._overlays.seen_s.T), QColor(theme.accent)
            )
            marker = self._marked = self._marker()
            if marker.isValid():
                painter.setPen(QColor(theme.ink))
                painter.setBrush(tint(theme.accent, 0.14))
                painter.drawRect(marker.adjusted(0, 3, -1, -1))
                painter.fillRect(QRect(marker.left() - 3, 1, marker.width() + 6, 3), QColor(theme.ink))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (near := self._event_at(event.position())):
            self._timeline.centre_on(near.onset_s)
            self.event_clicked.emit(near.id)
        else:
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            lane = self.lanes()["axis"]
            self._timeline.centre_on(lane.time_at(min(max(event.position().x(), lane.left), lane.right)))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_requested.emit(event.globalPos())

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
            return (
                "The whole recording. Click to go there, turn the wheel to zoom, and right-click for trends."
            )
        clock = self._timeline.clock
        near = self._event_at(place)
        time_s = near.onset_s if near else lane.time_at(place.x())
        when = self._timeline.text(time_s) + (
            f" on {format_date(clock, time_s)}" if clock and is_dated(clock) else ""
        )
        rates, matches = self._overlays.match_rates, self.lanes().get(_MATCHES)
        if rates and matches and matches.rect.contains(place):
            return f"{when}\n{rates.bins(*self.zoomed).describe(time_s)}"
        if reading := read_trend(self.lanes()["trends"], self._overlays.trends, self._trend_names, place):
            return f"{when}\n{reading}"
        return "\n".join([when, *([caption(near)] if near else self._overlays.scores.describe(time_s))])

    def _follow_page(self) -> None:
        page = self._timeline.page
        if page[1] <= self.zoomed[0] or page[0] >= self.zoomed[1]:
            self._zoom_to(page[0] - (length_s := self.zoomed[1] - self.zoomed[0]) / 2, length_s)
        self.update(self._marked.adjusted(-5, 0, 5, 0))
        self.update(self._marker().adjusted(-5, 0, 5, 0))

    def _redraw_scores(self) -> None:
        self._scores.forget()
        self.update()

    def _redraw_trends(self) -> None:
        self._trends.forget()
        self.update()

    def _redraw_seen(self) -> None:
        self.update(self.lanes()["seen"].rect.toAlignedRect())

    def _event_at(self, place: QPointF) -> Event | None:
        lane = self.lanes()["Events"]
        if not lane.rect.adjusted(-5, 0, 5, 0).contains(place):
            return None
        near = self._overlays.events.within(lane.time_at(place.x() - 5), lane.time_at(place.x() + 5))
        time_s = lane.time_at(place.x())
        return min(near, key=lambda one: (one.status is Status.NOTE, abs(one.onset_s - time_s)), default=None)

    def _marker(self) -> QRect:
        lane = self.lanes()["axis"]
        if self._timeline.page[1] <= lane.start_s or self._timeline.page[0] >= lane.stop_s:
            return QRect()
        span = lane.span_rect(*self._timeline.page)
        return QRect(round(span.left()), 0, max(3, round(span.width())), round(lane.top))

    def _zoom_to(self, start_s: float, length_s: float) -> None:
        start_s = max(0.0, min(start_s, self._whole_s - length_s))
        self._zoom = (start_s, start_s + length_s) if length_s < self._whole_s else None
        self.update()

    def _draw_trends(self, painter: QPainter) -> None:
        area = self.lanes()["trends"]
        scales = self._trend_choice.scales
        draw_trend_lanes(painter, area, self._overlays.trends, self._trend_names, scales, colours())
        strip_events.draw_gaps(painter, area, self._display.recording, colours())

    def _draw_scores(self, painter: QPainter) -> None:
        theme, lanes, overlays, recording = colours(), self.lanes(), self._overlays, self._display.recording
        painter.fillRect(QRectF(0, 0, self.width(), 1), QColor(theme.rule))
        for name, lane in lanes.items():
            painter.fillRect(lane.rect, QColor(theme.window if name == "axis" else theme.paper))
            if name[0].isupper() and lane.height >= 11:
                pens.write(painter, QRectF(4, lane.top, NAMES_PX - 8, lane.height), name, theme.ink)
        score_lanes.draw_probability(painter, lanes["Probability"], overlays.scores, theme)
        if "Anomaly" in lanes:
            score_lanes.draw_anomaly(painter, lanes["Anomaly"], overlays.scores, theme)
            score_lanes.draw_artifacts(painter, lanes["Artifacts"], overlays.scores, theme)
        if overlays.match_rates and _MATCHES in lanes:
            strip_events.draw_match_rates(painter, lanes[_MATCHES], overlays.match_rates, theme)
        if "Second reader" in lanes:
            strip_events.draw_compared_marks(painter, lanes["Second reader"], overlays.compared, theme)
        first, axis = lanes["Events"], lanes["axis"]
        score_area = replace(first, top=first.bottom, height=lanes["trends"].top - first.bottom)
        strip_events.draw_gaps(painter, score_area, recording, theme)
        strip_events.draw_event_marks(painter, first, overlays.events, theme)
        if video := lanes.get("Video"):
            bar = replace(video, top=video.top + 3, height=video.height - 6)
            filmed = columns.covered(bar, *overlays.videos_s.T)
            columns.fill_columns(painter, bar, filmed, QColor(theme.muted))
        draw_time_axis(painter, axis, self._timeline.clock, theme)
        zoomed = not np.isclose(axis.length_s, self._whole_s)
        extent = (
            f"Zoom: {format_duration(axis.length_s)}" if zoomed else format_duration(recording.duration_s)
        )
        pens.write(painter, QRectF(4, axis.top, NAMES_PX - 6, axis.height), extent, theme.muted, bold=zoomed)
        strip_events.draw_key(
            painter,
            first,
            overlays.events,
            (lanes.get(_MATCHES) or lanes["trends" if self._trend_names else "axis"]).top + 4 - first.top,
            theme,
        )
        painter.fillRect(QRectF(axis.right + 6, axis.top + 5, 8, _SEEN_PX), QColor(theme.accent))
        pens.write(painter, QRectF(axis.right + 17, axis.top, 50, 13), "seen", theme.muted, size_px=10)
