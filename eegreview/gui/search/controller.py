"""The search's commands, and its run in the background. What shows matches is loaded on first use."""

from __future__ import annotations

from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QHBoxLayout, QMenu, QProgressBar, QSizePolicy, QWidget

from eegreview.errors import EegReviewError
from eegreview.gui.analysis import as_opened
from eegreview.gui.gallery.controller import GalleryController
from eegreview.gui.host import Host
from eegreview.gui.jobs import ProcessJob
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.actions import make_action, make_button
from eegreview.gui.widgets.dialogs import ask_text
from eegreview.gui.widgets.plain import menu_text
from eegreview.review.events import Status
from eegreview.review.labels import Meaning, read_label
from eegreview.search.matches import LONGEST_S, SHORTEST_S, SearchResult
from eegreview.search.rates import matches_words
from eegreview.search.saved import SavedSearch, remember_search, saved_searches
from eegreview.words import counted

if TYPE_CHECKING:
    from eegreview.gui.search.cards import MatchCards
    from eegreview.gui.search.header import MatchHeader

_NOTICE = "search"
_STEP = 0.05
_HOW = f"Drag across a waveform of {SHORTEST_S:g} to {LONGEST_S:g} s on the page, and press Shift+F."


class SearchController(QObject):
    def __init__(
        self, host: Host, session: Session, viewer: Viewer, gallery: GalleryController, review_menu: QMenu
    ) -> None:
        super().__init__(session)
        self._host, self._session, self._viewer, self._gallery = host, session, viewer, gallery
        self.cards: MatchCards | None = None
        self.header: MatchHeader | None = None
        self._job: ProcessJob | None = None
        self._running: SavedSearch | None = None
        self._asked_at: object = None
        self._make_progress()
        review_menu.addMenu(menu := QMenu("Like waveforms", review_menu))
        self._show = make_action(self, "Show the matches", self.show, "Shift+M")
        self._refine = make_action(self, "Refine with the accepted matches", self.refine, "Shift+L")
        self._refine.setToolTip("Average the accepted matches into the example, and search again (Shift+L)")
        self._rename = make_action(self, "Label the matches…", self._ask_label)
        self._cancel = make_action(self, "Cancel the search", self.cancel)
        self._with_matches = [
            make_action(self, "More matches", partial(self._step, -_STEP), "Ctrl+["),
            make_action(self, "Fewer matches", partial(self._step, _STEP), "Ctrl+]"),
            self._refine,
            self._rename,
            make_action(self, "Put the matches away", self.put_away),
        ]
        find = make_action(self, "Find waveforms like the selection", self.find_like_selection, "Shift+F")
        menu.addActions([find, self._cancel, self._show, *self._with_matches])
        self.earlier = QMenu("Repeat a search", menu)
        menu.addMenu(self.earlier)
        menu.aboutToShow.connect(self._list_earlier)
        session.events_changed.connect(self._follow_review)
        self._show_states()

    @property
    def running(self) -> bool:
        return self._running is not None

    def find_like_selection(self) -> None:
        if self._gallery.shown or (chosen := self._viewer.selection) is None:
            self._host.say(_HOW)
        elif not SHORTEST_S <= (length_s := round(chosen.stop_s - chosen.start_s, 3)) <= LONGEST_S:
            self._host.say(f"Nothing was searched: the selection lasts {length_s:g} s. {_HOW}")
        else:
            self.start(SavedSearch(round(chosen.start_s, 3), length_s))

    def refine(self) -> None:
        if self.cards and self.cards.search.decided_s(self._session.review, Status.ACCEPTED):
            self.start(self.cards.search)
        else:
            self._host.say("Accept some matches first.")

    def start(self, search: SavedSearch) -> None:
        """In place of any that is running. The matches that are shown stay until it has ended."""
        recording, review = self._session.recording, self._session.review
        try:
            search.pattern.check(recording)
            opened = as_opened(recording)
        except EegReviewError as error:
            self._fail(str(error))
            return
        self.cancel()
        self._viewer.clear_selection()
        self._host.banner.dismiss(_NOTICE)
        self._job = job = ProcessJob(
            "eegreview.search.job:search_file",
            path=str(recording.path.absolute()),
            opened=opened,
            setup=review.setup.as_json(),
            pattern=asdict(search.pattern),
            accepted_s=search.decided_s(review, Status.ACCEPTED),
            rejected_s=search.decided_s(review, Status.REJECTED),
        )
        job.progress.connect(self._show_progress)
        job.succeeded.connect(self._take)
        job.failed.connect(self._fail)
        self._running, self._asked_at = search, self._situation()
        self._show_progress(0.0)
        self._show_states()
        job.start()

    def cancel(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = self._running = None
        self._show_states()

    def show(self) -> None:
        """After the recording was closed, they are searched for again."""
        if self.cards:
            self._host.banner.dismiss(_NOTICE)
            self._gallery.show(self.cards)
        elif self.running:
            self._host.say("The search is still running.")
        elif saved := saved_searches(self._session.review):
            self.start(saved[0])
        else:
            self._host.say(_HOW)

    def put_away(self) -> None:
        """The decided ones stay in the review."""
        if cards := self.cards:
            if self.header:
                self.header.average.shut_down()
            self._host.banner.dismiss(_NOTICE)
            self._gallery.forget(cards)
            cards.deleteLater()
            self.cards = self.header = None
            self._show_on_page()
            self._show_states()

    def shut_down(self) -> None:
        self.cancel()
        self.put_away()
        self._host.window.statusBar().removeWidget(self.progress_row)
        self.progress_row.deleteLater()

    def _situation(self) -> object:
        """If it is the same when the search ends, the reader is waiting for it."""
        place = self._gallery.source if self._gallery.shown else self._viewer.page
        return place, self._session.review.events, self._viewer.selection

    def _take(self, result: dict[str, Any]) -> None:
        from eegreview.gui.search.cards import MatchCards

        search, before = self._running, self.cards
        assert search
        refined = before is not None and before.search.key == search.key
        on_cards = refined and self._gallery.shown and self._gallery.source is before
        busy = QApplication.activeModalWidget() or QApplication.activePopupWidget()
        waiting = on_cards or (self._situation() == self._asked_at and not busy)
        search = before.search if before and refined else search
        self.cancel()
        self.cards = cards = MatchCards(
            self._session, search, SearchResult.from_json(result), self._make_header, self
        )
        if self.header:
            self.header.average.shut_down()
        self.header = None
        remember_search(self._session.review, search)
        cards.relisted.connect(self._show_on_page)
        cards.reordered.connect(self._regroup)
        self._show_on_page()
        self._show_states()
        found = f"{matches_words(len(cards.counted))} with a likeness of {search.least:g} or more"
        if waiting:
            self._gallery.show(cards)
            accepted = len(search.decided_s(self._session.review, Status.ACCEPTED))
            self._host.say(f"Refined with {counted(accepted, 'finding')}: " * bool(accepted) + f"{found}.")
        else:
            self._host.banner.show_notice(_NOTICE, f"The search has {found}.", {"Show (Shift+M)": self.show})
        if before:
            self._gallery.forget(before)
            before.deleteLater()

    def _fail(self, error: str) -> None:
        self.cancel()
        self._host.banner.show_notice(_NOTICE, f"Nothing was searched. {error}", urgent=True)

    def _make_header(self, cards: MatchCards) -> QWidget:
        from eegreview.gui.search.header import MatchHeader

        self.header = MatchHeader(cards, self._viewer, self._refine, self._rename)
        return self.header

    def _make_progress(self) -> None:
        bar = self._host.window.statusBar()
        self.progress_row = QWidget(bar)
        self.progress = QProgressBar(maximum=1000)
        self.progress.setFormat("Searching %p %")
        self.cancel_button = make_button("Cancel", self.cancel, "Cancel the search for like waveforms")
        row = QHBoxLayout(self.progress_row)
        row.setContentsMargins(0, 0, 8, 0)
        for widget in (self.progress, self.cancel_button):
            widget.setFixedHeight(bar.fontMetrics().height() + 2)  # the page must not move
            row.addWidget(widget)
        self.progress.setFixedWidth(170)
        self.progress_row.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        bar.insertPermanentWidget(0, self.progress_row)

    def _show_progress(self, share: float) -> None:
        self.progress.setValue(round(1000 * share))

    def _show_states(self) -> None:
        self.progress_row.setVisible(self.running)
        self._cancel.setEnabled(self.running)
        for action in self._with_matches:
            action.setEnabled(self.cards is not None)

    def _follow_review(self) -> None:
        if self.cards:
            self.cards.update()

    def _show_on_page(self) -> None:
        listed = self.cards.listed.values() if self.cards else ()
        self._session.matches = [one.event for one in listed if not one.event.changed]
        self._viewer.overlays.set_matches(self._session.matches, self.cards.rates if self.cards else None)

    def _regroup(self) -> None:
        if self._gallery.shown and self._gallery.source is self.cards:
            self._gallery.show(self.cards, afresh=True)

    def _step(self, by: float) -> None:
        if self.cards:
            self.cards.set_least(self.cards.search.least + by)
            self._host.say(f"From a likeness of {self.cards.search.least:g}: {self.cards.summary()}")

    def _list_earlier(self) -> None:
        for action in self.earlier.actions():
            self.earlier.removeAction(action)
            action.deleteLater()
        for search in saved_searches(self._session.review):
            text = menu_text(
                f"{search.label[:40]}, like that at {self._viewer.timeline.text(search.onset_s)}"
            )
            self.earlier.addAction(make_action(self.earlier, text, partial(self.start, search)))
        self.earlier.setDisabled(self.earlier.isEmpty())

    def _ask_label(self) -> None:
        if self.cards:
            prompt = "The label of these matches, such as “Left temporal spike”:"
            ask_text(self._host.window, "Label", prompt, self.cards.search.label, self._set_label)

    def _set_label(self, text: str) -> None:
        if read_label(label := " ".join(text.split())).meaning is Meaning.SEIZURE:
            self._host.say("The label was not changed: matches are findings, never seizures.")
        elif label and self.cards:
            self.cards.set_label(label)
