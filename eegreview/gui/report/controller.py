"""The action that opens the report's dialog, which is loaded on first use."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from shiboken6 import isValid

from eegreview.gui.host import Host
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.actions import make_action
from eegreview.gui.widgets.dialogs import open_dialog

if TYPE_CHECKING:
    from eegreview.gui.report.dialog import ReportDialog


class ReportController(QObject):
    def __init__(self, host: Host, session: Session, viewer: Viewer) -> None:
        super().__init__(session)
        self._parts = (host, session, viewer)
        self._dialog: ReportDialog | None = None
        self.actions = [make_action(self, "Report…", self.show_dialog, "Ctrl+R")]

    def show_dialog(self) -> None:
        from eegreview.gui.report.dialog import ReportDialog

        self._dialog = ReportDialog(*self._parts)
        open_dialog(self._dialog)

    def shut_down(self) -> None:
        """Closing the dialog stores what was typed last."""
        if self._dialog and isValid(self._dialog):
            self._dialog.reject()
