"""Finding the other files of a recording, whatever their letter case and Unicode form."""

import contextlib
import os
import unicodedata
from pathlib import Path, PureWindowsPath

from eegreview.errors import RecordingError


def plain_name(name: str) -> str:
    """A name for comparing. macOS stores ``ä`` as a letter and an accent, and other systems as one sign."""
    return unicodedata.normalize("NFC", name).lower()


def neighbours(path: Path, ending: str | tuple[str, ...]) -> list[Path]:
    """The files in the folder of ``path`` whose plain names end so."""
    with contextlib.suppress(OSError), os.scandir(path.parent) as entries:
        names = [
            entry.name for entry in entries if plain_name(entry.name).endswith(ending) and entry.is_file()
        ]
        return [path.parent / name for name in sorted(names)]
    return []


def beside(path: Path, name: str) -> Path | None:
    """The file called ``name`` in the folder of ``path``, spelled as on the disk."""
    plain = plain_name(name)
    matches = [other for other in neighbours(path, plain) if plain_name(other.name) == plain]
    matches.sort(key=lambda other: (other.name != name, other.stem != Path(name).stem))
    return matches[0] if matches else None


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
