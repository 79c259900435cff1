"""Persyst comments: in a copy of the recording's own layout, or as a section to add to one."""

import os
import re
from pathlib import Path

import numpy as np

from eegreview.errors import FileError
from eegreview.exchange.cells import decimal
from eegreview.exchange.content import Content, mark_text
from eegreview.exchange.formats import ExportOptions, Output
from eegreview.exchange.readers.context import Context
from eegreview.exchange.readers.persyst import comments, section_name, stored_times, true_times
from eegreview.exchange.readers.text import numbered_lines
from eegreview.exchange.writers.losses import changed, not_carried, tally, text_writer
from eegreview.protected import EXPORT_MARK
from eegreview.recording.formats.common.text import decode
from eegreview.review.events import Status
from eegreview.words import counted

_USUAL_FIELDS = "0,65536"
_SIGNAL_SECTIONS = ("fileinfo", "channelmap", "sampletimes")
_UNNAMED_PATIENT = ("[Patient]", "Sex=", "Hand=", "BirthDate=01/01/00", "TestDate=01/01/1985")


def layout(content: Content, options: ExportOptions, path: Path) -> Output:
    recording, events = content.recording, content.of(Status.ACCEPTED, Status.NOTE)
    texts = [" ".join(mark_text(event).replace("\0", " ").splitlines()).strip() for event in events]
    losses = not_carried(content, events, "channels", "probability", "reviewer")
    losses += changed((mark_text(event).strip() for event in events), texts, "Line breaks become spaces")
    true_s = np.array([event.onset_s for event in events], float)
    onsets_s = stored_times(true_s, recording.segments)
    durations_s = (
        stored_times(np.array([event.stop_s for event in events], float), recording.segments) - onsets_s
    )
    if moved := int(np.sum(abs(true_times(onsets_s, recording.segments, "right") - true_s) > 1e-3)):
        losses.append(
            f"Persyst has no time inside a gap. Moved to the gap's end: {counted(moved, 'comment')}."
        )
    own = next((file for file in recording.files if file.suffix.casefold() == ".lay"), None)
    if own:
        try:
            text = decode(own.read_bytes())
        except OSError as error:
            raise FileError(own, error) from error
        head = _other_sections(text, content, path)
        fields = {
            (round(at_s, 3), words): held for at_s, _, held, words in comments(text, Context(own, recording))
        }
        if content.anonymous:
            losses.append("The layout still names the file of samples, as it must.")
    else:
        head, fields = [], {}
        losses.append(
            "The recording has no Persyst layout, so only a [Comments] section is written, to add to one."
        )

    def whole() -> str:
        lines = [*head, "[Comments]"]
        for onset_s, duration_s, words in zip(onsets_s.tolist(), durations_s.tolist(), texts, strict=True):
            held = fields.get((round(onset_s, 3), words), _USUAL_FIELDS)
            lines.append(f"{decimal(onset_s)},{decimal(duration_s)},{held},{words}")
        return "\r\n".join(lines) + "\r\n"

    return Output(tally(events, content), text_writer(whole), losses)


def _other_sections(text: str, content: Content, path: Path) -> list[str]:
    """The layout without its comments, naming the file of samples as seen from ``path``."""
    samples = next(file for file in content.recording.files if file.suffix.casefold() != ".lay")
    beside = os.path.realpath(samples.parent) == os.path.realpath(path.parent)
    lines, section = [], ""
    for _, line in numbered_lines(text):
        section = section_name(line) or section
        if section == "fileinfo" and re.match(r"file *=", line, re.IGNORECASE):
            lines.append(f"File={samples.name if beside or content.anonymous else samples.resolve()}")
            lines.append(f"WrittenBy={EXPORT_MARK}")
        elif section != "comments" and (section in _SIGNAL_SECTIONS or not content.anonymous):
            lines += ["", line] if section_name(line) and lines else [line]
    if content.anonymous:
        start = content.recording.start
        lines += ["", *_UNNAMED_PATIENT, f"TestTime={start:%H:%M:%S}" if start else "TestTime=00:00:00"]
    return [*lines, ""]
