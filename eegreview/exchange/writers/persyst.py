"""Persyst comments: in a copy of the recording's own layout, or as a section to add to one."""

import os
import re
from functools import partial
from pathlib import Path

from eegreview.errors import FileError
from eegreview.exchange.cells import decimal
from eegreview.exchange.content import Content, mark_text
from eegreview.exchange.formats import ExportOptions, Output
from eegreview.exchange.readers.context import Context
from eegreview.exchange.readers.persyst import comments, section_name
from eegreview.exchange.readers.text import numbered_lines
from eegreview.exchange.writers.losses import changed, not_carried, tally, text_writer
from eegreview.jobs import Progress
from eegreview.protected import EXPORT_MARK, WITH_SAMPLES
from eegreview.recording.formats.common.text import decode
from eegreview.recording.study.document import is_study
from eegreview.timeline.clock import since_midnight_s
from eegreview.words import counted

_USUAL_FIELDS = "0,65536"
_NUMBERS = ("SamplingRate", "Calibration", "WaveformCount", "DataType")
_BLOCK_BYTES = 1 << 22
_UNNAMED_PATIENT = ("[Patient]", "Sex=", "Hand=", "BirthDate=01/01/00", "TestDate=01/01/1985")


def layout(content: Content, options: ExportOptions, path: Path) -> Output:
    recording, events = content.recording, content.annotations
    texts = [" ".join(mark_text(event).replace("\0", " ").splitlines()).strip() for event in events]
    losses = not_carried(content, events, "channels", "probability", "reviewer")
    losses += changed((mark_text(event).strip() for event in events), texts, "Line breaks become spaces")
    onsets_s = [recording.stored_s(event.onset_s) for event in events]
    durations_s = [recording.stored_s(e.stop_s) - at_s for e, at_s in zip(events, onsets_s, strict=True)]
    if moved := sum(
        abs(recording.true_s(at_s) - e.onset_s) > 1e-3 for e, at_s in zip(events, onsets_s, strict=True)
    ):
        losses.append(
            f"Persyst has no time inside a gap. Moved to the gap's end: {counted(moved, 'comment')}."
        )
    files = () if is_study(recording.path) else recording.files  # a study's layouts are its files'
    own = next((file for file in files if file.suffix.casefold() == ".lay"), None)
    companions = {}
    if own:
        try:
            text = decode(own.read_bytes())
        except OSError as error:
            raise FileError(own, error) from error
        samples = next(file for file in recording.files if file != own)
        if content.anonymous:
            head = _anonymous_sections(text, content, path)
            copy = partial(_copy, samples, int(float(_values(text, "fileinfo").get("headerlength") or 0)))
            companions[path.with_suffix(".dat")] = Output(
                "the samples, under a name that tells nothing", copy
            )
        else:
            head = _other_sections(text, samples, path)
        fields = {
            (round(at_s, 3), words): held for at_s, _, held, words in comments(text, Context(own, recording))
        }
    else:
        head, fields = [], {}
        losses.append(
            "The recording has no Persyst layout, so only a [Comments] section is written, to add to one."
        )

    def whole() -> str:
        lines = [*head, "[Comments]"]
        for onset_s, duration_s, words in zip(onsets_s, durations_s, texts, strict=True):
            held = fields.get((round(onset_s, 3), words), _USUAL_FIELDS)
            lines.append(f"{decimal(onset_s)},{decimal(duration_s)},{held},{words}")
        return "\r\n".join(lines) + "\r\n"

    return Output(tally(events, content), text_writer(whole), losses, companions)


def _other_sections(text: str, samples: Path, path: Path) -> list[str]:
    """The layout without its comments, naming the file of samples as seen from ``path``."""
    beside = os.path.realpath(samples.parent) == os.path.realpath(path.parent)
    lines, section = [], ""
    for _, line in numbered_lines(text):
        section = section_name(line) or section
        if section == "fileinfo" and re.match(r"file *=", line, re.IGNORECASE):
            lines += [f"File={samples.name if beside else samples.resolve()}", f"WrittenBy={EXPORT_MARK}"]
        elif section != "comments" and not line.startswith("WrittenBy="):
            lines += ["", line] if section_name(line) and lines else [line]
    return [*lines, ""]


def _values(text: str, wanted: str) -> dict[str, str]:
    """Of one section, by their keys in lower case."""
    found, section = {}, ""
    for _, line in numbered_lines(text):
        section = section_name(line) or section
        if section == wanted and "=" in line:
            key, _, value = line.partition("=")
            found[key.strip().casefold()] = value.strip()
    return found


def _anonymous_sections(text: str, content: Content, path: Path) -> list[str]:
    """Written anew, since any line of a layout may hold a name, and its sample times may count from 1970."""
    recording, stated = content.recording, _values(text, "fileinfo")
    lines = ["[FileInfo]", f"File={path.stem}.dat", f"WrittenBy={EXPORT_MARK}{WITH_SAMPLES}"]
    lines += ["FileType=Interleaved", "HeaderLength=0"]
    stated.setdefault("datatype", "7" if "32" in stated.get("filetype", "") else "0")
    for key in _NUMBERS:
        if number := re.match(r"[-+.,\deE]+", stated.get(key.casefold(), "")):
            lines.append(f"{key}={number[0]}")
    lines += ["", "[ChannelMap]", *(f"{label}={at}" for at, label in enumerate(content.channel_labels, 1))]
    lines += ["", "[SampleTimes]"]
    for start_s, _ in recording.segments:
        sample = round(recording.stored_s(start_s) * recording.channels[0].rate_hz)
        lines.append(f"{sample}={decimal(since_midnight_s(recording.start) + start_s)}")
    clock = f"{recording.start:%H:%M:%S}" if recording.start else "00:00:00"
    return [*lines, "", *_UNNAMED_PATIENT, f"TestTime={clock}", ""]


def _copy(samples: Path, header_bytes: int, file: Path, progress: Progress) -> None:
    size = samples.stat().st_size
    with samples.open("rb") as source, file.open("wb") as copy:
        source.seek(header_bytes)
        while block := source.read(_BLOCK_BYTES):
            copy.write(block)
            progress(min(1.0, source.tell() / size))
