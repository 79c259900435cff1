"""Showing users' text as text. Left alone, Qt reads markup in labels and tooltips, and & in menus."""

import html
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QMessageBox, QWidget
from shiboken6 import isValid


def plain_label(text: str = "", parent: QWidget | None = None, *, wrap: bool = False) -> QLabel:
    label = QLabel(parent)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    label.setText(text)
    return label


def plain_tooltip(text: str) -> str:
    """What to pass to ``setToolTip``."""
    return f'<p style="white-space:pre-wrap">{html.escape(text)}</p>' if text else ""


def menu_text(text: str) -> str:
    """What to pass as the caption of an action, a button or a tab."""
    return " ".join(text.split()).replace("&", "&&")


def _box(parent: QWidget | None, title: str, text: str, icon: QMessageBox.Icon) -> QMessageBox:
    box = QMessageBox(parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setWindowTitle(title)
    box.setIcon(icon)
    box.setText(text)
    return box


def show_message(parent: QWidget, title: str, text: str, *, warning: bool = True) -> QMessageBox:
    """Show a message over ``parent`` and return at once."""
    box = _box(parent, title, text, QMessageBox.Icon.Warning if warning else QMessageBox.Icon.Information)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
    return box


def ask(parent: QWidget | None, title: str, text: str, answers: Sequence[str]) -> str | None:
    """Wait for one of ``answers``, the first being the default. Cancel gives None."""
    box = _box(parent, title, text, QMessageBox.Icon.Question)
    buttons = [box.addButton(menu_text(answer), QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(buttons[0])
    box.exec()
    if not isValid(box):  # its parent was closed meanwhile
        return None
    clicked = box.clickedButton()
    box.deleteLater()
    return next((answer for answer, button in zip(answers, buttons, strict=True) if button is clicked), None)
