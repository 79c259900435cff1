"""Making actions and the buttons that trigger them."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QMenu, QPushButton, QWidget


class _Action(QAction):
    """It keeps ``run`` where the collector can see it. Inside a connection, it would keep a window alive."""

    def __init__(self, text: str, parent: QObject, run: Callable[[], object]) -> None:
        super().__init__(text, parent)
        self._run = run
        self.triggered.connect(self._fire)

    def _fire(self) -> None:
        self._run()


def make_action(
    parent: QObject, text: str, run: Callable[[], object], *keys: str, repeat: bool = False
) -> QAction:
    """A held key repeats only where ``repeat`` is set: it must never decide a whole queue."""
    action = _Action(text, parent, run)
    action.setShortcuts([QKeySequence(key) for key in keys])
    action.setAutoRepeat(repeat)
    return action


def submenus(window: QWidget) -> dict[QAction, QMenu]:
    """Each menu of a window by its entry. ``QAction.menu`` can hand a menu's ownership to Python."""
    return {menu.menuAction(): menu for menu in window.findChildren(QMenu)}


class _SingleClickButton(QPushButton):
    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        event.accept()


def make_button(
    text: str, run: Callable[[], object], tooltip: str = "", *, once: bool = False
) -> QPushButton:
    """A button that leaves the keyboard with the traces. With ``once``, a double click is one click."""
    button = _SingleClickButton(text) if once else QPushButton(text)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.setAutoDefault(False)
    button.setToolTip(tooltip)
    button.clicked.connect(lambda: run())
    return button
