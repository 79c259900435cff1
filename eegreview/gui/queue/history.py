"""Who did what and when, to one event or to the whole review."""

from collections.abc import Sequence

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from eegreview.gui.queue.model import span_text, status_words
from eegreview.review.events import Event
from eegreview.review.journal import Change
from eegreview.review.vocabulary import describe
from eegreview.timeline.position import Timeline


def when_text(stamp: str) -> str:
    """An ISO time as it read on the reviewer's clock."""
    return stamp[:19].replace("T", " ")


class HistoryDialog(QDialog):
    def __init__(
        self, parent: QWidget, changes: Sequence[Change], timeline: Timeline, event_id: str | None = None
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("History of this event" if event_id else "History of the review")
        self._timeline = timeline
        self.tree = QTreeWidget()
        self.tree.setRootIsDecorated(False)
        self.tree.setUniformRowHeights(True)
        self.tree.setHeaderLabels(["When", "Who", "What", "Result"])
        for change in reversed(changes):
            pairs = [p for p in change.events if event_id is None or any(e and e.id == event_id for e in p)]
            result = self._describe(*pairs[0]) if len(pairs) == 1 else f"{len(pairs):,} events" * bool(pairs)
            QTreeWidgetItem(self.tree, [when_text(change.at), change.reviewer, change.action, result])
        for column in range(4):
            self.tree.resizeColumnToContents(column)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.tree)
        layout.addWidget(buttons)
        self.resize(860, 380)

    def _describe(self, before: Event | None, after: Event | None) -> str:
        event = after or before
        assert event is not None
        parts = [
            status_words(event) if after else "Removed",
            describe(event.label),
            span_text(self._timeline, event, 1),
            *event.channels,
        ]
        return " ".join(", ".join(parts + [f"“{event.comment}”"] * bool(event.comment)).split())
