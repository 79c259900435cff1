"""Finding the table in a text file or a sheet: its separator, its header and its rows."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from eegreview.exchange.readers.columns import MOST_COLUMNS, Column, TableHeader
from eegreview.exchange.readers.context import Context, quoted
from eegreview.exchange.readers.text import tidy

Row = tuple[int, list[str]]
"""A line number and its cells."""

HEADER_WITHIN = 200
_WIDE_SPACE, _SPACE = r"\s{2,}|\t", r"\s+"
_SEPARATORS = ("\t", ";", ",", "|", _WIDE_SPACE, _SPACE)
_TIME = re.compile(r"[+-]?[.,]?\d[\d.,:/ T-]*(?:[ap]m|s|e[+-]?\d+)?", re.IGNORECASE)
_LONGEST_CELL = 1 << 24
NO_TABLE = "no table of annotations was found: it needs a column named onset, start or time"


@dataclass(frozen=True)
class Grid:
    header: TableHeader
    rows: list[Row]
    preamble: tuple[str, ...] = ()
    """The lines above the header."""
    separator: str = ""


def cells_of(column: Column | None, rows: list[Row]) -> list[str]:
    return [cells[column.index] for _, cells in rows] if column else [""] * len(rows)


def text_grid(text: str, context: Context) -> Grid:
    stream = io.StringIO(text, newline="")
    head = [line[:20_000] for line in islice(stream, HEADER_WITHIN)]
    best: tuple[TableHeader, int, str] | None = None
    for number, line in enumerate(head, 1):
        if best and best[0].score > 1 and _TIME.match(line):
            break
        for separator in _SEPARATORS:
            if separator == _SPACE and re.search("[\t;,|]", line):
                continue
            cells = _split(tidy(line.lstrip().lstrip("#")) if "#" in line[:3] else line, separator)
            header = TableHeader(cells)
            if header.score and _is_header(header, cells, separator) and _is_better(header, number, best):
                best = (header, number, separator)
    if best is None:
        best = _without_header(head, context)
    header, skipped, separator = best
    context.check_cells(len(header.columns) * context.row_count)
    rows = _rows(stream, skipped, separator, len(header.columns), context)
    return Grid(header, rows, tuple(head[: max(0, skipped - 1)]), separator)


def sheet_grid(rows: list[Row]) -> Grid | None:
    headers = [(TableHeader(cells), cells) for _, cells in rows[:HEADER_WITHIN]]
    scores = [header.score if _is_header(header, cells, "") else 0 for header, cells in headers]
    if not any(scores):
        return None
    place = scores.index(max(scores))
    return Grid(headers[place][0], rows[place + 1 :])


def _is_better(header: TableHeader, number: int, best: tuple[TableHeader, int, str] | None) -> bool:
    """``Onset,Seconds`` is two columns, although it would also do as the name of one."""
    if best is None or header.score > best[0].score:
        return True
    return (number, header.score) == (best[1], best[0].score) and header.understood > best[0].understood


def _is_header(header: TableHeader, cells: Sequence[str], separator: str) -> bool:
    """Tells a header from a title, or from a line such as ``Start, 10:00:00`` above the table."""
    if separator == _SPACE and (len(header.all("onset")) > 1 or not all(c.role for c in header.columns)):
        return False
    return header.score > 2 or not any(_TIME.fullmatch(cell.strip()) for cell in cells)


def _without_header(head: list[str], context: Context) -> tuple[TableHeader, int, str]:
    """Rows of one or two times and a text, as Audacity and NumPy write them."""
    lines = [line for line in head if line.strip() and not line.startswith("#")]
    for separator in _SEPARATORS:
        rows = [[cell.strip() for cell in _split(line, separator)] for line in lines]
        if not rows or not all(len(row) > 1 and _TIME.fullmatch(row[0]) for row in rows):
            continue
        names = ["onset", "label"]
        if all(_TIME.fullmatch(row[1]) for row in rows):
            if any(len(row) > 2 and _TIME.fullmatch(row[2]) for row in rows):
                break
            line = head.index(lines[0]) + 1
            text = f"line {line}: the table has no header, so {quoted(rows[0][1])} may be a length or an end."
            choices = {"duration": "a length", "end": "an end"}
            default = "duration" if any(_is_less(row[1], row[0]) for row in rows) else None
            names.insert(1, context.choose("second-column", text, choices, default))
        return TableHeader(names[: max(map(len, rows))]), 0, separator
    raise context.error(NO_TABLE if lines or any(map(str.strip, head)) else "the file is empty")


def _is_less(first: str, second: str) -> bool:
    try:
        return float(first.replace(",", ".")) < float(second.replace(",", "."))
    except ValueError:
        return first.count(":") < second.count(":")


def _split(line: str, separator: str, columns: int = 0) -> list[str]:
    if len(separator) > 1:
        cells = re.split(separator, tidy(line), maxsplit=(columns or MOST_COLUMNS) - 1)
        return [cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell for cell in cells]
    line = line.rstrip("\r\n")
    if line.count('"') % 2 or len(line) > 100_000:
        return line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _rows(stream: io.StringIO, skipped: int, separator: str, columns: int, context: Context) -> list[Row]:
    def lines() -> Iterator[str]:
        stream.seek(0)
        return islice(stream, skipped, None)

    if len(separator) == 1:
        csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
        try:
            return filled(_quoted_rows(lines(), skipped, separator), context)
        except csv.Error:
            pass  # a stray quotation mark: line by line, it cannot swallow the rows after it
    numbered = enumerate(lines(), skipped + 1)
    return filled(((number, _split(line, separator, columns)) for number, line in numbered), context)


def _quoted_rows(lines: Iterable[str], skipped: int, separator: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    number = skipped + 1
    for cells in reader:
        yield number, cells
        number = skipped + reader.line_num + 1


def filled(rows: Iterable[Row], context: Context) -> list[Row]:
    """The rows that hold something, with their cells trimmed."""
    found: list[Row] = []
    for number, cells in rows:
        cells = [cell.strip() for cell in cells]
        if any(cells):
            found.append((number, cells))
        if number % 20_000 == 0:
            context.check_count(len(found))
            context.progress(0.3 * min(1.0, number / 1e6))
    return found
