"""From the rows of any table to events: spreadsheets, SzCORE, BIDS, TUSZ and MNE."""

import re
from dataclasses import replace
from functools import lru_cache
from itertools import chain, repeat
from pathlib import PureWindowsPath

from eegreview.exchange.cells import unguard
from eegreview.exchange.readers.calendar import HALF_DAY_S, may_lack_half
from eegreview.exchange.readers.columns import TableHeader
from eegreview.exchange.readers.context import Context, quoted
from eegreview.exchange.readers.dialects import finish, format_name
from eegreview.exchange.readers.grid import Grid, Row, cells_of
from eegreview.exchange.readers.marks import with_stated_kind
from eegreview.exchange.readers.moments import parse_clock
from eegreview.exchange.readers.numbers import UNIT_S, Numbers
from eegreview.exchange.readers.table_words import read_words, with_roles_by_content
from eegreview.exchange.readers.text import keyword
from eegreview.exchange.readers.times import Times, is_blank
from eegreview.review.events import Event, EventKind, Status
from eegreview.words import counted

_STATUSES = {status.value: status for status in Status} | {"unreviewed": Status.CANDIDATE}
_NUMBER = re.compile(r"[+-]?[\d.]+")
_ELECTRODES = re.compile(r"(?:[A-Za-z]{1,3}(?:\d+|[zZ])(?:-\w+)?(?: +|$))+")
_TOTAL = re.compile(r"(?:grand )?(?:totals?|totale|sum|summe|gesamt|mean|average|count):?", re.IGNORECASE)
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$|#+$)")  # a spreadsheet's #VALUE! starts no comment


def read_table(grid: Grid, context: Context) -> list[Event]:
    header = grid.header
    context.format = context.format or format_name(grid)
    rows = _of_this_recording(header, _data_rows(grid, context), context)
    context.check_count(len(rows))
    onsets, durations = _spans(header, rows, grid.separator, context)
    context.progress(0.6)
    header.columns[:] = with_roles_by_content(header.columns, rows, context)
    labels, comments, keys = read_words(header, rows, context)

    def cells(role: str) -> list[str]:
        return cells_of(header.first(role), rows)

    events = list(
        map(
            Event,
            keys,
            onsets,
            durations,
            labels,
            _statuses(cells("status"), rows, context),
            map(_channels, cells("channels"), repeat(header.has("chnames"))),
            comments,
            (unguard(cell) or context.path.name for cell in cells("origin")),
            map(_probability, cells("probability")),
            map(unguard, cells("reviewer")),
            cells("changed"),
        )
    )
    if header.first("kind"):
        kinds = {kind.value: kind for kind in EventKind}
        stated = zip(events, cells("kind"), strict=True)
        events = [with_stated_kind(event, kinds.get(cell.casefold()), context) for event, cell in stated]
    context.progress(0.9)
    if unread := [quoted(column.name) for column in header.columns if column.name and not column.role]:
        context.notice(f"Columns that were not read: {', '.join(unread[:10])}.")
    return finish(events, grid, context)


def _data_rows(grid: Grid, context: Context) -> list[Row]:
    """Rows of the header's width, without comment lines, repeated headers and closing remarks."""
    header = grid.header
    assert header.onset is not None
    width, onset = len(header.columns), header.onset.index
    context.check_cells(width * len(grid.rows))
    rows, skipped = [], []
    for line, cells in grid.rows:
        if len(cells) != width:
            cells = cells + [""] * (width - len(cells))
        if onset and line == grid.rows[-1][0] and _TOTAL.fullmatch(cells[0]):
            skipped.append(line)
            continue
        if not cells[onset][:1].isdigit():
            if _COMMENT.match(cells[0]) or cells[onset].casefold() == header.onset.name.casefold():
                continue
            if _is_remark(cells, cells[onset]):
                if any(cell.strip("-=:+ ") for cell in cells):
                    skipped.append(line)
                continue
        if len(cells) > width and any(cells[width:]):
            cells = _rejoined(grid, cells, line, context)
        rows.append((line, cells))
    if skipped:
        if not rows and len(skipped) == len(grid.rows):
            raise context.error(f"there is no time under {quoted(header.onset.name)}", skipped[0])
        lines = ", ".join(map(str, skipped[:10])) + ("…" if len(skipped) > 10 else "")
        context.notice(f"{counted(len(skipped), 'row')} with no onset left out: line {lines}.")
    return rows


def _is_remark(cells: list[str], onset: str) -> bool:
    """Whether a row is no event at all, as opposed to an event whose onset is mistyped."""
    if is_blank(onset) or _TOTAL.fullmatch(onset) or not onset.strip("-=:+ "):
        return True
    return sum(map(bool, cells)) == 1 and not re.match(r"\W*\d|\w{3,9},? \d.*\d:\d", onset)


def _rejoined(grid: Grid, cells: list[str], line: int, context: Context) -> list[str]:
    """A last column of text may hold the separator without quotes. Any other surplus cell is an error."""
    last = grid.header.columns[-1]
    surplus = cells[last.index :]
    if not grid.separator:
        context.notice("Cells in columns without a name were not read.")
        return cells
    if last.role not in ("label", "comment") or any(
        _NUMBER.fullmatch(cells[column.index]) for column in grid.header.all("label")
    ):
        cause = f"the row has {len(cells)} cells and the header {last.index + 1}"
        raise context.error(f"{cause}; put quotes around a value that holds {quoted(grid.separator)}", line)
    return [*cells[: last.index], f"{grid.separator.strip()} ".join(filter(None, surplus))]


def _of_this_recording(header: TableHeader, rows: list[Row], context: Context) -> list[Row]:
    """In a table for many recordings, the rows that name this one. An empty cell repeats the one above."""
    names, name = [], ""
    for cell in cells_of(header.first("file"), rows):
        names.append(name := cell or name)
    listed = {name: name for name in dict.fromkeys(names) if name}
    if not listed:
        return rows
    own = context.recording.path.stem.casefold()
    chosen = {name for name in listed if own in (name.casefold(), PureWindowsPath(name).stem.casefold())}
    if not chosen:
        text = f"no row names {context.recording.path.name}."
        chosen = {context.choose("recording", text, listed, next(iter(listed)) if len(listed) == 1 else None)}
    kept = [row for row, name in zip(rows, names, strict=True) if name in chosen]
    if len(kept) < len(rows):
        context.notice(f"{counted(len(rows) - len(kept), 'row')} for other recordings left out.")
    return kept


def _spans(
    header: TableHeader, rows: list[Row], separator: str, context: Context
) -> tuple[list[float], list[float]]:
    assert header.onset is not None
    end, duration = header.first("end"), header.first("duration")
    onset_cells, end_cells, duration_cells = (
        cells_of(column, rows) for column in (header.onset, end, duration)
    )
    if half := header.first("half"):
        onset_cells = [
            f"{cell} {word}".strip() for cell, word in zip(onset_cells, cells_of(half, rows), strict=True)
        ]
    if any(column and column.in_utc for column in (header.onset, end)):
        onset_cells, end_cells = ([_in_utc(cell) for cell in cells] for cells in (onset_cells, end_cells))
    evidence = chain(
        onset_cells, end_cells, duration_cells, cells_of(header.first("recording_duration"), rows)
    )
    times = Times([line for line, _ in rows], Numbers(evidence, separator, context), context)
    day = header.first("date") or header.first("day")
    days = cells_of(day, rows) if day and day is not header.onset else []
    onsets = [value or 0.0 for value in times.moments(header.onset, onset_cells, days)]
    end_days = cells_of(header.first("end_date"), rows) if header.first("end_date") else days
    ends = times.moments(end, end_cells, end_days, onsets) if end else [None] * len(rows)
    lengths = times.lengths(duration, duration_cells) if duration else [None] * len(rows)
    if not (end or duration):
        lengths = _lengths_by_unit(header, rows, onsets, times, context) or lengths
    durations, disagreeing = [], []
    for row, ((line, _), onset_s, end_s, length_s) in enumerate(
        zip(rows, onsets, ends, lengths, strict=True)
    ):
        shorter = 0 < end_cells[row].count(":") < onset_cells[row].count(":")
        if shorter and end_s is not None and end_s > max(context.recording.duration_s, onset_s + 3600):
            raise context.error(
                f"the end {quoted(end_cells[row])} is not clear; write it like the onset", line
            )
        if end_s is not None and not 0 <= end_s - onset_s < HALF_DAY_S:
            end_s = onset_s + _without_half(end_s - onset_s, onset_cells[row], end_cells[row], line, context)
        if end_s is not None and (length_s is None or abs(end_s - onset_s - length_s) > 1):
            if length_s is not None:
                disagreeing.append(line)
            length_s = round(end_s - onset_s, 6)
        if length_s is not None and length_s < 0:
            raise context.error("the event ends before it starts", line)
        durations.append(length_s or 0.0)
    if disagreeing:
        rows_text = counted(len(disagreeing), "row")
        context.notice(
            f"Length and end disagree in {rows_text}, first on line {disagreeing[0]}: ends were used."
        )
    return [round(onset_s, 6) for onset_s in onsets], durations


def _in_utc(cell: str) -> str:
    return f"{cell} UTC" if re.search(r"(?<![\d+-])\d\d?:\d\d(?::[\d.,]+)?(?: ?[aApP][mM])?$", cell) else cell


def _lengths_by_unit(
    header: TableHeader, rows: list[Row], onsets: list[float], times: Times, context: Context
) -> list[float | None]:
    """A column such as ``Minutes`` beside the onset holds lengths, unless it gives the onsets again."""
    column = next((column for column in header.all("onset")[1:] if column.names_only_a_unit), None)
    if column is None or column.unit == "samples":
        return []
    lengths = times.lengths(replace(column, role="duration"), cells_of(column, rows))
    given = [(length_s, onset_s) for length_s, onset_s in zip(lengths, onsets, strict=True) if length_s]
    if all(-1 < (length_s - onset_s) / UNIT_S[column.unit] <= 0.5 for length_s, onset_s in given):
        return []
    text = f"{quoted(column.name)} may hold each event's length."
    default = "duration" if all(length_s <= 3600 for length_s, _ in given) else None
    choices = {"duration": "It holds lengths", "unread": "Leave it unread"}
    return lengths if context.choose("second-column", text, choices, default) == "duration" else []


def _without_half(length_s: float, onset: str, end: str, line: int, context: Context) -> float:
    """The length, where the end may be twelve hours out because it lacks its AM or PM."""
    first, last = (parse_clock(re.sub(r"^.*?[ T](?=\d\d?:)", "", cell)) for cell in (onset, end))
    shorter_s = length_s % HALF_DAY_S
    if not (first and last and may_lack_half(last) and (first.half or shorter_s < 3600)):
        return length_s
    if not -HALF_DAY_S <= length_s < 2 * HALF_DAY_S:
        return length_s
    text = f"line {line}: the end {quoted(end)} has no AM or PM."
    choices = {"in-order": "It is the next such time after the onset", "24-hour": "As written"}
    return shorter_s if context.choose("halves", text, choices, "in-order") == "in-order" else length_s


def _statuses(cells: list[str], rows: list[Row], context: Context) -> list[Status]:
    """A word that is none of ours, such as "unsure", never makes an accepted event."""
    words = list(map(keyword, cells))
    if not any(words):
        return [Status.ACCEPTED] * len(words)
    context.states_status = True
    for (line, _), word in zip(rows, words, strict=True):
        if word not in _STATUSES:
            context.notice(f"Line {line}: rows with a status such as {quoted(word)} count as candidates.")
            break
    return [_STATUSES.get(word, Status.CANDIDATE) for word in words]


@lru_cache(maxsize=1024)
def _channels(cell: str, from_mne: bool) -> tuple[str, ...]:
    cell = unguard(cell)
    if is_blank(cell) or keyword(cell) in ("all", "term"):
        return ()
    if from_mne:
        return tuple(name.strip().replace("{COLON}", ":") for name in cell.split(":"))
    names = cell.split() if len(cell) < 2000 and _ELECTRODES.fullmatch(cell) else re.split("[,;|]", cell)
    return tuple(filter(None, map(str.strip, names)))


def _probability(cell: str) -> float | None:
    if not cell:
        return None
    try:
        value = float(cell.replace(",", ".").rstrip("% ")) / (100 if cell.endswith("%") else 1)
    except ValueError:
        return None
    return value if 0 <= value <= 1 else None
