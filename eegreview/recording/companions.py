"""Finding the other files of a recording, whatever their letter case."""

import contextlib
from pathlib import Path, PureWindowsPath

from eegreview.errors import RecordingError


def neighbours(path: Path) -> list[Path]:
    """Everything in the folder of ``path``."""
    with contextlib.suppress(OSError):
        return sorted(path.parent.iterdir())
    return []


def beside(path: Path, name: str) -> Path | None:
    """The file called ``name`` in the folder of ``path``, spelled as on the disk."""
    matches = [other for other in neighbours(path) if other.name.casefold() == name.casefold()]
    matches.sort(key=lambda other: (other.name != name, other.stem != Path(name).stem))
    return next((other for other in matches if other.is_file()), None)


def sibling(path: Path, *suffixes: str) -> Path | None:
    return next(filter(None, (beside(path, path.stem + suffix) for suffix in suffixes)), None)


def named_file(header: Path, stated: str, *suffixes: str) -> tuple[Path | None, list[str]]:
    """The file that a header names, or else the one named like the header, and notices.

    Only the header's folder is searched: a stated folder is that of the acquisition computer.
    """
    name = PureWindowsPath(stated.strip('"').replace("$b", header.stem)).name
    named = beside(header, name) if name else None
    twin = sibling(header, *dict.fromkeys(filter(None, (PureWindowsPath(name).suffix, *suffixes))))
    if named == header or twin == header:
        return None, []
    if named and twin and named != twin:
        return named, [
            f"{named.name} is read because the header names it, although {twin.name} is there too."
        ]
    if name and twin and not named:
        return twin, [f"The header names {name}, which is not there; {twin.name} is read in its place."]
    return named or twin, []


def samples_file(header: Path, stated: str, *suffixes: str) -> tuple[Path, list[str]]:
    found, notices = named_file(header, stated, *suffixes)
    if found is None:
        name = PureWindowsPath(stated).name or header.stem + suffixes[0]
        raise RecordingError(header, f"needs its samples, {name}, in the same folder")
    return found, notices
