"""A study's review as one annotation file for each of its recordings, in that recording's own times."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from eegreview.errors import FileError
from eegreview.exchange.anonymity import Anonymiser
from eegreview.exchange.content import Content
from eegreview.exchange.nearby import base_name
from eegreview.jobs import Progress
from eegreview.recording.study.recording import StudyRecording
from eegreview.review.events import Event, Status
from eegreview.words import counted


def split_by_file(content: Content, path: Path, progress: Progress) -> tuple[dict[Path, Content], list[str]]:
    """The content for each target, which is ``path`` with a recording's name in front; and what is lost."""
    study = content.recording
    if not isinstance(study, StudyRecording):
        raise FileError(study.path, "is no study, so its review makes one file")
    members, placed = study.present, Counter[str]()
    stems = [base_name(Path(member.name)) for member in members]
    alike = Counter(stem.casefold() for stem in stems)
    found = {}
    for done, (member, stem) in enumerate(zip(members, stems, strict=True)):
        progress(done / len(members))
        number = f"{study.members.index(member) + 1:03}"
        stem = number if content.rule else f"{number}_{stem}" if alike[stem.casefold()] > 1 else stem
        file, start_s = study.shelf.fresh(member), study.start_of(member)
        file.unshown_identifiers = study.identifiers if content.rule else file.unshown_identifiers
        stop_s, last = start_s + member.length_s, start_s + member.length_s >= study.duration_s
        events = _within(content.events, start_s, stop_s, last)
        placed.update(event.id for event in events)
        found[path.with_name(f"{stem}_{path.name}")] = replace(
            content,
            recording=file,
            events=events,
            coded=content.coded and _within(content.coded, start_s, stop_s, last),
            progress_lines=content.progress_lines and ("Of the whole study:", *content.progress_lines),
            rule=content.rule and Anonymiser(file, content.rule.free_text),
        )
    counts = [placed[event.id] for event in content.of(Status.ACCEPTED) if event.id]
    losses = {
        "Written in more than one file, cut at the border": sum(count > 1 for count in counts),
        "Left out, as no file that can be read holds their time": counts.count(0),
    }
    return found, [f"{why}: {counted(count, 'accepted event')}." for why, count in losses.items() if count]


def _within(events: tuple[Event, ...], start_s: float, stop_s: float, last: bool) -> tuple[Event, ...]:
    """A point on a border belongs to the later file."""
    found = []
    for event in events:
        onset_s, end_s = max(event.onset_s, start_s), min(event.stop_s, stop_s)
        point = not event.duration_s and start_s <= event.onset_s < stop_s + (1e-6 if last else -1e-9)
        if point or end_s - onset_s > 1e-6:
            length_s = 0.0 if point else round(end_s - onset_s, 9)
            found.append(replace(event, onset_s=round(onset_s - start_s, 9), duration_s=length_s))
    return tuple(found)
