"""The rows of one montage, as a table to edit."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QComboBox,
    QGridLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QWidget,
)

from eegreview.gui.montages.channels_dialog import electrode_caption
from eegreview.gui.widgets.plain import plain_label
from eegreview.gui.widgets.theme import colours
from eegreview.recording.labels import ELECTRODE_NAMES
from eegreview.recording.model import Kind
from eegreview.signals.derivation import ELECTRODES
from eegreview.signals.montage import AVERAGE, LAPLACIAN, Headbox, Pair

_SPECIAL = {AVERAGE: "Average", LAPLACIAN: "Laplacian", "": "As recorded"}
_PAIR = Qt.ItemDataRole.UserRole


class MontageRows(QWidget):
    """A row is an input less a reference. A space begins a new chain."""

    edited = Signal()

    def __init__(self, headbox: Headbox) -> None:
        super().__init__()
        self._headbox = headbox
        self.list = QListWidget()
        self.list.setDragDropMode(QListWidget.DragDropMode.InternalMove)
        self.list.setAccessibleName("Rows")
        self.list.model().rowsMoved.connect(self.edited)
        self.list.currentRowChanged.connect(self._show_pair)
        labels = [one.label for one in headbox.channels if not one.electrode and one.kind is not Kind.SPACER]
        present = sorted(headbox.electrodes, key=lambda name: (*ELECTRODES, name).index(name))
        names = dict.fromkeys([*present, *labels, *ELECTRODES, *sorted(ELECTRODE_NAMES)])
        self.input, self.reference = QComboBox(), QComboBox()
        for value, caption in _SPECIAL.items():
            self.reference.addItem(caption, value)
        for box in (self.input, self.reference):
            box.setMaxVisibleItems(22)
            box.setMinimumContentsLength(10)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            for name in names:
                box.addItem(electrode_caption(name), name)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.list, 0, 0, 12, 1)
        layout.setColumnStretch(0, 1)
        layout.setRowStretch(11, 1)
        for row, widget in enumerate(
            (plain_label("Input"), self.input, plain_label("Reference"), self.reference)
        ):
            layout.addWidget(widget, row, 1)
        self.buttons: dict[str, QPushButton] = {}
        for row, (caption, act) in enumerate(
            (
                ("Add row", self._add_row),
                ("Change row", self._change_row),
                ("Add space", lambda: self._insert(None)),
                ("Move up", lambda: self._move(-1)),
                ("Move down", lambda: self._move(1)),
                ("Remove", self._remove),
            ),
            4,
        ):
            button = self.buttons[caption] = QPushButton(caption, autoDefault=False)
            button.clicked.connect(act)
            layout.addWidget(button, row, 1)

    @property
    def chains(self) -> tuple[tuple[Pair, ...], ...]:
        chains: list[list[Pair]] = [[]]
        for row in range(self.list.count()):
            if pair := self.list.item(row).data(_PAIR):
                chains[-1].append((pair[0], pair[1]))
            else:
                chains.append([])
        return tuple(tuple(chain) for chain in chains if chain)

    def show_chains(self, chains: tuple[tuple[Pair, ...], ...]) -> None:
        self.list.clear()
        for pair in [pair for chain in chains for pair in (*chain, None)][:-1]:
            self.list.addItem(self._item(pair))

    def _item(self, pair: Pair | None) -> QListWidgetItem:
        if pair is None:
            return QListWidgetItem("")
        trace = self._headbox.trace(pair)
        text = " – ".join(name for name in pair if name)
        item = QListWidgetItem(text if trace else f"{text}    (this file cannot give it)")
        item.setForeground(QColor(colours().side(trace.side) if trace else colours().muted))
        item.setData(_PAIR, list(pair))
        return item

    def _insert(self, pair: Pair | None) -> None:
        row = self.list.currentRow() + 1 if self.list.currentItem() else self.list.count()
        self.list.insertItem(row, self._item(pair))
        self.list.setCurrentRow(row)
        self.edited.emit()

    def _add_row(self) -> None:
        first, second = self.input.currentData(), self.reference.currentData()
        self._insert((first, second))
        if second not in _SPECIAL:  # a bipolar chain goes on from where it ended
            self.input.setCurrentIndex(self.input.findData(second))

    def _change_row(self) -> None:
        if (row := self.list.currentRow()) >= 0:
            self._insert((self.input.currentData(), self.reference.currentData()))
            self.list.takeItem(row)
            self.edited.emit()

    def _move(self, by: int) -> None:
        row = self.list.currentRow()
        if row >= 0 and 0 <= row + by < self.list.count():
            self.list.insertItem(row + by, self.list.takeItem(row))
            self.list.setCurrentRow(row + by)
            self.edited.emit()

    def _remove(self) -> None:
        if self.list.takeItem(self.list.currentRow()):
            self.edited.emit()

    def _show_pair(self) -> None:
        item = self.list.currentItem()
        for box, name in zip((self.input, self.reference), (item and item.data(_PAIR)) or (), strict=False):
            if box.findData(name) < 0:
                box.addItem(name, name)
            box.setCurrentIndex(box.findData(name))
