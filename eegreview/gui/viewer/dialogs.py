"""Opening the viewer's dialogs and tool windows. They are imported on first use, to keep the start short."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtWidgets import QDialog, QMenu

from eegreview.errors import EegReviewError
from eegreview.gui.viewer.ruler import RulerDialog
from eegreview.gui.widgets.plain import menu_text, show_message
from eegreview.signals.montage import Trace
from eegreview.signals.page.curves import trace_rate_hz

if TYPE_CHECKING:
    from eegreview.gui.drawing.printing import PrintedPage
    from eegreview.gui.tools.tool_window import ToolWindow
    from eegreview.gui.viewer.viewer import Viewer


class Tools(QObject):
    switched = Signal()
    """A tool went on or off."""

    def __init__(self, viewer: Viewer) -> None:
        super().__init__(viewer)
        self._viewer = viewer
        self._display = viewer.display
        self._pointer = viewer.canvas.pointer
        self.windows: dict[str, ToolWindow] = {}
        self._pointer.trace_menu_requested.connect(self._show_trace_menu)

    def shut_down(self) -> None:
        for window in self.windows.values():
            window.shut_down()

    def is_open(self, name: str) -> bool:
        return name in self.windows and self.windows[name].isVisible()

    def switch_spectrum(self) -> None:
        from eegreview.gui.tools.spectrum import SpectrumWindow

        self._switch("spectrum", SpectrumWindow)

    def switch_map(self) -> None:
        from eegreview.gui.tools.voltage_map import MapWindow

        self._switch("map", MapWindow)

    def switch_measuring(self) -> None:
        self._pointer.set_measuring(on := not self._pointer.measuring)
        self.switched.emit()
        self._display.message.emit("Drag along a trace to measure it. M or Esc ends this." if on else "")

    def switch_notch(self) -> None:
        """The mains frequency is the one whose line stands out on this page."""
        from eegreview.signals.spectrum import stronger_mains_hz

        notch_hz, frame = 0.0, self._viewer.canvas.frame
        if not self._display.view.filters.notch_hz:
            last_hz = self._display.preferences.get("viewer.mains_hz", 50.0)
            found_hz = stronger_mains_hz([row.curve for row in frame.rows]) if frame else None
            notch_hz = found_hz or (60.0 if last_hz == 60 else 50.0)
            self._display.preferences.set("viewer.mains_hz", notch_hz)
        self._display.change_filters(notch_hz=notch_hz)

    def step_cursor(self, samples: int) -> None:
        recording, (start_s, stop_s) = self._display.recording, self._viewer.page
        if self._display.traces:
            rate_hz = trace_rate_hz(recording, self._display.traces[0])
            now_s = self._viewer.cursor_s
            time_s = (round((start_s if now_s is None else now_s) * rate_hz) + samples) / rate_hz
            self._pointer.select(None)
            self._pointer.place_cursor(max(start_s, min(time_s, stop_s, recording.duration_s)))

    def clear(self) -> None:
        if self._pointer.measuring:
            self.switch_measuring()
        self._viewer.navigator.set_paging(False)
        self._pointer.cancel()
        self._pointer.select(None)
        self._pointer.place_cursor(None)

    def calibrate(self) -> None:
        dialog = RulerDialog(self._viewer, self._display.preferences)
        dialog.accepted.connect(self._display.changed)
        _open(dialog)

    def go_to_time(self) -> None:
        from eegreview.gui.viewer.go_to import GoToDialog

        dialog = GoToDialog(self._viewer, self._display, self._viewer.page[0])
        dialog.chosen.connect(self._go_to)
        _open(dialog)

    def edit_montages(self) -> None:
        from eegreview.gui.montages.editor import MontageEditor

        _open(MontageEditor(self._viewer, self._display))

    def edit_channels(self) -> None:
        from eegreview.gui.montages.channels_dialog import ChannelsDialog

        _open(ChannelsDialog(self._viewer, self._display))

    def save_page(self) -> None:
        from eegreview.gui.drawing.printing import ask_where_to_save

        page = self._printed_page()
        if path := ask_where_to_save(self._viewer, page, self._display.preferences):
            self.save_page_as(path)

    def save_page_as(self, path: Path) -> None:
        from eegreview.gui.drawing.printing import save_page
        from eegreview.gui.jobs import run_job

        page = self._printed_page()
        if run_job(self._viewer, "Saving the page", lambda progress: save_page(page, path, progress)):
            self._display.message.emit(f"Saved {path}")

    def print_page(self) -> None:
        from eegreview.gui.drawing.printing import print_page

        try:
            print_page(self._viewer, self._printed_page())
        except EegReviewError as error:
            show_message(self._viewer, "The page cannot be printed", str(error))

    def trace_menu(self, trace: Trace | None) -> QMenu:
        """What a right click on a label offers."""
        display, menu = self._display, QMenu(self._viewer)
        if trace:
            name = menu_text(trace.label)
            menu.addAction(f"Larger {name}\tCtrl+wheel", partial(display.step_gain, trace.label, 2))
            menu.addAction(f"Smaller {name}", partial(display.step_gain, trace.label, -2))
            menu.addAction("Usual size", partial(display.step_gain, trace.label, 0)).setEnabled(
                trace.gain != 1
            )
            menu.addAction(
                f"Hide {name}", partial(display.change, hidden=display.view.hidden | {trace.label})
            )
            menu.addSeparator()
            setup = display.headbox.setup
            for index in trace.inputs[:4]:
                label = menu_text(display.recording.channels[index].label)
                caption = f"Mark {label} as {'good again' if index in setup.bad else 'bad'}"
                menu.addAction(caption, partial(display.edit_setup, replace(setup, bad=setup.bad ^ {index})))
        menu.addAction("Channels: bad ones and electrodes…", self.edit_channels)
        for label in sorted(display.view.hidden)[:12]:
            menu.addAction(
                f"Show {menu_text(label)}", partial(display.change, hidden=display.view.hidden - {label})
            )
        return menu

    def _show_trace_menu(self, trace: Trace | None, place: QPoint) -> None:
        menu = self.trace_menu(trace)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(place)

    def _go_to(self, time_s: float) -> None:
        self._viewer.reveal(time_s, time_s)
        self._pointer.place_cursor(time_s)

    def _switch(self, name: str, kind: Callable[[Viewer], ToolWindow]) -> None:
        if name not in self.windows:
            self.windows[name] = kind(self._viewer)
            self.windows[name].switched.connect(self.switched)
        self.windows[name].setVisible(not self.windows[name].isVisible())

    def _printed_page(self) -> PrintedPage:
        from eegreview.gui.drawing.printing import PrintedPage

        display, sheet = self._display, self._viewer.canvas.request().sheet
        off_screen = {trace.label for trace in display.traces} - {trace.label for trace in sheet.traces}
        view = replace(
            display.view,
            montage=display.montage,
            page_s=sheet.length_s,
            mm_per_s=0.0,
            hidden=display.view.hidden | off_screen,
        )
        events = self._viewer.scene.events.within(sheet.start_s, sheet.stop_s)
        return PrintedPage(display.recording, sheet.start_s, view, tuple(events), display.headbox.setup)


def _open(dialog: QDialog) -> None:
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()
