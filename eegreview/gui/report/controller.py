"""The report's actions. Its dialog is loaded on first use."""

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from shiboken6 import isValid

from eegreview.gui.host import Host
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.actions import make_action
from eegreview.gui.widgets.dialogs import ask_text, open_dialog

if TYPE_CHECKING:
    from eegreview.gui.report.dialog import ReportDialog


class ReportController(QObject):
    def __init__(self, host: Host, session: Session, viewer: Viewer) -> None:
        super().__init__(session)
        self._parts = (host, session, viewer)
        self._dialog: ReportDialog | None = None
        self.actions = [
            make_action(self, "Report…", self.show_dialog, "Ctrl+R"),
            make_action(self, "Add this page to the report…", self._add_page, "Ctrl+Shift+R"),
        ]

    def show_dialog(self) -> None:
        from eegreview.gui.report.dialog import ReportDialog

        self._dialog = ReportDialog(*self._parts)
        open_dialog(self._dialog)

    def _add_page(self) -> None:
        from eegreview.gui.report.chosen_pages import add_page, page_on_screen

        host, session, viewer = self._parts
        page = page_on_screen(viewer)

        def answer(caption: str) -> None:
            add_page(session, replace(page, caption=caption.strip()))
            host.say(f"The page from {viewer.timeline.text(page.start_s)} is in the report (Ctrl+R).")

        ask_text(host.window, "Add this page to the report", "What it shows (optional):", "", answer)

    def shut_down(self) -> None:
        """Closing the dialog stores what was typed last."""
        if self._dialog and isValid(self._dialog):
            self._dialog.reject()
