"""What the gallery asks of whoever has events to show as cards."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from eegreview.gui.session import Session
from eegreview.review import edits
from eegreview.review.events import Event, Status
from eegreview.timeline.spans import Span


@dataclass(frozen=True)
class Section:
    """Events under one heading. ``key`` stays the same while its title and members change."""

    key: Hashable
    title: str
    events: Sequence[Event]


@dataclass(frozen=True)
class Card:
    """What to show of one event."""

    leading: tuple[str, ...]
    """Labels of derivations or of the page's traces, strongest first. Large cards add others."""
    excerpts: tuple[Span, ...]
    """The stretches whose traces are drawn, side by side."""
    spectrogram: Span | None = None
    score: str = ""
    """Such as ``peak 0.93``."""
    words: str = ""
    """A description, for the tooltip."""
    flag: str = ""
    """What the reader must not overlook, such as a ward mark nearby."""
    page_only: str = ""
    """Why a card is not enough to decide this event, as a sentence; or empty."""


class CardSource(QObject):
    """The gallery keeps the cards that were drawn in their places, whatever ``sections`` says later."""

    changed = Signal()
    """Anything that the methods return is different now. Changes of the review need no signal."""

    noun = "candidate"
    """What an event is called in messages."""

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.session = session

    def sections(self) -> Sequence[Section]:
        """In the order to read them, with decided events too. An event keeps its id when it is decided."""
        raise NotImplementedError

    def card(self, event: Event) -> Card | None:
        """None while that is not known yet. It is called while painting, and must read nothing."""
        raise NotImplementedError

    def summary(self) -> str:
        """A few words for the head of the gallery."""
        raise NotImplementedError

    def emptiness(self) -> str:
        """What to say where there is no card."""
        return "There is nothing to show."

    def make_header(self) -> QWidget | None:
        """A panel to stand over the cards. It is asked for once, and the gallery owns it."""
        return None

    def want(self, events: Sequence[Event]) -> None:
        """These are on the screen, and ``card`` does not know them yet."""

    def decide(self, events: Sequence[Event], status: Status) -> None:
        """Store one undo step. ``Status.CANDIDATE`` takes a decision back."""
        self.session.edit(edits.decide, events, status, True)
