"""Switching between the page and the gallery. The gallery's widgets are made on first use."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from PySide6.QtCore import QKeyCombination, QObject, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QMenu

from eegreview.gui.gallery.page_keys import PageKeys
from eegreview.gui.host import Host
from eegreview.gui.widgets.actions import make_action
from eegreview.review.events import Event

if TYPE_CHECKING:
    from eegreview.gui.app.workspace import Workspace
    from eegreview.gui.gallery.panel import GalleryPanel
    from eegreview.gui.gallery.source import CardSource

_PAGE_BOXES = ("Sensitivity", "Timebase")
_USED_KEY = "gallery/used"
_A_SCREEN = 20


class GalleryController(QObject):
    def __init__(self, host: Host, workspace: Workspace, about_the_page: Collection[QAction]) -> None:
        """``about_the_page`` are the commands of the File menu that need a page."""
        super().__init__(workspace.session)
        self._host, self._workspace, self._session = host, workspace, workspace.session
        self._viewer, self._side = workspace.viewer, workspace.side
        self._page_keys = PageKeys(host.window, about_the_page)
        self.panel: GalleryPanel | None = None
        self.shown = False
        self._candidates: CardSource | None = None
        self._left_by_card = False
        self._before: Event | None = None
        """What was current on the page when the gallery took its place."""
        self._listed: list[str] | None = None
        self._followed = 0
        """How many changes the history had when the gallery last looked."""
        self._own: list[QAction] = []
        self.switch = make_action(self, "Gallery", self._switch, "G")
        self.switch.setCheckable(True)
        self.switch.setToolTip("The candidates as cards, in groups (G)")
        self._enter = make_action(self, "", self._pass_through, "Return", "Enter")
        self._enter.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)  # fields need it too
        self._viewer.addAction(self._enter)
        self._side.menu.addSeparator()
        self._side.menu.addActions([self.switch, self._enter])
        self._viewer.toolbar.addAction(self.switch)
        self._session.analysis.state_changed.connect(self._describe_ahead)
        self._show_states()

    @property
    def source(self) -> CardSource | None:
        """Whose cards the gallery shows, or showed last."""
        return self.panel.grid.source if self.panel else None

    def show(self, source: CardSource | None = None, afresh: bool = False) -> None:
        """By default the candidates. It returns to the source's last place, unless ``afresh``."""
        source = source or self._candidate_cards()
        panel = self.panel or self._make_panel(source)
        if self.shown:
            panel.grid.source.changed.disconnect(self._refresh)
        else:
            self._before, self._listed = self._side.queue.current, None
            self._followed = len(self._session.review.history())
            self._viewer.timeline.set_following(False)
            self._viewer.tools.clear()
            self._page_keys.put_away([self.switch, self._enter, *self._own])
        self.shown = True
        self._show_states()
        self._workspace.bring_to_front(panel)
        source.changed.connect(self._refresh)
        panel.show_source(source)
        if afresh:
            panel.regroup()

    def leave(self) -> None:
        """Back to the page as it was."""
        if self.shown and self.panel:
            self.shown = self._left_by_card = False
            self.panel.grid.source.changed.disconnect(self._refresh)
            self._page_keys.bring_back()
            self._show_states()
            self._workspace.bring_to_front(self._viewer)
            self._side.queue.set_current(self._before and self._side.commands.find(self._before.id))

    def forget(self, source: CardSource) -> None:
        """Call it before a source is deleted."""
        if self.panel and source is self.source:
            self.leave()
            self._left_by_card = False
            self._show_states()
            self.panel.show_source(self._candidate_cards())
        if self.panel:
            self.panel.forget(source)

    def shut_down(self) -> None:
        self.leave()
        if self.panel:
            self.panel.grid.pictures.stop()

    def _describe_ahead(self) -> None:
        """The first screen; and all for a reader who uses the gallery, so that it opens on whole groups."""
        session, count = self._session, None if self._host.preferences.get(_USED_KEY, False) else _A_SCREEN
        if not (self.shown or session.analysis.running) and (events := session.core.queue("probability")):
            session.describing.want(events[:count], "gallery")

    def _candidate_cards(self) -> CardSource:
        from eegreview.gui.gallery.candidates import CandidateCards

        self._candidates = self._candidates or CandidateCards(self._session, self)
        return self._candidates

    def _make_panel(self, source: CardSource) -> GalleryPanel:
        from eegreview.gui.gallery.panel import GalleryPanel

        self.panel = panel = GalleryPanel(self._viewer, source, self._host.say, self._workspace.widget(0))
        panel.addAction(self._enter)
        self._host.preferences.set(_USED_KEY, True)
        commands, moves = panel.make_actions()
        self._side.menu.addActions(commands)
        self._side.menu.addMenu(moving := QMenu("Move and select", self._side.menu))
        moving.addActions(moves)
        self._own = [*commands, *moves, moving.menuAction()]
        panel.grid.moved.connect(self._show_in_list)
        panel.grid.opened.connect(self._open_page)
        panel.grid.unused_key.connect(self._explain)
        self._side.queue.picked.connect(self._follow_list)
        for changed in (self._session.events_changed, self._session.growth.changed):
            changed.connect(self._refresh)
        self._session.changed.connect(self._follow_undo)
        self._viewer.timeline.clock_changed.connect(self._refresh)
        return panel

    def _show_states(self) -> None:
        shown, toolbar, table = self.shown, self._viewer.toolbar, self._side.queue.table
        self.switch.setChecked(shown)
        self._enter.setText("Open the card's page" if shown else "Back to the card")
        self._enter.setVisible(shown or self._left_by_card)
        for action in self._own:
            action.setVisible(shown)
        if self.panel:
            self._side.buttons.setHidden(shown)
            for box in (toolbar.montage_box, *(toolbar.boxes[name] for name in _PAGE_BOXES)):
                box.setDisabled(shown)
            modes, menus = QAbstractItemView.SelectionMode, Qt.ContextMenuPolicy
            table.setSelectionMode(modes.SingleSelection if shown else modes.ExtendedSelection)
            table.setContextMenuPolicy(menus.PreventContextMenu if shown else menus.CustomContextMenu)

    def _switch(self) -> None:
        if self.shown:
            self.leave()
        else:
            self.show(self.source if self._left_by_card else None)

    def _pass_through(self) -> None:
        if self.shown:
            self._open_page()
        else:
            self.show(self.source)

    def _open_page(self) -> None:
        if not (self.panel and (board := self.panel.grid.board).slots):
            return
        event = board.slots[board.current].event
        self._side.commands.navigation.reveal(event)
        self._leave_for(event)
        self._host.say("Enter goes back to the card.")

    def _leave_for(self, event: Event | None) -> None:
        self._before = event
        self.leave()
        self._left_by_card = True
        self._show_states()

    def _refresh(self) -> None:
        if self.shown and self.panel:
            self.panel.refresh()

    def _show_in_list(self) -> None:
        """The list highlights what the gallery does, and the panel under it explains that."""
        if self.shown and self.panel:
            queue, listed = self._side.queue, {event.id for event in self._session.events}
            events = [event for event in self.panel.selected if event.id in listed]
            ids = [event.id for event in events]
            if ids != self._listed or (queue.current and queue.current.id not in ids):
                self._listed = ids
                queue.select(events)

    def _follow_list(self, event: Event) -> None:
        """A click in the list goes to the event's card, or else to its page."""
        if self.shown and self.panel:
            if (place := self.panel.grid.board.place_of(event.id)) is None:
                self._leave_for(event)
            else:
                self.panel.grid.go(place)

    def _follow_undo(self) -> None:
        """Select the cards whose decision was taken back, or made again. Other events are on the page."""
        if not (self.shown and self.panel):
            return
        review, grid = self._session.review, self.panel.grid
        fresh = review.history()[self._followed :]
        self._followed += len(fresh)
        last = fresh[-1] if fresh else None
        if not (last and last.events and last.reviewer == review.reviewer and (last.undoes or last.redoes)):
            return
        ids = {event.id for pair in last.events for event in pair if event}
        if places := [at for at, slot in enumerate(grid.board.slots) if slot.event.id in ids]:
            grid.go(places[0])
            grid.board.select(places)
            grid.show_selection()
        else:
            self._leave_for(self._before)

    def _explain(self, keys: QKeyCombination) -> None:
        own = any(QKeySequence(keys) in action.shortcuts() for action in self._own)
        if not own and self._page_keys.holds(keys):
            self._host.say("Nothing was done: that key works on the page. Enter opens it.")
