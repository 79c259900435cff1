"""A second reader's seizures beside this review's: the agreement, and each difference to step through."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QCheckBox, QDockWidget, QGridLayout, QWidget

from eegreview.exchange.agreement import Concordance, Finding, compare, marked_seizures
from eegreview.exchange.reading import Imported
from eegreview.gui.host import Host
from eegreview.gui.queue.panel import QueuePanel
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.actions import make_button
from eegreview.gui.widgets.lazy_table import RowTable
from eegreview.gui.widgets.plain import menu_text, plain_label
from eegreview.review.events import Event, Status, new_id
from eegreview.review.review import Review
from eegreview.review.vocabulary import describe
from eegreview.timeline.clock import day_and_time, format_duration


class ComparisonDock(QDockWidget):
    closed = Signal()

    def __init__(
        self, host: Host, session: Session, viewer: Viewer, queue: QueuePanel, second: Imported
    ) -> None:
        super().__init__(menu_text(f"Second reader: {second.path.name}"), host.window)
        self._host, self._session, self._viewer, self._second = host, session, viewer, second
        self._queue = queue
        self._shown_s = float("-inf")
        """Where the finding that was shown last starts. Stepping goes on from there once it is settled."""
        self.summary = plain_label(wrap=True)
        self.summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.table = RowTable(
            ("Time", "Finding", "This review", "Second reader", "Second reader's edges"), self._spell
        )
        self.table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.table.setMinimumHeight(90)
        self.table.clicked.connect(lambda index: self._show(index.row()))
        self.all = QCheckBox("List agreements too")
        self.all.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.all.toggled.connect(self._compare)
        self.take = make_button(
            "Take theirs", self._take, "Make this review agree with the second reader here"
        )
        self.setWidget(body := QWidget())
        grid = QGridLayout(body)
        grid.setContentsMargins(8, 2, 4, 2)
        grid.addWidget(self.summary, 0, 0, 1, 4)
        grid.addWidget(make_button("Previous", partial(self.step, -1), "Shift+D"), 1, 0)
        grid.addWidget(make_button("Next", partial(self.step, 1), "D"), 1, 1)
        grid.addWidget(self.take, 1, 2)
        grid.addWidget(self.all, 1, 3)
        grid.addWidget(self.table, 0, 4, 2, 1)
        grid.setColumnStretch(4, 1)
        self.setFeatures(self.DockWidgetFeature.DockWidgetClosable)
        host.window.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self)
        host.window.resizeDocks([self], [125], Qt.Orientation.Vertical)
        viewer.set_compared(marked_seizures(second.events))
        session.changed.connect(self._compare)
        self._compare()

    def put_away(self) -> None:
        self._session.changed.disconnect(self._compare)
        self._viewer.set_compared(())
        self._host.window.removeDockWidget(self)
        self.deleteLater()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.closed.emit()

    def step(self, by: int) -> None:
        rows = [
            row
            for row, finding in enumerate(self.table.rows)
            if (finding.span[0] - self._shown_s) * by > 0 and finding.outcome is not Concordance.AGREED
        ]
        if rows:
            self._show(rows[0 if by > 0 else -1])
        else:
            self._host.say(f"There is no {'later' if by > 0 else 'earlier'} difference.")

    def _show(self, row: int) -> None:
        finding: Finding = self.table.rows[row]
        self._shown_s = finding.span[0]
        self.table.selectRow(row)
        self.take.setEnabled(finding.outcome is not Concordance.AGREED)
        self._queue.set_current(self._session.review.get(finding.first[0].id) if finding.first else None)
        onset_s, end_s = finding.shifts_s or (0.0, 0.0)
        if finding.outcome is Concordance.EDGES and abs(end_s) > abs(onset_s):
            self._viewer.reveal(finding.span[1] - abs(end_s), finding.span[1])
        else:
            self._viewer.reveal(*finding.span)
        self._viewer.setFocus()

    def _compare(self) -> None:
        found = compare(self._session.review.events, self._second.events, self._session.recording.segments)
        self.summary.setText(found.summary)
        self.table.show_rows(found.findings if self.all.isChecked() else found.differences)
        self.take.setEnabled(False)

    def _take(self) -> None:
        finding: Finding = self.table.rows[self.table.currentIndex().row()]
        review = self._session.review
        own = [held for event in finding.first if (held := review.get(event.id))]
        theirs = [replace(event, id=new_id(), origin=self._second.path.name) for event in finding.second]
        if theirs:
            self._session.edit(Review.edit, "Take the second reader's", theirs, own)
        else:
            rejected = [replace(event, status=Status.REJECTED, from_card=False) for event in own]
            self._session.edit(Review.edit, "Reject, as the second reader", rejected)

    def _spell(self, finding: Finding) -> tuple[str, ...]:
        recording, shifts_s = self._session.recording, finding.shifts_s
        absent = "rejected" if finding.rejected else "–"
        return (
            day_and_time(recording.start, recording.duration_s, finding.span[0]),
            finding.outcome.value,
            _marks(finding.first) or absent,
            _marks(finding.second) or absent,
            "onset {:+.1f} s, end {:+.1f} s".format(*shifts_s) if shifts_s else "",
        )


def _marks(events: Sequence[Event]) -> str:
    return "; ".join(f"{describe(event.label)}, {format_duration(event.duration_s)}" for event in events[:20])
