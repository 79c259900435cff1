"""Numbers and lengths of time as people and spreadsheets spell them."""

import re
from collections.abc import Iterable

from eegreview.exchange.readers.context import Context, quoted

_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d{1,3})?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,'’ _])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_PART = r"(?:(\d[\d.,' ]{0,20}?) ?(?:%s)\.?[ ,]*)?"
_LENGTH = re.compile(
    _PART % "hours?|hrs?|h"
    + _PART % "minutes?|mins?|m|′|'"
    + _PART % 'seconds?|secs?|sek|s|″|"'
    + _PART % "msecs?|ms",
    re.IGNORECASE,
)
UNIT_S = {"": 1.0, "s": 1.0, "us": 1e-6, "ms": 0.001, "min": 60.0, "h": 3600.0}
LONGEST_VALUE = 60


class Numbers:
    """Reads the numbers of one table. ``1,234`` is settled by how the table's other numbers are written."""

    def __init__(self, cells: Iterable[str], separator: str, context: Context) -> None:
        self._cells = cells
        self._separator = separator
        self._context = context
        self._marks: set[str] | None = None

    def number(self, cell: str, line: int, unit_s: float = 1.0) -> float | None:
        """A number of ``unit_s``, in seconds."""
        if either := _EITHER.fullmatch(cell):
            whole = float(cell.replace(either[1], "")) * unit_s
            return whole if self._groups(either[1], whole, cell, line) else whole / 1000
        if _PLAIN.fullmatch(cell):
            return float(cell.replace(",", ".")) * unit_s
        if grouped := _GROUPED.fullmatch(cell):
            return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}") * unit_s
        return None

    def length(self, cell: str, line: int) -> float | None:
        """``90 s`` or ``1 min 30 s``, in seconds."""
        if not (match := _LENGTH.fullmatch(cell)):
            return None
        parts = zip(match.groups(), (3600.0, 60.0, 1.0, 0.001), strict=True)
        values = [self.number(part, line, unit_s) for part, unit_s in parts if part]
        return None if None in values or not values else sum(filter(None, values))

    def _groups(self, mark: str, whole_s: float, cell: str, line: int) -> bool:
        """Whether ``mark`` separates thousands here."""
        if self._marks is None:
            self._marks = {found for other in self._cells if (found := _decimal_mark(other))}
        if "decimal" not in self._context.answers:
            if len(self._marks) == 1:
                return mark not in self._marks
            if mark == "." and self._separator != ";" and not self._marks:
                return False
            if abs(whole_s) > self._context.recording.duration_s >= abs(whole_s) / 1000:
                return False
        text = f"line {line}: in {quoted(cell)} the mark may separate decimals or thousands."
        choices = {"point": "Decimal point (1,234.5)", "comma": "Decimal comma (1.234,5)"}
        return mark != {"point": ".", "comma": ","}[self._context.choose("decimal", text, choices)]


def _decimal_mark(cell: str) -> str:
    cell = cell[:LONGEST_VALUE].rstrip("secondmiut ")
    if _EITHER.fullmatch(cell):
        return ""
    grouped = _GROUPED.fullmatch(cell)
    if grouped and grouped[3] is None:
        return {".": ",", ",": "."}.get(grouped[2], "")
    if grouped or _PLAIN.fullmatch(cell):
        return max(".,", key=cell.rfind) if "." in cell or "," in cell else ""
    return ""
