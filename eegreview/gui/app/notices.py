"""What the clinician must be told about the recording, the review and the analysis."""

import re
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog

from eegreview.detectors.contract import GROWN
from eegreview.errors import ReviewError
from eegreview.gui.app.live import LiveNotices
from eegreview.gui.app.workspace import Workspace
from eegreview.gui.session import Session
from eegreview.gui.widgets.banner import Banner
from eegreview.gui.widgets.plain import ask, show_message
from eegreview.recording.scale import REMEDY
from eegreview.review.store import SUFFIX, read_events

_UNFINISHED = re.compile("(^|: )(The header gives no length|The header states|The file is truncated)")
"""The notices that are true of any file while it is written. In a study, they follow its name."""


class Notices(QObject):
    def __init__(
        self, session: Session, banner: Banner, show_facts: Callable[[], object], parent: Workspace
    ) -> None:
        super().__init__(parent)
        self._session, self._banner, self._show_facts = session, banner, show_facts
        self._told: dict[str, str] = {}
        session.notes_read.connect(self._about_recording)
        session.growth.changed.connect(self._about_recording)
        session.growth.changed.connect(self._about_scores)
        session.growth.returned.connect(self._take_back_failures)
        self._live = LiveNotices(session, parent.viewer, banner, parent.say, self)
        session.saved.connect(self._about_saving)
        session.analysis.refused.connect(self._about_refusal)
        session.analysis.failed.connect(self._about_failure)
        session.analysis.scores_changed.connect(self._about_scores)
        self._about_recording()
        if session.review.notices:
            actions = {"Use its decisions here": self._take_over} if session.review.displaced else {}
            banner.show_notice("review", " ".join(session.review.notices), actions, urgent=True)
        self._about_saving()

    def read_failed(self, text: str) -> None:
        if "outage" not in self._banner.notices:
            self._banner.show_notice(
                "read", f"{text.removesuffix('.')}. Your decisions are kept.", urgent=True
            )

    def may_close(self) -> bool:
        """Whether the review is safe somewhere, or the user gives it up."""
        self._session.flush()
        review = self._session.review
        if not (review.unsaved and review.history()):
            return True
        text = f"The review cannot be saved. {review.save_error}\n\nClosing now loses the latest decisions."
        answer = ask(self._banner, "Unsaved decisions", text, ["Save a copy…", "Close and lose them"])
        return answer is not None and (answer != "Save a copy…" or self.save_copy())

    def save_copy(self) -> bool:
        name = self._session.recording.path.name + SUFFIX
        chosen, _ = QFileDialog.getSaveFileName(
            self._banner, "Save a copy of the review", name, f"Review (*{SUFFIX})"
        )
        if not chosen:
            return False
        try:
            self._session.review.save_copy(Path(chosen.removesuffix(SUFFIX) + SUFFIX))
        except ReviewError as error:
            show_message(self._banner, "The copy was not saved", str(error))
            return False
        return True

    def _is_news(self, key: str, text: str) -> bool:
        """A notice that was dismissed returns only when it has something else to say."""
        news, self._told[key] = text != self._told.get(key, ""), text
        if not text:
            self._banner.dismiss(key)
        return news and bool(text)

    def _about_recording(self, error: str = "") -> None:
        notices, growing = self._session.recording.notices, self._session.growth.growing
        text = " ".join(notice for notice in notices if not (growing and _UNFINISHED.search(notice)))
        if self._is_news("recording", text):
            self._banner.show_notice("recording", text, {"Details": self._show_facts})
        if error:
            self._banner.show_notice(
                "notes", f"The file's annotations could not be read. {error}", urgent=True
            )

    def _take_back_failures(self) -> None:
        for key in ("read", "notes"):
            self._banner.dismiss(key)

    def _about_saving(self) -> None:
        review = self._session.review
        text = ""
        if review.unsaved:
            text = f"NOT SAVED. {review.save_error}. Keep this window open: saving is tried again and again."
        elif review.save_error:
            text = (
                f"The review cannot be kept beside the recording ({review.save_error.cause}). It is saved in "
                f"{review.path.parent}, and moves beside the recording once that is possible."
            )
        if self._is_news("saving", text):
            self._banner.show_notice("saving", text, {"Save a copy…": self.save_copy}, urgent=review.unsaved)

    def _about_scores(self) -> None:
        grown = ""
        if self._session.analysis.running:  # again
            self._banner.dismiss("analysis")
        for name, scores in self._session.results.items():
            self._banner.dismiss(f"refusal {name}")
            grown = grown or next((text for text in scores.notices if text.startswith(GROWN)), "")
            key, text = (
                f"limits {name}",
                " ".join(text for text in scores.notices if not text.startswith(GROWN)),
            )
            if self._is_news(key, text):
                self._banner.show_notice(key, f"{name}: {text}")
        # While it grows this is always so, and the detector's tooltip and the report say it.
        if self._is_news("basis", grown := "" if self._session.growth.growing else grown):
            self._banner.show_notice("basis", grown, {"Analyse it as a whole": self._session.analyse_afresh})

    def _about_refusal(self, name: str, text: str) -> None:
        if not text.endswith(REMEDY):  # the scale has its own notice, with a button
            self._banner.show_notice(f"refusal {name}", f"{name} cannot run: {text}")

    def _about_failure(self, text: str) -> None:
        if "outage" in self._banner.notices:  # it resumes by itself
            return
        actions = {"Resume": self._session.analyse}
        self._banner.show_notice("analysis", f"The analysis stopped. {text}", actions, urgent=True)

    def _take_over(self) -> None:
        if path := self._session.review.displaced:
            self._session.add(read_events(path), f"Take over {path.name}")
