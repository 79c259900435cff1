"""The distinct labels of a file that is being imported, each with a box to say what it means."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QComboBox

from eegreview.exchange.meanings import LabelEntry, label_key
from eegreview.gui.widgets.lazy_table import RowTable
from eegreview.review.labels import Meaning
from eegreview.review.vocabulary import SEIZURE_TYPES

_CHOICES = {
    "sz": "Seizure",
    Meaning.UNSURE.value: "Unsure: add as a candidate",
    Meaning.OTHER.value: "Not a seizure",
    **{
        code: name if "eizure" in name else f"Seizure: {name.lower()}" for code, name in SEIZURE_TYPES.items()
    },
}
_BOX_COLUMN = 2
_MOST_SHOWN = 6


class LabelTable(RowTable):
    answered = Signal(str, str)
    """The key and the answer, as ``read_annotations`` takes them."""

    def __init__(self) -> None:
        super().__init__(("Label in the file", "Rows", "Read as", ""), _spell)
        self.setSelectionMode(self.SelectionMode.NoSelection)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 12)
        self.verticalScrollBar().valueChanged.connect(self._add_boxes)
        self.hide()

    def show_labels(self, entries: Sequence[LabelEntry]) -> None:
        """The same labels keep their places, so that a row does not jump away when it is answered."""
        by_text = {entry.text: entry for entry in entries}
        if by_text.keys() == {entry.text for entry in self.rows}:
            self.rows = [by_text[entry.text] for entry in self.rows]
            self.viewport().update()
            return
        self.show_rows(sorted(entries, key=_is_plain))
        self.setColumnWidth(0, min(380, self.sizeHintForColumn(0) + 110))
        self.setColumnWidth(_BOX_COLUMN, 260)
        rows_px = min(len(entries), _MOST_SHOWN) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows_px + 2 * self.frameWidth())
        self.setVisible(bool(entries))
        self._add_boxes()

    def box(self, row: int) -> QComboBox:
        """Made when its row first shows, since a file may have thousands of labels."""
        index, entry = self.model().index(row, _BOX_COLUMN), self.rows[row]
        if not isinstance(box := self.indexWidget(index), QComboBox):
            box = QComboBox(self.viewport(), maxVisibleItems=16)
            box.setAccessibleName(f"What {entry.text} means")
            for answer, wording in _CHOICES.items():
                box.addItem(wording, answer)
            box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
            box.setCurrentIndex(box.findData(entry.answer))
            box.currentIndexChanged.connect(partial(self._answer, label_key(entry.text)))
            self.setIndexWidget(index, box)
        return box

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._add_boxes()

    def _add_boxes(self) -> None:
        first = self.verticalScrollBar().value()
        for row in range(first, min(len(self.rows), first + _MOST_SHOWN + 1)):
            self.box(row)

    def _answer(self, key: str, index: int) -> None:
        self.answered.emit(key, list(_CHOICES)[index])


def _is_plain(entry: LabelEntry) -> bool:
    """Labels that need the reader's word are listed first."""
    return bool(entry.source) or (entry.reading.known and entry.reading.meaning is not Meaning.UNSURE)


def _spell(entry: LabelEntry) -> tuple[str, ...]:
    return entry.text or "(empty)", f"{entry.count:,}", "", entry.remark
