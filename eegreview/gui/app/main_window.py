"""The main window. It only wires parts together."""

from __future__ import annotations

import atexit
import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from PySide6.QtCore import QByteArray, QMargins
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QVBoxLayout, QWidget
from shiboken6 import isValid

from eegreview.errors import EegReviewError
from eegreview.gui.app.about import show_about
from eegreview.gui.app.application import application_icon
from eegreview.gui.app.collector import Collector
from eegreview.gui.app.crash import report_errors
from eegreview.gui.app.features import Features
from eegreview.gui.app.file_menu import FileMenu
from eegreview.gui.app.key_sheet import KeySheet
from eegreview.gui.app.notices import Notices
from eegreview.gui.app.patient_line import PatientLine
from eegreview.gui.app.recording_facts import RecordingFacts
from eegreview.gui.app.start_page import StartPage
from eegreview.gui.app.status_bar import StatusBar
from eegreview.gui.app.workspace import Workspace
from eegreview.gui.host import Host
from eegreview.gui.preferences import Preferences
from eegreview.gui.session import Session
from eegreview.gui.study.controller import StudyController
from eegreview.gui.study.joining import join_files
from eegreview.gui.widgets.actions import make_action
from eegreview.gui.widgets.banner import Banner
from eegreview.gui.widgets.dialogs import ask_text, open_dialog
from eegreview.gui.widgets.docks import remove_docks
from eegreview.gui.widgets.plain import show_message
from eegreview.gui.widgets.theme import apply_theme
from eegreview.gui.widgets.typing_guard import TypingGuard
from eegreview.gui.widgets.wheel_guard import guard_wheel
from eegreview.recording.model import Recording
from eegreview.recording.opening import is_recording_folder, open_recording
from eegreview.recording.study.recording import parts_of
from eegreview.review.review import login_name

if TYPE_CHECKING:
    from eegreview.gui.worklist.page import Worklist

_ANNOTATION_SUFFIXES = {".tsv", ".csv", ".csv_bi", ".txt", ".xlsx", ".json", ".eegreview"}
_ROOM_FOR_FRAME = QMargins(12, 48, 12, 12)
_KEYS_IGNORED = (
    "The dialog has closed, so the rest of your typing was ignored. Keys work again after a pause."
)


class MainWindow(QMainWindow):
    _open: ClassVar[set[MainWindow]] = set()
    """Keeps a window alive while it is open, whatever its caller does with it."""

    def __init__(self, detect: bool = True) -> None:
        super().__init__()
        report_errors()
        self.preferences = Preferences()
        apply_theme(self.preferences.get("theme", "light"))
        self.workspace: Workspace | None = None
        self.features: Features | None = None
        self.worklist: Worklist | None = None
        self.study: StudyController | None = None
        self.banner = Banner()
        self.status = StatusBar(self)
        self.typing_guard = TypingGuard(self)
        self.typing_guard.ignored.connect(self._explain_ignored_keys)
        self._collector = Collector(self)
        self._detect = detect
        self._notices: Notices | None = None
        self._page: QWidget | None = None
        self._menus: list[QMenu] = []
        self.setStatusBar(self.status)
        self.setCentralWidget(central := QWidget())
        self._layout = QVBoxLayout(central)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._layout.addWidget(self.banner)
        self.patient = PatientLine(self.menuBar(), self.preferences)
        self._make_menus()
        self.setWindowIcon(application_icon())
        self.setAcceptDrops(True)
        if not self.restoreGeometry(
            QByteArray.fromBase64(self.preferences.get("window/geometry", "").encode())
        ):
            self.resize(self.screen().availableSize().shrunkBy(_ROOM_FOR_FRAME))
        self._open.add(self)
        self._show_start_page()
        if self.preferences.notice:
            self.banner.show_notice("settings", self.preferences.notice)

    @property
    def reviewer(self) -> str:
        return self.preferences.get("reviewer", "") or login_name()

    def show_as_left(self) -> None:
        """As it was last closed, or the first time over the whole screen."""
        if self.preferences.get("window/geometry", ""):
            self.show()
        else:
            self.showMaximized()

    def open_path(self, path: Path) -> None:
        """Open a recording, or a folder as a worklist. If that fails, what was open stays."""
        try:
            if path.is_dir() and not is_recording_folder(path):
                self._show_worklist(path)
            else:
                self.show_recording(open_recording(path))
        except EegReviewError as error:
            show_message(self, "The recording cannot be opened", str(error))

    def open_as_study(self, paths: Sequence[Path]) -> None:
        """Join files, or one file and its neighbours, and show the study at the page that was open."""
        if not self._may_leave():
            return
        before, place = self.workspace, None
        if before:
            place = os.path.realpath(before.session.recording.path), before.viewer.page[0]
        if (joined := join_files(self, paths, self.reviewer)) is None:
            return
        self.open_path(joined.path)
        if self.workspace and self.workspace is not before:
            for part in parts_of(self.workspace.session.recording):
                if place and os.path.realpath(part.path) == place[0]:
                    self.workspace.viewer.go_to(part.start_s + place[1])
            if joined.remarks:
                self.banner.show_notice("joined", " ".join(joined.remarks))

    def show_recording(self, recording: Recording) -> None:
        if not self._may_leave():
            return
        session = Session(recording, self.reviewer, self._detect)
        self._put_away()
        self.workspace = workspace = Workspace(session, self.preferences, self.status.say, self.typing_guard)
        workspace.column.insertWidget(0, self.banner)
        self._notices = Notices(session, self.banner, self._show_facts, workspace)
        workspace.viewer.read_failed.connect(self._notices.read_failed)
        self._set_page(workspace)
        self.addToolBar(workspace.viewer.toolbar)
        self._menus = [*workspace.viewer.menus, workspace.side.menu, workspace.side.detectors.menu]
        for menu in self._menus:
            self.menuBar().insertMenu(self._help.menuAction(), menu)
        host = Host(self, self.banner, self.status.say, self.preferences)
        self.features = Features(host, workspace)
        self.study = StudyController(host, session, self.open_as_study)
        self.file_menu.follow(
            recording,
            [
                self.study.action,
                *self.features.file_actions,
                make_action(workspace, "Save a copy of the review…", self._notices.save_copy),
                make_action(workspace, "About this recording…", self._show_facts),
                make_action(workspace, "Close the recording", self.close_recording, "Ctrl+W"),
            ],
        )
        self.status.follow(workspace)
        self.patient.follow(recording)
        simulated = " (simulated)" if recording.simulated else ""
        self.setWindowTitle(f"{recording.path.name.replace('[*]', '[*][*]')}{simulated} – eegreview")
        workspace.viewer.setFocus()
        guard_wheel(self)

    def close_recording(self) -> None:
        if self._may_leave():
            self._put_away()
            self._show_home()

    def createPopupMenu(self) -> QMenu:
        """The toolbar is not to be hidden by accident."""
        return QMenu(self)

    def showEvent(self, event: QShowEvent) -> None:
        self._open.add(self)
        self._collector.take_over()
        guard_wheel(self)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._may_leave():
            event.ignore()
            return
        self.preferences.set("window/geometry", bytes(self.saveGeometry().toBase64().data()).decode())
        self._put_away()
        self._drop_worklist()
        self._collector.hand_back()
        self._open.discard(self)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]:
            event.acceptProposedAction()
            if self.features and paths[0].suffix.lower() in _ANNOTATION_SUFFIXES:
                self.features.exchange.preview(paths[0])
            elif self.features and self.features.video.takes(paths[0]):
                self.features.video.add(paths)
            else:
                self.open_path(paths[0])

    def _put_away(self) -> None:
        if (workspace := self.workspace) is None:
            return
        if self.features:
            self.features.shut_down()
        if self.study:
            self.study.shut_down()
        workspace.shut_down()
        remove_docks(self)
        workspace.session.recording.close()
        self.workspace = self.features = self.study = self._notices = None
        self.file_menu.follow(None)
        self.status.follow(None)
        self.patient.follow(None)
        self.banner.clear()
        self._layout.insertWidget(0, self.banner)
        while self._menus:
            self.menuBar().removeAction(self._menus.pop().menuAction())
        self.removeToolBar(workspace.viewer.toolbar)
        workspace.viewer.toolbar.deleteLater()
        self._set_page(QWidget())

    def _set_page(self, page: QWidget) -> None:
        if self._page:
            self._page.hide()
            self._layout.removeWidget(self._page)
            if self._page is not self.worklist:
                self._page.deleteLater()
        self._page = page
        self._layout.addWidget(page, 1)
        page.show()

    def _show_start_page(self) -> None:
        page = StartPage(self.file_menu.recent)
        page.open_requested.connect(self.file_menu.ask_file)
        page.folder_requested.connect(self.file_menu.ask_folder)
        page.demo_requested.connect(self.file_menu.open_demo)
        page.recent_chosen.connect(self.open_path)
        self._set_page(page)
        self.file_menu.follow(None)
        self.setWindowTitle("eegreview")

    def _show_worklist(self, folder: Path) -> None:
        from eegreview.gui.worklist.page import Worklist

        if self._may_leave():
            self._put_away()
            self._drop_worklist()
            self.worklist = Worklist(folder, self.preferences)
            self.worklist.open_requested.connect(self.open_path)
            self.worklist.study_requested.connect(self.open_as_study)
            self._show_home()

    def _drop_worklist(self) -> None:
        if self.worklist:
            self.worklist.shut_down()
            self._set_page(QWidget())
            self.worklist.deleteLater()
            self.worklist = None

    def _show_home(self) -> None:
        """What shows without a recording: the worklist if one is open."""
        if self.worklist is None:
            self._show_start_page()
            return
        self._set_page(self.worklist)
        self.setWindowTitle("Worklist – eegreview")
        self.worklist.setFocus()

    def _may_leave(self) -> bool:
        return self._notices is None or self._notices.may_close()

    def _explain_ignored_keys(self) -> None:
        self.status.say(_KEYS_IGNORED)

    def _show_facts(self) -> None:
        if self.workspace:
            scale = self.workspace.viewer.display.scale_notices
            open_dialog(RecordingFacts(self, self.workspace.session, scale, self.preferences.patient_hidden))

    def _make_menus(self) -> None:
        self.file_menu = FileMenu(self, self.preferences, self.status.say)
        self.file_menu.chosen.connect(self.open_path)
        self.file_menu.addAction(self.patient.switch)
        self.file_menu.addAction(make_action(self, "Reviewer's name…", self._ask_reviewer))
        self.file_menu.addAction(make_action(self, "Quit", self.close, "Ctrl+Q"))
        self.menuBar().addMenu(self.file_menu)
        self._help = self.menuBar().addMenu("&Help")
        self._help.addAction(
            make_action(self, "Keys", lambda: open_dialog(KeySheet(self, self.menuBar())), "F1")
        )
        self._help.addAction(make_action(self, "About eegreview", partial(show_about, self)))

    def _ask_reviewer(self) -> None:
        def answer(name: str) -> None:
            self.preferences.set("reviewer", name.strip())
            if self.workspace:
                self.workspace.session.review.reviewer = self.reviewer
                self.status.refresh()

        ask_text(self, "Reviewer", "Your name, as stored with each decision:", self.reviewer, answer)


@atexit.register
def _close_windows() -> None:
    """A script may end without closing its window. Workers must stop before the interpreter does."""
    if QApplication.instance():
        for window in list(MainWindow._open):
            if isValid(window):
                window._put_away()
                window._drop_worklist()
