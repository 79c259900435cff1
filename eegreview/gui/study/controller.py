"""Offering to open a file's neighbours as one study, and adding files to a study."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QFileDialog

from eegreview.gui.host import Host
from eegreview.gui.jobs import LatestJob
from eegreview.gui.session import Session
from eegreview.gui.widgets.actions import make_action
from eegreview.jobs import Progress
from eegreview.recording.study.document import is_study
from eegreview.recording.study.finding import continuing, study_holding
from eegreview.review.study.others import accepted_elsewhere, lacking_seizures
from eegreview.words import counted

NOTICE = "study"
_LACKING = "other study"
_LOOK_AFTER_MS = 600
_PAUSE_MS = 15_000
"""When a growing file has stood still for this long, the recorder may have begun the next."""


class StudyController(QObject):
    def __init__(self, host: Host, session: Session, join: Callable[[Sequence[Path]], None]) -> None:
        """``join`` opens the study of a single file, or makes one of several, a study among them or not."""
        super().__init__(session)
        self._host, self._join, self._growth = host, join, session.growth
        self._session = session
        self._path = path = session.recording.path.absolute()
        self._found: tuple[Path | None, int, bool] = None, 0, False
        self._search = LatestJob(self)
        self._search.succeeded.connect(self._offer)
        self._others = LatestJob(self)
        self._others.succeeded.connect(self._warn)
        self._timer, self._pause = (
            QTimer(self, singleShot=True, interval=ms) for ms in (_LOOK_AFTER_MS, _PAUSE_MS)
        )
        self._timer.timeout.connect(self._look_at_other_studies)
        if is_study(path):
            self.action = make_action(self, "Add files to the study…", self._ask_files)
        else:
            self.action = make_action(self, "Open as one study", partial(join, [path]))
            for timer in (self._timer, self._pause):
                timer.timeout.connect(self._look)
            session.growth.grown.connect(self._pause.start)
            session.growth.ended.connect(self._timer.start)
        self._timer.start()

    def shut_down(self) -> None:
        self._timer.stop()
        self._pause.stop()
        self._search.stop()
        self._others.stop()

    def _look(self) -> None:
        self._search.start(partial(_look_around, self._path, self._growth.has_grown))

    def _look_at_other_studies(self) -> None:
        recording, events = self._session.recording, list(self._session.review.events)
        self._others.start(lambda _: accepted_elsewhere(recording, events))

    def _warn(self, counts: dict[Path, int]) -> None:
        if counts:
            self._host.banner.show_notice(_LACKING, " ".join(lacking_seizures(counts)), {}, urgent=True)

    def _offer(self, found: tuple[Path | None, int, bool]) -> None:
        if found == self._found:  # it may have been dismissed
            return
        study, count, goes_on = self._found = found
        if study:
            text, caption = f"This file is part of the study {study.name}.", "Open the study"
        elif count > 1:
            text = f"This is one of {counted(count, 'consecutive file')} in its folder."
            caption = "Open as one study"
        else:
            return
        if goes_on:
            text = f"The recording goes on in another file, which is not shown here. {text}"
        actions = {caption: partial(self._join, [self._path])}
        self._host.banner.show_notice(NOTICE, text, actions, urgent=goes_on)

    def _ask_files(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(self._host.window, "Add files", str(self._path.parent))
        if names:
            self._join([self._path, *map(Path, names)])


def _look_around(path: Path, has_grown: bool, progress: Progress) -> tuple[Path | None, int, bool]:
    """The file's study, how many files make a run with it, and whether one follows a file that grew."""
    study = study_holding(path)
    run = [] if study and not has_grown else continuing(path, progress)
    return study, len(run), has_grown and run[-1].name != path.name
