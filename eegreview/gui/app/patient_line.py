"""Whose EEG is open, at the right end of the menu bar, and the switch that hides it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QMenuBar

from eegreview.gui.preferences import HIDE_PATIENT, Preferences
from eegreview.gui.widgets.actions import make_action
from eegreview.recording.model import Recording

_LONGEST_FIELD = 40


class PatientLine(QLabel):
    def __init__(self, bar: QMenuBar, preferences: Preferences) -> None:
        super().__init__(bar)
        self._bar, self._preferences = bar, preferences
        self._fields: list[str] | None = None
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setAccessibleName("Patient")
        self.setStyleSheet("font-weight: bold")
        self.setContentsMargins(8, 3, 8, 0)
        self.switch = make_action(self, "Hide the patient's name, ID and age", self._toggle, "Ctrl+Shift+H")
        self.switch.setCheckable(True)
        preferences.changed.connect(self._refresh)
        self._refresh()

    def follow(self, recording: Recording | None) -> None:
        self._fields = None
        if recording:
            number = recording.patient_id and f"ID {recording.patient_id}"
            self._fields = list(filter(None, (recording.patient_name, number, recording.patient_age)))
        self._refresh()

    def _toggle(self) -> None:
        self._preferences.set(HIDE_PATIENT, self.switch.isChecked())

    def _refresh(self) -> None:
        self.switch.setChecked(self._preferences.patient_hidden)
        if self._fields is None:
            text = ""
        elif self._preferences.patient_hidden:
            text = "Patient hidden"
        else:
            text = "  ·  ".join(map(_shortened, self._fields)) or "The file names no patient"
        if text != self.text():
            self.setText(text)
            self._bar.setCornerWidget(self)  # the bar measures its corner only now


def _shortened(field: str) -> str:
    field = " ".join(field.split())
    return field if len(field) <= _LONGEST_FIELD else field[: _LONGEST_FIELD - 1] + "…"
