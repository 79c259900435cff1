"""Putting the page's commands and docks away while the gallery stands in its place.

Whatever is not named here goes, so that a command which is added later cannot act on a hidden page.
"""

from collections.abc import Collection

from PySide6.QtCore import QKeyCombination
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDockWidget, QMainWindow, QMenu, QMenuBar

from eegreview.gui.widgets.actions import submenus

WITHOUT_A_PAGE = frozenset(
    (
        *("File", "Detectors", "Help", "Undo", "Redo", "Search", "History of the review…"),
        *("Low cut", "High cut", "Notch", "Notch the mains hum"),
        *("Theme", "Time elapsed, not clock time", "Old names", "Like waveforms"),
    )
)
"""Menus and commands, by their captions up to any colon."""


class PageKeys:
    """It hides actions, which also stops their keys, and leaves it to their owners to enable them."""

    def __init__(self, window: QMainWindow, about_the_page: Collection[QAction]) -> None:
        """``about_the_page`` go although their menu stays."""
        self._window, self._about_the_page = window, about_the_page
        self._hidden: list[QAction] = []
        self._docks: list[QDockWidget] = []

    def put_away(self, kept: Collection[QAction]) -> None:
        """The docks go too: the page's video or spectrum would be taken for a card's."""
        self._docks = [dock for dock in self._window.findChildren(QDockWidget) if not dock.isHidden()]
        for dock in self._docks:
            dock.hide()
        self._hide_in(self._window.menuBar(), submenus(self._window), kept)
        for action in self._about_the_page:
            self._hide(action)

    def bring_back(self) -> None:
        while self._hidden:
            self._hidden.pop().setVisible(True)
        while self._docks:
            self._docks.pop().show()

    def holds(self, keys: QKeyCombination) -> bool:
        return any(QKeySequence(keys) in action.shortcuts() for action in self._hidden)

    def _hide_in(
        self, menu: QMenu | QMenuBar, inner: dict[QAction, QMenu], kept: Collection[QAction]
    ) -> bool:
        """Returns whether anything is left in the menu."""
        left = False
        for action in menu.actions():
            if action.isSeparator():
                continue
            stays = action in kept or action.text().replace("&", "").partition(":")[0] in WITHOUT_A_PAGE
            if stays or (action in inner and self._hide_in(inner[action], inner, kept)):
                left = True
            else:
                self._hide(action)
        return left

    def _hide(self, action: QAction) -> None:
        if action.isVisible():
            action.setVisible(False)
            self._hidden.append(action)
