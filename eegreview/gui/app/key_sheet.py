"""The sheet of keys, read from the menus so that it cannot go out of date."""

from collections.abc import Iterator

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QDialog,
    QGridLayout,
    QHBoxLayout,
    QMenu,
    QMenuBar,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from eegreview.gui.widgets.actions import submenus
from eegreview.gui.widgets.plain import plain_label

_COLUMNS = 3


def menu_actions(menu: QMenu | QMenuBar) -> Iterator[QAction]:
    """The actions of a menu and its submenus, in order."""
    inner, waiting = submenus(_main_window(menu)), menu.actions()
    while waiting:
        if (action := waiting.pop(0)) in inner:
            waiting[:0] = inner[action].actions()
        elif not action.isSeparator():
            yield action


def menu_keys(menu: QMenu) -> list[tuple[str, str]]:
    """Each key under this menu with what it does."""
    return [
        (action.shortcut().toString(QKeySequence.SequenceFormat.NativeText), _caption(action.text()))
        for action in menu_actions(menu)
        if action.isVisible() and not action.shortcut().isEmpty()
    ]


def _main_window(widget: QWidget) -> QWidget:
    """A menu is a window of its own, so ``QWidget.window`` stops short."""
    while parent := widget.parentWidget():
        widget = parent
    return widget


def _caption(text: str) -> str:
    return "&".join(part.replace("&", "") for part in text.split("&&")).rstrip("…")


class KeySheet(QDialog):
    def __init__(self, parent: QWidget, bar: QMenuBar) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keys")
        lines: list[tuple[str, str]] = []
        menus = submenus(parent)
        for entry in bar.actions():
            if entry in menus and (keys := menu_keys(menus[entry])):
                lines += [("", _caption(entry.text())), *keys]
        content = QWidget()
        columns = QHBoxLayout(content)
        columns.setSpacing(28)
        height = -(-len(lines) // _COLUMNS)
        for first in range(0, len(lines), height):
            grid = QGridLayout()
            grid.setVerticalSpacing(3)
            grid.setHorizontalSpacing(12)
            for row, (key, text) in enumerate(lines[first : first + height]):
                label = plain_label(key or text)
                label.setStyleSheet("font-weight: bold" + ("" if key else "; color: palette(highlight)"))
                grid.addWidget(label, row, 0)
                grid.addWidget(plain_label(text if key else ""), row, 1)
            grid.setRowStretch(height, 1)
            columns.addLayout(grid)
        area = QScrollArea()
        area.setWidget(content)
        QVBoxLayout(self).addWidget(area)
        self.resize(content.sizeHint().grownBy(self.contentsMargins() + 16).boundedTo(parent.size()))
