"""The mouse on the page: the cursor, selecting, dragging an event's edge, and measuring."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QHelpEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QToolTip

from eegreview.gui.drawing.frame import Frame
from eegreview.gui.drawing.geometry import PageGeometry
from eegreview.gui.drawing.page_events import caption
from eegreview.gui.viewer.measure import Measure, draw_measure, nearest_trace
from eegreview.gui.viewer.overlays import Overlays
from eegreview.gui.viewer.selection import Selection, draw_cursor, draw_moving_edge, draw_selection
from eegreview.gui.widgets.plain import plain_tooltip
from eegreview.review.events import Event, Status
from eegreview.timeline.clock import format_duration, format_time

if TYPE_CHECKING:
    from eegreview.gui.viewer.page_widget import PageWidget

_GRAB_PX = 5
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
    selection_changed = Signal()
    cursor_moved = Signal()
    context_requested = Signal(float, str, QPoint)
    trace_menu_requested = Signal(object, QPoint)
    scroll_requested = Signal(float)
    """In seconds, while a drag reaches past the page."""

    def __init__(self, canvas: PageWidget, scene: Overlays, duration_s: float) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._scene = scene
        self._duration_s = duration_s
        self._drag: _Drag | None = None
        self._scrolling = QTimer(self, interval=50)
        self._scrolling.timeout.connect(self._scroll)
        self.selection: Selection | None = None
        self.cursor_s: float | None = None
        self._hover: QPointF | None = None
        self.measure: Measure | None = None
        self.measuring = False
        canvas.setMouseTracking(True)

    @property
    def hovered_s(self) -> float | None:
        frame, place = self._canvas.frame, self._hover
        if frame is None or place is None or not frame.request.sheet.rect.contains(place):
            return None
        return self._time_at(frame.request.sheet, place.x())

    def set_measuring(self, on: bool) -> None:
        self.cancel()
        self.measuring, self.measure = on, None
        self._canvas.setCursor(Qt.CursorShape.CrossCursor if on else Qt.CursorShape.ArrowCursor)

    def select(self, selection: Selection | None) -> None:
        if selection != self.selection:
            self.selection = selection
            self._canvas.update()
            self.selection_changed.emit()

    def place_cursor(self, time_s: float | None) -> None:
        self.cursor_s = time_s
        self._canvas.update()
        self.cursor_moved.emit()

    def cancel(self) -> None:
        """Give up a drag, leaving its event as it was."""
        self._drag = None
        self._scrolling.stop()
        self._canvas.update()

    def as_dragged(self, events: Sequence[Event]) -> Sequence[Event]:
        dragged = self._drag.event if self._drag else None
        return [*(event for event in events if event.id != dragged.id), dragged] if dragged else events

    def handle(self, event: QEvent) -> bool:
        """Whether this one of the ``WATCHED`` events was used."""
        frame = self._canvas.frame
        if frame is None:
            return False
        sheet = frame.request.sheet
        if event.type() == QEvent.Type.Leave:
            self._hover = None
        elif isinstance(event, QContextMenuEvent):
            self._ask_for_menu(sheet, QPointF(event.pos()), event.globalPos())
        elif isinstance(event, QHelpEvent):
            QToolTip.showText(
                event.globalPos(), plain_tooltip(self.tip(frame, QPointF(event.pos()))), self._canvas
            )
        elif isinstance(event, QMouseEvent):
            if event.type() == QEvent.Type.MouseMove:
                self._move(frame, event.position(), event.modifiers())
            elif event.button() != Qt.MouseButton.LeftButton:
                return False
            elif event.type() == QEvent.Type.MouseButtonRelease:
                self._release(sheet)
            else:
                self._press(frame, event.position(), event.modifiers())
        return True

    def tip(self, frame: Frame, place: QPointF) -> str:
        sheet, clock = frame.request.sheet, frame.request.clock
        if place.x() < sheet.left:
            row = sheet.row_at(place.y()) if place.y() < sheet.bottom else None
            return (
                ""
                if row is None
                else f"{sheet.traces[row].label}\nRight-click for gain, hiding and bad channels"
            )
        time_s = sheet.time_at(place.x())
        if place.y() > sheet.bottom:
            return "\n".join([format_time(clock, time_s), *self._scene.overlay.describe(time_s)])
        events = self._events_at(sheet, place) if place.y() < sheet.top else []
        return "\n".join(
            f"{format_time(clock, event.onset_s, 1)}, {format_duration(event.duration_s)}: {caption(event)}"
            for event in events[:12]
        )

    def draw(self, painter: QPainter, frame: Frame) -> None:
        request, drag = frame.request, self._drag
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if drag and drag.event:
            edge_s = drag.event.onset_s if drag.moves_onset else drag.event.stop_s
            draw_moving_edge(
                painter, request, edge_s, drag.event.duration_s, self._snap_points_s(request.sheet)
            )
        elif self.selection:
            draw_selection(painter, request, self.selection)
        elif self.cursor_s is not None:
            draw_cursor(painter, request, self.cursor_s)
        if self.measure:
            draw_measure(painter, frame, self.measure)

    def _time_at(self, sheet: PageGeometry, x: float) -> float:
        time_s = sheet.time_at(min(max(x, sheet.left), sheet.right))
        return min(max(round(time_s, 3), 0.0), self._duration_s)

    def _events_at(self, sheet: PageGeometry, place: QPointF) -> list[Event]:
        """The current one first, then the reviewer's before the file's notes, then the shortest."""
        found = self._scene.events.within(*(sheet.time_at(place.x() + by) for by in (-_GRAB_PX, _GRAB_PX)))
        current_id = self._scene.current_id
        return sorted(
            found, key=lambda one: (one.id != current_id, one.status is Status.NOTE, one.duration_s)
        )

    def _edge_at(self, sheet: PageGeometry, place: QPointF) -> tuple[Event, bool] | None:
        """An event that may be resized, and whether this is its onset."""
        if self.measuring or place.y() > sheet.bottom:
            return None
        for event in self._events_at(sheet, place):
            to_onset, to_stop = place.x() - sheet.x(event.onset_s), sheet.x(event.stop_s) - place.x()
            if event.status is not Status.NOTE and min(to_onset, to_stop) <= _GRAB_PX:
                return event, to_onset < to_stop
        return None

    def _snap_points_s(self, sheet: PageGeometry) -> np.ndarray:
        points_s = np.empty(0) if self._scene.snap_points_s is None else self._scene.snap_points_s
        return points_s[(points_s >= sheet.start_s) & (points_s <= sheet.stop_s)]

    def _press(self, frame: Frame, place: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        sheet = frame.request.sheet
        if place.x() < sheet.left - _GRAB_PX:
            return
        time_s = self._time_at(sheet, place.x())
        self._drag = drag = _Drag(place, place, time_s, modifiers)
        if self.measuring:
            row = nearest_trace(frame, place)
            self.measure = None if row is None else Measure(sheet.traces[row].label, time_s, time_s)
            self._canvas.update()
        elif edge := self._edge_at(sheet, place):
            drag.event, drag.moves_onset = edge
        elif modifiers & Qt.KeyboardModifier.ShiftModifier:
            if self.selection:
                drag.anchor_s = (
                    self.selection.start_s if time_s > self.selection.start_s else self.selection.stop_s
                )
            elif self.cursor_s is not None:
                drag.anchor_s = self.cursor_s
            drag.moved = True
            self._follow(sheet, drag)

    def _move(self, frame: Frame, place: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        sheet, drag, self._hover = frame.request.sheet, self._drag, place
        if drag is None:
            if not self.measuring:
                on_edge = self._edge_at(sheet, place)
                self._canvas.setCursor(
                    Qt.CursorShape.SizeHorCursor if on_edge else Qt.CursorShape.ArrowCursor
                )
            return
        drag.place, drag.modifiers = place, modifiers
        drag.moved = drag.moved or abs(place.x() - drag.pressed.x()) >= (1 if self.measuring else _DRAG_PX)
        if drag.moved:
            self._follow(sheet, drag)
            if not self.measuring and not self._scrolling.isActive() and self._beyond_px(sheet, drag):
                self._scrolling.start()

    def _follow(self, sheet: PageGeometry, drag: _Drag) -> None:
        time_s = self._time_at(sheet, drag.place.x())
        if self.measuring:
            self.measure = self.measure and replace(self.measure, to_s=time_s)
        elif event := drag.event:
            points_s = self._snap_points_s(sheet)
            if len(points_s) and not drag.modifiers & Qt.KeyboardModifier.ShiftModifier:
                nearest_s = float(points_s[np.abs(points_s - time_s).argmin()])
                time_s = nearest_s if abs(nearest_s - time_s) * sheet.px_per_s <= _SNAP_PX else time_s
            if drag.moves_onset:
                onset_s, stop_s = max(0.0, min(time_s, event.stop_s - _SHORTEST_S)), event.stop_s
            else:
                onset_s, stop_s = (
                    event.onset_s,
                    min(max(time_s, event.onset_s + _SHORTEST_S), self._duration_s),
                )
            drag.event = replace(event, onset_s=onset_s, duration_s=max(0.0, stop_s - onset_s))
        else:
            start_s, stop_s = sorted((drag.anchor_s, time_s))
            self.select(Selection(start_s, stop_s, self._channels(sheet, drag)) if start_s < stop_s else None)
        self._canvas.update()

    def _channels(self, sheet: PageGeometry, drag: _Drag) -> tuple[str, ...]:
        """A level drag takes all channels; a slanting one, or any with Ctrl, takes those that it crosses."""
        if drag.modifiers & Qt.KeyboardModifier.ShiftModifier and self.selection:
            return self.selection.channels
        slanting = abs(drag.place.y() - drag.pressed.y()) > min(max(sheet.row_px, 24), 60)
        if not sheet.traces or not (slanting or drag.modifiers & Qt.KeyboardModifier.ControlModifier):
            return ()
        first, last = sorted(sheet.row_at(place.y()) or 0 for place in (drag.pressed, drag.place))
        return tuple(trace.label for trace in sheet.traces[first : last + 1])

    def _beyond_px(self, sheet: PageGeometry, drag: _Drag) -> float:
        return drag.place.x() - min(max(drag.place.x(), sheet.left), sheet.right - 3)

    def _scroll(self) -> None:
        drag, frame = self._drag, self._canvas.frame
        if not drag or not frame or not (beyond := self._beyond_px(frame.request.sheet, drag)):
            self._scrolling.stop()
            return
        self._follow(frame.request.sheet, drag)
        self.scroll_requested.emit(float(np.clip(beyond, -120, 120)) / frame.request.sheet.px_per_s)

    def _release(self, sheet: PageGeometry) -> None:
        drag = self._drag
        if drag and drag.moved:
            self._follow(sheet, drag)
        self.cancel()
        if drag is None or self.measuring:
            return
        if drag.moved and drag.event:
            self.event_resized.emit(drag.event.id, drag.event.onset_s, drag.event.stop_s)
        elif not drag.moved:
            self.select(None)
            self.place_cursor(drag.anchor_s)
            if events := self._events_at(sheet, drag.pressed):
                self.event_clicked.emit(events[0].id)

    def _ask_for_menu(self, sheet: PageGeometry, place: QPointF, on_screen: QPoint) -> None:
        self.cancel()
        if place.x() >= sheet.left:
            events = self._events_at(sheet, place)
            self.place_cursor(time_s := self._time_at(sheet, place.x()))
            self.context_requested.emit(time_s, events[0].id if events else "", on_screen)
        else:
            row = sheet.row_at(place.y())
            self.trace_menu_requested.emit(None if row is None else sheet.traces[row], on_screen)
