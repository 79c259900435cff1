"""Keeping the notes of a large file in the user's cache, since listing them may read all of the file."""

import contextlib
import hashlib
import json
import os
from collections.abc import Callable
from pathlib import Path

from eegreview import __version__
from eegreview.atomic import atomic_path
from eegreview.errors import FileError
from eegreview.places import cache_dir
from eegreview.recording.model import Annotation, Recording

LEAST_BYTES = 8 * 2**20
"""A smaller file is scanned in a few milliseconds."""
_MOST_ENTRIES = 3000


def cached_notes(recording: Recording, scan: Callable[[], list[Annotation]]) -> list[Annotation]:
    """What ``scan`` gives, or gave when the files were as they are now. So are the notices that it adds."""
    if (key := _key(recording)) is None:
        return scan()
    name = hashlib.sha256(os.fsencode(os.path.realpath(recording.path))).hexdigest()[:24]
    path = cache_dir() / "notes" / f"{name}.json"
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(path.read_bytes())
        if stored["key"] == key:
            notes = [
                Annotation(float(at_s), float(for_s), text, tuple(on))
                for at_s, for_s, text, on in stored["notes"]
            ]
            recording.notices = tuple(dict.fromkeys((*recording.notices, *stored["notices"])))
            return notes
    before = recording.notices
    notes = scan()
    rows = [(note.onset_s, note.duration_s, note.text, note.channels) for note in notes]
    stored = {
        "key": key,
        "notes": rows,
        "notices": [text for text in recording.notices if text not in before],
    }
    with contextlib.suppress(FileError, OSError):
        with atomic_path(path, durable=False) as temporary:
            temporary.touch(0o600)  # notes may name the patient
            temporary.write_text(json.dumps(stored))
        _trim(path.parent)
    return notes


def _key(recording: Recording) -> str | None:
    try:
        held = [path.stat() for path in recording.files]
    except OSError:
        return None
    if sum(status.st_size for status in held) < LEAST_BYTES:
        return None
    stamps = [(status.st_size, status.st_mtime_ns, status.st_ctime_ns) for status in held]
    facts = [__version__, stamps, recording.start, recording.segments]
    return hashlib.sha256(ascii(facts).encode()).hexdigest()


def _trim(folder: Path) -> None:
    if len(paths := list(folder.iterdir())) > _MOST_ENTRIES:
        for path in sorted(paths, key=os.path.getmtime)[: _MOST_ENTRIES // 4]:
            path.unlink()
