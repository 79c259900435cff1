"""Refusing to write over what must never be replaced."""

import os
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from eegreview.errors import FileError
from eegreview.protected import why_suspect
from eegreview.recording.model import Recording
from eegreview.review.store import SUFFIX, review_path


def check_target(path: Path, recording: Recording | None = None, sources: Iterable[Path] = ()) -> None:
    """Raises ``FileError`` unless ``path`` may be written. Links and letter case do not get round it."""
    check_targets([path], recording, sources)


def check_targets(
    paths: Iterable[Path], recording: Recording | None = None, sources: Iterable[Path] = ()
) -> None:
    """The same for many paths. A study's files are looked at once."""
    files = (recording.path, *recording.files) if recording else ()
    kept = [(file, "it is the recording, or one of its files") for file in files]
    kept += [(review_path(file), "it is the recording's review") for file in files]
    kept += [(file, "it is the file that is being converted") for file in sources]
    reasons = {mark: reason for file, reason in reversed(kept) for mark in _marks(file)}
    for path in paths:
        if reason := next(filter(None, map(reasons.get, _marks(path))), ""):
            raise FileError(path, f"not written: {reason}; choose another name")
        _check_place(path)


def _check_place(path: Path) -> None:
    if SUFFIX in "".join(path.suffixes[-1:]).casefold():
        raise FileError(path, f"not written: names that end in {SUFFIX} are kept for reviews")
    if os.path.exists(path):  # noqa: PTH110 - unlike Path.exists, it takes an unreadable folder for a no
        if not path.is_file():
            raise FileError(path, "not written: it is a folder or a device, not a file")
        if not os.access(path, os.W_OK):
            raise FileError(path, "not written: the file is read-only")
        try:
            if found := why_suspect(path):
                raise FileError(path, f"not written: it is {found}; choose another name")
        except OSError as error:
            raise FileError(path, "not written: it cannot be read, so it may be a recording") from error


def _marks(path: Path) -> list[object]:
    """Two paths are one file if they share any of these: its name within its folder, or the file itself."""
    path = Path(os.path.realpath(path))
    return [(_identity(path.parent), _folded(path.name)), _identity(path)]


def _folded(name: str) -> str:
    """As Windows and macOS compare names."""
    return unicodedata.normalize("NFC", name).casefold().rstrip(". ")


def _identity(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return path
    return (status.st_dev, status.st_ino) if status.st_ino else path
