"""Annotations that count stored samples: the two text files that MNE reads, and BIDS events."""

import csv
import io
import re
import unicodedata
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from eegreview.errors import AnnotationError
from eegreview.exchange.cells import decimal, guard
from eegreview.exchange.content import Content, mark_text
from eegreview.exchange.formats import ExportOptions, Output
from eegreview.exchange.readers.marks import mne_start
from eegreview.exchange.writers.losses import changed, not_carried, tally, text_writer
from eegreview.review.events import Event
from eegreview.words import counted

_EPOCH = datetime(1970, 1, 1)
_NOT_IN_TXT = re.compile(r"[^ -~]|#")


def _channel_cells(content: Content, events: list[Event]) -> tuple[list[str], list[str]]:
    """MNE refuses to attach an annotation to a channel that the recording lacks, such as a derivation."""
    labels = content.channel_labels
    known = {label for label in labels if labels.count(label) == 1 and label == _txt_text(label)}
    kept = [event.channels if known.issuperset(event.channels) else () for event in events]
    cells = [":".join(name.replace(":", "{COLON}") for name in names) for names in kept]
    losses = changed(
        (str(event.channels) for event in events),
        map(str, kept),
        "Channels that the recording does not store under that name are left out",
    )
    return cells, losses + not_carried(content, events, "comment", "probability", "reviewer")


def _on_stored_time(content: Content) -> tuple[list[Event], list[str]]:
    """The annotations with the gaps left out of their times, each labelled with its one text."""
    recording, events, in_gaps = content.recording, [], 0
    for event in content.annotations:
        onset_s, stop_s = recording.stored_s(event.onset_s), recording.stored_s(event.stop_s)
        in_gaps += abs(recording.true_s(onset_s) - event.onset_s) > 1e-3
        label = mark_text(event, comment=False)
        events.append(replace(event, onset_s=onset_s, duration_s=stop_s - onset_s, label=label))
    losses = ["The times count stored samples, as MNE and BIDS do: gaps are left out."] * (
        len(recording.segments) > 1
    )
    return events, losses + [f"Moved from within a gap to its end: {counted(in_gaps, 'annotation')}."] * bool(
        in_gaps
    )


def _txt_text(text: str) -> str:
    """MNE splits at every comma, stops at #, and reads nothing but ASCII."""
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text.replace("µ", "u").replace("ß", "ss"))
        text = "".join(letter for letter in parts if not unicodedata.combining(letter))
    return _NOT_IN_TXT.sub("?", " ".join(text.replace(",", ";").split())) or "?"


def mne_txt(content: Content, options: ExportOptions, path: Path) -> Output:
    events, moved = _on_stored_time(content)
    texts = [_txt_text(event.label) for event in events]
    channels, losses = _channel_cells(content, events)
    how = (
        "MNE's txt holds no commas, line breaks, # or letters beyond ASCII (its CSV does): they are replaced"
    )
    losses += changed((event.label for event in events), texts, how)

    def text() -> str:
        lines, named = ["# MNE-Annotations"], any(channels)
        # Without an origin MNE counts from the first sample, which is right wherever its clock differs.
        if content.start and not content.start.microsecond and content.start == mne_start(content.recording):
            lines.append(f"# orig_time : {content.start.isoformat(' ', 'microseconds')}")
        lines.append("# onset, duration, description" + ", ch_names" * named)
        for event, label, names in zip(events, texts, channels, strict=True):
            lines.append(
                f"{decimal(event.onset_s)},{decimal(event.duration_s)},{label}" + f",{names}" * named
            )
        return "\n".join(lines) + "\n"

    return Output(tally(events, content), text_writer(text), moved + losses)


def mne_csv(content: Content, options: ExportOptions, path: Path) -> Output:
    events, moved = _on_stored_time(content)
    channels, losses = _channel_cells(content, events)
    texts = [guard(event.label.replace("\0", " ")) for event in events]
    how = "Text that a spreadsheet would run as a formula gets an apostrophe, which MNE keeps"
    losses += changed((event.label.strip() for event in events), texts, how)
    if not events:
        losses.append("MNE cannot read its CSV without any annotation; its txt may be empty.")
    elif content.start is None:
        losses.append(
            "Without a start date, MNE counts its CSV from the first annotation; use its txt instead."
        )

    def text() -> str:
        stream, named = io.StringIO(), any(channels)
        start = (content.start and mne_start(content.recording)) or _EPOCH
        writer = csv.writer(stream)
        writer.writerow(["onset", "duration", "description", "ch_names"][: 3 + named])
        for event, label, names in zip(events, texts, channels, strict=True):
            try:
                onset = (start + timedelta(seconds=event.onset_s)).isoformat(" ", "microseconds")
            except OverflowError as error:
                raise AnnotationError(path, f"{event.onset_s:g} s lies beyond the calendar") from error
            writer.writerow([onset, decimal(event.duration_s), label, guard(names)][: 3 + named])
        return stream.getvalue()

    return Output(tally(events, content), text_writer(text), moved + losses)


def bids(content: Content, options: ExportOptions, path: Path) -> Output:
    events, losses = _on_stored_time(content)
    losses += not_carried(content, events, "comment", "probability", "reviewer")

    def text() -> str:
        stream = io.StringIO()
        writer = csv.writer(stream, delimiter="\t", lineterminator="\n")
        writer.writerow(["onset", "duration", "trial_type", "channel"])
        for event in events:
            texts = (
                guard(" ".join(text.split())) or "n/a" for text in (event.label, ",".join(event.channels))
            )
            writer.writerow([decimal(event.onset_s), decimal(event.duration_s), *texts])
        return stream.getvalue()

    return Output(tally(events, content), text_writer(text), losses)
