"""What must hold after anything that a user does. The monkey checks it at every step."""

import hashlib
from dataclasses import dataclass

from PySide6.QtWidgets import QApplication, QMainWindow

from eegreview.review.events import EventKind, Status


@dataclass(frozen=True)
class Moment:
    """What the reader has before them."""

    session: object
    changes: int
    page: tuple
    highlighted: frozenset
    several: bool
    span: object
    listed: dict
    conditions: tuple
    """While these stay the same, only a decision changes the queue."""
    seen: object
    cards: frozenset | None
    """The ids of the cards that are whole on the screen; None while the page is up."""

    @classmethod
    def of(cls, window):
        if window.workspace is None:
            return None
        session, queue, viewer = (
            window.workspace.session,
            window.workspace.side.queue,
            window.workspace.viewer,
        )
        overruled = [event for event in session.review.events if event.status is Status.OVERRULED]
        highlighted, cards = [*queue.selected, queue.current], None
        if viewer.isHidden():
            panel = window.features.gallery.panel
            assert {e.id for e in highlighted if e} <= {e.id for e in panel.selected}, (
                "list and cards disagree"
            )
            highlighted, slots = panel.selected, panel.grid.board.slots
            cards = frozenset(slots[place].event.id for place in panel.grid.whole_places())
        return cls(
            session,
            len(session.review.history()),
            viewer.page,
            frozenset(event.id for event in highlighted if event),
            len(queue.selected) > 1,
            viewer.selection,
            {event.id: event for event in session.events},
            (session.choices, session.review.setup, [*map(id, session.results.values())], overruled),
            session.review.seen,
            cards,
        )

    def edits(self):
        """The changes since this moment, and whether any of them only retraces the history."""
        changes = self.session.review.history()[self.changes :]
        pairs = [pair for change in changes for pair in change.events]
        return pairs, any(change.undoes or change.redoes for change in changes)


def _touches(event, start_s, stop_s):
    return event.onset_s <= stop_s + 1e-6 and event.stop_s >= start_s - 1e-6


def check_key(before):
    """A key acts on what is highlighted and on the screen, and on nothing else."""
    pairs, retraced = before.edits()
    for old, new in () if retraced else pairs:
        if before.cards is not None:
            assert new and new.id in before.highlighted & before.cards, (
                f"a key changed {new or old}, which was not highlighted among the cards on the screen"
            )
            continue
        if known := before.listed.get((old or new).id):
            spanned = before.span and _touches(known, before.span.start_s, before.span.stop_s)
            assert known.id in before.highlighted or spanned, (
                f"a key changed {known}, which was not highlighted"
            )
        event = known or old or new
        assert before.several or _touches(event, *before.page), f"a key changed {event} off {before.page}"


def check_cards(before, after, drawn):
    """Only ``drawn`` cards are decided, the history says so, and no hidden page counts as seen."""
    for change in before.session.review.history()[before.changes :]:
        on_cards = change.action.endswith("in the gallery")
        if change.undoes or change.redoes:
            continue
        assert before.cards is not None or not on_cards, f"{change.action} while the page was up"
        for _, new in change.events if on_cards else ():
            assert (new.id, new.onset_s, new.stop_s) in drawn, f"{new} was decided, and never drawn"
            assert new.from_card == (new.status is not Status.CANDIDATE)
    if after and after.session is before.session and None not in (before.cards, after.cards):
        assert after.session.review.seen == before.seen, "a hidden page was counted as seen"


def check_no_edit(before, what):
    assert not before.edits()[0], f"{what} changed the review's events"


def check_queue(before, after):
    """Nothing undecided disappears: it is still listed, or a decision of its kind and extent settled it."""
    pairs, retraced = before.edits()
    if (
        after is None
        or after.session is not before.session
        or after.conditions != before.conditions
        or retraced
    ):
        return
    touched = {event.id for pair in pairs for event in pair if event}
    seizures = [event for event in after.listed.values() if event.kind is EventKind.SEIZURE]
    spans = [(event.onset_s, event.stop_s) for event in seizures]
    spans += [event.proposed for event in after.listed.values() if event.proposed]
    for gone in before.listed.values():
        if gone.status is not Status.CANDIDATE or gone.id in after.listed or gone.id in touched:
            continue
        if before.listed.keys() & touched and any(old and not new for old, new in pairs):
            continue  # a deleted decision gives back its candidate, which may take in its neighbours
        left = [
            at_s
            for at_s in range(int(gone.onset_s), int(gone.stop_s) + 1)
            if at_s < max(gone.stop_s, gone.onset_s + 1e-3)
            and not any(a < at_s + 1 and b > at_s for a, b in spans)
        ]
        assert not left, f"{gone} left the queue undecided"


def check_no_orphan(known):
    for widget in QApplication.topLevelWidgets():
        orphan = not widget.parent() and not isinstance(widget, QMainWindow) and widget not in known
        assert not orphan, f"{widget} has no parent"


class KeptFiles:
    """No output replaces a recording or a review."""

    def __init__(self, recordings):
        self._recordings = {path: (self._stamp(path), self._digest(path)) for path in recordings}
        self._reviews = set()

    def check(self):
        for path, (stamp, digest) in self._recordings.items():
            assert self._stamp(path) == stamp or self._digest(path) == digest, f"{path.name} was replaced"
            if (review := path.with_name(f"{path.name}.eegreview")) in self._reviews or review.exists():
                self._reviews.add(review)
                with review.open("rb") as file:
                    assert file.read(6) in (b"SQLite", b""), f"{review.name} was replaced"

    @staticmethod
    def _stamp(path):
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns

    @staticmethod
    def _digest(path):
        return hashlib.sha256(path.read_bytes()).digest()
