"""A read-only table that spells a row only when it is shown, so that its length costs nothing."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QHeaderView, QTableView

from eegreview.gui.widgets.plain import plain_tooltip

Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()


class _Model(QAbstractTableModel):
    def __init__(self, table: "RowTable") -> None:
        super().__init__(table)
        self._table = table

    def rowCount(self, parent: Index = _TOP) -> int:
        return len(self._table.rows) * (not parent.isValid())

    def columnCount(self, parent: Index = _TOP) -> int:
        return len(self._table.titles) * (not parent.isValid())

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role == Qt.ItemDataRole.DisplayRole and orientation is Qt.Orientation.Horizontal:
            return self._table.titles[section]
        return None

    def data(self, index: Index, role: int = 0) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        text = self._table.spell(self._table.rows[index.row()])[index.column()][:1000]
        return " ".join(text.split()) if role == Qt.ItemDataRole.DisplayRole else plain_tooltip(text)


class RowTable(QTableView):
    def __init__(self, titles: Sequence[str], spell: Callable[[Any], Sequence[str]]) -> None:
        super().__init__()
        self.titles, self.spell = titles, spell
        self.rows: Sequence[Any] = ()
        self._model = _Model(self)
        self.setModel(self._model)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setHighlightSections(False)
        header.setStretchLastSection(True)
        header.setResizeContentsPrecision(50)

    def show_rows(self, rows: Sequence[Any]) -> None:
        self._model.beginResetModel()
        self.rows = rows
        self._model.endResetModel()
        for column in range(len(self.titles) - 1):
            wanted = max(self.sizeHintForColumn(column), self.horizontalHeader().sectionSizeHint(column))
            self.setColumnWidth(column, min(wanted + 14, 240))
