"""The recording's channels: which are bad, and which electrode a label stands for."""

from collections import Counter
from dataclasses import replace

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.widgets.plain import plain_label
from eegreview.recording.labels import ELECTRODE_NAMES
from eegreview.recording.model import Channel, ChannelSetup, Kind
from eegreview.signals.derivation import ELECTRODES

LABEL, READ_AS, RATE, ELECTRODE, BAD = range(5)
_OLD_NAMES = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}
_UNCHANGED = "as read"
Index = QModelIndex | QPersistentModelIndex


def electrode_caption(name: str) -> str:
    return f"{name} ({_OLD_NAMES[name]})" if name in _OLD_NAMES else name


class _ElectrodeChoice(QStyledItemDelegate):
    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        box = QComboBox(parent)
        names = dict.fromkeys([*sorted(ELECTRODES), "A1", "A2", *sorted(ELECTRODE_NAMES)])
        box.addItems([_UNCHANGED, *map(electrode_caption, names)])
        box.setMaxVisibleItems(22)
        box.currentIndexChanged.connect(lambda: self.commitData.emit(box))
        return box

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        model.setData(index, editor.property("currentText"))


class ChannelsDialog(QDialog):
    def __init__(self, parent: QWidget, display: DisplayModel) -> None:
        super().__init__(parent)
        self.setWindowTitle("Channels")
        self.resize(640, 580)
        self._display = display
        self._channels = display.recording.channels
        self.table = QTableWidget(len(self._channels), 5)
        self.table.setHorizontalHeaderLabels(["Label in the file", "Read as", "Rate", "Electrode", "Bad"])
        self.table.horizontalHeader().setSectionResizeMode(LABEL, QHeaderView.ResizeMode.Stretch)
        self.table.setColumnWidth(READ_AS, 170)
        self.table.setColumnWidth(BAD, 44)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.table.setItemDelegateForColumn(ELECTRODE, _ElectrodeChoice(self.table))
        self.table.setEditTriggers(QTableWidget.EditTrigger.AllEditTriggers)
        for index, channel in enumerate(self._channels):
            self._fill_row(index, channel, display.headbox.setup)
        self.problem = plain_label(wrap=True)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        text = (
            "A bad channel is drawn in grey, and left out of the average and the detectors. Give an "
            "electrode to a label that was not recognised, and it joins the montages."
        )
        layout = QVBoxLayout(self)
        for widget in (plain_label(text, wrap=True), self.table, self.problem, buttons):
            layout.addWidget(widget)

    def accept(self) -> None:
        setup = self._setup()
        good = [one for index, one in enumerate(setup.apply(self._channels)) if index not in setup.bad]
        uses = Counter((one.electrode, one.reference) for one in good)
        assigned = setup.apply(self._channels)
        twice = [
            name
            for index, name in setup.assigned.items()
            if index not in setup.bad and uses[name, assigned[index].reference] > 1
        ]
        if twice:
            self.problem.setText(
                f"Two channels would be {twice[0]}. Give one another electrode, or mark it bad."
            )
            return
        self._display.edit_setup(setup)
        super().accept()

    def _fill_row(self, index: int, channel: Channel, setup: ChannelSetup) -> None:
        assignable = channel.unit == "µV" or channel.kind is Kind.EEG
        electrode = electrode_caption(setup.assigned.get(index, _UNCHANGED if assignable else ""))
        for column, text in enumerate(
            (channel.label, _reading(channel), f"{channel.rate_hz:g} Hz", electrode, "")
        ):
            item = QTableWidgetItem(text)
            item.setFlags(Qt.ItemFlag.ItemIsEnabled)
            if column == ELECTRODE and assignable:
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable | Qt.ItemFlag.ItemIsSelectable)
            elif column == BAD:
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsUserCheckable | Qt.ItemFlag.ItemIsSelectable)
                item.setCheckState(Qt.CheckState.Checked if index in setup.bad else Qt.CheckState.Unchecked)
            self.table.setItem(index, column, item)

    def _setup(self) -> ChannelSetup:
        bad, assigned = set(), {}
        for index in range(len(self._channels)):
            tick, electrode = self.table.item(index, BAD), self.table.item(index, ELECTRODE)
            if tick and tick.checkState() == Qt.CheckState.Checked:
                bad.add(index)
            if electrode and electrode.text() not in ("", _UNCHANGED):
                assigned[index] = electrode.text().split()[0]
        return replace(self._display.headbox.setup, bad=frozenset(bad), assigned=assigned)


def _reading(channel: Channel) -> str:
    if channel.electrode:
        bipolar = not channel.reference.islower()
        return f"{channel.electrode}-{channel.reference}" if bipolar else electrode_caption(channel.electrode)
    names = {Kind.EEG: "EEG, electrode unknown", Kind.SPACER: "empty", Kind.OTHER: f"other {channel.unit}"}
    return names.get(channel.kind, channel.kind.upper())
