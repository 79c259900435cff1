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
from eegreview.gui.drawing.scales import may_open_at, step_sensitivity
from eegreview.gui.jobs import LatestJob
from eegreview.gui.preferences import Preferences
from eegreview.recording.model import ChannelSetup, Kind, Recording
from eegreview.recording.scale import ScaleJudgement, correction_notice, judge_scale
from eegreview.signals.montage import Headbox, Montage, Trace
from eegreview.signals.montage_files import all_montages
from eegreview.signals.page.names import with_old_names
from eegreview.timeline.spans import Span

ROW_CHOICES = (0, 8, 16, 24, 32, 48, 64, 1024)
"""How many traces share the screen; 0 is as many as can be read."""


class DisplayModel(QObject):
    changed = Signal()
    montages_changed = Signal()
    setup_changed = Signal(object)
    message = Signal(str)
    scale_judged = Signal()
    own_sensitivity_changed = Signal(object)
    """The sensitivity that this recording should open at, or None once it has none of its own."""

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
        self.scale_judgement: ScaleJudgement | None = None
        """None until the samples have been looked at, which is after the first page."""
        self._own_sensitivity = False
        self._better_sensitivity: float | None = None
        self._judging: LatestJob | None = None
        self._judged_s = 0.0

    @property
    def scale_notices(self) -> list[str]:
        """The clinician's correction of the scale, and any doubt about it."""
        doubt = self.scale_judgement.notice if self.scale_judgement else ""
        return [
            text for text in (correction_notice(self.recording.channels, self.headbox.setup), doubt) if text
        ]

    def named(self, text: str) -> str:
        """Words about channels, with the electrodes spelled as the reader has chosen."""
        return with_old_names(text) if self.options.old_names and self.headbox.electrodes else text

    def judge_scale(self, better_sensitivity: float | None = None) -> None:
        """Look at the samples, in the background.

        ``better_sensitivity`` would suit the recording. It is taken with the judgement, and never before, so
        that a wrong unit does not look normal without a word.
        """
        if self._judging is None:
            self._judging = LatestJob(self)
            self._judging.succeeded.connect(self._take_judgement)
        self._better_sensitivity, self._judged_s = better_sensitivity, self.recording.duration_s
        recording, setup = self.recording, self.headbox.setup
        self._judging.start(lambda progress: judge_scale(recording, setup))

    def follow_recording(self) -> None:
        """The first seconds of a recording say little, so its scale is judged again as it grows."""
        if self._judging and self.recording.duration_s >= min(1.25 * self._judged_s, self._judged_s + 600):
            self.judge_scale()

    def traces_on(self, page: Span) -> tuple[Trace, ...]:
        """``traces`` with the channels that are bad at that time."""
        return (
            self.options.traces_on(self.headbox, page)
            if self.headbox.setup.bad_within(*page)
            else self.traces
        )

    def shut_down(self) -> None:
        if self._judging:
            self._judging.stop(2.0)

    def set_own_sensitivity(self, uv_per_mm: object) -> None:
        """Give this recording a sensitivity of its own. Anything but a usable number is ignored."""
        if isinstance(uv_per_mm, int | float) and 1e-9 <= uv_per_mm <= 1e12:
            self._own_sensitivity = True
            self.change(sensitivity_uv_per_mm=uv_per_mm)

    def change(self, **fields: Any) -> None:
        """Set fields of the ``DisplayOptions``. A recording's own sensitivity stays with that recording."""
        options = replace(self.options, **fields)
        general = options
        if self._own_sensitivity:
            general = replace(options, sensitivity_uv_per_mm=self.options.sensitivity_uv_per_mm)
        remember_changes(self.preferences, self.options, general)
        self._show(options)
        if self._own_sensitivity and "sensitivity_uv_per_mm" in fields:
            self.own_sensitivity_changed.emit(options.sensitivity_uv_per_mm)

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

    def reset_traces(self) -> None:
        self.change(gains=(), filters=replace(self.options.filters, own=()))

    def set_setup(self, setup: ChannelSetup) -> None:
        if setup != self.headbox.setup:
            rescaled, options = _corrections(setup) != _corrections(self.headbox.setup), self.options
            self.headbox = Headbox(self.recording.channels, setup)
            if rescaled:  # a sensitivity that suited the old scale would hide the new one
                usual = recall_options(self.preferences, self.headbox).sensitivity_uv_per_mm
                options, self.scale_judgement = replace(options, sensitivity_uv_per_mm=usual), None
                self._own_sensitivity = False
                self.own_sensitivity_changed.emit(None)
            if self._judging:
                self.judge_scale()
            self.montages_changed.emit()
            self._show(options)

    def edit_setup(self, setup: ChannelSetup) -> None:
        """The clinician's own change, which the review must store."""
        if setup != self.headbox.setup:
            self.set_setup(setup)
            self.setup_changed.emit(setup)

    def _take_judgement(self, judgement: ScaleJudgement) -> None:
        self.scale_judgement = judgement
        better, usual = self._better_sensitivity, self.options.sensitivity_uv_per_mm
        if better and not self._own_sensitivity and may_open_at(better, usual, judgement):
            self.set_own_sensitivity(better)
            self.message.emit(f"This recording opens at {better:g} µV/mm, to suit its amplitude.")
        self.scale_judged.emit()

    def _show(self, options: DisplayOptions) -> None:
        self.options = options
        self.montage = options.montage_on(self.headbox)
        self.traces = options.traces(self.headbox)
        self.changed.emit()


def _corrections(setup: ChannelSetup) -> dict[int, float]:
    return {index: factor for index, factor in setup.scale.items() if factor != 1}
