"""Where a recording's seizures lie, and over which time that is known."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from eegreview.errors import AnnotationError
from eegreview.exchange.nearby import find_annotation_files
from eegreview.exchange.reading import read_annotations
from eegreview.recording.model import ChannelSetup, Recording
from eegreview.review.events import Event, EventKind, Status, denies_a_seizure
from eegreview.review.labels import seizure_spans, with_seizure_codes
from eegreview.review.state import ReviewState, load_state
from eegreview.timeline.spans import Span, union

FILES, NOTES, REVIEW = "annotation files", "the recordings' own notes", "reviews"
_DATABASE_FILE = re.compile(r".*(\.tsv|\.csv_bi|summary\.txt)|seizures-list.*", re.IGNORECASE)
_AROUND_A_MARK_S = (30, 300)
"""A mark without a length makes this much time before and after it unknown."""


@dataclass(frozen=True)
class Labels:
    origin: str
    seizures: tuple[Span, ...]
    known: tuple[Span, ...] | None
    setup: ChannelSetup = field(default_factory=ChannelSetup)
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Stated:
    """What a file says. ``doubtful`` is neither seizure nor background."""

    origin: str
    seizures: Sequence[Span] = ()
    doubtful: Sequence[Span] = ()
    notices: Sequence[str] = ()


def find_labels(recording: Recording) -> Labels | None:
    """From the clinician's decisions, else an annotation file, else the notes, else the pages seen."""
    state = load_state(recording)
    stated = _from_files(recording) or _from_notes(recording)
    decided = [event for event in state.events if event.status in (Status.ACCEPTED, Status.REJECTED)]
    if any(event.proposed or event.kind is EventKind.SEIZURE for event in decided) or (
        state.seen and not stated
    ):
        return _from_review(state, decided, stated or _Stated(REVIEW))
    return _labels(recording, stated, recording.segments, state.setup) if stated else None


def without_seizures(recording: Recording) -> Labels:
    return _labels(recording, _Stated(NOTES), recording.segments, load_state(recording).setup)


def _from_files(recording: Recording) -> _Stated | None:
    silent, failure = None, None
    for path in find_annotation_files(recording):
        try:
            imported = read_annotations(path, recording)
        except AnnotationError as error:
            if _DATABASE_FILE.fullmatch(path.name):
                raise
            failure = failure or error  # It may be a letter or a report that merely has the same name.
            continue
        own = imported.format.startswith("eegreview")  # it stores kinds, which words must not overrule
        events = imported.events if own else with_seizure_codes(imported.events)
        stated = _state(FILES, events, [f"{path.name}: {text}" for text in imported.notices])
        if stated.seizures or stated.doubtful or _DATABASE_FILE.fullmatch(path.name):
            return stated
        silent = stated
    if (silent or failure) and (noted := _from_notes(recording)):
        return noted
    if failure:
        raise failure
    return silent or (_Stated(FILES) if _left_out_of_summary(recording.path) else None)


def _left_out_of_summary(path: Path) -> bool:
    """CHB-MIT's summary of chb24 lists only the files that have seizures."""
    patient = re.match(r"chb\d\d", path.name)
    summarised = bool(patient and path.with_name(f"{patient[0]}-summary.txt").is_file())
    return summarised and not path.with_name(f"{path.name}.seizures").exists()


def _from_notes(recording: Recording) -> _Stated | None:
    notes = [Event("", note.onset_s, note.duration_s, note.text) for note in recording.annotations()]
    stated = _state(NOTES, with_seizure_codes(notes), [])
    return stated if stated.seizures or stated.doubtful else None


def _state(origin: str, events: Sequence[Event], notices: list[str]) -> _Stated:
    spans = seizure_spans(events)
    seizures = [(start_s, stop_s) for start_s, stop_s in spans if stop_s > start_s]
    before_s, after_s = _AROUND_A_MARK_S
    doubtful = [(start_s - before_s, stop_s + after_s) for start_s, stop_s in spans if stop_s <= start_s]
    if doubtful:
        notices.append("a seizure is marked without a length, so the time around it is not used")
    if any(event.status is Status.ACCEPTED and (event.probability or 1) < 1 for event in events):
        notices.append("its seizures have a confidence below 1; check that no detector wrote them")
    doubtful += _spans(event for event in events if event.status is Status.CANDIDATE)
    return _Stated(origin, seizures, doubtful, notices)


def _from_review(state: ReviewState, decided: Sequence[Event], stated: _Stated) -> Labels:
    """Background is what was seen or refused. A seizure in the file stands until a decision touches it."""
    accepted = [event for event in decided if event.status is Status.ACCEPTED]
    own = _state(REVIEW, accepted, [])
    refused = _spans(event for event in decided if denies_a_seizure(event) or event.proposed)
    judged = [*own.seizures, *refused]
    standing = [span for span in stated.seizures if not _overlap([span], judged)]
    doubtful = [*own.doubtful, *_without([*stated.doubtful, *_spans(state.unreviewed or ())], judged)]
    merged = _Stated(REVIEW, [*own.seizures, *standing], doubtful, own.notices)
    return _labels(state.recording, merged, [*state.seen, *refused], state.setup)


def _labels(recording: Recording, stated: _Stated, covered: Sequence[Span], setup: ChannelSetup) -> Labels:
    seizures = _overlap(stated.seizures, recording.segments)
    known = _overlap([*_without(covered, stated.doubtful), *seizures], recording.segments)
    whole = known == ((0.0, recording.duration_s),)
    return Labels(stated.origin, seizures, None if whole else known, setup, tuple(stated.notices))


def _spans(events: Iterable[Event]) -> list[Span]:
    return [(event.onset_s, event.stop_s) for event in events]


def _overlap(first: Iterable[Span], second: Iterable[Span]) -> tuple[Span, ...]:
    """The time that lies in both."""
    found, ours, theirs = [], list(union(first)), list(union(second))
    while ours and theirs:
        start_s, stop_s = max(ours[-1][0], theirs[-1][0]), min(ours[-1][1], theirs[-1][1])
        if start_s < stop_s:
            found.append((float(start_s), float(stop_s)))
        (ours if ours[-1][0] > theirs[-1][0] else theirs).pop()
    return tuple(reversed(found))


def _without(spans: Iterable[Span], removed: Iterable[Span]) -> tuple[Span, ...]:
    edges = [-float("inf"), *(edge for span in union(removed) for edge in span), float("inf")]
    return _overlap(spans, zip(edges[::2], edges[1::2], strict=True))
