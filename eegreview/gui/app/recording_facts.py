"""What is known about the open recording, and what was repaired or assumed."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QVBoxLayout, QWidget

from eegreview.gui.session import Session
from eegreview.recording.model import Recording
from eegreview.recording.study.recording import parts_of
from eegreview.signals.coverage import channel_coverage
from eegreview.timeline.clock import day_and_time, format_date, format_duration, format_time


class RecordingFacts(QDialog):
    def __init__(self, parent: QWidget, session: Session, scale: list[str], patient_hidden: bool) -> None:
        super().__init__(parent)
        self.setWindowTitle("About this recording")
        self.text = QPlainTextEdit(readOnly=True)
        sections = _sections(session, scale, patient_hidden)
        self.text.setPlainText("\n\n".join("\n".join(part) for part in sections if part))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.text)
        layout.addWidget(buttons)
        self.resize(680, 560)


def _sections(session: Session, scale: list[str], patient_hidden: bool) -> list[list[str]]:
    recording, start = session.recording, session.recording.start
    day = format_date(start, 0) if start and recording.dated else "date unknown"
    facts = [
        f"File: {recording.path}",
        f"Review: {session.review.path}",
        f"Format: {recording.format}{', simulated' if recording.simulated else ''}",
        f"Start: {f'{day}, {format_time(start, 0)}' if start else 'unknown'}",
        f"Length: {format_duration(recording.duration_s)}",
        f"Gaps: {max(0, len(recording.segments) - 1)}",
        f"Detectors read: {channel_coverage(recording, session.review.setup).words}",
    ]
    notices = [*recording.notices, *scale, *session.review.notices]
    notices += [f"{name}: {text}" for name, scores in session.results.items() for text in scores.notices]
    notices += [f"{name} cannot run: {text}" for name, text in session.analysis.refusals.items()]
    channels = [
        f"{channel.label}: {channel.kind.upper()}, {channel.rate_hz:g} Hz, "
        + (channel.unit if channel.calibrated else "uncalibrated")
        + (f", electrode {channel.electrode}" if channel.electrode else "")
        for channel in session.review.setup.apply(recording.channels)
    ]
    identity = [f"{name}: {value}" for name, value in recording.identity.items()]
    identity += [f"Age: {recording.patient_age}"] * bool(recording.patient_age)
    return [
        facts,
        [] if patient_hidden else identity,
        [f"• {text}" for text in notices],
        _files(recording),
        channels,
    ]


def _files(recording: Recording) -> list[str]:
    return [
        f"{part.path.name}: from {day_and_time(recording.start, recording.duration_s, part.start_s)}, "
        f"{format_duration(part.stop_s - part.start_s)}"
        for part in parts_of(recording)
        if part.path != recording.path
    ]
