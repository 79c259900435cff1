"""The open recording's videos: looked for after the first page, and again when something has changed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QTimer, Signal

from eegreview.gui.host import Host
from eegreview.gui.jobs import LatestJob, run_job
from eegreview.gui.preferences import HIDE_PATIENT
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.review.review import Review
from eegreview.words import counted

if TYPE_CHECKING:
    from eegreview.video.catalogue import Catalogue, Stored
    from eegreview.video.model import Video

MUTED = "video.muted"
_ZONES_KEY = "video_zones_s"
_NOTICE = "video"
_AFTER_FIRST_PAGE_MS = 100
_WHILE_GROWING_MS = 10_000


class Library(QObject):
    changed = Signal()
    surveyed = Signal()
    """The folder and the review have been read, with or without a change."""

    def __init__(self, host: Host, session: Session, viewer: Viewer) -> None:
        super().__init__(viewer)
        self.videos: Sequence[Video] = ()
        self._host, self._session, self._viewer = host, session, viewer
        self._catalogue: Catalogue | None = None
        self._surveyed_with: Stored | None = None
        self._job = LatestJob(self)
        self._job.succeeded.connect(self._take)
        self._job.failed.connect(host.say)
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self.look)
        viewer.page_shown.connect(self._begin)
        viewer.timeline.length_changed.connect(self._grown)
        session.changed.connect(self._follow_review)
        host.preferences.changed.connect(self._follow_preference)

    @property
    def stored(self) -> Stored:
        from eegreview.video.catalogue import stored_in

        return stored_in(self._session.review.values)

    def shut_down(self) -> None:
        self._viewer.page_shown.disconnect(self._begin)
        self._viewer.timeline.length_changed.disconnect(self._grown)
        self._session.changed.disconnect(self._follow_review)
        self._host.preferences.changed.disconnect(self._follow_preference)
        self._soon.stop()
        self._job.stop(2.0)

    def look(self) -> None:
        from eegreview.recording.study.recording import Part, parts_of
        from eegreview.video.catalogue import Catalogue, survey

        recording, self._surveyed_with = self._session.recording, self.stored
        whole = Part(recording.path, 0.0, recording.duration_s, recording.start)
        known = replace(self._catalogue or Catalogue(), zones_s=self._session.review.recall(_ZONES_KEY, {}))
        self._job.start(partial(survey, whole, parts_of(recording), self._surveyed_with, known))

    def add(self, paths: Sequence[Path]) -> list[str]:
        """Returns their keys. If one cannot be played, a message says so and none is added."""
        from eegreview.video.catalogue import PREFIX, added

        work = partial(added, paths, self._session.recording.path.parent, self.stored)
        if values := run_job(self._host.window, "Adding video", work):
            self.store("Add video", values)
            self.look()
        return [key.removeprefix(PREFIX) for key in values or ()]

    def remove(self, *keys: str) -> None:
        from eegreview.video.catalogue import removed

        stored = self.stored
        self.store(
            "Remove video", {name: value for key in keys for name, value in removed(key, stored).items()}
        )

    def store(self, action: str, values: Mapping[str, Any]) -> None:
        """``action`` goes into the history, which can be exported, so it names no file."""
        self._session.edit(Review.set_values, action, values)

    def _begin(self) -> None:
        if self._surveyed_with is None and not self._soon.isActive():
            self._soon.start(_AFTER_FIRST_PAGE_MS)

    def _grown(self) -> None:
        if not self._soon.isActive():
            self._soon.start(_WHILE_GROWING_MS)

    def _follow_review(self) -> None:
        if self._surveyed_with is not None and self.stored != self._surveyed_with:
            self.look()

    def _follow_preference(self, key: str) -> None:
        if key == HIDE_PATIENT and self._catalogue and _NOTICE in self._host.banner.notices:
            self._tell(self._catalogue.problems)

    def _take(self, catalogue: Catalogue) -> None:
        before, self._catalogue = self._catalogue, catalogue
        if catalogue.zones_s:
            self._session.remember(_ZONES_KEY, dict(catalogue.zones_s))
        if catalogue.problems != (before.problems if before else {}):
            self._tell(catalogue.problems)
        if catalogue.videos != self.videos:
            self.videos = catalogue.videos
            self._viewer.overlays.set_videos([(one.start_s, one.stop_s) for one in self.videos if one.placed])
            self.changed.emit()
        self.surveyed.emit()

    def _tell(self, problems: Mapping[str, str]) -> None:
        self._host.banner.dismiss(_NOTICE)
        if problems:
            hidden = self._host.preferences.patient_hidden
            causes = dict.fromkeys(f"{why}." if hidden else f"{key}: {why}." for key, why in problems.items())
            text = f"{counted(len(problems), 'video')} cannot be played. {' '.join(causes)}"
            leave_out = partial(self.remove, *problems)
            self._host.banner.show_notice(
                _NOTICE, text, {"Try again": self._try_again, "Leave out": leave_out}
            )

    def _try_again(self) -> None:
        self._catalogue = self._catalogue and replace(self._catalogue, problems={})
        self.look()
