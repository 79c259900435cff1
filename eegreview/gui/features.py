"""The controllers that add to an open recording: exchange, report and learning."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtGui import QAction

from eegreview.gui.learning.controller import Controller as Learning
from eegreview.gui.workspace import Workspace

if TYPE_CHECKING:
    from eegreview.gui.main_window import MainWindow


class Features:
    def __init__(self, window: MainWindow, workspace: Workspace) -> None:
        parts, side = (window, workspace.session, workspace.viewer), workspace.side
        self.learning = Learning(*parts)
        side.details.add_explanation(self.learning.panel)
        side.detectors.menu.addSeparator()
        side.detectors.menu.addActions(self.learning.actions)
        self.file_actions: list[QAction] = [*workspace.viewer.file_actions]

    def shut_down(self) -> None:
        self.learning.shut_down()
