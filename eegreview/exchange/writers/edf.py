"""EDF+ and BDF+: the whole recording or a clip, streamed with its samples unchanged, or annotations only."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import accumulate, chain, repeat
from pathlib import Path

import numpy as np

from eegreview.exchange.cells import decimal
from eegreview.exchange.content import Content, mark_text
from eegreview.exchange.formats import ExportOptions, Output
from eegreview.exchange.writers import edf_header
from eegreview.exchange.writers.edf_header import (
    SignalFields,
    annotation_list,
    ascii_text,
    spread_over,
    stamp,
)
from eegreview.exchange.writers.edf_records import RecordLayout, lay_out
from eegreview.exchange.writers.edf_samples import (
    VOLTS,
    RecodedSamples,
    digital_limits,
    records_in_a_block,
    samples_of,
)
from eegreview.exchange.writers.losses import changed, not_carried, tally
from eegreview.jobs import Progress
from eegreview.protected import EXPORT_MARK
from eegreview.recording.formats.edf.reader import SIMULATED_MARK
from eegreview.recording.units import microvolts_in
from eegreview.review.events import Event, Status
from eegreview.timeline.clock import format_duration
from eegreview.timeline.spans import Span
from eegreview.words import counted

_NO_DATE = datetime(1985, 1, 1)
_YEARS = range(1985, 2085)
_CONTROL = re.compile(r"\r\n|[\x00\x14\x15\r\n]")
_LISTS_PER_RECORD = 500
PADDING_NOTE = "BAD_ACQ_SKIP"
"""MNE's name for samples that were never acquired."""


def edf(content: Content, options: ExportOptions, path: Path) -> Output:
    return _with_signals(content, options, "EDF")


def bdf(content: Content, options: ExportOptions, path: Path) -> Output:
    return _with_signals(content, options, "BDF")


def annotations_only(content: Content, options: ExportOptions, path: Path) -> Output:
    events = content.annotations
    losses = _text_losses(content, events, ()) + _date_losses(content, 0.0)

    def write(file: Path, progress: Progress) -> None:
        start, fraction_s = _start(content, 0.0)
        lists = list(_lists(events, fraction_s, ()))
        records = len(lists) // _LISTS_PER_RECORD + 1
        notes = _Notes(lists, records, fraction_s, 2)
        with file.open("wb") as stream:
            stream.write(_header(content, "EDF+C", start, records, 0.0, [], [], notes))
            stream.write(notes.rows([fraction_s] * records).tobytes())

    return Output(tally(events, content), write, losses)


def _with_signals(content: Content, options: ExportOptions, kind: str) -> Output:
    recording, clip = content.recording, next(iter(options.clips), None)
    layout = lay_out(recording, options.kept or options.clips[:1])
    width = 2 if kind == "EDF" else 3
    samples = samples_of(recording, layout, width)
    events = content.annotations
    if clip:
        events = list(_within(events, layout.span))
    left_out = 0
    if options.kept:
        events = [event for event in events if _is_kept(event, options.kept)]
        left_out = len(content.annotations) - len(events)
    joined = options.continuous and len(layout.pieces) > 1
    labels = content.channel_labels
    unique = [label for label in labels if labels.count(label) == 1 and label == ascii_text(label)[:16]]
    losses = _text_losses(content, events, unique) + _layout_losses(layout, clip, joined)
    losses += _date_losses(content, layout.span[0])
    if left_out:
        losses.append(f"Left out with the EEG around them: {counted(left_out, 'note')}.")
    if altered := [label for label in labels if label != ascii_text(label)[:16]]:
        losses.append(f"A label holds 16 ASCII characters. Changed: {', '.join(altered[:8])}.")

    def write(file: Path, progress: Progress) -> list[str]:
        first_s = layout.span[0]
        start, fraction_s = _start(content, first_s)
        padding = [Event("", begin_s, end_s - begin_s, PADDING_NOTE) for begin_s, end_s in layout.padded]
        marks, placed = _joined([*events, *padding], layout) if joined else ([*events, *padding], layout)
        lists = list(_lists(marks, fraction_s - first_s, unique))
        stamps_s = np.concatenate(
            [
                round(piece.start_s - first_s + fraction_s, edf_header.STAMP_PLACES)
                + np.arange(piece.records) * layout.stated_record_s
                for piece in placed.pieces
            ]
        )
        notes = _Notes(lists, layout.records, stamps_s[-1], width)
        share = 0.3 if isinstance(samples, RecodedSamples) else 0.0
        fields = _signal_fields(content, samples.fields(lambda done: progress(share * done)))
        variant = f"{kind}+{'C' if len(placed.pieces) == 1 else 'D'}"
        with file.open("wb") as stream:
            stream.write(
                _header(
                    content, variant, start, layout.records, layout.record_s, fields, layout.per_record, notes
                )
            )
            done = 0
            for block in samples.blocks(records_in_a_block(layout, notes.room)):
                stream.write(
                    np.hstack([*block, notes.rows(stamps_s[done : done + len(block[0])].tolist())]).data
                )
                done += len(block[0])
                progress(share + (1 - share) * done / layout.records)
        return samples.losses()

    extent = f"{decimal(layout.span[0], 3)} to {decimal(layout.span[1], 3)} s of" if clip else "all of"
    if options.kept:
        whole_s = sum(stop_s - start_s for start_s, stop_s in recording.segments)
        kept = f"{format_duration(layout.records * layout.record_s)} of {format_duration(whole_s)}"
        extent = f"{kept}, in {counted(len(layout.pieces), 'part')}, of"
    return Output(f"{extent} {counted(len(labels), 'channel')}, {tally(events, content)}", write, losses)


class _Notes:
    """The annotation signal: each record's stamp, then the next part of the lists."""

    def __init__(self, lists: Sequence[bytes], records: int, last_stamp_s: float, width: int) -> None:
        parts = spread_over(lists, records)
        longest_stamp = len(stamp(int(last_stamp_s) + 0.1111111))
        self.samples = -(-(longest_stamp + max(map(len, parts), default=0)) // width)
        self.room = self.samples * width
        self._parts = chain(parts, repeat(b""))

    def rows(self, stamps_s: Sequence[float]) -> np.ndarray:
        raw = b"".join((stamp(at_s) + next(self._parts)).ljust(self.room, b"\0") for at_s in stamps_s)
        return np.frombuffer(raw, np.uint8).reshape(-1, self.room)


def _joined(events: Sequence[Event], layout: RecordLayout) -> tuple[list[Event], RecordLayout]:
    """Events and records with the gaps closed, and a note at each join."""
    first_s, pieces = layout.span[0], layout.pieces
    starts_s = [piece.start_s for piece in pieces]
    moved_s = list(accumulate((piece.records * layout.record_s for piece in pieces), initial=first_s))

    def place(time_s: float) -> float:
        at = max(0, bisect_right(starts_s, time_s) - 1)
        closed_s = moved_s[at] + time_s - starts_s[at]
        return closed_s if at == len(pieces) - 1 else min(closed_s, moved_s[at + 1])

    marks = [
        replace(e, onset_s=place(e.onset_s), duration_s=place(e.stop_s) - place(e.onset_s)) for e in events
    ]
    for at in range(1, len(pieces)):
        gap_s = starts_s[at] - starts_s[at - 1] - (moved_s[at] - moved_s[at - 1])
        marks.append(Event("", moved_s[at], 0.0, f"Gap of {decimal(gap_s, 3)} s left out"))
    return marks, replace(layout, pieces=(replace(pieces[0], records=layout.records),))


def _signal_fields(content: Content, signals: Sequence[SignalFields]) -> list[SignalFields]:
    """With the review's correction of the scale, and in an anonymous export without free text."""
    scale, rule, found = content.state.setup.scale if content.state else {}, content.rule, []
    for index, (fields, label) in enumerate(zip(signals, content.channel_labels, strict=True)):
        if index in scale:
            factor = float(f"{(microvolts_in(fields.unit) or 1.0) * scale[index]:.9g}")
            low, high = fields.physical
            physical = (low, high) if factor in VOLTS else (low * factor, high * factor)
            fields = replace(fields, unit=VOLTS.get(factor, "uV"), physical=physical)
        if rule:
            unit, filters = rule.unit(fields.unit), rule.filters(fields.prefilter)
            fields = replace(fields, label=label, unit=unit, transducer="", prefilter=filters)
        found.append(fields)
    return found


def _start(content: Content, offset_s: float) -> tuple[datetime, float]:
    """The header's whole second, and the fraction that stamps and onsets add."""
    start = (content.recording.start or _NO_DATE) + timedelta(seconds=offset_s)
    if content.start is None or start.year not in _YEARS:  # the time of day still tells day from night
        start = datetime.combine(_NO_DATE, start.time())
    return start.replace(microsecond=0), start.microsecond / 1e6


def _date_losses(content: Content, offset_s: float) -> list[str]:
    if content.start and (year := (content.start + timedelta(seconds=offset_s)).year) not in _YEARS:
        return [f"EDF+ holds the years 1985 to 2084. The date, in {year}, is written as unknown."]
    return []


def _header(
    content: Content,
    variant: str,
    start: datetime,
    records: int,
    record_s: float,
    signals: Sequence[SignalFields],
    per_record: Sequence[int],
    notes: _Notes,
) -> bytes:
    identity = {} if content.anonymous else dict(content.recording.identity)
    if content.recording.simulated:
        identity["Equipment"] = SIMULATED_MARK
    limits = digital_limits(notes.room // notes.samples)
    own = SignalFields(f"{variant[:3]} Annotations", "", (-1, 1), limits, reserved=EXPORT_MARK)
    return edf_header.header_bytes(
        variant,
        edf_header.patient_field(identity),
        edf_header.recording_field(
            identity, start if content.start and start.date() != _NO_DATE.date() else None
        ),
        start,
        records,
        record_s,
        [*signals, own],
        [*per_record, notes.samples],
    )


def _within(events: Sequence[Event], span: Span) -> Iterator[Event]:
    for event in events:
        onset_s, stop_s = max(event.onset_s, span[0]), min(event.stop_s, span[1])
        if onset_s < stop_s or span[0] <= event.onset_s < span[1]:
            yield replace(event, onset_s=onset_s, duration_s=stop_s - onset_s)


def _is_kept(event: Event, kept: Sequence[Span]) -> bool:
    at = bisect_right(kept, event.stop_s, key=lambda span: span[0])
    return event.status is Status.ACCEPTED or (at > 0 and event.onset_s < kept[at - 1][1])


def _text(event: Event) -> str:
    """The format allows line breaks, but MNE and edfio drop a note that has one."""
    return _CONTROL.sub(" ", mark_text(event)).strip() or "(no text)"


def _lists(events: Sequence[Event], shift_s: float, labels: Sequence[str]) -> Iterator[bytes]:
    """An event on stored channels is written once for each, as ``text@@channel``, which MNE joins again."""
    known = set(labels)
    for event in events:
        tails = [f"@@{name}" for name in event.channels] if known.issuperset(event.channels) else []
        for tail in tails or [""]:
            yield annotation_list(event.onset_s + shift_s, event.duration_s, _text(event) + tail)


def _text_losses(content: Content, events: Sequence[Event], labels: Sequence[str]) -> list[str]:
    known = set(labels)
    unplaced = [
        event if not known.issuperset(event.channels) else replace(event, channels=()) for event in events
    ]
    losses = not_carried(content, unplaced, "channels", "probability", "reviewer")
    texts = (mark_text(event).strip() or "(no text)" for event in events)
    return losses + changed(texts, map(_text, events), "Line breaks become spaces")


def _layout_losses(layout: RecordLayout, clip: Span | None, joined: bool) -> list[str]:
    losses = []
    if clip and (layout.span[0] < clip[0] - 1e-6 or layout.span[1] > clip[1] + 1e-6):
        losses.append(f"Clips grow to whole records of {decimal(layout.record_s)} s.")
    if layout.padded:
        longest_s = decimal(max(stop_s - start_s for start_s, stop_s in layout.padded), 3)
        losses.append(f"A last record is filled up by {longest_s} s, marked {PADDING_NOTE}.")
    if joined:
        losses.append(
            "The gaps are closed, with a note at each. After one, the file's clock times are early."
        )
    elif len(layout.pieces) > 1:
        losses.append(
            "The gaps are kept, which makes the file discontinuous (+D). EDFlib and pyedflib refuse it, and "
            "MNE misplaces its notes. For them, close the gaps (--continuous), which gives +C."
        )
    if (drift_s := abs(layout.stated_record_s - layout.record_s) * layout.records) > 0.001:
        losses.append(f"The header cannot state the rate exactly: the end moves by {drift_s:.3f} s.")
    return losses
