"""One row for each event, as CSV or as an xlsx workbook. No text is ever taken for a formula."""

import contextlib
import csv
import io
import re
import zipfile
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from eegreview.errors import AnnotationError
from eegreview.exchange.cells import decimal, guard
from eegreview.exchange.content import Content
from eegreview.exchange.formats import ExportOptions, Output
from eegreview.exchange.readers.workbook import SHEET_ROWS
from eegreview.exchange.writers.losses import not_carried, tally, text_writer
from eegreview.jobs import Progress
from eegreview.review.events import Event
from eegreview.timeline.clock import clock_moment
from eegreview.timeline.spans import Span

_WIDTHS = {
    "onset": 11,
    "duration": 10,
    "description": 26,
    "status": 11,
    "clock_time": 24,
    "channels": 22,
    "comment": 44,
    "probability": 11,
    "origin": 14,
    "reviewer": 14,
    "changed": 26,
    "outside_signal": 18,
    "kind": 10,
}
_LONGEST_CELL = 32_767
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def _events(content: Content, options: ExportOptions) -> list[Event]:
    return list(content.events) if options.undecided else content.annotations


def _rows(content: Content, events: Sequence[Event]) -> Iterator[tuple[Any, ...]]:
    start, segments = content.start, content.recording.segments
    starts_s = [start_s for start_s, _ in segments]
    for event in events:
        clock = None
        if start:
            with contextlib.suppress(OverflowError):
                clock = clock_moment(start, event.onset_s, 3)
        yield (
            round(float(event.onset_s), 6),
            round(float(event.duration_s), 6),
            event.label,
            event.status.value,
            clock,
            ",".join(event.channels),
            event.comment,
            None if event.probability is None else round(float(event.probability), 4),
            event.origin,
            event.reviewer,
            event.changed,
            _outside(event, segments, starts_s),
            event.kind.value,
        )


def _outside(event: Event, segments: Sequence[Span], starts_s: Sequence[float]) -> str:
    if not segments:
        return ""
    if event.onset_s < 0:
        return "before the start"
    if event.stop_s > segments[-1][1] + 1e-6:
        return "after the end" if event.onset_s >= segments[-1][1] else "runs past the end"
    return "in a gap" if event.onset_s > segments[bisect_right(starts_s, event.onset_s) - 1][1] else ""


def csv_table(content: Content, options: ExportOptions, path: Path) -> Output:
    events = _events(content, options)

    def text() -> str:
        stream = io.StringIO()
        writer = csv.writer(stream)
        writer.writerow(_WIDTHS)
        writer.writerows(map(_csv_cell, row) for row in _rows(content, events))
        table = stream.getvalue()
        # Excel needs the mark to see UTF-8. Plain ASCII goes without, since scripts trip over it.
        return table if table.isascii() else f"\ufeff{table}"

    return Output(tally(events, content), text_writer(text), not_carried(content, events))


def _csv_cell(value: str | float | datetime | None) -> str:
    if not value:
        return "0" if value == 0 else ""
    if isinstance(value, str):
        return guard(value.replace("\0", " "))
    return value.isoformat(" ", "milliseconds") if isinstance(value, datetime) else decimal(value)


def workbook(content: Content, options: ExportOptions, path: Path) -> Output:
    events = _events(content, options)
    if len(events) >= SHEET_ROWS:
        raise AnnotationError(path, f"a sheet holds {SHEET_ROWS - 1:,} events at most; export as CSV")
    losses = not_carried(content, events)
    if any(max(len(event.label), len(event.comment)) > _LONGEST_CELL for event in events):
        losses.append(f"Texts are cut at {_LONGEST_CELL:,} characters, the most that a cell holds.")
    return Output(tally(events, content), lambda file, told: _write_book(file, content, events, told), losses)


def _write_book(path: Path, content: Content, events: Sequence[Event], progress: Progress) -> None:
    import openpyxl
    from openpyxl.styles import Font

    book = openpyxl.Workbook(write_only=True)
    book.properties.creator = "eegreview"
    sheet, about = book.create_sheet("Events"), book.create_sheet("About")
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:M{len(events) + 1}"
    for letter, width in zip("ABCDEFGHIJKLM", _WIDTHS.values(), strict=True):
        sheet.column_dimensions[letter].width = width + 3
    about.column_dimensions["A"].width = 120
    header = [_cell(sheet, name) for name in _WIDTHS]
    for cell in header:
        cell.font = Font(bold=True)
    packed = io.BytesIO()
    try:
        sheet.append(header)
        for number, row in enumerate(_rows(content, events)):
            sheet.append([_cell(sheet, value) for value in row])
            if number % 2000 == 0:
                progress(number / len(events))
        lines = [f"Recording: {content.name}"] if content.name else []
        lines += [
            "Onset and duration are in seconds from the first sample, gaps included.",
            *content.progress_lines,
        ]
        for line in lines:
            about.append([_cell(about, line)])
        book.save(packed)
    except BaseException:
        # openpyxl keeps each sheet in a temporary file, which only closing and saving remove.
        for finish in (sheet.close, about.close, lambda: book.save(io.BytesIO())):
            with contextlib.suppress(Exception):
                finish()
        raise
    if content.anonymous:
        _write_undated(packed, path)
    else:
        path.write_bytes(packed.getbuffer())


def _write_undated(packed: io.BytesIO, path: Path) -> None:
    """The day of an export is often that of the recording, and a workbook states it in several places."""
    with zipfile.ZipFile(packed) as dated, zipfile.ZipFile(path, "w") as undated:
        for name in dated.namelist():
            part = dated.read(name)
            if name == "docProps/core.xml":
                part = re.sub(rb"\d{4}-\d\d-\d\dT[\d:.]+", b"1985-01-01T00:00:00", part)
            undated.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)


def _cell(sheet: Any, value: str | float | datetime | None) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, datetime):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "yyyy-mm-dd hh:mm:ss.000"
        return cell
    if not isinstance(value, str):
        return value
    if not value:
        return None
    text = _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", value.encode(errors="replace").decode())
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"
    if text[0] in "=+-@":
        cell.quotePrefix = True  # it stays text when it is edited, too
    return cell
