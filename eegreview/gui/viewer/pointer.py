"""The mouse on the page: the cursor, selecting, dragging an event's edge, and measuring."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QHelpEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QToolTip, QWidget

from eegreview.gui.drawing.frame import Frame
from eegreview.gui.drawing.geometry import PageGeometry
from eegreview.gui.viewer.measure import Measure, draw_measure, nearest_trace
from eegreview.gui.viewer.overlays import Overlays
from eegreview.gui.viewer.pointing import GRAB_PX, edge_at, events_at, label_at, tip_at
from eegreview.gui.viewer.selection import draw_cursor, draw_moving_edge, draw_selection, shows_selection
from eegreview.gui.widgets.plain import plain_tooltip
from eegreview.review.events import Event
from eegreview.timeline.position import Selection, Timeline

_DRAG_PX = 4
_SNAP_PX = 8
_SHORTEST_S = 0.05
WATCHED = {QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick, QEvent.Type.MouseButtonRelease}
WATCHED |= {QEvent.Type.MouseMove, QEvent.Type.ContextMenu, QEvent.Type.ToolTip, QEvent.Type.Leave}


@dataclass
class _Drag:
    pressed: QPointF
    place: QPointF
    anchor_s: float
    modifiers: Qt.KeyboardModifier
    event: Event | None = None
    moves_onset: bool = False
    moved: bool = False


class Pointer(QObject):
    event_clicked = Signal(str)
    event_resized = Signal(str, float, float)
    context_requested = Signal(float, str, QPoint)
    trace_menu_requested = Signal(object, QPoint)

    def __init__(
        self, widget: QWidget, frame: Callable[[], Frame | None], timeline: Timeline, overlays: Overlays
    ) -> None:
        """``frame`` gives the page that ``widget`` shows."""
        super().__init__(widget)
        self._widget = widget
        self._frame = frame
        self._timeline = timeline
        self._overlays = overlays
        self._drag: _Drag | None = None
        self._scrolling = QTimer(self, interval=50)
        self._scrolling.timeout.connect(self._scroll)
        self._hover: QPointF | None = None
        self._clicked: tuple[float, str | None] | None = None
        """Where a click last put the cursor, and on which trace."""
        self.measure: Measure | None = None
        self.measuring = False
        widget.setMouseTracking(True)

    @property
    def target_s(self) -> float | None:
        """The cursor that a click left on this page; without one, the pointer if it is over the traces."""
        if (frame := self._frame()) is None:
            return None
        geometry, time_s = frame.request.geometry, self._timeline.cursor_on_page_s
        if time_s is None and self._hover is not None and geometry.rect.contains(self._hover):
            time_s = self._time_at(geometry, self._hover.x())
        if time_s is None or not (
            geometry.start_s <= time_s <= geometry.stop_s and self._timeline.on_page(time_s)
        ):
            return None
        return time_s

    @property
    def target_channel(self) -> str | None:
        """The trace under the pointer or, once that has left the traces, the one clicked for the cursor."""
        if (frame := self._frame()) is None:
            return None
        geometry = frame.request.geometry
        if self._hover is not None and geometry.rect.contains(self._hover):
            return label_at(frame, self._hover)
        time_s, label = self._clicked or (None, None)
        shown = any(trace.label == label for trace in geometry.traces)
        return label if shown and time_s == self._timeline.cursor_on_page_s else None

    def set_measuring(self, on: bool) -> None:
        self.cancel()
        self.measuring, self.measure = on, None
        self._widget.setCursor(Qt.CursorShape.CrossCursor if on else Qt.CursorShape.ArrowCursor)

    def cancel(self) -> None:
        """Give up a drag, leaving its event as it was."""
        self._drag = None
        self._scrolling.stop()
        self._widget.update()

    def as_dragged(self, events: Sequence[Event]) -> Sequence[Event]:
        dragged = self._drag.event if self._drag else None
        return [*(event for event in events if event.id != dragged.id), dragged] if dragged else events

    def handle(self, event: QEvent) -> bool:
        """Whether this one of the ``WATCHED`` events was used."""
        frame = self._frame()
        if frame is None:
            return False
        if event.type() == QEvent.Type.Leave:
            self._hover = None
        elif isinstance(event, QContextMenuEvent):
            self._ask_for_menu(frame, QPointF(event.pos()), event.globalPos())
        elif isinstance(event, QHelpEvent):
            QToolTip.showText(
                event.globalPos(),
                plain_tooltip(
                    tip_at(frame.request.geometry, self._overlays, self._timeline, QPointF(event.pos()))
                ),
                self._widget,
            )
        elif isinstance(event, QMouseEvent):
            if event.type() == QEvent.Type.MouseMove:
                self._move(frame, event.position(), event.modifiers())
            elif event.button() != Qt.MouseButton.LeftButton:
                return False
            elif event.type() == QEvent.Type.MouseButtonRelease:
                self._release(frame)
            else:
                self._press(frame, event.position(), event.modifiers())
        return True

    def draw(self, painter: QPainter, frame: Frame) -> None:
        request, drag = frame.request, self._drag
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if drag and drag.event:
            edge_s = drag.event.onset_s if drag.moves_onset else drag.event.stop_s
            draw_moving_edge(
                painter, request, edge_s, drag.event.duration_s, self._snap_points_s(request.geometry)
            )
        else:
            if self._timeline.cursor_s is not None:
                draw_cursor(painter, request, self._timeline.cursor_s)
            if (chosen := self._timeline.selection) and shows_selection(request.geometry, chosen):
                draw_selection(painter, request, chosen)
        if self.measure:
            draw_measure(painter, frame, self.measure)

    def _time_at(self, geometry: PageGeometry, x: float) -> float:
        time_s = geometry.time_at(min(max(x, geometry.left), geometry.right))
        return min(max(round(time_s, 3), 0.0), self._timeline.duration_s)

    def _snap_points_s(self, geometry: PageGeometry) -> np.ndarray:
        points_s = np.empty(0) if self._overlays.snap_points_s is None else self._overlays.snap_points_s
        return points_s[(points_s >= geometry.start_s) & (points_s <= geometry.stop_s)]

    def _press(self, frame: Frame, place: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        geometry = frame.request.geometry
        if place.x() < geometry.left - GRAB_PX:
            return
        time_s = self._time_at(geometry, place.x())
        self._drag = drag = _Drag(place, place, time_s, modifiers)
        if self.measuring:
            row = nearest_trace(frame, place)
            self.measure = None if row is None else Measure(geometry.traces[row].label, time_s, time_s)
            self._widget.update()
        elif edge := edge_at(geometry, self._overlays, place):
            drag.event, drag.moves_onset = edge
        elif modifiers & Qt.KeyboardModifier.ShiftModifier:
            if self._timeline.selection:
                drag.anchor_s = (
                    self._timeline.selection.start_s
                    if time_s > self._timeline.selection.start_s
                    else self._timeline.selection.stop_s
                )
            elif self._timeline.cursor_s is not None:
                drag.anchor_s = self._timeline.cursor_s
            drag.moved = True
            self._follow(geometry, drag)

    def _move(self, frame: Frame, place: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        geometry, drag, self._hover = frame.request.geometry, self._drag, place
        if drag is None:
            if not self.measuring:
                on_edge = edge_at(geometry, self._overlays, place)
                self._widget.setCursor(
                    Qt.CursorShape.SizeHorCursor if on_edge else Qt.CursorShape.ArrowCursor
                )
            return
        drag.place, drag.modifiers = place, modifiers
        drag.moved = drag.moved or abs(place.x() - drag.pressed.x()) >= (1 if self.measuring else _DRAG_PX)
        if drag.moved:
            self._follow(geometry, drag)
            if not self.measuring and not self._scrolling.isActive() and self._beyond_px(geometry, drag):
                self._scrolling.start()

    def _follow(self, geometry: PageGeometry, drag: _Drag) -> None:
        time_s = self._time_at(geometry, drag.place.x())
        if self.measuring:
            self.measure = self.measure and replace(self.measure, to_s=time_s)
        elif event := drag.event:
            points_s = self._snap_points_s(geometry)
            if len(points_s) and not drag.modifiers & Qt.KeyboardModifier.ShiftModifier:
                nearest_s = float(points_s[np.abs(points_s - time_s).argmin()])
                time_s = nearest_s if abs(nearest_s - time_s) * geometry.px_per_s <= _SNAP_PX else time_s
            if drag.moves_onset:
                onset_s, stop_s = max(0.0, min(time_s, event.stop_s - _SHORTEST_S)), event.stop_s
            else:
                onset_s, stop_s = (
                    event.onset_s,
                    min(max(time_s, event.onset_s + _SHORTEST_S), self._timeline.duration_s),
                )
            drag.event = replace(event, onset_s=onset_s, duration_s=max(0.0, stop_s - onset_s))
        else:
            start_s, stop_s = sorted((drag.anchor_s, time_s))
            self._timeline.select(
                Selection(start_s, stop_s, self._channels(geometry, drag)) if start_s < stop_s else None
            )
        self._widget.update()

    def _channels(self, geometry: PageGeometry, drag: _Drag) -> tuple[str, ...]:
        """A level drag takes all channels; a slanting one, or any with Ctrl, takes those that it crosses."""
        if drag.modifiers & Qt.KeyboardModifier.ShiftModifier and self._timeline.selection:
            return self._timeline.selection.channels
        slanting = abs(drag.place.y() - drag.pressed.y()) > min(max(geometry.row_px, 24), 60)
        if not geometry.traces or not (slanting or drag.modifiers & Qt.KeyboardModifier.ControlModifier):
            return ()
        first, last = sorted(geometry.row_at(place.y()) or 0 for place in (drag.pressed, drag.place))
        return tuple(trace.label for trace in geometry.traces[first : last + 1])

    def _beyond_px(self, geometry: PageGeometry, drag: _Drag) -> float:
        return drag.place.x() - min(max(drag.place.x(), geometry.left), geometry.right - 3)

    def _scroll(self) -> None:
        drag, frame = self._drag, self._frame()
        if not drag or not frame or not (beyond := self._beyond_px(frame.request.geometry, drag)):
            self._scrolling.stop()
            return
        self._follow(frame.request.geometry, drag)
        self._timeline.shift(float(np.clip(beyond, -120, 120)) / frame.request.geometry.px_per_s)

    def _release(self, frame: Frame) -> None:
        geometry, drag = frame.request.geometry, self._drag
        if drag and drag.moved:
            self._follow(geometry, drag)
        self.cancel()
        if drag is None or self.measuring:
            return
        if drag.moved and drag.event:
            self.event_resized.emit(drag.event.id, drag.event.onset_s, drag.event.stop_s)
        elif not drag.moved:
            self._timeline.select(None)
            self._place_cursor(frame, drag.pressed, drag.anchor_s)
            if events := events_at(geometry, self._overlays, drag.pressed):
                self.event_clicked.emit(events[0].id)

    def _place_cursor(self, frame: Frame, place: QPointF, time_s: float) -> None:
        self._clicked = time_s, label_at(frame, place)
        self._timeline.place_cursor(time_s)

    def _ask_for_menu(self, frame: Frame, place: QPointF, on_screen: QPoint) -> None:
        geometry = frame.request.geometry
        self.cancel()
        if place.x() >= geometry.left:
            events = events_at(geometry, self._overlays, place)
            self._place_cursor(frame, place, time_s := self._time_at(geometry, place.x()))
            self.context_requested.emit(time_s, events[0].id if events else "", on_screen)
        else:
            row = geometry.row_at(place.y())
            self.trace_menu_requested.emit(None if row is None else geometry.traces[row], on_screen)
