"""The preview of an annotation file: what it holds, what was assumed, and what would be added."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QFormLayout, QHBoxLayout, QVBoxLayout, QWidget

from eegreview.errors import FileError
from eegreview.exchange.cells import decimal
from eegreview.exchange.importing import Row, plan_import
from eegreview.exchange.label_choices import remember
from eegreview.exchange.meanings import LABEL_KEY, PAIRS_KEY
from eegreview.exchange.readers.context import AmbiguousError, Question
from eegreview.exchange.reading import Imported, read_annotations
from eegreview.gui.exchange.label_table import LabelTable
from eegreview.gui.jobs import LatestJob
from eegreview.gui.queue.model import STATUS_WORDS
from eegreview.gui.session import Session
from eegreview.gui.widgets.forms import button_row, remarks_box
from eegreview.gui.widgets.lazy_table import RowTable
from eegreview.gui.widgets.plain import plain_label, show_message
from eegreview.jobs import Progress
from eegreview.review.events import EventKind, Status
from eegreview.review.vocabulary import describe
from eegreview.timeline.clock import day_and_time, format_duration
from eegreview.words import counted

_AS = {"Candidates to review": Status.CANDIDATE, "Accepted events": None}
_OVERLAPS = {Status.ACCEPTED: "Accepted seizure", Status.REJECTED: "Rejected", Status.CANDIDATE: "Candidate"}


class ImportDialog(QDialog):
    to_import = Signal(object)
    to_compare = Signal(object)

    def __init__(self, parent: QWidget, session: Session, path: Path, compare: bool = False) -> None:
        super().__init__(parent)
        self.setWindowTitle("Compare with a second reader" if compare else "Import annotations")
        self._session, self._path, self._compare = session, path, compare
        self._imported: Imported | None = None
        self._answers: dict[str, str] = {}
        self.choices: dict[str, QComboBox] = {}
        self.heading = plain_label(wrap=True)
        self.heading.setStyleSheet("font-weight: bold")
        self._questions = QFormLayout()
        self.remarks = remarks_box()
        titles = (
            "Time",
            "Onset, s",
            "Length",
            "Label",
            "Status" if compare else "Added as",
            *(() if compare else ("Overlaps",)),
            "Channels",
            "Comment",
        )
        self.labels = LabelTable()
        self.labels.answered.connect(self._relabel)
        self._first_reading = True
        self.table = RowTable(titles, self._spell)
        self.status = QComboBox(self)
        self.status.addItems(list(_AS))
        self.seizures_only = QCheckBox("Seizures only", self)
        self.status.setHidden(compare)
        self.seizures_only.setHidden(compare)
        buttons, self.button = button_row(self, "Compare" if compare else "Import")
        foot = QHBoxLayout()
        for widget in () if compare else (plain_label("Add as"), self.status, self.seizures_only):
            foot.addWidget(widget)
        foot.addWidget(buttons, 1)
        column = QVBoxLayout(self)
        column.addWidget(self.heading)
        column.addLayout(self._questions)
        column.addWidget(self.remarks)
        column.addWidget(self.labels)
        column.addWidget(self.table, 1)
        self.overlaps = plain_label(wrap=True)
        self.overlaps.hide()
        column.addWidget(self.overlaps)
        column.addLayout(foot)
        self.resize(960, 620)
        self._reading, self._planning = LatestJob(self), LatestJob(self)
        self._reading.succeeded.connect(self._take)
        self._reading.failed.connect(self._fail)
        self._planning.succeeded.connect(self._show_rows)
        self.status.currentIndexChanged.connect(self._plan)
        self.seizures_only.toggled.connect(self._plan)
        self._read()

    def _read(self, quietly: bool = False) -> None:
        path, recording, answers = self._path, self._session.recording, dict(self._answers)

        def work(progress: Progress) -> Imported | Question:
            try:
                return read_annotations(path, recording, answers, progress)
            except AmbiguousError as error:
                return error.question

        if quietly:
            self._planning.stop()
            self._imported = None
            self.button.setEnabled(False)
        else:
            self.labels.show_labels(())
            self._clear(f"Reading {path.name}…")
        self._reading.start(work)

    def _clear(self, heading: str, remarks: str = "") -> None:
        self._planning.stop()
        self._imported = None
        self.table.show_rows(())
        self.button.setEnabled(False)
        self._say(heading, remarks)

    def _say(self, heading: str, remarks: str) -> None:
        self.heading.setText(heading)
        self.remarks.setPlainText(remarks)
        lines = min(4, sum(len(line) // 130 + 1 for line in remarks.splitlines()))
        self.remarks.setFixedHeight((lines + 1) * self.fontMetrics().height())
        self.remarks.setVisible(bool(remarks))

    def _fail(self, text: str) -> None:
        self._clear(f"{self._path.name} cannot be read.", text)

    def _take(self, result: Imported | Question) -> None:
        if isinstance(result, Question):
            self._clear(f"{self._path.name} can be read in more than one way. Please choose.")
            self._add_question(result)
            return
        for question in result.questions:
            self._add_question(question)
        notices = [text for text in result.notices if not any(q.text[1:] in text for q in result.questions)]
        self._say(
            f"{self._path.name} ({result.format}): {counted(len(result.rows), 'annotation')}",
            "\n".join(notices),
        )
        if result.states_status:
            self.status.setItemText(1, "As the file has them")
        if self._first_reading:
            self._first_reading = False
            self.status.setCurrentIndex(int(result.states_status))
            seizures = any(event.kind is EventKind.SEIZURE for event in result.events)
            self.seizures_only.setChecked(seizures and not result.states_status)
        self.labels.show_labels(result.labels)
        self._imported = result
        self._plan()

    def _add_question(self, question: Question) -> None:
        if question.key not in self.choices:
            self.choices[question.key] = box = QComboBox(placeholderText="Choose…")
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            for answer, wording in question.choices.items():
                box.addItem(wording, answer)
            box.setCurrentIndex(box.findData(question.answer))
            box.currentIndexChanged.connect(partial(self._answer, question.key))
            self._questions.addRow(plain_label(question.text[0].upper() + question.text[1:], wrap=True))
            self._questions.addRow(box)

    def _relabel(self, key: str, answer: str) -> None:
        self._answers[key] = answer
        self._read(quietly=True)

    def _answer(self, key: str, index: int) -> None:
        """Later questions may have come from the earlier answer, so they are asked anew."""
        self._answers[key] = self.choices[key].itemData(index)
        for later in list(self.choices)[list(self.choices).index(key) + 1 :]:
            self._answers.pop(later, None)
            del self.choices[later]
        if key in ("sheet", "recording", "encoding"):  # the file then has other labels
            self._answers = {k: v for k, v in self._answers.items() if not k.startswith(LABEL_KEY)}
        while self._questions.rowCount() > 2 * len(self.choices):
            self._questions.removeRow(self._questions.rowCount() - 1)
        self._read()

    def _plan(self) -> None:
        if (imported := self._imported) is None:
            return
        self.button.setEnabled(False)
        duration_s = self._session.recording.duration_s
        if self._compare:
            self._planning.start(lambda progress: plan_import(imported, (), duration_s, None, False))
            return
        held = self._session.events
        status, seizures_only = list(_AS.values())[self.status.currentIndex()], self.seizures_only.isChecked()
        self._planning.start(lambda progress: plan_import(imported, held, duration_s, status, seizures_only))

    def _show_rows(self, rows: list[Row]) -> None:
        self.table.show_rows(rows)
        count = sum(not row.skip_reason for row in rows)
        self.button.setEnabled(self._compare or count > 0)
        if not self._compare:
            self.button.setText(f"Import {count:,}")
        shared = sum(row.overlaps is not None and row.overlaps.status is Status.ACCEPTED for row in rows)
        self.overlaps.setText(
            f"Overlapping a seizure that you accepted, and counted with it as one: {shared:,}."
        )
        self.overlaps.setVisible(shared > 0)

    def _spell(self, row: Row) -> tuple[str, ...]:
        event, recording = row.event, self._session.recording
        return (
            day_and_time(recording.start, recording.duration_s, event.onset_s),
            decimal(event.onset_s, 3),
            format_duration(event.duration_s) if event.duration_s else "",
            describe(event.label) + "?" * row.unsure,
            f"Left out: {row.skip_reason}" if row.skip_reason else STATUS_WORDS[event.status],
            *(() if self._compare else (self._overlap(row),)),
            ", ".join(event.channels),
            event.comment,
        )

    def _overlap(self, row: Row) -> str:
        if not (other := row.overlaps):
            return ""
        recording = self._session.recording
        at = day_and_time(recording.start, recording.duration_s, other.onset_s)
        return f"{_OVERLAPS[other.status]} at {at}"

    def accept(self) -> None:
        kept = {k: v for k, v in self._answers.items() if k.startswith(LABEL_KEY) or k == PAIRS_KEY}
        try:
            if kept:
                remember(kept)
        except FileError as error:
            show_message(
                self, "Labels", f"Your choices hold for this file, but cannot be remembered. {error}"
            )
        events = [row.event for row in self.table.rows if not row.skip_reason]
        if self._compare and self._imported:
            self.to_compare.emit(replace(self._imported, events=tuple(events)))
        else:
            self.to_import.emit(events)
        super().accept()
