"""Finding the study that a file belongs to, or the files with which it would make one."""

import contextlib
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from eegreview.errors import EegReviewError
from eegreview.jobs import Progress, no_progress
from eegreview.places import data_dir
from eegreview.protected import is_export
from eegreview.recording.companions import neighbours
from eegreview.recording.opening import find_recordings, open_file
from eegreview.recording.study.arrivals import continues
from eegreview.recording.study.document import SUFFIX, folder_of, is_study, read_document
from eegreview.recording.study.members import meet
from eegreview.recording.study.patients import differences, surely_same

_MOST_NEIGHBOURS = 800
_LIGHT = (".edf", ".bdf", ".rec", ".vhdr", ".eeg", ".lay", ".trc")


def _studies_among(paths: Iterable[Path]) -> dict[Path, set[str]]:
    """For each study, the real paths of its files. One that cannot be read has none."""
    found: dict[Path, set[str]] = {}
    for path in filter(is_study, paths):
        found[path] = set()
        with contextlib.suppress(EegReviewError):
            folder = folder_of(path)
            found[path] = {os.path.realpath(folder / m.files[0]) for m in read_document(path).members}
    return found


def files_in_studies(paths: Iterable[Path]) -> set[str]:
    """The real paths of the files of every study among ``paths``."""
    return set().union(*_studies_among(paths).values())


def own_studies() -> Path:
    """Where the study of a read-only folder is kept."""
    return data_dir() / "studies"


def studies_holding(paths: Sequence[Path]) -> list[Path]:
    """The studies with any of these files: in a file's folder, the one above, or among ``own_studies``."""
    folders = dict.fromkeys(folder for path in paths for folder in path.absolute().parents[:2])
    near = (study for folder in (*folders, own_studies()) for study in neighbours(folder / SUFFIX, SUFFIX))
    wanted = {os.path.realpath(path) for path in paths}
    return [study for study, files in _studies_among(near).items() if files & wanted]


def study_holding(path: Path) -> Path | None:
    return next(iter(studies_holding([path])), None)


def continuing(path: Path, progress: Progress = no_progress) -> list[Path]:
    """The files of the folder that make one run with this one, itself included, by their clocks."""
    path = path.absolute()
    paths = find_recordings(path.parent, recursive=False)
    here = paths.index(path) if path in paths else 0
    paths = paths[max(0, here - _MOST_NEIGHBOURS // 2) :][:_MOST_NEIGHBOURS]
    if len(paths) < 2:
        return [path]
    folder, others = path.parent.resolve(), []
    for done, other in enumerate(paths):
        progress(done / len(paths))
        # Other formats may need a library that takes seconds to load.
        if other != path and other.suffix.lower() in (path.suffix.lower(), *_LIGHT):
            with contextlib.suppress(EegReviewError):
                others += [meet(other, folder, open_file)] if is_export(other) == is_export(path) else []
    run = [meet(path, folder, open_file)]
    others = [other for other in others if not differences(run[0].patient, other.patient)]
    others.sort(key=lambda other: str(other.member.clock))
    while later := next((other for other in others if continues(run[-1], other)), None):
        run.append(later)
        others.remove(later)
    while earlier := next((other for other in reversed(others) if continues(other, run[0])), None):
        run.insert(0, earlier)
        others.remove(earlier)
    # The files of an hour that the clocks repeat go on from none, and lie within the run.
    first, last = str(run[0].member.clock), str(run[-1].member.clock)
    run += [
        o for o in others if first <= str(o.member.clock) <= last and surely_same(run[0].patient, o.patient)
    ]
    return [folder / new.member.files[0] for new in run]
