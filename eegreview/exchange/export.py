"""Exporting: what will be written and lost is known first. Each file is then whole or untouched."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from eegreview.atomic import atomic_path
from eegreview.exchange.content import Content
from eegreview.exchange.formats import ExportOptions, Format, Output
from eegreview.exchange.target import check_target
from eegreview.jobs import Progress, no_progress
from eegreview.review.events import Event, Status
from eegreview.review.seizures import merged_seizures
from eegreview.timeline.spans import Span, union
from eegreview.words import counted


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
    if len(options.clips) > 1:
        targets = {
            path.with_name(f"{path.stem}_{number:03}{path.suffix}"): replace(options, clips=(clip,))
            for number, clip in enumerate(options.clips, 1)
        }
    else:
        targets = {path: options}
    for target in targets:
        check_target(target, content.recording, filter(None, [content.source]))
    outputs = {target: chosen.prepare(content, own, target) for target, own in targets.items()}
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
