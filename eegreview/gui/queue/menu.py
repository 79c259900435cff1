"""The Review menu, its keys, and the context menu of an event."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtGui import QAction, QCursor
from PySide6.QtWidgets import QMenu, QWidget

from eegreview.gui.preferences import Preferences
from eegreview.gui.queue.commands import Commands
from eegreview.gui.queue.labels import LabelKeysDialog, add_seizure_types, own_labels
from eegreview.gui.queue.model import LIKELY, PEAK, TIME
from eegreview.gui.queue.panel import QueuePanel
from eegreview.gui.session import Session
from eegreview.gui.widgets.actions import make_action
from eegreview.gui.widgets.dialogs import open_dialog
from eegreview.gui.widgets.plain import menu_text
from eegreview.review.events import Status
from eegreview.review.vocabulary import describe, is_seizure


class ReviewMenu(QMenu):
    def __init__(
        self,
        parent: QWidget,
        session: Session,
        queue: QueuePanel,
        commands: Commands,
        preferences: Preferences,
    ) -> None:
        super().__init__("&Review", parent)
        self._session, self._commands, self._preferences = session, commands, preferences
        step = commands.navigation.step
        self._undo = self._add("Undo", commands.undo, "Ctrl+Z")
        self._redo = self._add("Redo", partial(commands.undo, redo=True), "Ctrl+Shift+Z", "Ctrl+Y")
        self.addSeparator()
        self._add("Next candidate", partial(step, True), "N").setAutoRepeat(True)
        self._add("Previous candidate", partial(step, False), "P").setAutoRepeat(True)
        self._add("Next undecided", partial(step, True, undecided=True), "Shift+N")
        listing = self.addMenu("List")
        for text, run, *keys in (
            ("Order by time", partial(queue.set_order, TIME)),
            ("Order by probability", partial(queue.set_order, PEAK)),
            ("Order likely first, learning from your decisions", partial(queue.set_order, LIKELY)),
            ("Search", queue.search.setFocus, "Ctrl+F"),
            ("Select all listed", queue.table.selectAll, "Ctrl+A"),
        ):
            listing.addAction(make_action(self, text, run, *keys))
        self.addSeparator()

        self._labels = QMenu("Label", self)
        self._keyed = QMenu("Mark at the cursor, or label", self)
        self._own_labels: list[QAction] = []
        first = len(self.actions())
        self._add("Accept", partial(commands.decide, Status.ACCEPTED), "A")
        self._add("Reject", partial(commands.decide, Status.REJECTED), "R")
        self._add("Leave undecided", partial(commands.decide, Status.CANDIDATE), "U")
        self.addMenu(self._labels)
        self._add("Comment…", commands.comment, "C")
        self._add("Channels…", commands.choose_channels)
        self._add("Start at the cursor", partial(commands.set_edge, onset=True), "Shift+S")
        self._add("End at the cursor", partial(commands.set_edge, onset=False), "Shift+E")
        self._add("Split at the cursor", commands.split, "S")
        self._add("Merge", commands.merge, "J")
        self._add("Delete", commands.delete, "Del")
        self._add("History of this event…", commands.show_history)
        self.addSeparator()
        self._add("Mark the selected span as a seizure", commands.marking.mark_span, "E")
        self._add("Write a note at the cursor…", commands.marking.write_note, "W")
        self.addMenu(self._keyed)
        self._add("Overrule the artifact", commands.marking.overrule, "O")
        self._on_event = self.actions()[first:]
        self.addSeparator()
        self._add("Choose a label…", self.pop_up_labels, "L")
        self._add("Labels on keys…", self._edit_labels)
        self._add("History of the review…", partial(commands.show_history, whole=True))

        add_seizure_types(self._labels, commands.label)
        self._labels.addSeparator()
        self._other_label = make_action(self, "Other…", commands.ask_label)
        self._labels.addAction(self._other_label)
        self._fill_label_keys()
        self._context = QMenu(self)
        self._context.addActions(self._on_event)
        session.changed.connect(self._name_undo)
        self._name_undo()

    def pop_up_labels(self) -> None:
        self._labels.popup(QCursor.pos())

    def pop_up(self, at: QPoint) -> None:
        self._context.exec(at)

    def _add(self, text: str, run: Callable[[], object], *keys: str) -> QAction:
        action = make_action(self, text, run, *keys)
        self.addAction(action)
        return action

    def _name_undo(self) -> None:
        review = self._session.review
        for action, verb, change in (
            (self._undo, "Undo", review.next_undo),
            (self._redo, "Redo", review.next_redo),
        ):
            action.setEnabled(change is not None)
            by = f" (by {change.reviewer})" if change and change.reviewer != review.reviewer else ""
            action.setText(menu_text(f"{verb}: {change.action[:60]}{by}" if change else verb))

    def _edit_labels(self) -> None:
        dialog = LabelKeysDialog(self.parentWidget() or self, self._preferences)
        dialog.accepted.connect(self._fill_label_keys)
        open_dialog(dialog)

    def _fill_label_keys(self) -> None:
        for action in (*self._own_labels, *self._keyed.actions()):
            self._labels.removeAction(action)
            self._keyed.removeAction(action)
            action.deleteLater()
        self._own_labels = []
        for key, label in own_labels(self._preferences).items():
            text = menu_text(describe(label))
            self._keyed.addAction(make_action(self, text, partial(self._commands.label_key, label), key))
            if not is_seizure(label):
                self._own_labels.append(make_action(self, text, partial(self._commands.label, label)))
        self._labels.insertActions(self._other_label, self._own_labels)
