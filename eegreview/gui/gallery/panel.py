"""The gallery as one widget: a line of facts and buttons, the source's own header, and the cards."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from eegreview.gui.drawing.remarks import filters_in_force
from eegreview.gui.gallery.board import Board
from eegreview.gui.gallery.deciding import Deciding
from eegreview.gui.gallery.grid import CardGrid
from eegreview.gui.gallery.source import CardSource
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.actions import make_action, make_button
from eegreview.gui.widgets.plain import plain_label
from eegreview.recording.model import Kind
from eegreview.review.events import Event, Status
from eegreview.review.notes import is_ward_mark
from eegreview.words import counted


class GalleryPanel(QWidget):
    def __init__(
        self, viewer: Viewer, source: CardSource, say: Callable[[str], None], parent: QWidget | None
    ) -> None:
        super().__init__(parent)
        self.hide()
        self._display, self._say = viewer.display, say
        self.grid = CardGrid(viewer, source, self)
        self._deciding = Deciding(self.grid, viewer.timeline, say)
        self._sources: dict[CardSource, tuple[Board, QWidget | None]] = {}
        self.summary, self.details = plain_label(), plain_label()
        self.summary.setStyleSheet("font-weight: bold")
        self.details.setStyleSheet("font-size: 11px")
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._layout.addWidget(self._make_head())
        self._layout.addWidget(self.grid, 1)
        self.setFocusProxy(self.grid)
        self._display.changed.connect(self._show_details)
        self._show_details()

    @property
    def selected(self) -> list[Event]:
        return [self.grid.board.slots[place].event for place in self.grid.board.chosen]

    def show_source(self, source: CardSource) -> None:
        """Each source keeps its own order and place."""
        if source not in self._sources:
            self._sources[source] = Board(), (header := source.make_header())
            if header:
                self._layout.insertWidget(1, header)
        for other, (_, header) in self._sources.items():
            if header:
                header.setVisible(other is source)
        self.grid.pictures.retry()
        self.grid.show_board(source, self._sources[source][0])
        self.refresh()

    def forget(self, source: CardSource) -> None:
        if header := self._sources.pop(source, (None, None))[1]:
            header.hide()
            header.deleteLater()

    def refresh(self) -> None:
        source, board = self.grid.source, self.grid.board
        board.update(source.sections())
        self.grid.show_board(source, board)
        marks = sum(e.status is Status.CANDIDATE and is_ward_mark(e) for e in source.session.events)
        parts = [f"⚑ {counted(marks, 'ward mark')} to answer"] if marks else []
        parts += [source.summary(), *["Regroup joins the groups"] * board.scattered]
        self.summary.setText(" · ".join(parts))
        self.grid.moved.emit()

    def regroup(self) -> None:
        self.grid.board.release()
        self.grid.pictures.retry()
        self.refresh()

    def make_actions(self) -> tuple[list[QAction], list[QAction]]:
        """The gallery's commands, and its ways to move and select."""
        decide, step, grid = self._deciding.decide, self._step, self.grid
        commands = [
            make_action(self, "Accept the selected cards", partial(decide, Status.ACCEPTED), "A"),
            make_action(self, "Reject the selected cards", partial(decide, Status.REJECTED), "R"),
            make_action(self, "Leave the selected cards undecided", partial(decide, Status.CANDIDATE), "U"),
            make_action(self, "Select the group's cards on the screen", self._select_group, "Space"),
            make_action(self, "Select all cards on the screen", self._select_screen, "Ctrl+A"),
            make_action(self, "Regroup the cards", self.regroup, "Shift+G"),
            make_action(self, "Larger cards", partial(grid.step_size, 1), "+", "="),
            make_action(self, "Smaller cards", partial(grid.step_size, -1), "-"),
        ]
        moves: list[tuple[str, Callable[..., None], str]] = [
            ("the next card", partial(step, 1, 0), "Right"),
            ("the previous card", partial(step, -1, 0), "Left"),
            ("the card below", partial(step, 0, 1), "Down"),
            ("the card above", partial(step, 0, -1), "Up"),
            ("the next screen", partial(grid.turn, 1), "PgDown"),
            ("the previous screen", partial(grid.turn, -1), "PgUp"),
            ("the first card", partial(grid.go, 0), "Home"),
            ("the last card", self._go_to_end, "End"),
        ]
        listed: list[tuple[str, Callable[[], None], str]] = [
            *((f"To {where}", run, key) for where, run, key in moves),
            ("To the next undecided card", partial(self._seek, 1), "N"),
            ("To the previous undecided card", partial(self._seek, -1), "P"),
            *(
                (f"Select up to {where}", partial(run, extend=True), f"Shift+{key}")
                for where, run, key in moves
            ),
            *(
                (f"To {to}, keeping the selection", partial(run, keep=True), f"Ctrl+{key}")
                for to, run, key in moves[:2]  # Ctrl+Up and Ctrl+Down move the threshold
            ),
            ("Select only this card", partial(step, 0, 0), "Esc"),
        ]
        return commands, [
            *(make_action(self, text, run, key, repeat=True) for text, run, key in listed),
            make_action(self, "Select or unselect this card", self._toggle, "Ctrl+Space"),
        ]

    def _make_head(self) -> QWidget:
        head, words = QWidget(), QVBoxLayout()
        words.setSpacing(0)
        for label in (self.summary, self.details):  # their words must never move the cards
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            label.setFixedHeight(self.fontMetrics().height())
            words.addWidget(label)
        row = QHBoxLayout(head)
        row.setContentsMargins(8, 2, 2, 2)
        row.setSpacing(4)
        row.addLayout(words, 1)
        decide = self._deciding.decide
        for text, run, tooltip in (
            ("Select group", self._select_group, "Select the group's cards on the screen (Space)"),
            ("✓ Accept", partial(decide, Status.ACCEPTED), "Accept the selected cards (A)"),
            ("✕ Reject", partial(decide, Status.REJECTED), "Reject the selected cards (R)"),
            ("Page", self.grid.opened.emit, "Open the card's page (Enter)"),
            ("Regroup", self.regroup, "Put what is undecided first, in whole groups (Shift+G)"),
            ("−", partial(self.grid.step_size, -1), "Smaller cards (-)"),
            ("+", partial(self.grid.step_size, 1), "Larger cards, with more traces (+)"),
        ):
            button = make_button(text, run, tooltip, once=len(text) > 1)
            button.setAccessibleName(tooltip)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.setFixedWidth(self.fontMetrics().horizontalAdvance(text) + 18)
            row.addWidget(button)
        return head

    def _show_details(self) -> None:
        eeg = [trace for trace in self._display.traces if trace.kind is Kind.EEG]
        filters = replace(self._display.options.filters, remove_muscle=False)
        used = filters_in_force(self._display.recording, eeg, filters).describe()
        own = ", some traces filtered otherwise" * bool(filters.own)
        self.details.setText(f"Excerpts, each at its own scale; {used}{own}")

    def _step(self, columns: int, rows: int, extend: bool = False, keep: bool = False) -> None:
        """After scrolling away from the current card, the arrows begin at the first on the screen."""
        grid, whole = self.grid, self.grid.whole_places()
        place = grid.board.current + columns + rows * grid.columns
        if whole and grid.board.current not in whole:
            place = whole[0]
        elif place < 0:
            place = grid.board.current
        grid.go(place, extend, keep)

    def _go_to_end(self, extend: bool = False) -> None:
        self.grid.go(len(self.grid.board.slots), extend)

    def _seek(self, step: int) -> None:
        if (place := self.grid.board.next_undecided(self.grid.board.current + step, step)) is None:
            self._say("No card is left to decide.")
        else:
            self.grid.go(place)

    def _toggle(self) -> None:
        self.grid.board.toggle(self.grid.board.current)
        self.grid.show_selection()

    def _select_group(self) -> None:
        board, whole = self.grid.board, self.grid.whole_places()
        lead = board.slots[board.current if board.current in whole else whole[0]] if whole else None
        self._select([place for place in whole if lead and board.slots[place].section == lead.section])

    def _select_screen(self) -> None:
        self._select(self.grid.whole_places())

    def _select(self, places: list[int]) -> None:
        """The undecided ones, if there are any: what is highlighted is what a key will decide."""
        slots = self.grid.board.slots
        places = [at for at in places if slots[at].undecided] or [at for at in places if not slots[at].gone]
        self.grid.board.select(places)
        self.grid.show_selection()
        self._say(f"{counted(len(places), 'card')} selected.")
