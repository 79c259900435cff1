"""The table in an xlsx workbook."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

from eegreview.errors import CancelledError, EegReviewError
from eegreview.exchange.readers.columns import MOST_COLUMNS
from eegreview.exchange.readers.context import MOST_BYTES, Context
from eegreview.exchange.readers.grid import NO_TABLE, Grid, Row, filled, sheet_grid

_ESCAPED = re.compile("_x(00[01][0-9A-F]|005F|FFF[EF])_")
SHEET_ROWS = 1_048_576


def workbook_grid(context: Context) -> Grid:
    try:
        sheets = _sheets(context)
    except (EegReviewError, CancelledError):
        raise
    except Exception as error:  # openpyxl lets through whatever its XML and zip parsers raise
        raise context.error("this is no xlsx workbook, or it is damaged") from error
    grids = {name: grid for name, rows in sheets.items() if (grid := sheet_grid(rows))}
    if not grids:
        raise context.error(NO_TABLE)
    grids = {name: grid for name, grid in grids.items() if grid.header.score > 1 and grid.rows} or grids
    if len(grids) == 1:
        return next(iter(grids.values()))
    return grids[context.choose("sheet", "several sheets hold a table.", {name: name for name in grids})]


def _sheets(context: Context) -> dict[str, list[Row]]:
    import openpyxl

    with context.path.open("rb") as stream, warnings.catch_warnings():
        with zipfile.ZipFile(stream) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise context.error("the workbook unpacks to more than 1 GB, which is the limit")
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no annotation
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        return {sheet.title: filled(_rows(sheet), context) for sheet in book.worksheets}


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()
    for number, values in zip(range(1, SHEET_ROWS + 1), sheet.iter_rows(values_only=True), strict=False):
        yield number, [_text(value) for value in values[:MOST_COLUMNS]]


def _text(value: object) -> str:
    """A cell in the spelling that leaves the least doubt."""
    match value:
        case None:
            return ""
        case str():
            text = _ESCAPED.sub(lambda escape: chr(int(escape[1], 16)), value)
            return f"'{text}" if re.match(r"'+[=+\-@]", text) else text  # a typed cell has no guard to remove
        case float() if not value.is_integer():
            text = repr(value)
            return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
        case float():
            return str(int(value))
        case datetime():
            return value.isoformat(" ")
        case date() | time():
            return value.isoformat()
        case timedelta():
            minutes, seconds = divmod(abs(value.total_seconds()), 60)
            return f"{'-' * (value.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(value)
