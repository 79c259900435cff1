"""The labels of a table's rows, and what its yes/no columns say of them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from eegreview.exchange.cells import unguard
from eegreview.exchange.readers.columns import Column, TableHeader
from eegreview.exchange.readers.context import Context, quoted
from eegreview.exchange.readers.grid import Row, cells_of
from eegreview.review.labels import LabelReading, Meaning, read_label, seizure_type
from eegreview.review.labels.reading import CODES
from eegreview.review.labels.words import ARTIFACT, DOUBT, NOT_EPILEPTIC, RULE_OUT, SEIZURE, VAGUE, plain

_NO = {"0", "0.0", "no", "n", "false", "f", "nein", "non", "nee", "falsch", "faux", "none", "neg", "negative"}
_NO |= {"fp", "false positive"}
_YES = {"1", "1.0", "yes", "y", "true", "t", "x", "ja", "j", "oui", "si", "sim", "wahr", "vrai"}
_YES |= {"+", "✓", "✔", "tp", "true positive"}
_EDGES = {"start", "onset", "begin", "end", "stop", "offset"}
_SAYS = {
    "nothing": "It says nothing about that",
    "confirmed": "Yes means a true seizure",
    "refuted": "Yes means no seizure",
}
_DOUBT = re.compile(
    r".*\?.*|-|n/?a|unsure|maybe|possibl[ey]|probabl[ey]|unclear|uncertain|unknown|unklar|fraglich"
)


def with_roles_by_content(columns: Sequence[Column], rows: list[Row], context: Context) -> list[Column]:
    """A column of an unknown name may still tell onsets from ends, or true seizures from false ones."""

    def role(column: Column) -> str:
        marks = set(map(plain, set(cells_of(column, rows)))) - {""}
        if len(marks) > 1 and marks <= _EDGES:
            return "edge"
        if not (marks & _NO - {"0", "0.0"} and marks <= _NO | _YES):
            return ""
        text = f"the answers under {quoted(column.name)} may say which rows are seizures."
        default = "confirmed" if marks & {"fp", "false positive"} else "nothing"
        return context.choose(f"column-{column.index + 1}", text, _SAYS, default).replace("nothing", "")

    return [replace(c, role=role(c)) if c.name and not c.role else c for c in columns]


def read_words(
    header: TableHeader, rows: list[Row], context: Context
) -> tuple[list[str], list[str], list[str]]:
    """Each row's label and comment, and its key in ``context.stated`` if its label does not speak alone."""
    flag = header.first("flag")
    about_seizures = any(column.names_seizures for column in header.all("onset", "end", "label"))
    named, remarks = header.all("label"), header.all("comment")
    if flag and not any(_is_answer(cell) for cell in set(cells_of(flag, rows))) and rows:
        about_seizures = about_seizures or any(cells_of(flag, rows))
        named, flag = ([*named, flag], None) if any(cells_of(flag, rows)) else (named, flag)
    if not named and not flag and not about_seizures:
        named = header.all("value")[:1] or remarks[:1]
        remarks = [column for column in remarks if column not in named]
        if not named and rows:
            context.notice("The table has no labels: every row was taken for a seizure.")
    missing = "n/a" if header.has("eventtype") or header.has("trialtype") else ""
    texts = [
        [unguard(cell) if cell != missing else "" for cell in cells_of(c, rows)] for c in named + remarks
    ]
    keys = [""] * len(rows)
    if len(named) > 1 and not (flag or missing or about_seizures):
        keys = _read_together(texts[: len(named)], context)
    labels = texts.pop(0) if named else ["sz"] * len(rows)
    if edge := header.first("edge"):
        labels = [f"{label} {cell}".strip() for label, cell in zip(labels, cells_of(edge, rows), strict=True)]
    comments = ["; ".join(filter(None, parts)) for parts in zip(*texts, strict=True)] or [""] * len(rows)
    if flag:
        keys = _flagged(flag, cells_of(flag, rows), labels if named else [""] * len(rows), context)
    elif about_seizures and named:
        for label in set(labels):
            if not (reading := read_label(label)).known or _names_a_type(label, reading):
                context.stated[label] = LabelReading(Meaning.SEIZURE, seizure_type(label))
                if read_label(f"seizure, {label}").meaning is not Meaning.SEIZURE:
                    context.stated[label] = LabelReading(Meaning.UNSURE)
    for column in header.all("confirmed", "refuted"):
        _withhold(column, cells_of(column, rows), labels, keys, context)
    return labels, comments, keys


def _read_together(columns: list[list[str]], context: Context) -> list[str]:
    """The keys of rows whose label is spread over columns such as ``Event`` and ``Type``.

    In each row, a cell that names a seizure changes places with a first cell whose words say nothing.
    """
    keys = []
    for row, cells in enumerate(zip(*columns, strict=True)):
        at = next((at for at, cell in enumerate(cells) if read_label(cell).meaning is Meaning.SEIZURE), 0)
        key, first = "", read_label(cells[0])
        doubted = first.known and first.meaning is Meaning.OTHER
        if at:
            columns[0][row], columns[at][row] = cells[at], cells[0]
        alone = read_label(label := cells[at])
        beside = [cell for place, cell in enumerate(cells) if place != at and 0 < len(cell.split()) <= 3]
        if alone.meaning is Meaning.SEIZURE and beside:
            words = label if label.casefold() not in CODES else "seizure"
            reading = read_label(", ".join([words, *beside]))
            if at and doubted and reading.meaning is Meaning.SEIZURE:
                reading = LabelReading(Meaning.UNSURE)
            if reading.meaning is not Meaning.SEIZURE or (alone.code == "sz" != reading.code):
                context.stated[key := ", ".join([label, *beside])] = reading
        keys.append(key)
    return keys


def _names_a_type(label: str, reading: LabelReading) -> bool:
    """Among seizures, ``tonic`` is a type and no vague sign."""
    vague = reading.meaning is Meaning.UNSURE and VAGUE.search(plain(label))
    return bool(vague) and read_label(f"{label} seizure").meaning is Meaning.SEIZURE


def _is_answer(cell: str) -> bool:
    return cell.isdecimal() or plain(cell) in _NO | _YES or bool(_DOUBT.fullmatch(plain(cell)))


def _flagged(column: Column, cells: Sequence[str], labels: Sequence[str], context: Context) -> list[str]:
    """Numbers that rise count the seizures. Any other number above 1 may be a code, and is unsure."""
    marks = {cell: plain(cell) for cell in set(cells)}
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 10 and int(cell)]
    counting = len(numbers) > 1 and all(second == first + 1 for first, second in pairwise(numbers))
    ticks_only = set(marks.values()) <= {"", *_YES}
    keys = []
    for cell, label in zip(cells, labels, strict=True):
        mark, by_label = marks[cell], read_label(label)
        if not mark and label and (by_label.known or ticks_only):
            keys.append("")
            continue
        if mark in _NO or (not mark and ticks_only):
            meaning = Meaning.OTHER
        elif mark in _YES or (counting and mark.isdecimal()):
            meaning = Meaning.SEIZURE
        else:
            meaning = read_label(cell).meaning if read_label(cell).known else Meaning.UNSURE
        answer = "a number" if counting and mark.isdecimal() and mark not in _NO else cell or "empty"
        key, code = f"{column.name} = {answer}", seizure_type(f"{label}, {cell}")
        if meaning is Meaning.SEIZURE and by_label.meaning is Meaning.SEIZURE:
            code = by_label.code
        elif meaning is Meaning.SEIZURE and label and _contradicts(label):
            meaning, key = Meaning.UNSURE, f"{key}, with {label}"
        if meaning is not Meaning.OTHER and code != "sz" and label and not key.endswith(label):
            key += f", with {label}"
        context.stated[key] = LabelReading(meaning, code)
        keys.append(key)
    return keys


def _contradicts(label: str) -> bool:
    """Words that are merely unknown do not outweigh a yes."""
    text = plain(label)
    denied = SEIZURE.search(text) and read_label(label).meaning is Meaning.OTHER
    return bool(denied) or any(words.search(text) for words in (NOT_EPILEPTIC, DOUBT, RULE_OUT, ARTIFACT))


def _withhold(
    column: Column, cells: Sequence[str], labels: Sequence[str], keys: list[str], context: Context
) -> None:
    """A seizure that a column such as ``Confirmed`` or ``Artifact`` does not bear out is not taken as one."""
    for row, cell in enumerate(cells):
        mark, key = plain(cell), keys[row] or labels[row]
        reading = context.stated.get(key) or read_label(key)
        holds = mark in _YES if column.role == "confirmed" else not mark or mark in _NO
        if reading.meaning is not Meaning.OTHER and not holds:
            refuted = column.role == "refuted" and mark in _YES and not column.key.startswith("art")
            keys[row] = f"{key}, with {column.name} = {cell or 'empty'}"
            context.stated[keys[row]] = LabelReading(
                Meaning.OTHER if refuted else Meaning.UNSURE, reading.code
            )
