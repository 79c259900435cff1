"""The controllers that add to an open recording: exchange, report and learning."""

from __future__ import annotations

from typing import TYPE_CHECKING

from eegreview.gui.app.workspace import Workspace
from eegreview.gui.exchange.controller import Controller as Exchange
from eegreview.gui.learning.controller import Controller as Learning
from eegreview.gui.report.controller import Controller as Report

if TYPE_CHECKING:
    from eegreview.gui.app.main_window import MainWindow


class Features:
    def __init__(self, window: MainWindow, workspace: Workspace) -> None:
        parts, side = (window, workspace.session, workspace.viewer), workspace.side
        self.exchange, self.report, self.learning = Exchange(*parts), Report(*parts), Learning(*parts)
        self.file_actions = [
            self.exchange.import_action,
            self.exchange.export_action,
            *self.report.actions,
            *workspace.viewer.file_actions,
        ]
        for menu, actions in (
            (side.menu, [self.exchange.compare_action, *self.exchange.step_actions]),
            (side.detectors.menu, self.learning.actions),
        ):
            menu.addSeparator()
            menu.addActions(actions)
        side.details.add_explanation(self.learning.panel)
        self.learning.panel.shown.connect(side.make_room_for_details)
        side.make_room_for_details(not self.learning.panel.isHidden())

    def shut_down(self) -> None:
        for controller in (self.exchange, self.report, self.learning):
            controller.shut_down()
