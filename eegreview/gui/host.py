"""What the main window lends to the parts that it hosts."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtWidgets import QDockWidget, QMainWindow, QWidget

from eegreview.gui.preferences import Preferences
from eegreview.gui.widgets.banner import Banner
from eegreview.gui.widgets.docks import add_dock


@dataclass(frozen=True)
class Host:
    window: QMainWindow
    """The parent of dialogs and docks."""
    banner: Banner
    say: Callable[[str], None]
    """Shows a line in the status bar."""
    preferences: Preferences

    def add_dock(self, tool: QWidget, title: str) -> QDockWidget:
        """Give a tool a place beside the traces. The dock starts hidden, and ends with the recording."""
        return add_dock(self.window, tool, title)
