"""The reader as one widget: the page, its lanes and the strip, with their toolbar, menus and keys."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QGridLayout, QScrollBar, QWidget

from eegreview.gui.drawing.display_options import PAGES_S, SPEEDS_MM_PER_S, DisplayOptions, stepped
from eegreview.gui.drawing.frame import Frame
from eegreview.gui.drawing.page_events import EventIndex
from eegreview.gui.drawing.scales import fitting_sensitivity
from eegreview.gui.drawing.score_lanes import ScoreLanes
from eegreview.gui.preferences import Preferences
from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.viewer.menus import Menus
from eegreview.gui.viewer.navigator import Navigator
from eegreview.gui.viewer.overlays import Overlays
from eegreview.gui.viewer.page_widget import PageWidget
from eegreview.gui.viewer.selection import Selection
from eegreview.gui.viewer.strip import Strip
from eegreview.gui.viewer.toolbar import PageToolbar
from eegreview.gui.viewer.trend_choice import TrendChoice
from eegreview.gui.widgets.theme import theme
from eegreview.recording.model import ChannelSetup, Recording
from eegreview.review.events import Event
from eegreview.timeline.spans import Span

if TYPE_CHECKING:
    from eegreview.detectors.gating import GatedScores

_COMPACT_BELOW_PX = 800
_WHEEL_NOTCH = 120


class Viewer(QWidget):
    page_changed = Signal(float, float)
    """Start and stop of the page asked for, at once."""
    page_shown = Signal(float, float)
    """A page's traces have reached the screen. One that was skipped or could not be read never does."""
    event_clicked = Signal(str)
    event_resized = Signal(str, float, float)
    """Its id, and its new start and stop."""
    selection_changed = Signal()
    context_requested = Signal(float, str, QPoint)
    """The time, the id of the event there or nothing, and the place on the screen."""
    setup_changed = Signal(object)
    read_failed = Signal(str)
    message = Signal(str)

    def __init__(self, recording: Recording, preferences: Preferences, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.scene = Overlays()
        self.display = DisplayModel(recording, preferences, self)
        self.canvas = PageWidget(self.display, self.scene, self)
        self.strip = Strip(self.display, self.scene, self)
        self.navigator = Navigator(recording, self.canvas)
        self.trend_choice = TrendChoice(preferences, self)
        self.row_bar = QScrollBar(Qt.Orientation.Vertical, self)
        self.row_bar.hide()
        self.toolbar = PageToolbar(self.display)
        self.commands = Menus(self)
        self.menus = self.commands.menus
        self.file_actions = self.commands.file_actions
        self._first_page = True
        self._wheel = 0
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.canvas, 0, 0)
        layout.addWidget(self.row_bar, 0, 1)
        layout.addWidget(self.strip, 1, 0, 1, 2)
        self.setFocusProxy(self.canvas)
        self._connect()
        self.navigator.go_to(0.0)

    def _connect(self) -> None:
        pointer = self.canvas.pointer
        for signal, receiver in (
            (pointer.event_clicked, self.event_clicked),
            (pointer.event_resized, self.event_resized),
            (pointer.selection_changed, self.selection_changed),
            (pointer.context_requested, self.context_requested),
            (pointer.scroll_requested, self.navigator.shift),
            (self.strip.event_clicked, self.event_clicked),
            (self.strip.time_chosen, self.navigator.centre_on),
            (self.navigator.page_changed, self._on_page_changed),
            (self.canvas.shown, self._on_shown),
            (self.canvas.reshaped, self._fit_row_bar),
            (self.canvas.read_failed, self.read_failed),
            (self.display.setup_changed, self.setup_changed),
            (self.display.message, self.message),
            (self.display.changed, self._arrange),
            (self.trend_choice.changed, self._arrange),
            (self.row_bar.valueChanged, self._scroll_to_row),
            (theme().changed, self._repaint_all),
        ):
            signal.connect(receiver)

    @property
    def page(self) -> Span:
        return self.navigator.page

    @property
    def view(self) -> DisplayOptions:
        return self.display.view

    @property
    def ready(self) -> bool:
        """Whether the page asked for is on the screen."""
        return self.canvas.up_to_date

    @property
    def selection(self) -> Selection | None:
        return self.canvas.pointer.selection

    @property
    def row_labels(self) -> list[str]:
        return [trace.label for trace in self.display.traces]

    @property
    def cursor_s(self) -> float | None:
        """The cursor that a click left on this page; without one, the pointer if it is over the traces."""
        pointer, (start_s, stop_s) = self.canvas.pointer, self.page
        if pointer.cursor_s is not None and start_s <= pointer.cursor_s <= stop_s:
            return pointer.cursor_s
        return pointer.hovered_s

    def go_to(self, start_s: float) -> None:
        self.navigator.go_to(start_s)

    def reveal(self, start_s: float, stop_s: float) -> None:
        self.navigator.reveal(start_s, stop_s)

    def clear_selection(self) -> None:
        self.canvas.pointer.select(None)

    def set_events(self, events: Sequence[Event]) -> None:
        self.scene.events = EventIndex(events)
        self._redraw_scores()

    def set_compared(self, events: Sequence[Event]) -> None:
        self.scene.compared = EventIndex(events)
        self._redraw_scores()

    def set_current(self, event_id: str | None) -> None:
        self.scene.current_id = event_id
        self.canvas.update()

    def set_overlay(
        self, traces: Mapping[str, np.ndarray], threshold: float, gated: GatedScores | None, delta: float
    ) -> None:
        """Probabilities by detector, the chosen one first. ``gated`` gives anomaly and artifacts."""
        self.scene.overlay = ScoreLanes(dict(traces), threshold if traces else None, gated, delta)
        self._fit_row_bar()
        self._redraw_scores()

    def set_trends(self, tracks: Mapping[str, np.ndarray]) -> None:
        self.scene.trends = tracks
        self.strip.trends_changed()

    def set_seen(self, spans: Sequence[Span]) -> None:
        self.scene.seen_s = np.array(spans, float).reshape(-1, 2)
        self.strip.seen_changed()

    def set_setup(self, setup: ChannelSetup) -> None:
        self.display.set_setup(setup)

    def set_snap_points(self, times_s: np.ndarray | None) -> None:
        self.scene.snap_points_s = None if times_s is None else np.asarray(times_s, float)

    def shut_down(self) -> None:
        """Stop every timer and thread. Call it before the recording is closed."""
        self.navigator.set_paging(False)
        self.commands.tools.shut_down()
        self.canvas.shut_down()

    def fit_sensitivity(self) -> None:
        """For this recording only."""
        if (frame := self.canvas.frame) and frame.rows:
            fitting = fitting_sensitivity(frame.request.sheet, [row.curve for row in frame.rows])
            self.display.change(
                remember=False, sensitivity_uv_per_mm=fitting or self.view.sensitivity_uv_per_mm
            )

    def step_timebase(self, by: int) -> None:
        if self.view.mm_per_s:
            self.display.change(mm_per_s=stepped(SPEEDS_MM_PER_S, self.view.mm_per_s, by))
        else:
            self.display.change(page_s=stepped(PAGES_S, self.view.page_s, by))

    def scroll_rows(self, screens: int) -> None:
        self.row_bar.setValue(self.row_bar.value() + screens * self.row_bar.pageStep())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Time, or with Ctrl the timebase. Over the labels it scrolls, or with Ctrl sets a gain."""
        turn = event.angleDelta()
        self._wheel += turn.x() if abs(turn.x()) > abs(turn.y()) else turn.y()
        notches = int(self._wheel / _WHEEL_NOTCH)  # a touchpad sends small parts of one
        self._wheel -= notches * _WHEEL_NOTCH
        if not notches:
            return
        control = event.modifiers() & Qt.KeyboardModifier.ControlModifier
        sheet = self.canvas.request().sheet
        row = sheet.row_at(event.position().y()) if event.position().x() < sheet.left else None
        if control and row is not None:
            self.display.step_gain(sheet.traces[row].label, notches)
        elif control:
            self.step_timebase(-notches)
        elif row is not None or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.row_bar.setValue(self.row_bar.value() - 3 * notches)
        else:
            tenth_s = sheet.length_s / 10
            self.navigator.shift(-notches * (round(tenth_s) if tenth_s > 0.7 else round(tenth_s, 1)))

    def _arrange(self) -> None:
        compact = self.canvas.compact = self.height() < _COMPACT_BELOW_PX
        names, lane_px = self.trend_choice.arrangement(self.height(), compact)
        self.strip.arrange(compact, names if self.display.headbox.electrodes else (), lane_px)
        self.strip.update()
        self.commands.show_states()

    def _redraw_scores(self) -> None:
        self._arrange()
        self.strip.scores_changed()
        self.canvas.update()

    def _repaint_all(self) -> None:
        self.canvas.update()
        self.strip.update()

    def _fit_row_bar(self) -> None:
        shown = self.canvas.rows_on_screen
        self.row_bar.setRange(0, len(self.display.traces) - shown)
        self.row_bar.setPageStep(shown)
        self.row_bar.setVisible(shown < len(self.display.traces))

    def _scroll_to_row(self, row: int) -> None:
        self.canvas.first_row = row
        self.canvas.update()

    def _on_page_changed(self, start_s: float, stop_s: float) -> None:
        self.strip.show_page((start_s, stop_s))
        self.page_changed.emit(start_s, stop_s)

    def _on_shown(self, frame: Frame) -> None:
        sheet = frame.request.sheet
        if self._first_page:
            self._first_page = False
            if left_out := self.display.left_out():
                self.message.emit(left_out)
            if better := frame.better_sensitivity:
                self.display.change(remember=False, sensitivity_uv_per_mm=better)
                self.message.emit(f"This recording opens at {better:g} µV/mm, to suit its amplitude.")
        if frame.rows:
            self.page_shown.emit(sheet.start_s, sheet.stop_s)
