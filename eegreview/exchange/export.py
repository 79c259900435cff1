"""Exporting: what will be written and lost is known first. Each file is then whole or untouched."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from eegreview.atomic import atomic_path
from eegreview.errors import FileError
from eegreview.exchange.content import Content
from eegreview.exchange.formats import ExportOptions, Format, Output
from eegreview.exchange.per_file import split_by_file
from eegreview.exchange.target import check_target, check_targets
from eegreview.jobs import Progress, no_progress
from eegreview.review.events import Event, Status
from eegreview.review.seizures import merged_seizures
from eegreview.timeline.spans import Span, union
from eegreview.words import counted

MARGIN_S = 30.0
SAMPLE_S = 120.0
"""What a pruned copy keeps around each accepted event, and of each hour."""
_HOUR_S = 3600


@dataclass(frozen=True)
class Export:
    outputs: dict[Path, Output]
    losses: tuple[str, ...]

    def write(self, progress: Progress = no_progress) -> list[str]:
        """Returns further losses that showed while writing."""
        found: list[str] = []
        for done, (path, output) in enumerate(self.outputs.items()):

            def part(share: float, done: int = done) -> None:
                progress((done + share) / len(self.outputs))

            with atomic_path(path) as temporary:
                found += output.write(temporary, part) or ()
                part(1.0)
        return list(dict.fromkeys(found))


def plan_export(
    content: Content, path: Path, chosen: Format, options: ExportOptions, progress: Progress = no_progress
) -> Export:
    """Nothing is written yet. The recording's notes may have to be scanned."""
    if options.per_file and not chosen.per_file:
        raise FileError(path, "only annotations without signals or history are written for each recording")
    if options.kept and not chosen.signals:
        raise FileError(path, "a pruned copy needs a format with signals: .edf or .bdf")
    losses = []
    every_status = chosen.name == "json" or (chosen.statuses and options.undecided)
    if options.notes and (chosen.signals or (content.state and chosen.notes)):
        content = content.with_notes(progress, every_status=every_status)
    elif content.state and not chosen.notes and not content.seizures:
        content = content.with_notes(progress, every_status=True)  # before "no seizure", see what they say
    if options.anonymous:
        content = content.without_identity(options.free_text)
    losses += [content.rule.warning] if content.rule else []
    if not every_status:
        losses += _left_out(content, content.annotations if chosen.notes else [])
    stated = content.seizures
    if chosen.notes and (count := len(merged_seizures(stated))) < len(stated):
        seizures = counted(count, "seizure")
        losses.append(f"Seizures that overlap count as one: these {len(stated):,} events are {seizures}.")
    contents: dict[Path, Content] = {}
    if options.per_file:
        contents, lost = split_by_file(content, path, progress)
        targets, losses = dict.fromkeys(contents, options), losses + lost
    elif len(options.clips) > 1:
        targets = {
            path.with_name(f"{path.stem}_{number:03}{path.suffix}"): replace(options, clips=(clip,))
            for number, clip in enumerate(options.clips, 1)
        }
    else:
        targets = {path: options}
    check_targets(targets, content.recording, filter(None, [content.source]))
    outputs = {
        target: chosen.prepare(contents.get(target, content), own, target) for target, own in targets.items()
    }
    for output in list(outputs.values()):
        for target, companion in output.companions.items():
            check_target(target, content.recording)
            outputs = {target: companion} | outputs
    losses += [loss for output in outputs.values() for loss in output.losses]
    return Export(outputs, tuple(dict.fromkeys(losses)))


def _left_out(content: Content, written: Iterable[Event]) -> list[str]:
    nouns = {
        Status.CANDIDATE: "unreviewed candidate",
        Status.REJECTED: "rejected event",
        Status.OVERRULED: "overruled artifact",
    }
    counts = Counter(event.status for event in content.events) - Counter(event.status for event in written)
    parts = [counted(counts[status], noun) for status, noun in nouns.items() if counts[status]]
    return [f"Left out: {', '.join(parts)}."] if parts else []


def clips_around(events: Iterable[Event], margin_s: float, duration_s: float) -> tuple[Span, ...]:
    """A span for each event with ``margin_s`` on either side. Those that overlap are one."""
    spans = ((max(0.0, e.onset_s - margin_s), min(duration_s, e.stop_s + margin_s)) for e in events)
    return union(span for span in spans if span[0] < span[1])


def pruned_spans(
    content: Content, margin_s: float = MARGIN_S, sample_s: float = SAMPLE_S
) -> tuple[Span, ...]:
    """Every accepted event with a margin, and the first ``sample_s`` that were recorded in each hour."""
    recording = content.recording
    accepted = [e for e in content.coded or content.events if e.status is Status.ACCEPTED]
    spans = list(clips_around(accepted, max(margin_s, 0.5), recording.duration_s))
    taken_s: defaultdict[int, float] = defaultdict(float)
    for start_s, stop_s in recording.segments:
        for hour in range(int(start_s // _HOUR_S), math.ceil(stop_s / _HOUR_S)):
            first_s = max(start_s, hour * _HOUR_S)
            last_s = min(stop_s, (hour + 1) * _HOUR_S, first_s + sample_s - taken_s[hour])
            if first_s < last_s:
                spans.append((first_s, last_s))
                taken_s[hour] += last_s - first_s
    if not spans:
        raise FileError(
            recording.path, "a pruned copy would be empty: there is no accepted event and no sample"
        )
    return union(spans)
