"""The events as a table: filtered, searched and sorted."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont

from eegreview.detectors.registry import learns_patient
from eegreview.gui.widgets.plain import plain_tooltip
from eegreview.gui.widgets.theme import colours
from eegreview.review.events import FILE_ORIGIN, Event, EventKind, Status
from eegreview.review.notes import is_ward_mark
from eegreview.review.session import by_probability
from eegreview.review.vocabulary import describe
from eegreview.timeline.clock import format_time
from eegreview.timeline.position import Timeline

Index = QModelIndex | QPersistentModelIndex

COLUMNS = ("Time", "Length", "Peak", "Status")
TIME, LENGTH, PEAK, STATUS = range(4)
LIKELY = len(COLUMNS)
"""The one order that is not a column's."""
FILTERS: dict[str, Callable[[Event], bool] | None] = {
    "All events": None,
    "To review": lambda event: event.status is Status.CANDIDATE,
    "Accepted": lambda event: event.status is Status.ACCEPTED,
    "Rejected": lambda event: event.status is Status.REJECTED,
    "Learned finds": lambda event: learns_patient(event.origin),
    "Ward marks": is_ward_mark,
    "File notes": lambda event: event.origin == FILE_ORIGIN,
    "Without notes": lambda event: event.status is not Status.NOTE,
}
STATUS_WORDS = {
    Status.CANDIDATE: "To review",
    Status.ACCEPTED: "Accepted",
    Status.REJECTED: "Rejected",
    Status.NOTE: "Note in the file",
    Status.OVERRULED: "Artifact overruled",
}
_SIGNS = {
    Status.CANDIDATE: "?",
    Status.ACCEPTED: "✓",
    Status.REJECTED: "✕",
    Status.NOTE: "▸",
    Status.OVERRULED: "≠",
}
_ORDERS: dict[int, Callable[[Event], Any]] = {
    LENGTH: lambda event: -event.duration_s,
    PEAK: by_probability,
    STATUS: lambda event: (event.status is not Status.CANDIDATE, event.status, event.label),
}


def status_words(event: Event) -> str:
    if event.kind is not EventKind.SEIZURE and event.status is Status.ACCEPTED:
        return event.kind.capitalize()
    if event.status is Status.CANDIDATE and is_ward_mark(event):
        return "Ward mark"
    return STATUS_WORDS[event.status]


def span_text(timeline: Timeline, event: Event, decimals: int = 0) -> str:
    end = f" to {format_time(timeline.clock, event.stop_s, decimals)}" if event.duration_s else ""
    return timeline.text(event.onset_s, decimals) + end


def status_text(event: Event) -> str:
    """A sign and a few words, so that no status rests on colour."""
    words = describe(event.label)
    if is_ward_mark(event) and event.status is not Status.ACCEPTED:
        said = event.label if event.kind is EventKind.NOTE else event.comment
        words = f"{'No seizure' if event.status is Status.REJECTED else 'Ward'}: {said}"
    elif event.status is Status.REJECTED:
        words = "Rejected"
    elif event.label == "sz" and event.status is Status.CANDIDATE:
        words = "Learned find" if learns_patient(event.origin) else "To review"
    sign = _SIGNS[event.status]
    if event.status is Status.ACCEPTED and event.kind is not EventKind.SEIZURE:
        sign = "▸" if event.kind is EventKind.NOTE else "●"
    return " ".join(f"{sign} {words[:200]}{' ✎' if event.comment else ''}".split())


class QueueModel(QAbstractTableModel):
    def __init__(self, timeline: Timeline, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.rows: Sequence[Event] = ()
        self.later_parts: set[str] = set()
        """The ids of accepted events that count as one seizure with an earlier one."""
        self._timeline = timeline

    def show(self, events: Sequence[Event], filter_name: str, search: str, order: int) -> None:
        """``events`` come by onset or in the order ``LIKELY``, and keep that order among equals."""
        if keep := FILTERS[filter_name]:
            events = [event for event in events if keep(event)]
        for word in search.casefold().split():
            events = [event for event in events if word in self._searched(event, ":" in word)]
        self.beginResetModel()
        self.rows = sorted(events, key=_ORDERS[order]) if order in _ORDERS else events
        self.__dict__.pop("row_of", None)
        self.endResetModel()

    @cached_property
    def row_of(self) -> dict[str, int]:
        return {event.id: row for row, event in enumerate(self.rows)}

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        shown = orientation is Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return COLUMNS[section] if shown else None

    def data(self, index: Index, role: int = 0) -> Any:
        answer = _ROLES.get(role)
        return answer(self, self.rows[index.row()], index.column()) if answer and index.isValid() else None

    def _text(self, event: Event, column: int) -> str:
        if column == TIME:
            return self._timeline.text(event.onset_s)
        if column == LENGTH:
            return _length_text(event.duration_s)
        if column == PEAK:
            return "" if event.probability is None else f"{event.probability:.2f}"
        return "   ↳ Same seizure" if event.id in self.later_parts else status_text(event)

    def _tooltip(self, event: Event, column: int) -> str:
        return plain_tooltip(f"{status_words(event)}: {describe(event.label)}\n{event.comment}".strip())

    def _font(self, event: Event, column: int) -> QFont | None:
        if not self._stands_out(event):
            return None
        font = QFont()
        font.setBold(column == STATUS)
        return font

    def _ink(self, event: Event, column: int) -> Any:
        if event.status not in (Status.ACCEPTED, Status.CANDIDATE):
            return QColor(colours().muted)
        return (
            QColor(colours().status(event.status)) if column == STATUS and self._stands_out(event) else None
        )

    def _stands_out(self, event: Event) -> bool:
        """What is undecided, and each accepted seizure once."""
        if event.status is Status.ACCEPTED:
            return event.kind is EventKind.SEIZURE and event.id not in self.later_parts
        return event.status is Status.CANDIDATE

    def _alignment(self, event: Event, column: int) -> Any:
        align = Qt.AlignmentFlag
        return {LENGTH: align.AlignRight, PEAK: align.AlignHCenter}.get(
            column, align.AlignLeft
        ) | align.AlignVCenter

    def _searched(self, event: Event, by_time: bool) -> str:
        words = (
            describe(event.label),
            event.label,
            event.comment,
            event.origin,
            event.reviewer,
            *event.channels,
        )
        time = self._timeline.text(event.onset_s) if by_time else ""
        return f"{time} {status_words(event)} {' '.join(words)}".casefold()


_ROLES: dict[int, Callable[[QueueModel, Event, int], Any]] = {
    Qt.ItemDataRole.DisplayRole: QueueModel._text,
    Qt.ItemDataRole.ToolTipRole: QueueModel._tooltip,
    Qt.ItemDataRole.FontRole: QueueModel._font,
    Qt.ItemDataRole.ForegroundRole: QueueModel._ink,
    Qt.ItemDataRole.TextAlignmentRole: QueueModel._alignment,
}


def _length_text(seconds: float) -> str:
    if seconds >= 600:
        return f"{seconds / 3600:.1f} h" if seconds >= 6000 else f"{seconds / 60:.0f} min"
    return f"{round(seconds, 1 if seconds < 10 else 0):g} s" if seconds else ""
