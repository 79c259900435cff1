"""Asking for a time to go to."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QVBoxLayout, QWidget

from eegreview.errors import EegReviewError
from eegreview.gui.widgets.plain import plain_label
from eegreview.timeline.clock import format_date, format_time, is_dated
from eegreview.timeline.position import Timeline


class GoToDialog(QDialog):
    def __init__(self, parent: QWidget, timeline: Timeline) -> None:
        super().__init__(parent)
        self.setWindowTitle("Go to a time")
        self.setMinimumWidth(420)
        self._timeline = timeline
        self._time_s: float | None = None
        self.entry = QLineEdit(timeline.text(timeline.start_s))
        self.entry.selectAll()
        self.entry.setAccessibleName("Time")
        self.answer = plain_label(wrap=True)
        self.answer.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self._go = buttons.addButton("Go", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        if self._timeline.clock:
            hint = "A clock time (14:03, day 2, 14:03:07), a time elapsed (+1:30:00) or seconds (95):"
        else:
            hint = "A time elapsed, as hours and minutes (1:30, +1:30:07), or seconds (95):"
        layout = QVBoxLayout(self)
        for widget in (plain_label(hint, wrap=True), self.entry, self.answer, buttons):
            layout.addWidget(widget)
        self.entry.textChanged.connect(self._interpret)
        self._interpret(self.entry.text())

    def accept(self) -> None:
        if self._time_s is not None:
            self._timeline.reveal(self._time_s, self._time_s)
            self._timeline.place_cursor(self._time_s)
            super().accept()

    def _interpret(self, text: str) -> None:
        try:
            time_s = self._time_s = self._timeline.parse(text)
        except EegReviewError as error:
            self._time_s = None
            self.answer.setText(str(error))
        else:
            parts = [f"{format_time(None, time_s)} into the recording"]
            if clock := self._timeline.clock:
                date = f" on {format_date(clock, time_s)}" if is_dated(clock) else ""
                parts.insert(0, self._timeline.text(time_s) + date)
            self.answer.setText(", ".join(parts))
        self._go.setEnabled(self._time_s is not None)
