"""The two text files that ``mne.read_annotations`` takes, written around its traps."""

import csv
import io
import re
import unicodedata
from datetime import datetime, timedelta
from pathlib import Path

from eegreview.errors import AnnotationError
from eegreview.exchange.cells import decimal, guard
from eegreview.exchange.content import Content
from eegreview.exchange.formats import ExportOptions, Output
from eegreview.exchange.writers.losses import changed, not_carried, tally, text_writer
from eegreview.review.events import Event, Status

_EPOCH = datetime(1970, 1, 1)
_NOT_IN_TXT = re.compile(r"[^ -~]|#")


def _channel_cells(content: Content, events: list[Event]) -> tuple[list[str], list[str]]:
    """MNE refuses to attach an annotation to a channel that the recording lacks, such as a derivation."""
    labels = [channel.label for channel in content.recording.channels]
    known = {label for label in labels if labels.count(label) == 1 and label == _txt_text(label)}
    kept = [event.channels if known.issuperset(event.channels) else () for event in events]
    cells = [":".join(name.replace(":", "{COLON}") for name in names) for names in kept]
    losses = changed(
        (str(event.channels) for event in events),
        map(str, kept),
        "Channels that the recording does not store under that name are left out",
    )
    return cells, losses + not_carried(content, events, "comment", "probability", "reviewer")


def _txt_text(text: str) -> str:
    """MNE splits at every comma, stops at #, and reads nothing but ASCII."""
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text.replace("µ", "u").replace("ß", "ss"))
        text = "".join(letter for letter in parts if not unicodedata.combining(letter))
    return _NOT_IN_TXT.sub("?", " ".join(text.replace(",", ";").split())) or "?"


def mne_txt(content: Content, options: ExportOptions, path: Path) -> Output:
    events = content.of(Status.ACCEPTED, Status.NOTE)
    texts = [_txt_text(event.label) for event in events]
    channels, losses = _channel_cells(content, events)
    how = (
        "MNE's txt holds no commas, line breaks, # or letters beyond ASCII (its CSV does): they are replaced"
    )
    losses += changed((event.label for event in events), texts, how)

    def text() -> str:
        lines, named = ["# MNE-Annotations"], any(channels)
        if content.start:
            lines.append(f"# orig_time : {content.start.isoformat(' ', 'microseconds')}")
        lines.append("# onset, duration, description" + ", ch_names" * named)
        for event, label, names in zip(events, texts, channels, strict=True):
            lines.append(
                f"{decimal(event.onset_s)},{decimal(event.duration_s)},{label}" + f",{names}" * named
            )
        return "\n".join(lines) + "\n"

    return Output(tally(events, content), text_writer(text), losses)


def mne_csv(content: Content, options: ExportOptions, path: Path) -> Output:
    events = content.of(Status.ACCEPTED, Status.NOTE)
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
        writer = csv.writer(stream)
        writer.writerow(["onset", "duration", "description", "ch_names"][: 3 + named])
        for event, label, names in zip(events, texts, channels, strict=True):
            try:
                onset = ((content.start or _EPOCH) + timedelta(seconds=event.onset_s)).isoformat(
                    " ", "microseconds"
                )
            except OverflowError as error:
                raise AnnotationError(path, f"{event.onset_s:g} s lies beyond the calendar") from error
            writer.writerow([onset, decimal(event.duration_s), label, names][: 3 + named])
        return stream.getvalue()

    return Output(tally(events, content), text_writer(text), losses)
