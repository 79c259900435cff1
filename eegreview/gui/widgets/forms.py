"""What the dialogs that read and write files share."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QWidget,
)

from eegreview.gui.widgets.actions import make_button
from eegreview.gui.widgets.plain import ask


class TargetField(QWidget):
    """Where to write. A bare name goes to ``folder``, and a name without an ending gets the proposed one."""

    changed = Signal()

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.edit = QLineEdit()
        self._folder, self._proposed = folder, Path()
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.edit, 1)
        row.addWidget(make_button("Browse…", self._browse))
        self.edit.editingFinished.connect(self.changed)

    @property
    def path(self) -> Path:
        text = self.edit.text().strip()
        path = self._folder / (Path.home() / text[2:] if text.startswith("~/") else text or self._proposed)
        return path if path.suffix or not path.name else path.with_suffix(self._proposed.suffix)

    def propose(self, name: str) -> None:
        """A name that the user typed stays, under the new ending."""
        earlier, proposed = self.path, Path(name)
        if not self.edit.text() or not earlier.name:
            path = self._folder / name
        else:
            path = earlier.with_name(
                name if earlier.name == self._proposed.name else earlier.stem + proposed.suffix
            )
        self._proposed = proposed
        self.edit.setText(str(path))

    def _browse(self) -> None:
        if name := ask_file_name(self, "Save as", str(self.path), f"*{self._proposed.suffix}")[0]:
            self.edit.setText(name)
            self.changed.emit()


def ask_file_name(parent: QWidget, title: str, proposed: str, filters: str = "") -> tuple[str, str]:
    """The name to save under, empty if cancelled, and the chosen filter.

    It does not offer to replace a file, which may be a recording: check the name, then ask ``may_replace``.
    """
    unasked = QFileDialog.Option.DontConfirmOverwrite
    return QFileDialog.getSaveFileName(parent, title, proposed, filters, options=unasked)


def may_replace(parent: QWidget, paths: list[Path]) -> bool:
    """Asks if any of them exists."""
    if not (existing := [path for path in paths if path.is_file()]):
        return True
    more = f" and {len(existing) - 1} more" if len(existing) > 1 else ""
    return bool(ask(parent, "Replace?", f"Replace the existing {existing[0].name}{more}?", ["Replace"]))


def remarks_box() -> QPlainTextEdit:
    box = QPlainTextEdit(readOnly=True)
    box.setTabChangesFocus(True)
    return box


def button_row(dialog: QDialog, caption: str) -> tuple[QDialogButtonBox, QPushButton]:
    """Cancel, and a default button that accepts the dialog."""
    row = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, dialog)
    row.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
    button = row.addButton(caption, QDialogButtonBox.ButtonRole.AcceptRole)
    button.setDefault(True)
    row.accepted.connect(dialog.accept)
    row.rejected.connect(dialog.reject)
    return row, button
