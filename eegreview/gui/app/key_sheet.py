"""The sheet of keys, read from the menus so that it cannot go out of date."""

from collections.abc import Iterator

from PySide6.QtGui import QKeySequence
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

from eegreview.gui.widgets.plain import plain_label

_COLUMNS = 3


def menu_keys(menu: QMenu) -> Iterator[tuple[str, str]]:
    """Each key under this menu with what it does."""
    for action in menu.actions():
        if isinstance(inner := action.menu(), QMenu):
            yield from menu_keys(inner)
        elif not action.shortcut().isEmpty():
            yield action.shortcut().toString(QKeySequence.SequenceFormat.NativeText), _caption(action.text())


def _caption(text: str) -> str:
    return "&".join(part.replace("&", "") for part in text.split("&&")).rstrip("…")


class KeySheet(QDialog):
    def __init__(self, parent: QWidget, bar: QMenuBar) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keys")
        lines: list[tuple[str, str]] = []
        for menu in (action.menu() for action in bar.actions()):
            if isinstance(menu, QMenu) and (keys := list(menu_keys(menu))):
                lines += [("", _caption(menu.title())), *keys]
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
