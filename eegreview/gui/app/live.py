"""What the window says while a recording grows: that it does, what has joined the queue, and any outage."""

from collections.abc import Callable

from PySide6.QtCore import QObject

from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.banner import Banner
from eegreview.review.events import Status
from eegreview.review.notes import is_ward_mark
from eegreview.timeline.spans import Span
from eegreview.words import counted

NO_ALARM = (
    "This recording is still growing. eegreview is a reader, not an alarm: it alerts nobody to a seizure."
)


class LiveNotices(QObject):
    def __init__(
        self, session: Session, viewer: Viewer, banner: Banner, say: Callable[[str], None], parent: QObject
    ) -> None:
        super().__init__(parent)
        self._session, self._viewer, self._banner, self._say = session, viewer, banner, say
        self._opened_s = session.recording.duration_s
        self._told: list[Span] = []
        """The candidates that were announced. One that goes on, or begins a second sooner, is no news."""
        self._told_notes: set[str] | None = None
        self._introduced = False
        self._error = ""
        session.growth.changed.connect(self._about_growth)
        session.analysis.scores_changed.connect(self._about_candidates)
        session.notes_read.connect(self._about_notes)

    def _about_growth(self) -> None:
        growth, banner = self._session.growth, self._banner
        if growth.growing and not self._introduced:
            self._introduced = True
            banner.show_notice("live", NO_ALARM, {"Follow the end": self._follow})
        if not growth.growing:
            banner.dismiss("live")
        error = growth.error if growth.growing else ""
        if error and error != self._error:
            text = f"No new EEG is coming in. {error}. It is tried again and again; your decisions are kept."
            banner.show_notice("outage", text, urgent=True)
            for consequence in ("read", "analysis"):
                banner.dismiss(consequence)
        elif not error:
            banner.dismiss("outage")
        self._error = error

    def _follow(self) -> None:
        self._viewer.timeline.set_following(True)
        self._viewer.setFocus()

    def _about_candidates(self) -> None:
        new = [
            event
            for event in self._session.core.candidates
            if event.stop_s > self._opened_s
            and not any(start_s < event.stop_s and event.onset_s < stop_s for start_s, stop_s in self._told)
        ]
        if new:
            self._told += [(event.onset_s, event.stop_s) for event in new]
            self._announce(counted(len(new), "new candidate"), new[-1].onset_s, len(new))

    def _about_notes(self) -> None:
        notes, known = self._session.core.notes.listed, self._told_notes
        self._told_notes = {note.id for note in notes}
        if known is not None and (new := [note for note in notes if note.id not in known]):
            marks = [note for note in new if note.status is Status.CANDIDATE and is_ward_mark(note)]
            told = marks or new
            self._announce(
                counted(len(told), "new ward mark" if marks else "new note"), told[-1].onset_s, len(told)
            )

    def _announce(self, what: str, onset_s: float, count: int) -> None:
        self._say(f"{what}{', the last' * (count > 1)} at {self._viewer.timeline.text(onset_s)}.")
