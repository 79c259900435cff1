"""Opening dialogs without blocking: the answer goes to a callback."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QInputDialog, QWidget

from eegreview.gui.widgets.typing_guard import TypingGuard


def open_dialog(dialog: QDialog) -> None:
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    parent = dialog.parentWidget()
    if guard := parent.window().findChild(TypingGuard) if parent else None:
        guard.open(dialog)
    else:
        dialog.open()


def ask_text(parent: QWidget, title: str, prompt: str, text: str, answer: Callable[[str], object]) -> None:
    """One line of text, or several if ``text`` has them. ``prompt`` is never the user's text."""
    dialog = QInputDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setLabelText(prompt)
    dialog.setOption(QInputDialog.InputDialogOption.UsePlainTextEditForTextInput, "\n" in text)
    dialog.setTextValue(text)
    dialog.resize(460, dialog.sizeHint().height())
    dialog.textValueSelected.connect(answer)
    open_dialog(dialog)
