"""The list of events, with its filter and search. It knows which events are current and selected."""

from collections.abc import Sequence

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, QPoint, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from eegreview.gui.queue.likely import LikelyOrder
from eegreview.gui.queue.model import FILTERS, LENGTH, LIKELY, PEAK, STATUS, TIME, QueueModel
from eegreview.gui.session import Session
from eegreview.gui.widgets.plain import plain_label
from eegreview.review.events import Event, EventKind, Status
from eegreview.timeline.position import Timeline
from eegreview.words import counted

_SELECT_ROWS = QItemSelectionModel.SelectionFlag.ClearAndSelect | QItemSelectionModel.SelectionFlag.Rows


class QueuePanel(QWidget):
    current_changed = Signal()
    picked = Signal(object)
    """The user chose an event in the list."""
    menu_requested = Signal(QPoint)
    finished_typing = Signal()

    def __init__(self, session: Session, timeline: Timeline, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.current: Event | None = None
        self.order = session.review.recall("queue_order", TIME)
        self._session, self._timeline = session, timeline
        self._selected: list[str] = []
        self._selecting = False
        self.model = QueueModel(timeline, self)
        self.summary = plain_label(wrap=True)
        self.summary.setStyleSheet("font-weight: bold")
        self.filter = QComboBox()
        self.filter.addItems(list(FILTERS))
        self.filter.setCurrentText(session.review.recall("queue_filter", ""))
        self.filter.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.filter.setAccessibleName("Which events to list")
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.search.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.likely = LikelyOrder(session, self)
        self.likely_box = QCheckBox("Likely first", self)
        self.likely_box.setToolTip(
            "Order by probability, and learn: each acceptance lifts its look-alikes, and each\n"
            "rejection sinks them. Nothing is hidden, and no probability changes."
        )
        self.likely_box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.table = self._make_table()
        self._empty = plain_label(parent=self.table.viewport(), wrap=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._empty.setEnabled(False)
        QVBoxLayout(self.table.viewport()).addWidget(self._empty)

        row = QHBoxLayout()
        row.addWidget(self.filter)
        row.addWidget(self.search, 1)
        row.addWidget(self.likely_box)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(self.summary)
        layout.addLayout(row)
        layout.addWidget(self.table, 1)

        self.filter.currentTextChanged.connect(self._filter_changed)
        self.search.textChanged.connect(self.refresh)
        self.search.returnPressed.connect(self.finished_typing)
        self.likely_box.clicked.connect(lambda on: self.set_order(LIKELY if on else TIME))
        self.likely.moved.connect(self.refresh)
        self.current_changed.connect(self._extend_trail)
        session.events_changed.connect(self.refresh)
        session.analysis.state_changed.connect(self._explain_emptiness)
        timeline.clock_changed.connect(self._respell)
        self._respell()

    @property
    def selected(self) -> list[Event]:
        return [self.model.rows[self.model.row_of[key]] for key in self._selected if key in self.model.row_of]

    def set_current(self, event: Event | None) -> None:
        """Select this event alone. One that the filter hides is still current."""
        self.select([event] if event else [])

    def select(self, events: Sequence[Event]) -> None:
        self.current, self._selected = next(iter(events), None), [event.id for event in events]
        self._show_selection()
        self._scroll_to_current()
        self.current_changed.emit()

    def rows_on_screen(self) -> set[str]:
        """The ids of the rows that the list shows without scrolling."""
        if not self.table.isVisible():
            return set()
        first, last = self.table.rowAt(0), self.table.rowAt(self.table.viewport().height() - 1)
        return {event.id for event in self.model.rows[max(0, first) : None if last < 0 else last + 1]}

    def _respell(self) -> None:
        widest = self._timeline.text(self._timeline.duration_s)
        self.table.setColumnWidth(TIME, self.table.fontMetrics().horizontalAdvance(widest) + 16)
        self.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._scroll_to_current()

    def _scroll_to_current(self) -> None:
        if self.current and self.current.id in self.model.row_of:
            self.table.scrollTo(self.model.index(self.model.row_of[self.current.id], 0))

    def set_order(self, column: int) -> None:
        self.order = column
        self._session.remember("queue_order", column)
        self._show_order()
        self.likely.reset()
        self.refresh()
        self._extend_trail()
        self._scroll_to_current()

    def _extend_trail(self) -> None:
        if self.order == LIKELY and self.current and self.current.id in self.model.row_of:
            self.likely.visit(self.current, self.model.rows[: self.model.row_of[self.current.id]])

    def refresh(self) -> None:
        events, scrolled = self._session.events, self.table.verticalScrollBar().value()
        groups = self._session.core.seizure_groups
        self._selecting = True
        self.model.later_parts = {part.id for group in groups for part in group[1:]}
        before = self.current
        if before:
            same = (e for some in (events, self._session.matches) for e in some if e.id == before.id)
            self.current = next(same, None) or _successor(before, events)
            if self._selected == [before.id]:
                self._selected = [self.current.id] if self.current else []
        listed = self.likely.arrange(before, self.current) if self.order == LIKELY else events
        self.model.show(listed, self.filter.currentText(), self.search.text(), self.order)
        self.table.verticalScrollBar().setValue(scrolled)
        if len(self._selected) > 1:  # a row that the filter hides is highlighted no longer
            self._selected = [event.id for event in self.selected]
            self.current = next(iter(self.selected), None)
        self._show_selection()
        statuses = [event.status for event in events]
        waiting, rejected = map(statuses.count, (Status.CANDIDATE, Status.REJECTED))
        seizures = counted(len(groups), "seizure")
        self.summary.setText(f"{waiting:,} to review · {seizures} accepted · {rejected:,} rejected")
        self._explain_emptiness()
        if self.current != before:
            self.current_changed.emit()

    def _make_table(self) -> QTableView:
        table = QTableView()
        table.setModel(self.model)
        table.setAccessibleName("Events")
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setMinimumHeight(90)
        table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        table.verticalHeader().hide()
        table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 7)
        header = table.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setSortIndicatorShown(True)
        header.setToolTip("Click to sort")
        for column, widest in ((LENGTH, "Length"), (PEAK, "Peak ")):
            table.setColumnWidth(column, table.fontMetrics().horizontalAdvance(widest) + 16)
        header.sectionClicked.connect(self.set_order)
        table.selectionModel().selectionChanged.connect(self._selection_changed)
        table.clicked.connect(self._clicked)
        table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        table.customContextMenuRequested.connect(
            lambda at: self.menu_requested.emit(table.viewport().mapToGlobal(at))
        )
        self.table = table
        self._show_order()
        return table

    def _show_order(self) -> None:
        rising = self.order in (TIME, STATUS)
        direction = Qt.SortOrder.AscendingOrder if rising else Qt.SortOrder.DescendingOrder
        self.table.horizontalHeader().setSortIndicator(-1 if self.order == LIKELY else self.order, direction)
        self.likely_box.setChecked(self.order == LIKELY)

    def _filter_changed(self, name: str) -> None:
        self._session.remember("queue_filter", name)
        self.refresh()

    def _show_selection(self) -> None:
        selection = QItemSelection()
        rows = sorted(self.model.row_of[key] for key in self._selected if key in self.model.row_of)
        first = 0
        for at, row in enumerate(rows):  # as ranges: thousands of single rows would be slow
            if at + 1 == len(rows) or rows[at + 1] != row + 1:
                selection.select(self.model.index(rows[first], 0), self.model.index(row, 0))
                first = at + 1
        self._selecting = True
        chooser = self.table.selectionModel()
        if rows:
            self.table.setAutoScroll(False)  # new scores must not move the list under the pointer
            chooser.setCurrentIndex(self.model.index(rows[0], 0), QItemSelectionModel.SelectionFlag.NoUpdate)
            self.table.setAutoScroll(True)
        chooser.select(selection, _SELECT_ROWS)
        self._selecting = False

    def _selection_changed(self) -> None:
        if self._selecting:
            return
        selection = self.table.selectionModel().selection()
        ranges = [selection.at(at) for at in range(selection.count())]
        rows = sorted({row for part in ranges for row in range(part.top(), part.bottom() + 1)})
        self._selected = [self.model.rows[row].id for row in rows]
        self.current = self.model.rows[rows[0]] if rows else None
        self.current_changed.emit()
        if len(rows) == 1:
            self.picked.emit(self.current)

    def _clicked(self, index: QModelIndex) -> None:
        if len(self._selected) == 1:  # a second click on the current row returns to it
            self.picked.emit(self.current)

    def _explain_emptiness(self) -> None:
        session = self._session
        self._empty.setVisible(not self.model.rows)
        if session.events:
            self._empty.setText("No event matches the filter and search.")
        elif session.analysis.running:
            self._empty.setText("Analysing. Candidates appear here as they are found.")
        elif session.scores and session.scores.complete:
            self._empty.setText("No candidate at these thresholds.\nThat does not rule out a seizure.")
        else:
            self._empty.setText("Not analysed to the end." if session.scores else "Not analysed.")


def _successor(gone: Event, events: list[Event]) -> Event | None:
    """The candidate that a new threshold has made of this one, or that its deletion has let return."""
    if gone.kind is not EventKind.SEIZURE:
        return None
    overlapping = (e for e in events if e.onset_s < gone.stop_s and e.stop_s > gone.onset_s)
    return next((e for e in overlapping if e.status is Status.CANDIDATE and e.kind is gone.kind), None)
