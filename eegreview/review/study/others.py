"""Seizures that were accepted in another study of the same EEG.

Decisions go from a file's review to its study's, never back, and never from one study to another. So a file
that is opened alone, or a second study of it, has to say what it lacks.
"""

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path

from eegreview.errors import EegReviewError
from eegreview.recording.model import Recording
from eegreview.recording.opening import open_recording
from eegreview.recording.study.finding import studies_holding
from eegreview.recording.study.recording import Part, parts_of
from eegreview.review.events import Event
from eegreview.review.review import Review
from eegreview.review.seizures import merged_seizures
from eegreview.words import counted


def accepted_elsewhere(recording: Recording, events: Sequence[Event]) -> dict[Path, int]:
    """For each other study that has any, how many of its seizures lie here without being accepted here."""
    parts = {os.path.realpath(part.path): part for part in parts_of(recording)}
    seizures, counts = merged_seizures(events), {}
    for path in studies_holding([part.path for part in parts.values()]):
        if os.path.realpath(path) == os.path.realpath(recording.path):
            continue
        with contextlib.suppress(EegReviewError), open_recording(path) as study:
            files = {os.path.realpath(part.path): part for part in parts_of(study)}
            shared = [(files[key], parts[key]) for key in files.keys() & parts.keys()]
            theirs = merged_seizures(Review.open(study, create=False).events)
            counts[path] = sum(_is_lacking(seizure, shared, seizures) for seizure in theirs)
    return {path: count for path, count in counts.items() if count}


def lacking_seizures(counts: dict[Path, int], named: bool = True) -> list[str]:
    """A sentence for each study. Its name may be the patient's, so exports and reports go without."""
    return [
        (f"The study {path.name}" if named else "A separate study")
        + f" has {counted(count, 'accepted seizure')} in this EEG that this review lacks."
        for path, count in counts.items()
    ]


def _is_lacking(seizure: Event, shared: Sequence[tuple[Part, Part]], accepted: Sequence[Event]) -> bool:
    """``shared`` has each common file's place in the other study, and its place here."""
    spans = [
        (seizure.onset_s - there.start_s + here.start_s, seizure.stop_s - there.start_s + here.start_s)
        for there, here in shared
        if there.start_s <= seizure.onset_s < there.stop_s or seizure.onset_s < there.start_s < seizure.stop_s
    ]
    return bool(spans) and not any(
        one.onset_s <= stop_s and one.stop_s >= start_s for one in accepted for start_s, stop_s in spans
    )
