"""Exporting: what will be written and lost is known first. Each file is then whole or untouched."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from eegreview.atomic import atomic_path
from eegreview.exchange import anonymity
from eegreview.exchange.content import Content
from eegreview.exchange.formats import ExportOptions, Format, Output
from eegreview.exchange.target import check_target
from eegreview.jobs import Progress, no_progress
from eegreview.review.events import Event, Status
from eegreview.review.labels import seizure_spans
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
    if options.notes and (chosen.signals or (content.state and chosen.notes)):
        content = content.with_notes(progress)
    elif content.state and not chosen.notes and not seizure_spans(content.of(Status.ACCEPTED)):
        content = content.with_notes(progress)  # before "no seizure" is written, see whether the notes agree
    if options.anonymous:
        content = content.without_identity()
        losses.append(anonymity.CAVEAT)
    if chosen.name != "json" and not (chosen.statuses and options.undecided):
        losses += _left_out(content)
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
    losses += [loss for output in outputs.values() for loss in output.losses]
    return Export(outputs, tuple(dict.fromkeys(losses)))


def _left_out(content: Content) -> list[str]:
    nouns = {
        Status.CANDIDATE: "unreviewed candidate",
        Status.REJECTED: "rejected event",
        Status.OVERRULED: "overruled artifact",
    }
    parts = [counted(count, noun) for status, noun in nouns.items() if (count := len(content.of(status)))]
    return [f"Left out: {', '.join(parts)}."] if parts else []


def clips_around(events: Iterable[Event], margin_s: float, duration_s: float) -> tuple[Span, ...]:
    """A span for each event with ``margin_s`` on either side. Those that overlap are one."""
    spans = ((max(0.0, e.onset_s - margin_s), min(duration_s, e.stop_s + margin_s)) for e in events)
    return union(span for span in spans if span[0] < span[1])
