"""The reader as one widget: the page, its lanes and the strip, with their toolbar, menus and keys."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPoint, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QGridLayout, QScrollBar, QWidget

from eegreview.gui.drawing.display_options import DisplayOptions
from eegreview.gui.drawing.frame import Frame
from eegreview.gui.drawing.score_lanes import ScoreLanes
from eegreview.gui.preferences import Preferences
from eegreview.gui.viewer.dialogs import Tools
from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.viewer.menus import Menus
from eegreview.gui.viewer.overlays import Overlays
from eegreview.gui.viewer.page_widget import PageWidget
from eegreview.gui.viewer.player import Player
from eegreview.gui.viewer.selection import shows_selection
from eegreview.gui.viewer.strip import Strip
from eegreview.gui.viewer.toolbar import PageToolbar
from eegreview.gui.viewer.trend_choice import TrendChoice
from eegreview.recording.model import ChannelSetup, Kind, Recording
from eegreview.review.events import Event
from eegreview.timeline.position import Selection, Timeline, touches
from eegreview.timeline.spans import Span

if TYPE_CHECKING:
    from eegreview.detectors.declaration import GatedScores

_COMPACT_BELOW_PX = 800
_WHEEL_NOTCH = 120
_BETWEEN_PAGES_PX = 6


class Viewer(QWidget):
    """Three models hold its state, and its widgets follow them: ``timeline`` (where the reader is),
    ``display`` (how traces are shown) and ``overlays`` (what lies over them).
    """

    page_changed = Signal(float, float)
    """Start and stop of the page asked for, at once."""
    page_shown = Signal(float, float)
    """A page's traces have reached the screen. One that was skipped or could not be read never does."""
    event_clicked = Signal(str)
    event_resized = Signal(str, float, float)
    """Its id, and its new start and stop."""
    context_requested = Signal(float, str, QPoint)
    """The time, the id of the event there or nothing, and the place on the screen."""
    setup_changed = Signal(object)
    read_failed = Signal(str)
    message = Signal(str)

    def __init__(self, recording: Recording, preferences: Preferences, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.timeline = timeline = Timeline(recording)
        self.display = display = DisplayModel(recording, preferences, self)
        self.overlays = overlays = Overlays(self)
        has_ecg = any(channel.kind is Kind.ECG for channel in recording.channels)
        self.trend_choice = TrendChoice(preferences, has_ecg, self)
        timeline.set_elapsed(display.options.elapsed)
        self.page_widget = PageWidget(display, timeline, overlays, self)
        self.strip = Strip(display, timeline, overlays, self.trend_choice, self)
        self.row_bar = QScrollBar(Qt.Orientation.Vertical, self)
        self.row_bar.hide()
        self._player = Player(timeline, self.page_widget)
        self.tools = Tools(self, display, timeline, overlays, self.page_widget)
        self.commands = Menus(
            self, display, timeline, self.tools, self.page_widget, self.strip, self.trend_choice
        )
        self.toolbar = PageToolbar(display)
        self.commands.add_buttons(self.toolbar)
        self.menus = self.commands.menus
        self.file_actions = self.commands.file_actions
        self._first_page = True
        self._wheel = 0
        self._grid = layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.page_widget, 1, 1)
        layout.addWidget(self.row_bar, 1, 2)
        layout.addWidget(self.strip, 2, 0, 1, 3)
        self.setFocusProxy(self.page_widget)
        self._connect()

    def _connect(self) -> None:
        pointer = self.page_widget.pointer
        for signal, receiver in (
            (pointer.event_clicked, self.event_clicked),
            (pointer.event_resized, self.event_resized),
            (pointer.context_requested, self.context_requested),
            (self.strip.event_clicked, self.event_clicked),
            (self.overlays.changed, self._arrange),
            (self.page_widget.feed.shown, self._on_shown),
            (self.page_widget.reshaped, self._fit_row_bar),
            (self.page_widget.feed.read_failed, self.read_failed),
            (self.display.setup_changed, self.setup_changed),
            (self.display.message, self.message),
            (self.display.changed, self._follow_display),
            (self.trend_choice.changed, self._arrange),
            (self.row_bar.valueChanged, self.page_widget.scroll_to_row),
        ):
            signal.connect(receiver)
        self.timeline.page_changed.connect(self._on_page_changed)

    @property
    def page(self) -> Span:
        return self.timeline.page

    @property
    def options(self) -> DisplayOptions:
        return self.display.options

    @property
    def ready(self) -> bool:
        """Whether the page asked for is on the screen."""
        return self.page_widget.feed.up_to_date

    @property
    def unreadable(self) -> bool:
        """Whether nobody can be reading the page: it is covered, or failed. Whatever plays must stop."""
        frame = self.page_widget.frame
        return self._player.covered() or bool(self.ready and frame and frame.error)

    @property
    def selection(self) -> Selection | None:
        """The selection while some of it is on the screen. One that has left it is no target for a key."""
        chosen, frame = self.timeline.selection_on_page, self.page_widget.frame
        return chosen if chosen and frame and shows_selection(frame.request.geometry, chosen) else None

    @property
    def row_labels(self) -> list[str]:
        return [trace.label for trace in self.display.traces]

    @property
    def cursor_s(self) -> float | None:
        """The cursor that a click left on this page; without one, the pointer if it is over the traces."""
        return self.page_widget.pointer.target_s

    @property
    def pointed_channel(self) -> str | None:
        """The label of the trace under the pointer or, without one, of that which was clicked last."""
        return self.page_widget.pointer.target_channel

    def shows(self, start_s: float, stop_s: float) -> bool:
        """Whether some of a span is on the screen with its traces: on a slow disk the old page stays up."""
        frame = self.page_widget.frame
        if frame is None or frame.error or not self.timeline.on_page(start_s, stop_s):
            return False
        return touches((frame.request.geometry.start_s, frame.request.geometry.stop_s), start_s, stop_s)

    def go_to(self, start_s: float) -> None:
        self.timeline.go_to(start_s)

    def reveal(self, start_s: float, stop_s: float) -> None:
        self.timeline.reveal(start_s, stop_s)

    def clear_selection(self) -> None:
        self.timeline.select(None)

    def set_events(self, events: Sequence[Event]) -> None:
        self.overlays.set_events(events)

    def set_compared(self, events: Sequence[Event]) -> None:
        self.overlays.set_compared(events)

    def set_current(self, event_id: str | None) -> None:
        self.overlays.set_current(event_id)

    def set_scores(
        self,
        traces: Mapping[str, np.ndarray],
        threshold: float,
        gated: GatedScores | None,
        vetoed: Mapping[str, np.ndarray] | None = None,
    ) -> None:
        """Probabilities by detector, the chosen one first. ``gated`` gives anomaly and artifacts."""
        self.overlays.set_scores(ScoreLanes(dict(traces), threshold if traces else None, gated, vetoed or {}))

    def set_trends(self, tracks: Mapping[str, np.ndarray]) -> None:
        self.overlays.set_trends(tracks)

    def set_seen(self, spans: Sequence[Span]) -> None:
        self.overlays.set_seen(spans)

    def set_setup(self, setup: ChannelSetup) -> None:
        self.display.set_setup(setup)

    def follow_recording(self) -> None:
        """The recording has grown, or has other gaps."""
        self.timeline.follow_recording()
        self.display.follow_recording()

    def set_snap_points(self, times_s: np.ndarray | None) -> None:
        self.overlays.snap_points_s = None if times_s is None else np.asarray(times_s, float)

    def show_beside(self, page: QWidget, its_heading: QWidget, own_heading: QWidget) -> None:
        """Give the left half to another page."""
        for widget, row, column in ((page, 1, 0), (its_heading, 0, 0), (own_heading, 0, 1)):
            self._grid.addWidget(widget, row, column)
            self._grid.setColumnStretch(column, 1)
            widget.show()
        self._grid.setHorizontalSpacing(_BETWEEN_PAGES_PX)

    def remove_beside(self, *widgets: QWidget) -> None:
        """Delete what ``show_beside`` was given."""
        for widget in widgets:
            self._grid.removeWidget(widget)
            widget.hide()
            widget.deleteLater()
        self._grid.setColumnStretch(0, 0)
        self._grid.setHorizontalSpacing(0)

    def shut_down(self) -> None:
        """Stop every timer and thread. Call it before the recording is closed."""
        self.timeline.set_playing(False)
        self.display.shut_down()
        self.tools.shut_down()
        self.page_widget.shut_down()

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
        geometry = self.page_widget.request().geometry
        place = self.page_widget.mapFrom(self, event.position())
        row = geometry.row_at(place.y()) if 0 <= place.x() < geometry.left else None
        if control and row is not None:
            self.display.step_gain(geometry.traces[row].label, notches)
        elif control:
            self.display.step_timebase(-notches)
        elif row is not None or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.row_bar.setValue(self.row_bar.value() - 3 * notches)
        else:
            tenth_s = geometry.length_s / 10
            self.timeline.shift(-notches * (round(tenth_s) if tenth_s > 0.7 else round(tenth_s, 1)))

    def _arrange(self) -> None:
        self.page_widget.set_compact(compact := self.height() < _COMPACT_BELOW_PX)
        names, lane_px = self.trend_choice.arrangement(self.height(), compact)
        self.strip.arrange(compact, names if self.display.headbox.electrodes else (), lane_px)
        self.commands.show_states()

    def _follow_display(self) -> None:
        self.timeline.set_elapsed(self.options.elapsed)
        self._arrange()

    def _fit_row_bar(self) -> None:
        shown, count = self.page_widget.rows_on_screen, len(self.display.traces)
        with QSignalBlocker(self.row_bar):
            self.row_bar.setRange(0, count - shown)
            self.row_bar.setPageStep(shown)
            self.row_bar.setValue(self.page_widget.first_row)
        self.row_bar.setVisible(shown < count)

    def _on_page_changed(self) -> None:
        self.page_changed.emit(*self.page)

    def _on_shown(self, frame: Frame) -> None:
        geometry = frame.request.geometry
        if self._first_page:
            self._first_page = False
            if left_out := self.display.left_out():
                self.message.emit(left_out)
            self.display.judge_scale(frame.better_sensitivity)
        if frame.rows:
            self.page_shown.emit(geometry.start_s, geometry.stop_s)
