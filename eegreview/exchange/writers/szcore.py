"""Seizures for scoring tools: SzCORE ``events.tsv`` and TUSZ ``csv_bi``."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from eegreview.atomic import write_text
from eegreview.errors import FileError
from eegreview.exchange.content import Content
from eegreview.exchange.formats import ExportOptions, Output
from eegreview.exchange.readers.context import quoted
from eegreview.exchange.writers.losses import not_carried, text_writer
from eegreview.recording.model import Recording
from eegreview.review.events import Event, EventKind, Status
from eegreview.review.labels import seizures_among
from eegreview.review.seizures import merged_seizures
from eegreview.words import counted

_COLUMNS = ("onset", "duration", "eventType", "confidence", "channels", "dateTime", "recordingDuration")


def scorable(events: Iterable[Event], duration_s: float) -> list[Event]:
    """The seizures as a scorer needs them: sorted, inside the recording, and made one where they overlap."""
    found = []
    for event in merged_seizures(replace(event, status=Status.ACCEPTED) for event in events):
        onset_s, stop_s = max(event.onset_s, 0.0), min(event.stop_s, duration_s)
        if onset_s < stop_s or (onset_s == stop_s and not event.duration_s):
            found.append(replace(event, onset_s=onset_s, duration_s=stop_s - onset_s))
    return found


def write_szcore(path: Path, recording: Recording, events: Iterable[Event]) -> None:
    """Write the seizures among ``events``, whatever their status. With none, the format wants a bckg row."""
    write_text(path, _szcore_text(recording, scorable(events, recording.duration_s)))


def _szcore_text(recording: Recording, seizures: Sequence[Event], *, dated: bool = True) -> str:
    start = recording.start.isoformat(" ", "seconds") if recording.start and dated else "n/a"
    lines = ["\t".join(_COLUMNS)]
    for event in seizures or [Event("", 0.0, recording.duration_s, "bckg")]:
        onset_s = round(event.onset_s, 2)
        cells = (
            f"{onset_s:.2f}",
            f"{round(event.stop_s, 2) - onset_s:.2f}",
            event.label,
            "n/a" if event.probability is None else f"{event.probability:.2f}",
            ",".join(_channel(name) for name in event.channels) or "n/a",
            start,
            f"{recording.duration_s:.2f}",
        )
        lines.append("\t".join(cells))
    return "\n".join(lines) + "\n"


def _channel(label: str) -> str:
    return re.sub(r'[\s,"]+', "_", label.strip().removeprefix("EEG ")).lstrip("=+-@") or "_"


def _tusz_text(name: str, duration_s: float, seizures: Sequence[Event]) -> str:
    lines = [
        "# version = csv_v1.0.0",
        f"# bname = {'_'.join(name.split())}",
        f"# duration = {duration_s:.2f} secs",
        "# montage_file = nedc_eas_default_montage.txt",
        "#",
        "channel,start_time,stop_time,label,confidence",
    ]
    for event in seizures or [Event("", 0.0, duration_s, "bckg")]:
        label, confidence = (
            "seiz" if seizures else "bckg",
            1 if event.probability is None else event.probability,
        )
        lines.append(f"TERM,{event.onset_s:.4f},{event.stop_s:.4f},{label},{confidence:.4f}")
    return "\n".join(lines) + "\n"


def szcore(content: Content, options: ExportOptions, path: Path) -> Output:
    seizures, summary, losses = _seizures(content, "comment", "reviewer")
    return Output(
        summary,
        text_writer(lambda: _szcore_text(content.recording, seizures, dated=not content.anonymous)),
        losses,
    )


def tusz(content: Content, options: ExportOptions, path: Path) -> Output:
    seizures, summary, losses = _seizures(content, "comment", "channels", "reviewer")
    if any(event.label != "sz" for event in seizures):
        losses.append("Seizure types are lost: the format calls every seizure seiz.")
    name = "eeg" if content.anonymous else content.recording.path.stem
    return Output(
        summary, text_writer(lambda: _tusz_text(name, content.recording.duration_s, seizures)), losses
    )


def _seizures(content: Content, *lost_fields: str) -> tuple[list[Event], str, list[str]]:
    duration_s = content.recording.duration_s
    stated = content.seizures
    seizures = scorable(stated, duration_s)
    losses = not_carried(content, stated, *lost_fields)
    if not seizures and content.state and (refusal := content.state.scale.refusal):
        raise FileError(content.recording.path, f'"no seizure" is not written: {refusal}')
    if seizures and len(content.recording.segments) > 1:
        losses.append(
            "These times include the gaps. MNE and BIDS leave gaps out: for them, export in their formats."
        )
    accepted = (e for e in content.coded or content.events if e.status is Status.ACCEPTED)
    if others := [event.label for event in accepted if event.kind is not EventKind.SEIZURE]:
        examples = ", ".join(quoted(label) for label in list(dict.fromkeys(others))[:5])
        losses.append(
            f"Only seizures fit the format. Left out: {counted(len(others), 'event')} ({examples})."
        )
    if beyond := sum(event.onset_s < 0 or event.stop_s > duration_s + 0.005 for event in stated):
        losses.append(f"Cut at the recording's edge, or left out beyond it: {counted(beyond, 'seizure')}.")
    if len(merged_seizures(stated)) < len(stated):
        losses.append("Seizures that overlap are written as one.")
    if instants := sum(event.duration_s == 0 for event in seizures):
        losses.append(f"Without a length, which a scorer does not count: {counted(instants, 'seizure')}.")
    if not seizures and (noted := seizures_among(content.of(Status.NOTE))):
        losses.append(
            f"The recording's own notes mention {counted(len(noted), 'seizure')} that nobody accepted. "
            "To write those, accept them, or convert the recording's annotations."
        )
    summary = counted(len(seizures), "accepted seizure" if content.state else "seizure")
    return seizures, summary if seizures else f"{summary}, written as one background row", losses
