"""The queue as cards: the ward's marks, and then the candidates in groups of like ones."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QObject, QTimer

from eegreview.gui.gallery.source import Card, CardSource, Section
from eegreview.gui.session import Session
from eegreview.review.events import Event, EventKind, Status
from eegreview.review.notes import is_ward_mark
from eegreview.review.vocabulary import describe
from eegreview.timeline.spans import Span
from eegreview.words import counted

_TRACES_S, _BEFORE_S = 10.0, 1.5
_MARGIN_S, _LONGEST_SPECTROGRAM_S = 10.0, 600.0
_NEAR_A_MARK_S = 60.0
_GATHERING_MS = 400
"""A card that is drawn stays put, so the first wait this long for others of their groups."""
_OFF_SCREEN_MS = 1000
"""How often to take in descriptions for which no card on the screen is waiting."""


class CandidateCards(CardSource):
    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(session, parent)
        self._events: list[Event] = []
        self._marks: list[Event] = []
        self._on_screen: list[Event] = []
        self._error = ""
        self._gathering = QTimer(self, singleShot=True, interval=_GATHERING_MS)
        self._gathering.timeout.connect(self.changed)
        self._gathering.start()
        self._later = QTimer(self, singleShot=True, interval=_OFF_SCREEN_MS)
        self._later.timeout.connect(self.changed)
        session.describing.described.connect(self._take_descriptions)
        session.describing.failed.connect(self._go_without)
        session.growth.returned.connect(self._take_descriptions)
        session.analysis.state_changed.connect(self.changed)

    def sections(self) -> list[Section]:
        session = self.session
        self._marks = [event for event in session.events if is_ward_mark(event)]
        decided = [
            event
            for event in session.events
            if event.status in (Status.ACCEPTED, Status.REJECTED)
            and (event.kind is EventKind.SEIZURE or event.proposed)
        ]
        events = [e for e in (*session.core.queue("likely", wait=False), *decided) if not is_ward_mark(e)]
        self._events = [*self._marks, *events]
        self._ask()
        groups = [] if self._waiting else session.describing.groups(events)
        grouped = {event.id for group in groups for event in group.events}
        return [
            Section("ward", "Ward marks", self._marks),
            *(Section(group.key, group.words, group.events) for group in groups),
            Section("waiting", "Not grouped yet", [event for event in events if event.id not in grouped]),
        ]

    def card(self, event: Event) -> Card | None:
        description = self.session.describing.get(event)
        if self._waiting or not (description or self._error):
            return None
        leading, page_only = description.leading if description else (), ""
        if is_ward_mark(event):
            page_only = "A ward mark is answered on its page."
        elif not leading:
            page_only = "No derivation is known to lead this event, so it is decided on its page."
        return Card(
            leading,
            excerpts(event, self._peak_s(event)),
            (
                event.onset_s - _MARGIN_S,
                min(event.stop_s + _MARGIN_S, event.onset_s + _LONGEST_SPECTROGRAM_S),
            ),
            "" if event.probability is None else f"peak {event.probability:.2f}",
            description.words if description else self._error,
            self._flag(event),
            page_only,
        )

    def summary(self) -> str:
        count = sum(event.status is Status.CANDIDATE for event in self._events[len(self._marks) :])
        scores = self.session.scores
        return f"{counted(count, 'candidate')} to review" + " so far" * (not (scores and scores.complete))

    def emptiness(self) -> str:
        if self.session.analysis.running:
            return "Analysing. Candidates appear here as they are found."
        if self.session.scores and self.session.scores.complete:
            return "No candidate at these thresholds.\nThat does not rule out a seizure."
        return "The recording is not analysed to the end."

    def want(self, events: Sequence[Event]) -> None:
        self._on_screen = list(events)
        self._ask()

    @property
    def _waiting(self) -> bool:
        return self._gathering.isActive() and self.session.describing.busy

    def _ask(self) -> None:
        if not self._error:
            self.session.describing.want([*self._on_screen, *self._events], "gallery")

    def _take_descriptions(self) -> None:
        self._error = ""
        if self._waiting:
            return
        if self._on_screen or not self.session.describing.busy:
            self._later.stop()
            self.changed.emit()
        elif not self._later.isActive():
            self._later.start()

    def _go_without(self, error: str) -> None:
        self._error = error
        self.changed.emit()

    def _peak_s(self, event: Event) -> float | None:
        """The middle of the most probable seconds, by the detector that proposed it."""
        scores = self.session.results.get(event.origin) or self.session.scores
        first = max(0, math.floor(event.onset_s))
        values = self.session.gated(scores).probability[first : math.ceil(event.stop_s)] if scores else ()
        if not len(values) or np.isnan(values).all():
            return None
        return first + 0.5 + float(np.convolve(np.nan_to_num(values), np.ones(5))[2:-2].argmax())

    def _flag(self, event: Event) -> str:
        if is_ward_mark(event):
            return f"Ward: {_ward_words(event)}"
        for mark in self._marks:
            if (
                mark.onset_s - _NEAR_A_MARK_S <= event.stop_s
                and mark.stop_s + _NEAR_A_MARK_S >= event.onset_s
            ):
                return f"Near a ward mark: {_ward_words(mark)}"
        return "" if event.label == "sz" else describe(event.label)


def excerpts(event: Event, peak_s: float | None) -> tuple[Span, ...]:
    """Ten seconds from just before the onset; or five of those, and five around a later peak.

    At a low threshold a candidate may begin long before the seizure that it holds.
    """
    start_s = event.onset_s - (_BEFORE_S if event.duration_s else _TRACES_S / 2)
    peak_s = event.onset_s + event.duration_s / 2 if peak_s is None else peak_s
    if peak_s <= start_s + _TRACES_S - 1:
        return ((start_s, start_s + _TRACES_S),)
    later_s = event.onset_s + round(peak_s - _TRACES_S / 4 - event.onset_s)
    return (start_s, start_s + _TRACES_S / 2), (later_s, later_s + _TRACES_S / 2)


def _ward_words(mark: Event) -> str:
    return " ".join((mark.label if mark.kind is EventKind.NOTE else mark.comment).split())[:60]
