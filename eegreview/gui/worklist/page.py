"""A folder of recordings, or of detection results, as a ranked list of what remains to be reviewed."""

from pathlib import Path

from PySide6.QtCore import QItemSelectionModel, QModelIndex, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QLineEdit,
    QProgressBar,
    QSizePolicy,
    QTreeView,
    QVBoxLayout,
    QWidget,
)

from eegreview.batch.worklist import Entry, ReviewStatus, list_entries, review_status
from eegreview.gui.jobs import ProcessJob, ThreadJob
from eegreview.gui.preferences import Preferences
from eegreview.gui.widgets.actions import make_button
from eegreview.gui.widgets.plain import plain_label
from eegreview.gui.worklist.table import COLUMNS, WorklistTable
from eegreview.jobs import Progress
from eegreview.words import counted

_REFRESH_MS = 3000
_WIDTHS = {"Recording": 34, "Patient": 30, "Length": 12, "Candidates": 13, "Review": 18, "Accepted": 11}
"""In characters."""


class Worklist(QWidget):
    """It reads the folder again whenever it is shown, and its analysis goes on while it is hidden."""

    open_requested = Signal(object)
    """The recording's ``Path``."""
    study_requested = Signal(object)
    """The paths of the selected recordings."""

    def __init__(self, folder: Path, preferences: Preferences, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.folder = folder.absolute()
        self.table = WorklistTable(self)
        self.view = self._make_view()
        self.heading = plain_label(str(self.folder))
        self.heading.setStyleSheet("font-weight: bold")
        self.heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.tally = plain_label("Reading the folder…", wrap=True)
        self.notes = plain_label(wrap=True)
        self.search = QLineEdit(placeholderText="Find a recording or patient", clearButtonEnabled=True)
        self.hide_done = QCheckBox("Hide those with no candidates left")
        self.bar = QProgressBar(maximum=1000)
        self.bar.hide()
        self.analyse_button = make_button(
            "Analyse the folder", self._toggle_analysis, "With the default detector"
        )
        self.analyse_button.hide()
        hint = "Join the selected recordings, or the selected one and those that continue it"
        self.study_button = make_button("Open as one study", self._join, hint)
        self._reading: ThreadJob | None = None
        self._analysis: ProcessJob | None = None
        self._current: Path | None = None
        self._problem = ""
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self._follow_analysis)
        self._lay_out()
        self.search.textChanged.connect(self._filter)
        self.hide_done.toggled.connect(self._filter)
        self._selected: set[Path] = set()
        self.table.modelAboutToBeReset.connect(self._remember_selection)
        self.table.modelReset.connect(self._restore_current)
        self.setFocusProxy(self.view)
        self._preferences = preferences
        preferences.changed.connect(self._show_patients)
        self._show_patients()

    def _show_patients(self) -> None:
        self.view.setColumnHidden(COLUMNS.index("Patient"), self._preferences.patient_hidden)

    def _make_view(self) -> QTreeView:
        view = QTreeView(rootIsDecorated=False, uniformRowHeights=True)
        view.setAlternatingRowColors(True)
        view.setModel(self.table)
        view.setSelectionMode(QTreeView.SelectionMode.ExtendedSelection)
        view.setAllColumnsShowFocus(True)
        view.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # names often differ only at their ends
        view.setStyleSheet("QTreeView::item { padding: 4px }")
        view.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        view.setSortingEnabled(True)
        for place, column in enumerate(COLUMNS):
            view.setColumnWidth(place, _WIDTHS.get(column, 8) * view.fontMetrics().horizontalAdvance("0"))
        view.activated.connect(self._open)
        view.selectionModel().currentRowChanged.connect(self._remember)
        return view

    def _lay_out(self) -> None:
        top, bottom, whole = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(self.heading, 1)
        top.addWidget(self.search)
        top.addWidget(self.hide_done)
        bottom.addWidget(self.tally, 1)
        bottom.addWidget(self.bar)
        bottom.addWidget(self.analyse_button)
        bottom.addWidget(self.study_button)
        bottom.addWidget(make_button("Open", lambda: self._open(self.view.currentIndex()), "Enter"))
        whole.addLayout(top)
        whole.addWidget(self.view, 1)
        whole.addWidget(self.notes)
        whole.addLayout(bottom)

    @property
    def busy(self) -> bool:
        return self._reading is not None or self._analysis is not None

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._stop_reading()

    def shut_down(self) -> None:
        self._stop_reading()
        self._stop_analysis()

    def refresh(self, *, statuses: bool = True) -> None:
        """List the folder and read each review, in the background, beginning with the one last opened."""
        self._stop_reading()
        current = self._current

        def read(progress: Progress) -> None:
            job.send(entries := list_entries(self.folder))
            for entry in sorted(entries, key=lambda entry: entry.path != current) if statuses else ():
                job.send((entry.path, review_status(entry)))

        self._reading = job = ThreadJob(read)
        job.received.connect(self._take)
        job.succeeded.connect(lambda: self._finish_reading(""))
        job.failed.connect(self._finish_reading)
        job.start()

    def _take(self, found: list[Entry] | tuple[Path, ReviewStatus]) -> None:
        if isinstance(found, list):
            self._show_entries(found)
        else:
            self.table.set_status(*found)

    def _stop_reading(self) -> None:
        if self._reading:
            self._reading.cancel(wait_s=0.5)
            self._reading = None

    def _finish_reading(self, problem: str) -> None:
        self._stop_reading()
        self._problem = problem or self._problem
        self.table.arrange()
        self._count()

    def _show_entries(self, entries: list[Entry]) -> None:
        if entries != self.table.entries:
            self.table.set_entries(entries)
        self.analyse_button.setVisible(any(entry.path.is_relative_to(self.folder) for entry in entries))
        self._count()

    def _count(self) -> None:
        entries = self.table.entries
        found = [detection for detection in map(self.table.detection, entries) if detection]
        counts = {
            "with candidates": sum(detection.candidates > 0 for detection in found),
            "not analysed": len(entries) - len(found),
            "with no candidates left": sum(map(self.table.is_done, entries)),
        }
        parts = [counted(len(entries), "recording"), *(f"{n:,} {words}" for words, n in counts.items() if n)]
        text = ", ".join(parts) + "." if entries else "This folder holds no recording and no results."
        self.tally.setText(self._problem or text)

    def _filter(self) -> None:
        self.table.set_filter(self.search.text(), self.hide_done.isChecked())

    def _remember(self, index: QModelIndex) -> None:
        if index.isValid():
            entry = self.table.shown[index.row()]
            self._current = entry.path
            self.notes.setText(self.table.notes(entry))

    def _remember_selection(self) -> None:
        rows = self.view.selectionModel().selectedRows()
        self._selected = {self.table.shown[index.row()].path for index in rows}

    def _restore_current(self) -> None:
        self.notes.clear()
        paths = [entry.path for entry in self.table.shown]
        row = paths.index(self._current) if self._current in paths else 0
        scrolled = self.view.verticalScrollBar().value()
        self.view.setCurrentIndex(self.table.index(row, 0))
        adding = QItemSelectionModel.SelectionFlag.Select | QItemSelectionModel.SelectionFlag.Rows
        for row, path in enumerate(paths if len(self._selected) > 1 else ()):
            if path in self._selected:
                self.view.selectionModel().select(self.table.index(row, 0), adding)
        self.view.verticalScrollBar().setValue(scrolled)

    def _open(self, index: QModelIndex) -> None:
        if index.isValid():
            self.open_requested.emit(self.table.shown[index.row()].path)

    def _join(self) -> None:
        if rows := sorted(index.row() for index in self.view.selectionModel().selectedRows()):
            self.study_requested.emit([self.table.shown[row].path for row in rows])

    def _toggle_analysis(self) -> None:
        if self._analysis:
            self._finish_analysis("")
            return
        self._problem = ""
        self._analysis = job = ProcessJob("eegreview.batch.worklist:analyse_folder", folder=str(self.folder))
        job.progress.connect(lambda share: self.bar.setValue(round(1000 * share)))
        job.succeeded.connect(lambda: self._finish_analysis(""))
        job.failed.connect(self._finish_analysis)
        job.start()
        self._timer.start()
        self.bar.setValue(0)
        self.bar.show()
        self.analyse_button.setText("Stop")

    def _follow_analysis(self) -> None:
        if self.isVisible() and not self._reading:
            self.refresh(statuses=False)

    def _stop_analysis(self) -> None:
        if self._analysis:
            self._analysis.cancel()
            self._analysis = None
        self._timer.stop()
        self.bar.hide()
        self.analyse_button.setText("Analyse the folder")

    def _finish_analysis(self, problem: str) -> None:
        self._stop_analysis()
        self._problem = problem
        if self.isVisible():
            self.refresh()
