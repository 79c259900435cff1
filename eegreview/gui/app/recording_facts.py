"""What is known about the open recording, and what was repaired or assumed."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QVBoxLayout, QWidget

from eegreview.gui.session import Session
from eegreview.timeline.clock import format_date, format_duration, format_time


class RecordingFacts(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self.setWindowTitle("About this recording")
        self.text = QPlainTextEdit(readOnly=True)
        self.text.setPlainText("\n\n".join("\n".join(part) for part in _sections(session) if part))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.text)
        layout.addWidget(buttons)
        self.resize(680, 560)


def _sections(session: Session) -> list[list[str]]:
    recording, start = session.recording, session.recording.start
    facts = [
        f"File: {recording.path}",
        f"Review: {session.review.path}",
        f"Format: {recording.format}{', simulated' if recording.simulated else ''}",
        f"Start: {f'{format_date(start, 0)}, {format_time(start, 0)}' if start else 'unknown'}",
        f"Length: {format_duration(recording.duration_s)}",
        f"Gaps: {max(0, len(recording.segments) - 1)}",
    ]
    notices = [*recording.notices, *session.review.notices]
    notices += [f"{name}: {text}" for name, scores in session.results.items() for text in scores.notices]
    notices += [f"{name} cannot run: {text}" for name, text in session.analysis.refusals.items()]
    channels = [
        f"{channel.label}: {channel.kind.upper()}, {channel.rate_hz:g} Hz, "
        + (channel.unit if channel.calibrated else "uncalibrated")
        + (f", electrode {channel.electrode}" if channel.electrode else "")
        for channel in session.review.setup.apply(recording.channels)
    ]
    identity = [f"{name}: {value}" for name, value in recording.identity.items()]
    return [facts, identity, [f"• {text}" for text in notices], channels]
