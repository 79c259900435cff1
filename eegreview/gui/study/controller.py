"""Offering to open a file's neighbours as one study, and adding files to a study."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QFileDialog

from eegreview.gui.host import Host
from eegreview.gui.jobs import ThreadJob
from eegreview.gui.session import Session
from eegreview.gui.study.joining import own_studies
from eegreview.gui.widgets.actions import make_action
from eegreview.jobs import Progress
from eegreview.recording.study.document import is_study
from eegreview.recording.study.finding import continuing, study_holding
from eegreview.words import counted

NOTICE = "study"
_LOOK_AFTER_MS = 600


class StudyController(QObject):
    def __init__(self, host: Host, session: Session, join: Callable[[Sequence[Path]], None]) -> None:
        """``join`` opens the study of a single file, or makes one of several, a study among them or not."""
        super().__init__(session)
        self._host, self._join = host, join
        self._path = path = session.recording.path.absolute()
        self._search = ThreadJob(partial(_look_around, path))
        self._search.succeeded.connect(self._offer)
        self._timer = QTimer(self, singleShot=True, interval=_LOOK_AFTER_MS)
        self._timer.timeout.connect(self._search.start)
        if is_study(path):
            self.action = make_action(self, "Add files to the study…", self._ask_files)
        else:
            self.action = make_action(self, "Open as one study", partial(join, [path]))
            self._timer.start()

    def shut_down(self) -> None:
        self._timer.stop()
        self._search.cancel()

    def _offer(self, found: tuple[Path | None, int]) -> None:
        study, count = found
        if study:
            text, caption = f"This file is part of the study {study.name}.", "Open the study"
        elif count > 1:
            text = f"This is one of {counted(count, 'consecutive file')} in its folder."
            caption = "Open as one study"
        else:
            return
        self._host.banner.show_notice(NOTICE, text, {caption: partial(self._join, [self._path])})

    def _ask_files(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(self._host.window, "Add files", str(self._path.parent))
        if names:
            self._join([self._path, *map(Path, names)])


def _look_around(path: Path, progress: Progress) -> tuple[Path | None, int]:
    study = study_holding(path, own_studies())
    return study, 0 if study else len(continuing(path, progress))
