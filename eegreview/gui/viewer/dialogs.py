"""Opening the viewer's dialogs and docked tools. They are imported on first use, to keep the start short."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtWidgets import QDockWidget, QMainWindow, QMenu, QWidget

from eegreview.errors import EegReviewError
from eegreview.gui.viewer.bad_spans import fill_bad_span_menu
from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.viewer.overlays import Overlays
from eegreview.gui.viewer.page_widget import PageWidget
from eegreview.gui.viewer.ruler import RulerDialog
from eegreview.gui.viewer.toolbar import add_setting_menu, own_filter_settings
from eegreview.gui.viewer.trend_choice import TrendChoice
from eegreview.gui.widgets.dialogs import open_dialog
from eegreview.gui.widgets.docks import add_dock
from eegreview.gui.widgets.plain import menu_text, show_message
from eegreview.signals.montage import Trace
from eegreview.signals.page.curves import trace_rate_hz
from eegreview.signals.trend_scales import fitted_scales
from eegreview.timeline.position import Timeline

if TYPE_CHECKING:
    from eegreview.gui.drawing.printing import PrintedPage
    from eegreview.gui.tools.panel import ToolPanel

SPECTRUM, MAP = "Spectrum", "Voltage map"


class Tools(QObject):
    switched = Signal()
    """A tool went on or off."""

    def __init__(
        self,
        parent: QWidget,
        display: DisplayModel,
        timeline: Timeline,
        overlays: Overlays,
        page_widget: PageWidget,
    ) -> None:
        super().__init__(parent)
        self._parent = parent
        self._display = display
        self._timeline = timeline
        self._overlays = overlays
        self._page_widget = page_widget
        self._pointer = page_widget.pointer
        self.panels: dict[str, ToolPanel] = {}
        self._docks: dict[str, QDockWidget] = {}
        self._pointer.trace_menu_requested.connect(self._show_trace_menu)

    def shut_down(self) -> None:
        self._docks.clear()
        while self.panels:
            self.panels.popitem()[1].shut_down()

    def is_open(self, title: str) -> bool:
        return title in self._docks and not self._docks[title].isHidden()

    def switch_spectrum(self) -> None:
        from eegreview.gui.tools.spectrum import SpectrumPanel

        self._switch(
            SPECTRUM, partial(SpectrumPanel, self._parent, self._display, self._timeline, self._page_widget)
        )

    def switch_map(self) -> None:
        from eegreview.gui.tools.voltage_map import MapPanel

        if not self.is_open(MAP):
            self._timeline.place_cursor(self._pointer.target_s)
        self._switch(MAP, partial(MapPanel, self._parent, self._display, self._timeline))

    def switch_measuring(self) -> None:
        self._pointer.set_measuring(on := not self._pointer.measuring)
        self.switched.emit()
        self._display.message.emit("Drag along a trace to measure it. M or Esc ends this." if on else "")

    def switch_notch(self) -> None:
        """The mains frequency is the one whose line stands out on this page."""
        from eegreview.signals.spectrum import stronger_mains_hz

        notch_hz, frame = 0.0, self._page_widget.frame
        if not self._display.options.filters.notch_hz:
            last_hz = self._display.preferences.get("viewer.mains_hz", 50.0)
            found_hz = stronger_mains_hz([row.curve for row in frame.rows]) if frame else None
            notch_hz = found_hz or (60.0 if last_hz == 60 else 50.0)
            self._display.preferences.set("viewer.mains_hz", notch_hz)
        self._display.change_filters(notch_hz=notch_hz)

    def step_cursor(self, samples: int) -> None:
        recording, (start_s, stop_s) = self._display.recording, self._timeline.page
        if self._display.traces:
            rate_hz = trace_rate_hz(recording, self._display.traces[0])
            now_s = self._pointer.target_s
            time_s = (round((start_s if now_s is None else now_s) * rate_hz) + samples) / rate_hz
            self._timeline.select(None)
            self._timeline.place_cursor(max(start_s, min(time_s, stop_s, recording.duration_s)))

    def clear(self) -> None:
        if self._pointer.measuring:
            self.switch_measuring()
        self._timeline.set_playing(False)
        self._pointer.cancel()
        self._timeline.select(None)
        self._timeline.place_cursor(None)

    def calibrate(self) -> None:
        dialog = RulerDialog(self._parent, self._display.preferences)
        dialog.accepted.connect(self._display.changed)
        open_dialog(dialog)

    def go_to_time(self) -> None:
        from eegreview.gui.viewer.go_to import GoToDialog

        open_dialog(GoToDialog(self._parent, self._timeline))

    def edit_montages(self) -> None:
        from eegreview.gui.montages.editor import MontageEditor

        open_dialog(MontageEditor(self._parent, self._display))

    def edit_channels(self) -> None:
        from eegreview.gui.montages.channels_dialog import ChannelsDialog

        open_dialog(ChannelsDialog(self._parent, self._display))

    def edit_scale(self) -> None:
        from eegreview.gui.montages.scale import ScaleDialog

        open_dialog(ScaleDialog(self._parent, self._display))

    def edit_trend_scales(self, choice: TrendChoice) -> None:
        from eegreview.gui.tools.trend_scales import TrendScalesDialog

        open_dialog(TrendScalesDialog(self._parent, choice, self._overlays))

    def fit_trends(self, choice: TrendChoice) -> None:
        fitted = fitted_scales(self._overlays.trends)
        choice.set_scales({**choice.scales, **fitted})
        done = "The trends' scales fit what has been analysed of this recording, and stay with it."
        self._display.message.emit(done if fitted else "There are no trends to fit yet.")

    def save_page(self, anonymous: bool = False) -> None:
        from eegreview.gui.drawing.printing import ask_where_to_save

        page = self._printed_page(anonymous)
        if path := ask_where_to_save(self._parent, page, self._display.preferences):
            self.save_page_as(path, anonymous)

    def save_page_as(self, path: Path, anonymous: bool = False) -> None:
        from eegreview.exchange.anonymity import CAVEAT
        from eegreview.gui.drawing.printing import save_page
        from eegreview.gui.jobs import run_job

        page = self._printed_page(anonymous)
        if run_job(self._parent, "Saving the page", lambda progress: save_page(page, path, progress)):
            self._display.message.emit(f"Saved {path}. {CAVEAT}" if anonymous else f"Saved {path}")

    def print_page(self) -> None:
        from eegreview.gui.drawing.printing import print_page

        try:
            print_page(self._parent, self._printed_page())
        except EegReviewError as error:
            show_message(self._parent, "The page cannot be printed", str(error))

    def trace_menu(self, trace: Trace | None) -> QMenu:
        """What a right click on a label offers."""
        display, menu = self._display, QMenu(self._parent)
        if trace:
            name = menu_text(display.options.name(trace))
            menu.addAction(f"Larger {name}\tCtrl+wheel", partial(display.step_gain, trace.label, 2))
            menu.addAction(f"Smaller {name}", partial(display.step_gain, trace.label, -2))
            menu.addAction("Usual size", partial(display.step_gain, trace.label, 0)).setEnabled(
                trace.gain != 1
            )
            menu.addAction(
                f"Hide {name}", partial(display.change, hidden=display.options.hidden | {trace.label})
            )
            for setting in own_filter_settings(display, trace) if trace.voltage else ():
                add_setting_menu(menu, setting)
            menu.addSeparator()
            setup = display.headbox.setup
            for index in trace.inputs[:4]:
                label = menu_text(display.named(display.recording.channels[index].label))
                caption = f"Mark {label} as {'good again' if index in setup.bad else 'bad'}"
                menu.addAction(caption, partial(display.edit_setup, replace(setup, bad=setup.bad ^ {index})))
            menu.addMenu(partly := QMenu("Bad for part of the time", menu))
            fill_bad_span_menu(partly, display, self._timeline, trace.inputs[:4])
        menu.addAction("Channels: bad ones and electrodes…", self.edit_channels)
        for label in sorted(display.options.hidden)[:12]:
            menu.addAction(
                f"Show {menu_text(display.named(label))}",
                partial(display.change, hidden=display.options.hidden - {label}),
            )
        return menu

    def fill_bad_span_menu(self, menu: QMenu) -> None:
        """For the channels of the selection or, without one, of the trace that was clicked last."""
        selection = self._timeline.selection_on_page
        labels = (selection and selection.channels) or (self._page_widget.pointer.target_channel,)
        indices = [index for trace in self._display.traces if trace.label in labels for index in trace.inputs]
        fill_bad_span_menu(menu, self._display, self._timeline, list(dict.fromkeys(indices)))

    def _show_trace_menu(self, trace: Trace | None, place: QPoint) -> None:
        menu = self.trace_menu(trace)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(place)

    def _switch(self, title: str, make: Callable[[], ToolPanel]) -> None:
        window = cast(QMainWindow, self._parent.window())
        if new := title not in self.panels:
            panel = self.panels[title] = make()
            self._docks[title] = add_dock(window, panel, title)
            self._docks[title].toggleViewAction().toggled.connect(self.switched)
        self._docks[title].setVisible(self._docks[title].isHidden())
        if new:
            docks = list(self._docks.values())
            window.resizeDocks(docks, [window.height() // 2] * len(docks), Qt.Orientation.Vertical)

    def _printed_page(self, anonymous: bool = False) -> PrintedPage:
        from eegreview.gui.drawing.printing import PrintedPage

        display, timeline, first = self._display, self._timeline, self._page_widget.first_row
        return PrintedPage(
            display.recording,
            timeline.start_s,
            replace(
                display.options,
                montage=display.montage,
                page_s=timeline.page_s,
                mm_per_s=0.0,
                anonymous=anonymous,
            ),
            tuple(self._overlays.events_within(*timeline.page)),
            display.headbox.setup,
            named=not display.preferences.patient_hidden,
            scores=self._overlays.scores,
            rows=range(first, first + self._page_widget.rows_on_screen),
        )
