"""Asking for a time to go to."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QVBoxLayout, QWidget

from eegreview.errors import EegReviewError
from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.widgets.plain import plain_label
from eegreview.timeline.clock import day_number, format_date, format_time, parse_time


class GoToDialog(QDialog):
    chosen = Signal(float)

    def __init__(self, parent: QWidget, display: DisplayModel, now_s: float) -> None:
        super().__init__(parent)
        self.setWindowTitle("Go to a time")
        self.setMinimumWidth(420)
        self._clock = None if display.view.elapsed else display.recording.start
        self._duration_s = display.recording.duration_s
        self._now_s = now_s
        self._time_s: float | None = None
        self.entry = QLineEdit(format_time(self._clock, now_s))
        self.entry.selectAll()
        self.entry.setAccessibleName("Time")
        self.answer = plain_label(wrap=True)
        self.answer.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self._go = buttons.addButton("Go", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        if self._clock:
            hint = "A clock time (14:03, day 2 14:03:07), a time elapsed (+1:30:00) or seconds (95):"
        else:
            hint = "A time elapsed, as hours and minutes (1:30, 1:30:07), or seconds (95):"
        layout = QVBoxLayout(self)
        for widget in (plain_label(hint, wrap=True), self.entry, self.answer, buttons):
            layout.addWidget(widget)
        self.entry.textChanged.connect(self._interpret)
        self._interpret(self.entry.text())

    def accept(self) -> None:
        if self._time_s is not None:
            self.chosen.emit(self._time_s)
            super().accept()

    def _interpret(self, text: str) -> None:
        try:
            time_s = self._time_s = parse_time(text, self._clock, self._duration_s, self._now_s)
        except EegReviewError as error:
            self._time_s = None
            self.answer.setText(str(error))
        else:
            parts = [f"{format_time(None, time_s)} into the recording"]
            if clock := self._clock:
                day = f"{format_date(clock, time_s)} (day {day_number(clock, time_s)})"
                parts.insert(0, f"{format_time(clock, time_s)} on {day}")
            self.answer.setText(", ".join(parts))
        self._go.setEnabled(self._time_s is not None)
