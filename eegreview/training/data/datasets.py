"""A folder of annotated recordings, as examples."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from eegreview.detectors.contract import Example
from eegreview.errors import EegReviewError, FileError
from eegreview.jobs import Progress, no_progress
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import find_recordings, open_recording
from eegreview.signals.stream.input import AnalysisInput
from eegreview.training.data.labels import FILES, NOTES, Labels, find_labels, without_seizures
from eegreview.training.data.subjects import LOCAL, local_subjects, patient_key, public_subject


@dataclass
class Dataset:
    examples: list[Example] = field(default_factory=list)
    origins: dict[str, str] = field(default_factory=dict)
    """Where each example's labels come from, by its name."""
    notices: list[str] = field(default_factory=list)
    failures: list[EegReviewError] = field(default_factory=list)
    """Recordings that are left out because they, or their labels, cannot be read."""


@dataclass
class _Found:
    path: Path
    duration_s: float
    patient: str
    labels: Labels | None


def load_examples(folder: Path | str) -> list[Example]:
    return read_dataset(Path(folder)).examples


def read_dataset(path: Path, progress: Progress = no_progress) -> Dataset:
    """Every labelled recording under a folder, or one file. Only headers and labels are read."""
    if not path.exists():
        raise FileError(path, "there is no such folder")
    root = path.resolve() if path.is_dir() else path.parent.resolve()
    paths = find_recordings(root) if path.is_dir() else [root / path.name]
    dataset, found = Dataset(), []
    for done, own in enumerate(paths):
        progress(done / len(paths))
        try:
            with open_recording(own) as recording:
                if recording.channels and recording.segments:  # an EDF+ may hold annotations alone
                    labels = find_labels(recording)
                    found.append(_Found(own, recording.duration_s, patient_key(recording.identity), labels))
        except EegReviewError as error:
            dataset.failures.append(error)
    _settle_unlabelled(found, dataset)
    local = local_subjects({one.path: one.patient for one in found if not public_subject(one.path)})
    for one in found:
        if (labels := one.labels) is not None and labels.known != ():
            name = one.path.relative_to(root).as_posix()
            owner = public_subject(one.path) or (LOCAL, local[one.path])
            opener = partial(open_input, one.path, labels.setup)
            dataset.examples.append(
                Example(name, *owner, labels.seizures, one.duration_s, opener, labels.known)
            )
            dataset.origins[name] = labels.origin
        dataset.notices += [f"{one.path}: {text}" for text in (labels.notices if labels else ())]
    if len(local) > 1:
        dataset.notices.append(
            f"By their folders, names and headers, {len(local)} recordings belong to "
            f"{len(set(local.values()))} subjects. A folder for each patient makes that certain."
        )
    if not dataset.examples:
        if dataset.failures:
            raise dataset.failures[0]
        why = "no recording there has an annotation file, a review, or a seizure note with a length"
        raise FileError(path, why if found else "it holds no recording")
    return dataset


def _settle_unlabelled(found: list[_Found], dataset: Dataset) -> None:
    """Where seizures are mostly kept as notes, a recording without such a note has none."""
    if not (unlabelled := [one for one in found if one.labels is None]):
        return
    origins = Counter(one.labels.origin for one in found if one.labels)
    which = f"{len(unlabelled)} of {len(found)} recordings, such as {unlabelled[0].path},"
    if origins[NOTES] > max(origins[FILES], origins.total() / 2):
        for one in unlabelled:
            with open_recording(one.path) as recording:
                one.labels = without_seizures(recording)
        dataset.notices.append(f"{which} have no seizure among their notes and count as seizure-free.")
    else:
        dataset.notices.append(f"{which} have no labels and are left out.")


@contextmanager
def open_input(path: Path, setup: ChannelSetup) -> Iterator[AnalysisInput]:
    with open_recording(path) as recording:
        yield AnalysisInput(recording, setup)
