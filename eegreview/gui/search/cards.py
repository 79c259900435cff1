"""The matches of one search as cards, the most alike first."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from eegreview.gui.gallery.source import Card, CardSource, Section
from eegreview.gui.session import Session
from eegreview.review.events import Event, Status
from eegreview.search.listing import ListedMatch, list_matches
from eegreview.search.matches import LOWEST_LIKENESS, SearchResult
from eegreview.search.rates import MatchRates, matches_words, rate_words
from eegreview.search.saved import SavedSearch, remember_search, rename_matches, reopen_matches

_AROUND_S = 0.9


class MatchCards(CardSource):
    relisted = Signal()
    """``listed`` is different now."""
    reordered = Signal()
    """Other matches are offered, and the cards may move."""

    noun = "match"

    def __init__(
        self,
        session: Session,
        search: SavedSearch,
        found: SearchResult,
        header: Callable[["MatchCards"], QWidget],
        parent: QObject,
    ) -> None:
        super().__init__(session, parent)
        self.search, self.found, self._header = search, found, header
        self.listed: dict[str, ListedMatch] = {}
        """By the id of the event, best first."""
        self._stored: Sequence[Event] | None = None
        self.update()

    @property
    def counted(self) -> list[ListedMatch]:
        """What the average and the rates are of: all that are not rejected."""
        return [one for one in self.listed.values() if one.event.status is not Status.REJECTED]

    @property
    def rates(self) -> MatchRates:
        onsets_s = np.array([one.found_s for one in self.counted])
        return MatchRates(onsets_s + self.search.length_s / 2, self.found.searched)

    def update(self) -> None:
        """Follow the review's decisions."""
        if self._stored is not (stored := self.session.review.events):
            self._stored = stored
            self.listed = {one.event.id: one for one in list_matches(self.search, self.found, stored)}
            self.relisted.emit()

    def set_least(self, likeness: float) -> None:
        self._change(replace(self.search, least=round(min(max(likeness, LOWEST_LIKENESS), 1.0), 2)))
        self.reordered.emit()

    def set_label(self, label: str) -> None:
        self.session.edit(rename_matches, self.search, label)
        self._change(replace(self.search, label=label))
        self.changed.emit()

    def sections(self) -> list[Section]:
        self.update()
        return [
            Section(tenth, _title(tenth), [one.event for one in members])
            for tenth, members in groupby(self.listed.values(), _tenth)
        ]

    def card(self, event: Event) -> Card | None:
        if (match := self.listed.get(event.id)) is None:
            return None
        flags = {
            f"Marked before: {event.label[:40]}": match.marked_before,
            "The example": abs(match.found_s - self.search.onset_s) < 1e-3,
            "Rejected in another search": match.rejected_before,
        }
        return Card(
            self.found.derivations,
            ((match.found_s - _AROUND_S, match.found_s + self.search.length_s + _AROUND_S),),
            score="" if match.likeness is None else f"likeness {match.likeness:.2f}",
            flag=next((words for words, holds in flags.items() if holds), ""),
            page_only="It was marked outside this search, so it is changed on its page."
            * match.marked_before,
        )

    def summary(self) -> str:
        statuses = [one.event.status for one in self.counted]
        accepted = statuses.count(Status.ACCEPTED)
        return f"{matches_words(len(statuses))}, {rate_words(self.rates.per_hour)} · {accepted:,} accepted"

    def make_header(self) -> QWidget:
        return self._header(self)

    def decide(self, events: Sequence[Event], status: Status) -> None:
        if status is Status.CANDIDATE:
            self.session.edit(reopen_matches, events)
        else:
            super().decide(events, status)

    def _change(self, search: SavedSearch) -> None:
        self.search, self._stored = search, None
        remember_search(self.session.review, search)
        self.update()


def _tenth(match: ListedMatch) -> int:
    return -1 if match.likeness is None else min(9, int(10 * round(match.likeness, 2) + 1e-6))


def _title(tenth: int) -> str:
    return "No longer found" if tenth < 0 else f"Likeness {tenth / 10:g} to {(tenth + 1) / 10:g}"
