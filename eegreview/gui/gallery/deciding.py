"""What A, R and U do in the gallery. They decide selected cards that the reader has seen, and no others."""

from collections.abc import Callable, Sequence
from functools import partial

from eegreview.gui.gallery.grid import CardGrid
from eegreview.gui.queue.targets import confirm, question_before
from eegreview.review import edits
from eegreview.review.events import Event, Status
from eegreview.timeline.position import Timeline
from eegreview.words import counted


class Deciding:
    def __init__(self, grid: CardGrid, timeline: Timeline, say: Callable[[str], None]) -> None:
        self._grid, self._timeline, self._say = grid, timeline, say

    def decide(self, status: Status) -> None:
        """Of several cards, it takes the undecided ones. It asks before it changes several decisions, and
        if some that were seen have since left the screen.
        """
        grid, board = self._grid, self._grid.board
        if not (chosen := {board.slots[place].event: place for place in board.chosen}):
            self._say("Nothing was done: no card is selected.")
            return
        if len(chosen) == 1 and (reason := self._reason_to_skip(board.chosen[0], status)):
            self._say(f"Nothing was done. {reason}")
            return
        meant = edits.meant_among(list(chosen), status)
        cards = {event: grid.card_at(chosen[event]) for event in meant}
        for_pages = sum(bool(card and card.page_only) for card in cards.values())
        allowed = [event for event, card in cards.items() if not (card and card.page_only)]
        events = list(filter(grid.sight.has_seen, allowed))
        left_out = {
            "whose traces were not on the screen long enough": len(allowed) - len(events),
            "to decide on the page": for_pages,
            "decided before or the ward's": len(chosen) - len(meant),
        }
        remark = ", ".join(f"{count:,} {why}" for why, count in left_out.items() if count)
        remark = remark and f" Left out: {remark}."
        if not events:
            self._say(f"Nothing was done.{remark}")
            return
        verb, question = edits.VERBS[status], ""
        if len(chosen) > 1:
            question = question_before(verb, events, len(events) - sum(map(self._on_screen(), events)))
        act = partial(self._decide, events, status, min(chosen[event] for event in meant), remark)
        confirm(grid.window(), question and question + remark, verb, act)

    def _on_screen(self) -> Callable[[Event], bool]:
        grid = self._grid
        whole = {grid.board.slots[place].event.id for place in grid.whole_places()}
        return lambda event: event.id in whole and grid.sight.shows(event)

    def _reason_to_skip(self, place: int, status: Status) -> str:
        """For one card alone, which must be on the screen now."""
        grid = self._grid
        event, card = grid.board.slots[place].event, grid.card_at(place)
        if place not in grid.whole_places():
            grid.reveal(place)
            return "The selected card was not on the screen. It is now: press the key again."
        if card and card.page_only:
            return f"{card.page_only} Enter opens it."
        if not grid.sight.shows(event):
            return "The card has no traces to judge. Enter opens its page."
        if not grid.sight.has_seen(event):
            return "The card has only just appeared, or part of it is covered."
        if event.status is status:
            return f"It is {'undecided' if status is Status.CANDIDATE else status.value} already."
        return ""

    def _decide(self, events: Sequence[Event], status: Status, first: int, remark: str) -> None:
        grid = self._grid
        grid.source.decide(events, status)
        what = counted(len(events), "card") if events[1:] else self._timeline.text(events[0].onset_s)
        done = f"{edits.VERBS[status]}ed {what}.{remark}"
        if status is Status.CANDIDATE:
            self._say(done)
        elif (following := grid.board.next_undecided(first)) is None:
            grid.go(grid.board.current)
            self._say(f"{done} No card is left to decide.")
        else:
            grid.go(following, to_top=True)
            self._say(done + " Continued from the top." * (following < first))
