"""The settings of one viewer, and the traces that follow from them."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from eegreview.gui.drawing.display_options import (
    GAINS,
    PAGES_S,
    SPEEDS_MM_PER_S,
    DisplayOptions,
    recall,
    recall_options,
    remember_changes,
    stepped,
)
from eegreview.gui.drawing.scales import step_sensitivity
from eegreview.gui.preferences import Preferences
from eegreview.recording.model import ChannelSetup, Kind, Recording
from eegreview.signals.montage import Headbox, Montage, Trace
from eegreview.signals.montage_files import all_montages

ROW_CHOICES = (0, 8, 16, 24, 32, 48, 64, 1024)
"""How many traces share the screen; 0 is as many as can be read."""


class DisplayModel(QObject):
    changed = Signal()
    montages_changed = Signal()
    setup_changed = Signal(object)
    message = Signal(str)

    def __init__(self, recording: Recording, preferences: Preferences, parent: QObject) -> None:
        super().__init__(parent)
        self.recording = recording
        self.preferences = preferences
        self.headbox = Headbox(recording.channels)
        self.montages = all_montages()
        self.rows_on_screen: int = recall(preferences, "rows_on_screen", ROW_CHOICES, 0)
        self.options = recall_options(preferences, self.headbox)
        self.montage = self.options.montage_on(self.headbox)
        self.traces: tuple[Trace, ...] = self.options.traces(self.headbox)

    def change(self, remember: bool = True, **fields: Any) -> None:
        """Set fields of the ``DisplayOptions``."""
        options = replace(self.options, **fields)
        if remember:
            remember_changes(self.preferences, self.options, options)
        self._show(options)

    def change_filters(self, **fields: Any) -> None:
        self.change(filters=replace(self.options.filters, **fields))

    def choose_montage(self, montage: Montage) -> None:
        """A montage that the file cannot give leaves the page as it is, and says why."""
        layout = self.headbox.layout(montage)
        self.change(montage=montage if layout.traces else self.options.montage)
        self.message.emit(layout.problem)

    def left_out(self) -> str:
        """What a reader could wrongly take the present montage to show."""
        used = {index for trace in self.traces for index in trace.inputs}
        unplaced = sum(
            channel.kind is Kind.EEG and not channel.electrode and index not in used
            for index, channel in enumerate(self.headbox.channels)
        )
        notice = f" EEG channels not in this montage, having no electrode: {unplaced}. 7 shows every channel."
        return (self.headbox.layout(self.montage).problem + (notice if unplaced else "")).strip()

    def reload_montages(self) -> None:
        self.montages = all_montages()
        self.montages_changed.emit()
        same = (
            one for one in self.montages if self.options.montage and one.name == self.options.montage.name
        )
        self.change(montage=next(same, None))

    def set_rows_on_screen(self, count: int) -> None:
        self.rows_on_screen = count
        self.preferences.set("viewer.rows_on_screen", count)
        self.changed.emit()

    def step_sensitivity(self, by: int) -> None:
        self.change(sensitivity_uv_per_mm=step_sensitivity(self.options.sensitivity_uv_per_mm, by))

    def step_timebase(self, by: int) -> None:
        if self.options.mm_per_s:
            self.change(mm_per_s=stepped(SPEEDS_MM_PER_S, self.options.mm_per_s, by))
        else:
            self.change(page_s=stepped(PAGES_S, self.options.page_s, by))

    def step_gain(self, label: str, by: int) -> None:
        """``by`` 0 returns the trace to the common sensitivity."""
        gains = dict(self.options.gains)
        gains[label] = stepped(GAINS, gains.get(label, 1), by) if by else 1
        self.change(gains=tuple(item for item in gains.items() if item[1] != 1))

    def set_setup(self, setup: ChannelSetup) -> None:
        if setup != self.headbox.setup:
            self.headbox = Headbox(self.recording.channels, setup)
            self.montages_changed.emit()
            self._show(self.options)

    def edit_setup(self, setup: ChannelSetup) -> None:
        """The clinician's own change, which the review must store."""
        if setup != self.headbox.setup:
            self.set_setup(setup)
            self.setup_changed.emit(setup)

    def _show(self, options: DisplayOptions) -> None:
        self.options = options
        self.montage = options.montage_on(self.headbox)
        self.traces = options.traces(self.headbox)
        self.changed.emit()
