"""The clinician's own text, which the review keeps, and the choices for the PDF."""

from functools import partial

from PySide6.QtCore import QTimer, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDialogButtonBox, QFormLayout, QPlainTextEdit

from eegreview.exchange import anonymity
from eegreview.exchange.nearby import base_name
from eegreview.gui.host import Host
from eegreview.gui.jobs import run_job
from eegreview.gui.report.pdf import write_report
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.forms import TargetField, button_row
from eegreview.gui.widgets.plain import plain_label
from eegreview.report.content import make_report

_KEEP_AFTER_MS = 2000


class ReportDialog(QDialog):
    def __init__(self, host: Host, session: Session, viewer: Viewer) -> None:
        super().__init__(host.window)
        self.setWindowTitle("Report")
        self._host, self._session, self._viewer = host, session, viewer
        report = make_report(session.state())
        self.text = QPlainTextEdit(
            placeholderText="Your interpretation. It is kept with the review as you type."
        )
        self.text.setPlainText(session.review.text)
        self.text.setTabChangesFocus(True)
        self.pages = QComboBox()
        self.pages.addItems(["None", "Onset of each seizure", "Onset and middle", "Onset, middle and end"])
        self.pages.setCurrentIndex(int(min(3, max(0, host.preferences.get("report/eeg_pages", 2)))))
        self.pages.setToolTip("In the montage and with the filters that the window shows now")
        self.anonymous = QCheckBox("Leave out identifying fields")
        self._caveat = plain_label(anonymity.CAVEAT, wrap=True)
        self.target = TargetField(session.recording.path.absolute().parent)
        buttons, self.button = button_row(self, "Save the PDF")
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setText("Close")
        self._form = form = QFormLayout(self)
        form.addRow(plain_label(" ".join([report.finding, *report.cautions]), wrap=True))
        form.addRow(self.text)
        form.addRow("&EEG pages", self.pages)
        form.addRow("", self.anonymous)
        form.addRow(self._caveat)
        form.addRow("Save as", self.target)
        form.addRow(buttons)
        self.resize(680, 480)
        self._edited = False
        self._timer = QTimer(self, singleShot=True, interval=_KEEP_AFTER_MS)
        self._timer.timeout.connect(self.keep_text)
        self.text.textChanged.connect(self._typed)
        self.finished.connect(self.keep_text)
        self.anonymous.toggled.connect(self._arrange)
        self._arrange()

    def _typed(self) -> None:
        self._edited = True
        self._timer.start()

    def keep_text(self) -> None:
        self._timer.stop()
        if self._edited:
            self._edited = False
            self._session.review.text = self.text.toPlainText()
            self._session.reload()

    def _arrange(self) -> None:
        anonymous = self.anonymous.isChecked()
        self._form.setRowVisible(self._caveat, anonymous)
        self.target.propose(f"{'eeg' if anonymous else base_name(self._session.recording.path)}_report.pdf")

    def accept(self) -> None:
        self.keep_text()
        path, pages = self.target.path, self.pages.currentIndex()
        work = partial(
            write_report, self._session.state(), path, self._viewer.view, self.anonymous.isChecked(), pages
        )
        if self.target.may_replace([path]) and run_job(self, "Writing the report", work) is not None:
            self._host.preferences.set("report/eeg_pages", pages)
            show = partial(QDesktopServices.openUrl, QUrl.fromLocalFile(path))
            self._host.banner.show_notice("report", f"The report is saved as {path}", {"Open it": show})
            super().accept()
