"""The controllers that add to an open recording: gallery, search, exchange, report, learning and video."""

from __future__ import annotations

from eegreview.gui.app.workspace import Workspace
from eegreview.gui.exchange.controller import ExchangeController
from eegreview.gui.gallery.controller import GalleryController
from eegreview.gui.host import Host
from eegreview.gui.learning.controller import LearningController
from eegreview.gui.montages.scale import ScaleNotice
from eegreview.gui.report.controller import ReportController
from eegreview.gui.search.controller import SearchController
from eegreview.gui.seizure.controller import SeizureViews
from eegreview.gui.video.menu import VideoMenu


class Features:
    def __init__(self, host: Host, workspace: Workspace) -> None:
        parts, side = (host, workspace.session, workspace.viewer), workspace.side
        self.exchange, self.report, self.learning = (
            ExchangeController(*parts, side.queue),
            ReportController(*parts),
            LearningController(*parts),
        )
        about_the_page = [*self.report.actions[1:], *workspace.viewer.file_actions]
        self.gallery = GalleryController(host, workspace, about_the_page)
        self.search = SearchController(*parts, self.gallery, side.menu)
        self.video = VideoMenu(*parts)
        self.seizure = SeizureViews(*parts, side.queue)
        self.scale = ScaleNotice(host.window, host.banner, workspace.viewer.display)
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
        self.seizure.shut_down()
        self.search.shut_down()
        for controller in (self.gallery, self.exchange, self.report, self.learning, self.video):
            controller.shut_down()
