"""The clinician's own sections and pages, which the review keeps, and the choices for the PDF."""

from functools import partial

from PySide6.QtCore import QTimer, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QPlainTextEdit,
    QVBoxLayout,
)

from eegreview.errors import FileError
from eegreview.exchange import anonymity
from eegreview.exchange.nearby import base_name
from eegreview.exchange.target import check_target
from eegreview.gui.host import Host
from eegreview.gui.jobs import LatestJob, run_job
from eegreview.gui.report.chosen_pages import ChosenPages
from eegreview.gui.report.pdf import write_report
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.forms import TargetField, button_row, may_replace
from eegreview.gui.widgets.plain import plain_label, show_message
from eegreview.report.content import Report, make_report
from eegreview.report.draft import SECTIONS, Draft, section_values
from eegreview.report.wording import ReportChoices
from eegreview.review.review import Review

_KEEP_AFTER_MS = 2000
_HINTS = {
    "interpretation": "Your conclusion. All text is kept with the review as you type.",
    "background": "Optional: posterior rhythm, symmetry, reactivity",
    "sleep": "Optional: stages reached, spindles",
    "interictal": "Optional: discharges, slowing, where and how often",
}


class ReportDialog(QDialog):
    def __init__(self, host: Host, session: Session, viewer: Viewer) -> None:
        super().__init__(host.window)
        self.setWindowTitle("Report")
        self._host, self._session, self._viewer = host, session, viewer
        self.summary = plain_label("Counting…", wrap=True)
        self.summary.setStyleSheet("font-weight: bold")
        self.cautions = plain_label(wrap=True)
        self.sections = {name: QPlainTextEdit(placeholderText=_HINTS[name]) for name in SECTIONS}
        self.text = self.sections["interpretation"]
        self.chosen = ChosenPages(session, viewer)
        self.pages = QComboBox()
        self.pages.addItems(["None", "Onset", "Onset and middle", "Onset, middle and end"])
        self.pages.setCurrentIndex(int(min(3, max(0, host.preferences.get("report/eeg_pages", 2)))))
        self.pages.setToolTip("In the montage and with the filters that the window shows now")
        self.anonymous = QCheckBox("Leave out identifying fields")
        self.free_text = QCheckBox(anonymity.FREE_TEXT_CAPTION)
        self._caveat = plain_label(wrap=True)
        self.target = TargetField(session.recording.path.absolute().parent)
        buttons, self.button = button_row(self, "Save the PDF")
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setText("Close")
        self.button.setShortcut("Ctrl+Return")
        self.button.setToolTip("Ctrl+Enter")

        layout = QVBoxLayout(self)
        layout.addWidget(self.summary)
        layout.addWidget(self.cautions)
        layout.addLayout(self._lay_out_sections(), 1)
        layout.addLayout(form := QFormLayout())
        form.addRow("Pages of &your choice", self.chosen)
        form.addRow("&Pages of each seizure", self.pages)
        form.addRow("", self.anonymous)
        form.addRow("", self.free_text)
        form.addRow(self._caveat)
        form.addRow("Save as", self.target)
        layout.addWidget(buttons)
        self._form = form
        self.resize(820, 620)

        self._edited: set[str] = set()
        self._timer = QTimer(self, singleShot=True, interval=_KEEP_AFTER_MS)
        self._timer.timeout.connect(self.keep_text)
        for field in self.sections.values():
            field.textChanged.connect(self._typed)
        self.finished.connect(self.keep_text)
        self.anonymous.toggled.connect(self._arrange)
        self.free_text.toggled.connect(self._arrange)
        self._arrange()
        self._counting = LatestJob(self)  # the ward's marks may need a scan of the file
        self._counting.succeeded.connect(self._summarise)
        self._counting.failed.connect(self.summary.setText)
        state = session.state()
        self._counting.start(lambda progress: make_report(state))

    def keep_text(self) -> None:
        """Only the sections that were typed in: another window may have written the others."""
        self._timer.stop()
        typed = {name: self.sections[name].toPlainText() for name in self._edited}
        self._edited.clear()
        if typed:
            self._session.edit(Review.set_values, "Edit the report's text", section_values(typed))

    def accept(self) -> None:
        self.keep_text()
        choices = ReportChoices(
            anonymous=self.anonymous.isChecked(),
            free_text=self.free_text.isChecked(),
            hide_patient=self._host.preferences.patient_hidden,
            eeg_pages=self.pages.currentIndex(),
            old_names=self._viewer.options.old_names,
        )
        path = self.target.path
        try:
            check_target(path, self._session.recording)  # before anyone is asked whether to replace it
        except FileError as error:
            show_message(self, "Report", str(error))
            return
        work = partial(write_report, self._session.state(), path, self._viewer.options, choices)
        if may_replace(self, [path]) and run_job(self, "Writing the report", work) is not None:
            self._host.preferences.set("report/eeg_pages", choices.eeg_pages)
            show = partial(QDesktopServices.openUrl, QUrl.fromLocalFile(path))
            self._host.banner.show_notice("report", f"The report is saved as {path}", {"Open it": show})
            super().accept()

    def _lay_out_sections(self) -> QGridLayout:
        """The interpretation across the top, and the optional sections side by side under it."""
        grid, stored = QGridLayout(), Draft.stored_in(self._session.review.values).sections
        for at, (name, field) in enumerate(self.sections.items()):
            field.setPlainText(stored.get(name, ""))
            field.setTabChangesFocus(True)
            field.setAccessibleName(SECTIONS[name])
            field.setMinimumHeight(3 * self.fontMetrics().height())
            row, column, width = (2, at - 1, 1) if at else (0, 0, len(SECTIONS) - 1)
            grid.addWidget(plain_label(SECTIONS[name]), row, column, 1, width)
            grid.addWidget(field, row + 1, column, 1, width)
        grid.setRowStretch(1, 3)
        grid.setRowStretch(3, 2)
        return grid

    def _summarise(self, report: Report) -> None:
        self.summary.setText(report.finding)
        self.cautions.setText(" ".join(report.cautions))

    def _typed(self) -> None:
        self._edited.update(name for name, field in self.sections.items() if field is self.sender())
        self._timer.start()

    def _arrange(self) -> None:
        anonymous, caveat = self.anonymous.isChecked(), ""
        if anonymous:
            caveat = anonymity.FREE_TEXT_WARNING if self.free_text.isChecked() else anonymity.CAVEAT
        elif self._host.preferences.patient_hidden:
            caveat = "The patient is hidden (File menu), so the report will not say whose EEG this is."
        self._caveat.setText(caveat)
        self._form.setRowVisible(self._caveat, bool(caveat))
        self._form.setRowVisible(self.free_text, anonymous)
        self.target.propose(f"{'eeg' if anonymous else base_name(self._session.recording.path)}_report.pdf")
