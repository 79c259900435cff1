"""Which events a key means: those that are highlighted and on the screen, and no others."""

import time
from collections.abc import Callable, Sequence

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QMessageBox, QWidget

from eegreview.gui.queue.navigation import place_of
from eegreview.gui.queue.panel import QueuePanel
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.dialogs import open_dialog
from eegreview.review.events import Event, EventKind, Status
from eegreview.words import counted

_LONGEST_TURN_S = 0.75
"""A key that is pressed while the page turns waits for it, until this long after the turn began."""


class Targets:
    def __init__(
        self, session: Session, queue: QueuePanel, viewer: Viewer, say: Callable[[str], None]
    ) -> None:
        self._session, self._queue, self._viewer, self._say = session, queue, viewer, say
        self._turned_at = time.monotonic()
        viewer.timeline.page_changed.connect(self._note_turn)

    def on_page(self, event: Event) -> bool:
        return self._viewer.timeline.on_page(*place_of(event, self._viewer.timeline))

    def shown(self, event: Event) -> bool:
        """Whether its traces are on the screen, which on a slow disk is later than the page's turn."""
        return not self._viewer.isHidden() and self._viewer.shows(*place_of(event, self._viewer.timeline))

    def highlighted(self) -> list[Event]:
        """Several selected rows, or the current event if it is shown. Otherwise none, and it says why."""
        if self._viewer.isHidden():
            self._say("Nothing was done: the page is not on the screen.")
            return []
        if len(selected := self._queue.selected) > 1:
            return selected
        current = self._queue.current
        if current and self.on_page(current):
            self._await_page(current)
            if self.shown(current) and self._queue.current == current:
                return [current]
            self._say("Nothing was done: the event's page is not on the screen.")
        elif here := next(
            (e for e in self._session.events if e.status is Status.CANDIDATE and self.on_page(e)), None
        ):
            self._queue.set_current(here)
            self._say("Nothing was done. The candidate on this page is selected now: press the key again.")
        elif current:
            when = self._viewer.timeline.text(current.onset_s)
            self._say(f"Nothing was done: the selected event, at {when}, is not on this page. Click its row.")
        else:
            self._say("No event is selected on this page. Click one, or press N for the next candidate.")
        return []

    def out_of_sight(self, events: Sequence[Event]) -> int:
        """How many show neither on the page nor in the list."""
        rows = self._queue.rows_on_screen()
        return sum(event.id not in rows and not self.shown(event) for event in events)

    def off_page(self, events: Sequence[Event]) -> int:
        return sum(not self.shown(event) for event in events)

    def confirm(self, question: str, verb: str, act: Callable[[], object]) -> None:
        confirm(self._queue.window(), question, verb, act)

    def _note_turn(self) -> None:
        self._turned_at = time.monotonic()

    def _await_page(self, event: Event) -> None:
        while not self.shown(event) and time.monotonic() < self._turned_at + _LONGEST_TURN_S:
            loop = QEventLoop()
            QTimer.singleShot(5, loop.quit)
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)


def question_before(verb: str, events: Sequence[Event], unseen: int) -> str:
    """What to ask before acting on several events. Empty if none is decided or ``unseen``."""
    decided = [event for event in events if event.status in (Status.ACCEPTED, Status.REJECTED)]
    seizures = sum(e.status is Status.ACCEPTED and e.kind is EventKind.SEIZURE for e in decided)
    others = len(decided) - seizures
    lines = [f"This includes {counted(seizures, 'accepted seizure')}."] * bool(seizures)
    lines += [f"{others:,} {'has' if others == 1 else 'have'} been decided before."] * bool(others)
    lines += [f"The EEG of {unseen:,} is not on the screen."] * bool(unseen)
    return " ".join([f"{verb} {counted(len(events), 'event')}?", *lines]) if lines else ""


def confirm(window: QWidget, question: str, verb: str, act: Callable[[], object]) -> None:
    """Act at once without a ``question``. Otherwise a stray Enter or space means no."""
    if not question:
        act()
        return
    box = QMessageBox(window)
    box.setIcon(QMessageBox.Icon.Question)
    box.setWindowTitle(verb)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    box.addButton(verb, QMessageBox.ButtonRole.AcceptRole).clicked.connect(lambda: act())
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    open_dialog(box)
