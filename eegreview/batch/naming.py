"""Which recordings some paths stand for, and a name for the results of each that no other has."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from pathlib import Path

from eegreview.batch.receipts import Receipt
from eegreview.errors import FileError
from eegreview.exchange.nearby import base_name
from eegreview.recording.opening import find_recordings, find_studies, find_unreadable, is_recording_folder
from eegreview.recording.study.finding import files_in_studies


def studies_in(folder: Path) -> list[Path]:
    """The studies, the recordings that are in none, and those in a format that cannot be read."""
    studies = find_studies(folder)
    joined = files_in_studies(studies)
    single = [path for path in find_recordings(folder) if not joined or os.path.realpath(path) not in joined]
    return [*studies, *single, *(error.path for error in find_unreadable(folder))]


def gather(paths: Sequence[Path]) -> tuple[dict[Path, Path], list[FileError]]:
    """Each recording once, alone or in a study, with its results' subfolder; and paths that give none."""
    found: dict[str, tuple[Path, Path]] = {}
    errors = []
    for given in paths:
        path = Path(os.path.abspath(given))  # noqa: PTH100 - a link keeps the name that the user knows
        if os.path.isdir(path) and not is_recording_folder(path):  # noqa: PTH112 - it never raises
            inside = [(file, file.parent.relative_to(path)) for file in studies_in(path)]
            cause = "this folder holds no recording"
        else:
            inside = [(path, Path())] if os.path.lexists(path) else []
            cause = "there is no such file or folder"
        if not inside:
            errors.append(FileError(given, cause))
        for file, place in inside:
            found.setdefault(os.path.realpath(file), (file, place))
    joined = files_in_studies(file for file, _ in found.values())
    return dict(entry for real, entry in found.items() if real not in joined), errors


def assign_names(places: dict[Path, Path], earlier: Iterable[Receipt]) -> dict[Path, str]:
    """A recording keeps the name that it has in the results folder, and never takes that of another.

    The name of a recording that is gone is free again: its archive has probably moved.
    """
    held = {os.path.realpath(one.recording): one.name for one in earlier if os.path.lexists(one.recording)}
    names = {path: held[real] for path in places if (real := os.path.realpath(path)) in held}
    taken = {_folded(name) for name in held.values()}
    waiting = {path: _choices(path, place) for path, place in places.items() if path not in names}
    while waiting:
        wanted: dict[str, list[tuple[Path, str]]] = defaultdict(list)
        for path, choices in waiting.items():
            name, last_resort = next(choices)
            rivals = wanted[_folded(name)]
            if not (last_resort and rivals):
                rivals.append((path, name))
        for key, rivals in wanted.items():
            if len(rivals) == 1 and key not in taken:
                path, names[path] = rivals[0]
                taken.add(key)
                del waiting[path]
    return {path: names[path] for path in places}


def _choices(path: Path, place: Path) -> Iterator[tuple[str, bool]]:
    """The usual name; then under its folder's name; then with its extension; at last with a number."""
    stem = base_name(path)
    yield (place / stem).as_posix(), False
    root = path.parents[len(place.parts)]
    yield (root.name / place / stem).as_posix(), False
    yield (place / path.name).as_posix(), False
    yield Path(*root.parts[1:][-2:], place, stem).as_posix(), False
    for number in count(1):
        yield (place / f"{stem}-{number}").as_posix(), True


def _folded(name: str) -> str:
    """As Windows and macOS compare names."""
    return unicodedata.normalize("NFC", name).casefold()
