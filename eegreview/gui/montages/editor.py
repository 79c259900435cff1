"""Making, keeping and sharing montages of one's own."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QGridLayout,
    QLineEdit,
    QListWidget,
    QPushButton,
    QWidget,
)

from eegreview.errors import EegReviewError
from eegreview.exchange.target import check_target
from eegreview.gui.montages.rows import MontageRows
from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.widgets.forms import ask_file_name, may_replace
from eegreview.gui.widgets.plain import ask, plain_label
from eegreview.signals import montage_files as files
from eegreview.signals.montage import Montage

_FILTER = "Montages (*.json)"


class MontageEditor(QDialog):
    """A standard montage cannot be changed: editing one makes a copy."""

    def __init__(self, parent: QWidget, display: DisplayModel) -> None:
        super().__init__(parent)
        self.setWindowTitle("Montages")
        self.resize(780, 580)
        self._display = display
        self._listed: list[Montage] = []
        self._opened = Montage("")
        self.list = QListWidget()
        self.list.setAccessibleName("Montages")
        self.name = QLineEdit(placeholderText="Name", maxLength=60)
        self.rows = MontageRows(display.headbox)
        self.status = plain_label(wrap=True)
        box = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.buttons = {"Save": box.addButton("Save and show", QDialogButtonBox.ButtonRole.AcceptRole)}
        box.accepted.connect(self.accept)
        box.rejected.connect(self.reject)
        layout = QGridLayout(self)
        layout.addWidget(self.list, 0, 0, 2, 2)
        acts = {"New": self._new, "Delete": self._delete, "Import…": self._import, "Export…": self._export}
        for place, (caption, act) in enumerate(acts.items()):
            button = self.buttons[caption] = QPushButton(caption, autoDefault=False)
            button.clicked.connect(lambda checked=False, act=act: self._attempt(act))
            layout.addWidget(button, 2 + place // 2, place % 2)
        layout.addWidget(self.name, 0, 2)
        layout.addWidget(self.rows, 1, 2, 3, 1)
        layout.addWidget(self.status, 4, 0, 1, 3)
        layout.addWidget(box, 5, 0, 1, 3)
        layout.setColumnStretch(2, 1)
        layout.setRowStretch(1, 1)
        self.list.currentRowChanged.connect(self._choose)
        self.rows.edited.connect(self._copy_if_standard)
        self._list_montages(display.montage.name)
        self.status.setText("\n".join(map(str, files.own_montages()[1][:3])))

    @property
    def montage(self) -> Montage:
        return Montage(self.name.text().strip(), self.rows.chains)

    def accept(self) -> None:
        if self._attempt(self._save):
            self._display.choose_montage(self._opened)
            super().accept()

    def reject(self) -> None:
        if self._may_leave():
            super().reject()

    def import_file(self, path: Path) -> None:
        montage = files.read_montage(path)
        if montage not in self._listed:
            montage = replace(montage, name=self._free_name(montage.name))
            files.save_own(montage)
            self._display.reload_montages()
        self._list_montages(montage.name)

    def export_file(self, path: Path) -> None:
        check_target(path, self._display.recording)
        files.write_montage(self._checked(), path)
        self.status.setText(f"Saved {path}")

    def _attempt(self, act: Callable[[], None]) -> bool:
        try:
            act()
        except EegReviewError as error:
            self.status.setText(str(error))
            return False
        return True

    def _is_own(self, montage: Montage) -> bool:
        return montage in self._listed and montage not in files.standard_montages()

    def _free_name(self, name: str) -> str:
        taken = {montage.name for montage in self._display.montages}
        return next(
            one for number in count(1) if (one := f"{name} {number}" if number > 1 else name) not in taken
        )

    def _list_montages(self, chosen: str) -> None:
        self._listed = [montage for montage in self._display.montages if montage.chains]
        names = [montage.name for montage in self._listed]
        self._open(self._listed[names.index(chosen) if chosen in names else 0])

    def _open(self, montage: Montage) -> None:
        self._opened = montage
        self.list.blockSignals(True)
        if [self.list.item(row).text() for row in range(self.list.count())] != [
            one.name for one in self._listed
        ]:
            self.list.clear()
            self.list.addItems([one.name for one in self._listed])
        self._point_at_opened()
        self.name.setText(montage.name)
        self.rows.show_chains(montage.chains)
        self.buttons["Delete"].setEnabled(self._is_own(montage))
        self.status.setText(self._display.headbox.layout(montage).problem if montage.chains else "")

    def _point_at_opened(self) -> None:
        self.list.blockSignals(True)
        self.list.setCurrentRow(self._listed.index(self._opened) if self._opened in self._listed else -1)
        self.list.blockSignals(False)

    def _choose(self, row: int) -> None:
        if row < 0:
            return
        chosen = self._listed[row].name
        if self._may_leave():
            self._list_montages(chosen)
        else:
            self._point_at_opened()

    def _may_leave(self) -> bool:
        if self.montage == self._opened or not self.montage.chains:
            return True
        answer = ask(self, "Montages", f"Keep your changes to {self.montage.name}?", ["Save", "Discard"])
        return self._attempt(self._save) if answer == "Save" else answer == "Discard"

    def _copy_if_standard(self) -> None:
        if self._opened in files.standard_montages() and self.montage.name == self._opened.name:
            self.name.setText(self._free_name(f"My {self._opened.name.lower()}"))

    def _checked(self) -> Montage:
        montage = self.montage
        if not montage.name:
            raise EegReviewError("Give the montage a name.")
        if not montage.chains:
            raise EegReviewError("Add at least one row.")
        for first, second in (pair for chain in montage.chains for pair in chain):
            if first == second:
                raise EegReviewError(f"A row subtracts {first} from itself.")
        return montage

    def _save(self) -> None:
        montage, before = self._checked(), self._opened
        if montage == before and montage in self._listed:
            return
        replaces = self._is_own(before)
        if self._free_name(montage.name) != montage.name and not (replaces and montage.name == before.name):
            raise EegReviewError(f"There is a montage called {montage.name} already. Choose another name.")
        files.save_own(montage)
        if replaces and montage.name != before.name:
            files.delete_own(before.name)
        self._display.reload_montages()
        self._list_montages(montage.name)

    def _new(self) -> None:
        if self._may_leave():
            self._open(Montage(self._free_name("My montage")))
            self.name.selectAll()
            self.name.setFocus()

    def _delete(self) -> None:
        if ask(self, "Montages", f"Delete {self._opened.name}?", ["Delete"]):
            files.delete_own(self._opened.name)
            self._display.reload_montages()
            self._list_montages("")

    def _import(self) -> None:
        if self._may_leave() and (
            name := QFileDialog.getOpenFileName(self, "Import a montage", "", _FILTER)[0]
        ):
            self.import_file(Path(name))

    def _export(self) -> None:
        proposed = re.sub(r"[^\w -]", "_", self._checked().name) + ".json"
        if name := ask_file_name(self, "Export the montage", proposed, _FILTER)[0]:
            check_target(Path(name), self._display.recording)
            if may_replace(self, [Path(name)]):
                self.export_file(Path(name))
