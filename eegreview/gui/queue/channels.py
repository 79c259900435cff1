"""Asking which channels an event is on."""

from collections.abc import Callable, Collection, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from eegreview.gui.widgets.dialogs import open_dialog
from eegreview.gui.widgets.plain import plain_label


def ask_channels(
    parent: QWidget,
    names: Sequence[str],
    chosen: Collection[str],
    named: Callable[[str], str],
    answer: Callable[[list[str]], object],
) -> None:
    """``named`` gives a channel's name as the page spells it."""
    dialog = QDialog(parent)
    dialog.setWindowTitle("Channels of this event")
    listing = QListWidget()
    items = {name: QListWidgetItem(named(name), listing) for name in dict.fromkeys([*names, *chosen])}
    for name, item in items.items():
        item.setCheckState(Qt.CheckState.Checked if name in chosen else Qt.CheckState.Unchecked)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    layout = QVBoxLayout(dialog)
    for widget in (plain_label("With none ticked, the event is on all channels."), listing, buttons):
        layout.addWidget(widget)
    dialog.resize(320, 520)
    dialog.accepted.connect(
        lambda: answer([name for name, item in items.items() if item.checkState() is Qt.CheckState.Checked])
    )
    open_dialog(dialog)
