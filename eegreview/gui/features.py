"""The controllers that add to an open recording: exchange, report and learning."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtGui import QAction

from eegreview.gui.workspace import Workspace

if TYPE_CHECKING:
    from eegreview.gui.main_window import MainWindow


class Features:
    def __init__(self, window: MainWindow, workspace: Workspace) -> None:
        self.file_actions: list[QAction] = []

    def shut_down(self) -> None:
        pass
