"""The rows of the worklist."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from eegreview.batch.worklist import Detection, Entry, ReviewStage, ReviewStatus
from eegreview.gui.widgets.plain import plain_tooltip
from eegreview.timeline.clock import format_duration
from eegreview.words import percent

_Index = QModelIndex | QPersistentModelIndex
_Cell = tuple[str, float | str]
"""What is shown, and what it sorts by."""
COLUMNS = (
    "Rank",
    "Recording",
    "Patient",
    "Length",
    "Candidates",
    "Peak",
    "Review",
    "Accepted",
    "Left",
    "Seen",
    "Notes",
)
_TEXT_COLUMNS = ("Recording", "Patient", "Review", "Notes")
_HINTS = {
    "Rank": "By likely seizures: the candidates, each counted by its peak probability",
    "Peak": "The highest seizure probability in the recording",
    "Accepted": "Seizures that the reviewer accepted or marked",
    "Left": "Candidates and ward marks that wait for a decision",
    "Seen": "The share of pages that were on the screen",
}
_EMPTY: _Cell = ("", -1)
_ROOT = QModelIndex()


class WorklistTable(QAbstractTableModel):
    """It sorts and filters for itself: a proxy would ask Python for every comparison of a large archive."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.entries: list[Entry] = []
        self.statuses: dict[Path, ReviewStatus] = {}
        self.shown: list[Entry] = []
        self._ranks: dict[Path, int] = {}
        self._common = ""
        self._sorted_by, self._descending = 0, False
        self._wanted, self._hide_done = "", False

    def set_entries(self, entries: Sequence[Entry]) -> None:
        self.entries = list(entries)
        self._ranks = {entry.path: rank for rank, entry in enumerate(entries, 1)}
        try:
            self._common = (
                os.path.commonpath([entry.path.parent for entry in entries]).rstrip(os.sep) + os.sep
            )
        except ValueError:  # no entries, or several drives
            self._common = ""
        self.arrange()

    def set_status(self, path: Path, status: ReviewStatus) -> None:
        self.statuses[path] = status
        if self.shown:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.shown) - 1, len(COLUMNS) - 1))

    def set_filter(self, text: str, hide_done: bool) -> None:
        self._wanted, self._hide_done = text.strip().casefold(), hide_done
        self.arrange()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorted_by, self._descending = max(column, 0), order == Qt.SortOrder.DescendingOrder
        self.arrange()

    def arrange(self) -> None:
        self.beginResetModel()
        self.shown = sorted(
            (entry for entry in self.entries if self._passes(entry)),
            key=lambda entry: self._cells(entry)[self._sorted_by][1],
            reverse=self._descending,
        )
        self.endResetModel()

    def is_done(self, entry: Entry) -> bool:
        return entry.path in self.statuses and self.statuses[entry.path].stage is ReviewStage.DONE

    def notes(self, entry: Entry) -> str:
        return self._cells(entry)[-1][0]

    def detection(self, entry: Entry) -> Detection | None:
        """The result that ranks the recording, or else what the window has analysed."""
        if entry.receipt and not entry.receipt.problem:
            return Detection.of(entry.receipt)
        return self.statuses[entry.path].detection if entry.path in self.statuses else None

    def _passes(self, entry: Entry) -> bool:
        status = self.statuses.get(entry.path)
        words = f"{self._name(entry)}\n{status.patient if status else ''}".casefold()
        return self._wanted in words and not (self._hide_done and self.is_done(entry))

    def _name(self, entry: Entry) -> str:
        return str(entry.path).removeprefix(self._common).encode(errors="replace").decode()

    def _cells(self, entry: Entry) -> list[_Cell]:
        receipt, status, rank = entry.receipt, self.statuses.get(entry.path), self._ranks[entry.path]
        ranked = receipt if receipt and not receipt.problem else None
        duration_s = ranked.duration_s if ranked else status.duration_s if status else None
        length = _EMPTY if duration_s is None else (format_duration(duration_s), duration_s)
        found: list[_Cell] = [("Not analysed", -1), _EMPTY]
        notes = [receipt.problem, *receipt.notices] if receipt else []
        if detection := self.detection(entry):
            peak = detection.highest_probability
            found = [_count(detection.candidates), _EMPTY if peak is None else (f"{peak:.2f}", peak)]
            if detection.analysed_share < 0.95:
                notes.insert(0, f"Only {_analysed(detection)}.")
        review: list[_Cell] = [
            (status.stage, list(ReviewStage).index(status.stage)) if status else _EMPTY,
            *[_EMPTY] * 3,
        ]
        if status and status.stage in (ReviewStage.BEGUN, ReviewStage.DONE):
            seen = (percent(status.seen_share), status.seen_share)
            review[1:] = [_count(status.accepted), _count(status.left), seen]
        if status and not (receipt and receipt.problem):
            notes.insert(0, status.problem)
        name, note = self._name(entry), " ".join(filter(None, notes))
        patient = status.patient if status else ""
        names: list[_Cell] = [(text, text.casefold()) for text in (name, patient)]
        return [(str(rank) if ranked else "", rank), *names, length, *found, *review, (note, note)]

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.shown)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(COLUMNS)

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        entry, column = self.shown[index.row()], COLUMNS[index.column()]
        if role == Qt.ItemDataRole.DisplayRole:
            return str(self._cells(entry)[index.column()][0])
        if role == Qt.ItemDataRole.ToolTipRole:
            return plain_tooltip(self._tooltip(entry, column))
        return _alignment(column) if role == Qt.ItemDataRole.TextAlignmentRole else None

    def _tooltip(self, entry: Entry, column: str) -> str:
        if column == "Recording":
            return str(entry.path)
        if column == "Candidates" and (detection := self.detection(entry)):
            return (
                f"{detection.detector}, at a threshold of {detection.threshold:.2f}; {_analysed(detection)}"
            )
        return self.notes(entry)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        column = COLUMNS[section]
        answers: dict[int, Any] = {
            Qt.ItemDataRole.DisplayRole: column,
            Qt.ItemDataRole.ToolTipRole: _HINTS.get(column),
            Qt.ItemDataRole.TextAlignmentRole: _alignment(column),
        }
        return answers.get(role)


def _analysed(detection: Detection) -> str:
    channels = f", on {detection.channels}" if detection.channels else ""
    return f"{percent(detection.analysed_share)} was analysed{channels}"


def _count(count: int | None) -> _Cell:
    return _EMPTY if count is None else (f"{count:,}", count)


def _alignment(column: str) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignLeft if column in _TEXT_COLUMNS else Qt.AlignmentFlag.AlignHCenter
    return side | Qt.AlignmentFlag.AlignVCenter
