"""Watching the open recording and its review for what other programs write, away from the window's thread."""

import contextlib
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QApplication

from eegreview.errors import EegReviewError
from eegreview.gui.jobs import ThreadJob
from eegreview.jobs import Progress
from eegreview.recording.fingerprint import fingerprint
from eegreview.recording.model import Annotation, Recording
from eegreview.review import store
from eegreview.review.notes import FileNotes, file_notes
from eegreview.review.review import Review

POLL_MS = 2000
QUIET_MS = 120_000
"""A recording that has not grown for this long is taken to have ended."""
_UNANSWERED_MS = 10_000
_RESTS_A_POLL = 10
"""A format that is slow to open is looked at less often."""


@dataclass(frozen=True)
class _Polled:
    grown_to: dict[str, object] | None
    """How the review knows the recording now; None if it has not grown."""
    annotations: tuple[Annotation, ...] | None
    notes: FileNotes | None
    """None where they have not changed."""
    last_change: str | None
    cpu_s: float


class Growth(QObject):
    """One look at a time, so that a share that hangs holds up one thread and nothing else."""

    grown = Signal()
    changed = Signal()
    """The recording's segments or notices, ``growing`` or ``error``."""
    returned = Signal()
    """The recording can be read again."""
    ended = Signal()
    notes_changed = Signal(object)
    polled = Signal(bool)
    """Whether the review's file has a change that the last look did not see."""

    def __init__(self, recording: Recording, review: Review, parent: QObject) -> None:
        super().__init__(parent)
        self.growing = False
        self.has_grown = False
        self.error = ""
        self.annotations: tuple[Annotation, ...] | None = None
        """The notes that the window has. None until the first scan has ended."""
        self._recording, self._review = recording, review
        self._known = recording.segments, recording.notices
        self._length_s = recording.duration_s
        self._last_change: str | None = None
        self._job: ThreadJob | None = None
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._poll)
        self._quiet = QTimer(self, singleShot=True, interval=QUIET_MS)
        self._quiet.timeout.connect(self._end)
        self._patience = QTimer(self, singleShot=True, interval=_UNANSWERED_MS)
        self._patience.timeout.connect(self._say_unanswered)

    def start(self) -> None:
        self._timer.start(POLL_MS)

    def stop(self) -> None:
        for timer in (self._timer, self._quiet, self._patience):
            timer.stop()
        if self._job:
            self._job.cancel(0.5)

    def _poll(self) -> None:
        # An export or a report must describe one length of the recording, from its dialog to its last line.
        refresh = QApplication.activeModalWidget() is None
        if not refresh and self.growing:
            self._quiet.start()
        self._job = ThreadJob(partial(_look, self._recording, refresh, self.annotations, self._review.path))
        self._job.succeeded.connect(self._take)
        self._job.failed.connect(self._fail)
        self._patience.start()
        self._job.start()

    def _take(self, polled: _Polled) -> None:
        recording, before = self._recording, (self._known, self.error, self.growing)
        self._patience.stop()
        self._timer.start(max(POLL_MS, round(1000 * _RESTS_A_POLL * polled.cpu_s)))
        self._known, self.error = (recording.segments, recording.notices), recording.refresh_error
        if polled.grown_to is not None:
            for key, value in polled.grown_to.items():  # or the next opening would tell of this growth
                self._review.remember(key, value)
            # A study's missing file that returns is analysed too, but nobody is recording.
            self.growing |= recording.duration_s > self._length_s
            self.has_grown |= self.growing
            self._length_s = recording.duration_s
            self.grown.emit()
            if self.growing:
                self._quiet.start()
            else:
                self.ended.emit()
        if polled.notes:
            self.annotations = polled.annotations
            self.notes_changed.emit(polled.notes)
        if before != (self._known, self.error, self.growing):
            self.changed.emit()
        if before[1] and not self.error:
            self.returned.emit()
        last, self._last_change = self._last_change, polled.last_change
        self.polled.emit(polled.last_change not in (None, last))

    def _fail(self, text: str) -> None:
        self._patience.stop()
        self._timer.start(POLL_MS)
        self._set_error(text)

    def _say_unanswered(self) -> None:
        self._set_error(f"{self._recording.path.name}: its folder does not answer")

    def _set_error(self, text: str) -> None:
        if text != self.error:
            self.error = text
            self.changed.emit()

    def _end(self) -> None:
        if self.error:
            self._quiet.start()
            return
        self.growing = False
        self.ended.emit()
        self.changed.emit()


def _look(
    recording: Recording,
    refresh: bool,
    known: tuple[Annotation, ...] | None,
    review: Path,
    progress: Progress,
) -> _Polled:
    began_s = time.thread_time()
    grown = refresh and recording.refresh()
    cpu_s = time.thread_time() - began_s
    grown_to: dict[str, object] | None = None
    if grown:
        grown_to = {}
        with contextlib.suppress(EegReviewError):
            grown_to = {"duration_s": recording.duration_s, "fingerprint": fingerprint(recording)}
    annotations, notes, last_change = known, None, None
    with contextlib.suppress(EegReviewError):  # the next look tries again
        if known is not None and (now := recording.annotations(progress)) != known:
            annotations, notes = now, file_notes(now)
    with contextlib.suppress(EegReviewError):
        last_change = store.last_uid(review)
    return _Polled(grown_to, annotations, notes, last_change, cpu_s)
