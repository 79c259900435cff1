"""The actions that show a seizure whole. What they open is loaded on first use."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QDockWidget

from eegreview.gui.host import Host
from eegreview.gui.queue.panel import QueuePanel
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.actions import make_action

if TYPE_CHECKING:
    from eegreview.gui.seizure.pin import Pin
    from eegreview.gui.seizure.spread_panel import SpreadPanel


class SeizureViews(QObject):
    def __init__(self, host: Host, session: Session, viewer: Viewer, queue: QueuePanel) -> None:
        super().__init__(session)
        self._host, self._viewer, self._parts = host, viewer, (session, viewer, queue)
        self.panel: SpreadPanel | None = None
        self.pin: Pin | None = None
        self._dock: QDockWidget | None = None
        self._spread = make_action(self, "Onset and spread of the event", self.switch_spread, "I")
        self._pinned = make_action(self, "Pin this page beside the next", self.switch_pin, "K")
        self._align = make_action(
            self, "Align the pinned page with the cursor", self._align_at_cursor, "Shift+K"
        )
        self._spread.setCheckable(True)
        self._pinned.setCheckable(True)
        viewer.menus[-1].addSeparator()
        viewer.menus[-1].addActions([self._spread, self._pinned, self._align])

    def switch_spread(self) -> None:
        if self._dock is None:
            from eegreview.gui.seizure.spread_panel import SpreadPanel

            self.panel = SpreadPanel(*self._parts)
            self._dock = self._host.add_dock(self.panel, "Onset and spread")
            self._dock.toggleViewAction().toggled.connect(self._spread.setChecked)
        self._dock.setVisible(self._dock.isHidden())

    def switch_pin(self) -> None:
        from eegreview.gui.seizure.pin import Pin

        if not self._viewer.isVisible():
            self._host.say("Open a page first.")
        elif self.pin:
            self._unpin()
            self._host.say("Unpinned.")
        else:
            self.pin = Pin(*self._parts, self._host.say, self.switch_pin)
            self._host.say("Pinned on the left. N and P bring others beside it, + stretches both, K unpins.")
        self._pinned.setChecked(self.pin is not None)

    def shut_down(self) -> None:
        self._unpin()
        if self.panel:
            self.panel.shut_down()
        self.panel = self._dock = None

    def _unpin(self) -> None:
        if self.pin:
            self.pin.shut_down()
        self.pin = None
        self._pinned.setChecked(False)

    def _align_at_cursor(self) -> None:
        if self.pin is None:
            self._host.say("No page is pinned. K pins this one.")
        elif (cursor_s := self._viewer.cursor_s) is None or not self._viewer.isVisible():
            self._host.say("First click the moment, on the page under review, that matches the pinned onset.")
        else:
            self.pin.align_at(cursor_s)
