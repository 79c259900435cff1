"""What the main window lends to the parts that it hosts."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtWidgets import QMainWindow

from eegreview.gui.preferences import Preferences
from eegreview.gui.widgets.banner import Banner


@dataclass(frozen=True)
class Host:
    window: QMainWindow
    """The parent of dialogs and docks."""
    banner: Banner
    say: Callable[[str], None]
    """Shows a line in the status bar."""
    preferences: Preferences
