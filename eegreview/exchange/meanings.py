"""How each distinct label of a file is read, and the events that follow from that."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from eegreview.errors import FileError
from eegreview.exchange.label_choices import remembered
from eegreview.exchange.readers.context import Context, quoted
from eegreview.review.events import Event, EventKind, Status, kind_of
from eegreview.review.labels import (
    LabelReading,
    Meaning,
    Reach,
    as_seizure,
    group_reading,
    is_end_mark,
    joined,
    mark_groups,
    read_label,
)
from eegreview.review.vocabulary import SEIZURE_TYPES, describe, is_seizure
from eegreview.words import counted

LABEL_KEY = "label:"
PAIRS_KEY = "pairs"
ANSWERS = (*Meaning, *SEIZURE_TYPES)
"""What a label can be said to mean."""
CHOSEN, REMEMBERED = "as you chose", "as you chose before"
_REACHES = {
    Reach.NEAR.value: "Join an end to the onset shortly before it",
    Reach.ALL.value: "Join every end to the onset before it, however far",
    Reach.NONE.value: "Join no marks",
}
_MOST_LISTED = 60


def label_key(text: str) -> str:
    """The key of the answer for a label. Letter case and spacing do not matter."""
    return LABEL_KEY + " ".join(text.casefold().split())


@dataclass(frozen=True)
class LabelEntry:
    """A distinct label of a file, or a distinct answer in a column such as ``Seizure?``."""

    text: str
    count: int
    reading: LabelReading
    source: str = ""
    """``CHOSEN`` or ``REMEMBERED``; empty where the reading is the product's own."""

    @property
    def answer(self) -> str:
        return self.reading.code if self.reading.meaning is Meaning.SEIZURE else self.reading.meaning.value

    @property
    def remark(self) -> str:
        if self.source or not self.reading.known:
            return self.source or "its words are not known"
        return "an end mark" if is_end_mark(self.text) else ""

    @property
    def words(self) -> str:
        if self.reading.meaning is Meaning.SEIZURE:
            return "seizure" if self.answer == "sz" else f"seizure ({describe(self.answer).lower()})"
        return "unsure, so a candidate" if self.reading.meaning is Meaning.UNSURE else "not a seizure"


def label_lines(entries: Sequence[LabelEntry]) -> list[str]:
    """The readings as a command prints them."""
    lines = [
        f"  {quoted(entry.text)} ({entry.count:,}): {', '.join(filter(None, (entry.words, entry.remark)))}"
        for entry in entries[:_MOST_LISTED]
    ]
    rest = Counter(entry.words for entry in entries[_MOST_LISTED:])
    lines += [f"  {counted(count, 'more label')}: {words}" for words, count in rest.items()]
    head = 'The labels were read as follows. Change one with --assume "label:TEXT=ANSWER", where ANSWER is'
    return [f"{head} {', '.join(Meaning)} or a SzCORE code.", *lines] if lines else []


def interpret(rows: Sequence[Event], context: Context) -> tuple[list[LabelEntry], list[Event], list[Event]]:
    """The file's labels, its rows with their kinds, and its events with the marks of each seizure joined."""
    try:
        earlier = remembered()
    except FileError as error:
        context.notice(f"Your earlier choices for labels were not used. {error}.")
        earlier = {}
    entries = _entries(rows, context, earlier)

    def read(row: Event) -> LabelReading:
        return entries[row.id or row.label].reading

    reach = _reach(rows, read, context, earlier) if any(map(is_end_mark, entries)) else Reach.NEAR
    order = list(Meaning)
    listed = sorted(
        entries.values(), key=lambda e: (order.index(e.reading.meaning), e.reading.known, -e.count)
    )
    return listed, [_with_kind(row, read(row)) for row in rows], coded(rows, read, reach)


def _entries(rows: Sequence[Event], context: Context, earlier: Mapping[str, str]) -> dict[str, LabelEntry]:
    answers = {
        label_key(key.removeprefix(LABEL_KEY)): answer
        for key, answer in context.answers.items()
        if key.startswith(LABEL_KEY)
    }
    entries, unused = {}, set(answers)
    for text, count in Counter(row.id or row.label for row in rows).items():
        reading, key = context.stated.get(text) or read_label(text), label_key(text)
        unused.discard(key)
        answer, source = (answers[key], CHOSEN) if key in answers else (earlier.get(key), REMEMBERED)
        if answer is None and reading.meaning is Meaning.UNSURE:
            answer, source = context.answers.get("unsure"), CHOSEN
        if answer and answer in ANSWERS:
            meaning = Meaning.SEIZURE if is_seizure(answer) else Meaning(answer)
            reading = LabelReading(meaning, answer if is_seizure(answer) else reading.code)
        entries[text] = LabelEntry(text, count, reading, source if answer in ANSWERS else "")
    if unused:
        raise context.error(f"it has no label {quoted(min(unused).removeprefix(LABEL_KEY))}")
    return entries


def _reach(
    rows: Sequence[Event], read: Callable[[Event], LabelReading], context: Context, earlier: Mapping[str, str]
) -> Reach:
    near, every = (
        sum(len(group) > 1 and is_end_mark(group[-1].label) for group in mark_groups(rows, read, reach))
        for reach in (Reach.NEAR, Reach.ALL)
    )
    if not every:
        return Reach.NEAR
    text = f"an end mark follows {counted(every, 'seizure onset')}"
    text += f"; {every - near:,} of these ends may belong to something else." if every > near else "."
    default = earlier[PAIRS_KEY] if earlier.get(PAIRS_KEY) in _REACHES else Reach.NEAR.value
    return Reach(context.choose(PAIRS_KEY, text, _REACHES, default))


def coded(
    rows: Iterable[Event], read: Callable[[Event], LabelReading], reach: Reach = Reach.NEAR
) -> list[Event]:
    """Each seizure is one event under its code. One that is unsure is a candidate."""
    events = []
    for group in mark_groups(rows, read, reach):
        reading = group_reading(group, read)
        if reading.meaning is Meaning.OTHER:
            events += [_with_kind(row, reading) for row in group]
            continue
        event = as_seizure(joined(group), reading.code)
        undecided = reading.meaning is Meaning.UNSURE or any(row.status is Status.CANDIDATE for row in group)
        if undecided and event.status in (Status.ACCEPTED, Status.NOTE):
            event = replace(event, status=Status.CANDIDATE)
        events.append(replace(event, id="") if event.id else event)
    return events


def _with_kind(row: Event, reading: LabelReading) -> Event:
    """The row keeps its words, unless they would not give this reading again."""
    by_words = read_label(row.label)
    label, comment, kind, status = row.label, row.comment, row.kind, row.status
    both = "; ".join(filter(None, ("" if label == "sz" else label, comment)))
    if reading.meaning is Meaning.OTHER:
        if is_seizure(label):
            label, comment = "no seizure", both
        kind = kind_of(label) if kind is EventKind.SEIZURE else kind
    elif status is not Status.NOTE:
        kind = EventKind.SEIZURE
        if reading.meaning is Meaning.UNSURE and status is Status.ACCEPTED:
            status = Status.CANDIDATE
        if (by_words.meaning, by_words.code) != (reading.meaning, reading.code):
            label = reading.code if reading.meaning is Meaning.SEIZURE else "possible seizure"
            comment = both
    if not row.id and (label, kind, status) == (row.label, row.kind, row.status):
        return row
    return replace(row, id="", label=label, comment=comment, kind=kind, status=status)
