"""A folder of annotated recordings, as examples."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from eegreview.detectors.contract import Example
from eegreview.errors import EegReviewError, FileError, RecordingError
from eegreview.jobs import Progress, no_progress
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import find_recordings, open_recording
from eegreview.recording.scale import judge_scale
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


def load_examples(folder: Path | str, *more: Path | str) -> list[Example]:
    return read_dataset([Path(path) for path in (folder, *more)]).examples


def read_dataset(places: Path | Sequence[Path], progress: Progress = no_progress) -> Dataset:
    """Every labelled recording under some folders, or single files."""
    places = [places] if isinstance(places, Path) else places
    listed = _list_recordings(places)
    names = {path: name for own in listed for path, name in own.items()}
    paths = list(names)
    dataset, found = Dataset(), []
    for done, own in enumerate(paths):
        progress(done / len(paths))
        try:
            with open_recording(own) as recording:
                if recording.channels and recording.segments:  # an EDF+ may hold annotations alone
                    labels = find_labels(recording)
                    if refusal := judge_scale(recording, labels.setup if labels else None).refusal:
                        raise RecordingError(own, refusal)
                    found.append(_Found(own, recording.duration_s, patient_key(recording.identity), labels))
        except EegReviewError as error:
            dataset.failures.append(error)
    _settle_unlabelled(found, dataset)
    patients = {one.path: one.patient for one in found if not public_subject(one.path)}
    local = local_subjects(*({path: patients[path] for path in own if path in patients} for own in listed))
    for one in found:
        if (labels := one.labels) is not None and labels.known != ():
            name = names[one.path]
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
    for place, held in zip(places, listed, strict=True):
        if not any(names[path] in dataset.origins for path in held):
            if dataset.failures and not dataset.examples:
                raise dataset.failures[0]
            if any(isinstance(error, FileError) and error.path in held for error in dataset.failures):
                continue
            why = "no recording there has an annotation file, a review, or a seizure note with a length"
            raise FileError(place, why if any(one.path in held for one in found) else "it holds no recording")
    return dataset


def _list_recordings(places: Sequence[Path]) -> list[dict[Path, str]]:
    """For each place, its recordings with their names. Among several places, a name begins with its own."""
    roots = []
    for place in places:
        if not place.exists():
            raise FileError(place, "there is no such folder")
        roots.append(place.resolve() if place.is_dir() else place.parent.resolve())
    listed = []
    for place, root in zip(places, roots, strict=True):
        namesakes = sorted({other for other in roots if other.name == root.name})
        prefix = f"{root.name}{namesakes.index(root) or ''}/" if len(set(roots)) > 1 else ""
        paths = find_recordings(root) if place.is_dir() else [root / place.name]
        listed.append({path: prefix + path.relative_to(root).as_posix() for path in paths})
    return listed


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
