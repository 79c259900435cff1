"""The order of the cards, and which of them are selected. A card that has been drawn keeps its place."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from eegreview.gui.gallery.source import Section
from eegreview.review.events import Event, Status
from eegreview.review.notes import is_ward_mark

_DECIDED = {Status.ACCEPTED: "Accepted", Status.REJECTED: "Rejected"}
"""The last sections, for events that were decided before their cards had a place."""


@dataclass(frozen=True)
class Slot:
    event: Event
    section: Hashable
    gone: bool = False
    """Its event is no longer offered. The slot stays, empty, so that the others do not move."""

    @property
    def undecided(self) -> bool:
        return not self.gone and self.event.status is Status.CANDIDATE


class Board:
    """Slots up to the last that was drawn are fixed. The rest follow the source: new events, a new order."""

    def __init__(self) -> None:
        self.slots: list[Slot] = []
        self.current = 0
        self.selected = {0}
        """The places that a key means."""
        self.scrolled_rows = 0.0
        self._anchor = 0
        self._fixed = 0
        self._titles: dict[Hashable, str] = dict(_DECIDED.items())
        self._runs: list[list[Slot]] = []
        """For each place, the slots that stand with it under one heading."""
        self._open: Counter[Hashable] = Counter()

    def update(self, sections: Sequence[Section]) -> None:
        self._titles.update((section.key, section.title) for section in sections)
        offered = {event.id: Slot(event, section.key) for section in sections for event in section.events}
        before = self.slots[: self._fixed]
        same = [offered.pop(slot.event.id, None) for slot in before]
        self.slots = [
            _in_place_of(slot, found or _take_successor(slot.event, offered))
            for slot, found in zip(before, same, strict=True)
        ]
        waiting = [slot for slot in offered.values() if slot.undecided]
        if self.slots:  # the group that the reader has begun goes on
            waiting.sort(key=lambda slot: slot.section != self.slots[-1].section)
        self.slots += waiting
        for status in _DECIDED:
            self.slots += [Slot(s.event, status) for s in offered.values() if s.event.status is status]
        runs = [list(run) for _, run in groupby(self.slots, lambda slot: slot.section)]
        self._runs = [run for run in runs for _ in run]
        self._open = Counter(slot.section for slot in self.slots if slot.undecided)
        self.current, self._anchor = self._within(self.current), self._within(self._anchor)
        self.selected = {place for place in self.selected if place < max(1, len(self.slots))}

    def fix(self, place: int) -> None:
        """The card at this place has been drawn."""
        self._fixed = max(self._fixed, place + 1)

    def release(self) -> None:
        """Let the next ``update`` lay out everything afresh."""
        self._fixed, self.scrolled_rows = 0, 0.0
        self.move(0)

    def heading(self, place: int) -> tuple[str, str]:
        """The title over this card, and how many cards stand under it. Its group may go on elsewhere."""
        section, run = self.slots[place].section, self._runs[place]
        count = sum(not slot.gone for slot in run)
        left = sum(slot.undecided for slot in run)
        words = f"{left:,} of {count:,} left" if 0 < left < count else f"{count:,}"
        if others := self._open[section] - left:
            words += f", and {others:,} elsewhere"
        return self._titles[section], words

    @property
    def scattered(self) -> bool:
        """Whether the undecided cards of some group do not stand together."""
        sections = [section for section, _ in groupby(s.section for s in self.slots if s.undecided)]
        return len(sections) > len(self._open)

    def place_of(self, event_id: str) -> int | None:
        return next((at for at, s in enumerate(self.slots) if s.event.id == event_id and not s.gone), None)

    def next_undecided(self, start: int, step: int = 1) -> int | None:
        """From ``start`` on, going round."""
        count = len(self.slots)
        places = ((start + step * offset) % count for offset in range(count))
        return next((place for place in places if self.slots[place].undecided), None)

    @property
    def chosen(self) -> list[int]:
        """The selected places that hold an event, in order."""
        return [at for at in sorted(self.selected) if at < len(self.slots) and not self.slots[at].gone]

    def move(self, place: int, extend: bool = False, keep: bool = False) -> None:
        """Select this card alone; with ``extend``, all from the last such; with ``keep``, change nothing."""
        self.current = self._within(place)
        if extend:
            first, last = sorted((self._anchor, self.current))
            self.selected = set(range(first, last + 1))
        elif not keep:
            self._anchor, self.selected = self.current, {self.current}

    def toggle(self, place: int) -> None:
        self.current = self._anchor = self._within(place)
        self.selected ^= {self.current}

    def select(self, places: Iterable[int]) -> None:
        self.selected = set(places)
        if self.selected and self.current not in self.selected:
            self.current = self._anchor = min(self.selected)

    def _within(self, place: int) -> int:
        return max(0, min(place, len(self.slots) - 1))


def _in_place_of(before: Slot, now: Slot | None) -> Slot:
    if now is None:
        return replace(before, gone=True)
    return Slot(now.event, now.event.status) if before.section in _DECIDED and not now.undecided else now


def _take_successor(gone: Event, offered: dict[str, Slot]) -> Slot | None:
    """What another threshold, or an edit, has made of an event: it has another onset, and so another id."""
    for key, slot in offered.items():
        event = slot.event
        overlaps = event.onset_s < gone.stop_s and event.stop_s > gone.onset_s
        if overlaps and event.kind is gone.kind and is_ward_mark(event) == is_ward_mark(gone):
            return offered.pop(key)
    return None
