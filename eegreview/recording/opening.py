"""Opening a recording by its content, and finding the recordings in a folder."""

import os
import re
from pathlib import Path

from eegreview.errors import RecordingError
from eegreview.recording.datafile import DataFile
from eegreview.recording.edf.header import looks_like_edf
from eegreview.recording.edf.reader import EdfRecording
from eegreview.recording.model import Recording

SUFFIXES = (".edf", ".bdf", ".rec")
"""Of every file that opens a recording, in lower case: for file dialogs."""


def open_recording(path: str | Path) -> Recording:
    """Open a recording from its header alone. Raises ``RecordingError`` with the cause."""
    path = Path(path)
    if path.is_dir():
        raise RecordingError(path, "is a folder, not a recording")
    head = DataFile(path).peek(0, 1024)
    if not head:
        raise RecordingError(path, "is empty")
    if looks_like_edf(head):
        return EdfRecording(path)
    raise RecordingError(path, "is not a recording in a format that eegreview reads")


def find_recordings(folder: str | Path, recursive: bool = True) -> list[Path]:
    """One path for each recording, in natural order. Hidden files and folders are passed over."""
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if recursive and not name.startswith(".")]
        found += [Path(parent, n) for n in names if not n.startswith(".") and n.lower().endswith(SUFFIXES)]
    return sorted(found, key=_natural_key)


def _natural_key(path: Path) -> list[list[str | int]]:
    return [
        [int(piece) if at % 2 else piece for at, piece in enumerate(re.split(r"([0-9]+)", part.casefold()))]
        for part in path.parts
    ]
