"""Driving the gallery as a user does."""

import contextlib
import time
from unittest import mock

from PySide6.QtCore import QRect, Qt
from PySide6.QtTest import QTest

from eegreview.gui.gallery import mount, sight


def quick_reader():
    """A patch under which a glance at a card is enough, and the screen holds any window."""
    return mock.patch.multiple(sight, SHORTEST_LOOK_S=0.04, desktop_of=lambda _: QRect(-99, -99, 9999, 9999))


def grid_of(window):
    return window.features.gallery.panel.grid


def wait_until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        QTest.qWait(2)
        time.sleep(0.004)  # lets the other threads run


def look(window):
    """Wait, as a reader does, until every card on the screen has been there with its traces."""
    grid = grid_of(window)

    def seen():
        slots = [grid.board.slots[place] for place in grid.whole_places()]
        events = [slot.event for slot in slots if not slot.gone]
        return slots and all(grid.sight.has_seen(event) and grid.sight.shows(event) for event in events)

    window.activateWindow()
    wait_until(seen)


def onsets(window, places=None):
    """Of the cards at these places; by default of all. None stands for an empty place."""
    slots = grid_of(window).board.slots
    slots = slots if places is None else [slots[place] for place in places]
    return [None if slot.gone else slot.event.onset_s for slot in slots]


def click_card(window, place, modifier=Qt.KeyboardModifier.NoModifier):
    grid = grid_of(window)
    QTest.mouseClick(grid.viewport(), Qt.MouseButton.LeftButton, modifier, grid.card_rect(place).center())


@contextlib.contextmanager
def watching_cards(window):
    """Yields a set that gains id, onset and stop of each card that is painted whole with its traces."""
    drawn, draw = set(), mount.draw_card

    def spy(painter, rect, facts, status, card, picture, *rest):
        grid = grid_of(window)
        for place in grid.whole_places() if picture and picture.image else ():
            if grid.card_rect(place) == rect:
                event = grid.board.slots[place].event
                drawn.add((event.id, event.onset_s, event.stop_s))
        draw(painter, rect, facts, status, card, picture, *rest)

    with mock.patch.object(mount, "draw_card", spy), quick_reader():
        yield drawn
