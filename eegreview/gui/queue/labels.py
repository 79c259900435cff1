"""Choosing a label: the SzCORE seizure types, and the user's own on function keys."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QMenu, QWidget

from eegreview.gui.preferences import Preferences
from eegreview.gui.widgets.actions import make_action
from eegreview.gui.widgets.plain import menu_text, plain_label
from eegreview.review.events import label_from_text
from eegreview.review.vocabulary import SEIZURE_TYPES, describe

LABEL_KEYS = tuple(f"F{number}" for number in range(2, 10))
_DEFAULTS = {"F2": "sz_foc", "F3": "sz_gen", "F4": "Spike", "F5": "Artifact"}


def own_labels(preferences: Preferences) -> dict[str, str]:
    stored = preferences.get("labels", _DEFAULTS)
    return {key: str(stored[key]) for key in LABEL_KEYS if stored.get(key)}


def add_seizure_types(menu: QMenu, choose: Callable[[str], object]) -> None:
    """The vocabulary as nested menus that follow its codes."""
    menus = {"sz": menu}
    for code, name in SEIZURE_TYPES.items():
        parts = code.split("_")
        for depth in range(2, len(parts) + 1):
            stem = "_".join(parts[:depth])
            if stem not in menus and any(other.startswith(f"{stem}_") for other in SEIZURE_TYPES):
                title = SEIZURE_TYPES.get(stem) or name.rsplit(", ", 1)[0]
                menus[stem] = menus["_".join(parts[: depth - 1])].addMenu(title)
        home = menus.get(code) or menus["_".join(parts[:-1])]
        home.addAction(make_action(home, menu_text(name), partial(choose, code)))


class LabelKeysDialog(QDialog):
    def __init__(self, parent: QWidget, preferences: Preferences) -> None:
        super().__init__(parent)
        self.setWindowTitle("Labels on keys")
        self._preferences = preferences
        self.fields = {key: QComboBox(editable=True) for key in LABEL_KEYS}
        layout = QFormLayout(self)
        layout.addRow(
            plain_label(
                "A key marks the selected span with its label, or else relabels the selected event. "
                "After a click on the traces, a label that is no seizure is marked there. "
                "Only the seizure types in the list count as seizures in exports and reports.",
                wrap=True,
            )
        )
        labels = own_labels(preferences)
        for key, field in self.fields.items():
            field.addItems(["", *SEIZURE_TYPES.values()])
            field.setEditText(describe(labels.get(key, "")))
            layout.addRow(key, field)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout.addRow(buttons)

    def accept(self) -> None:
        self._preferences.set(
            "labels", {key: label_from_text(f.currentText()) for key, f in self.fields.items()}
        )
        super().accept()
