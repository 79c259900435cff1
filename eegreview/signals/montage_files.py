"""Montages as JSON files: the shipped ones, the user's own, and those passed between colleagues."""

import hashlib
import json
import re
from functools import cache
from pathlib import Path

from eegreview.atomic import write_text
from eegreview.errors import FileError
from eegreview.places import config_dir, resource_dir
from eegreview.recording.formats.common.ini import as_ascii_compatible
from eegreview.recording.formats.common.text import decode
from eegreview.signals.montage import AS_RECORDED, CONTACTS, Montage

FORMAT = "eegreview montage"
VERSION = 1
_SHIPPED = ("longitudinal", "transverse", "average", "cz", "ear", "laplacian")
_MOST_BYTES = 1_000_000


@cache
def standard_montages() -> tuple[Montage, ...]:
    """In the order of their number keys."""
    shipped = (read_montage(resource_dir() / "montages" / f"{name}.json") for name in _SHIPPED)
    return (*shipped, AS_RECORDED, CONTACTS)


def read_montage(path: Path) -> Montage:
    try:
        with path.open("rb") as stream:
            content = json.loads(decode(as_ascii_compatible(stream.read(_MOST_BYTES))))
    except OSError as error:
        raise FileError(path, error) from error
    except json.JSONDecodeError as error:
        cause = f"is not a montage file: it is not valid JSON at line {error.lineno}, column {error.colno}"
        raise FileError(path, cause) from None
    except (ValueError, RecursionError):
        raise FileError(path, "is not a montage file: it is not valid JSON") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise FileError(path, "is not a montage file")
    version, name, chains = (content.get(key) for key in ("version", "name", "chains"))
    if isinstance(version, int) and version > VERSION:
        raise FileError(path, "was saved by a newer version of eegreview")
    if not isinstance(name, str) or not name.strip():
        raise FileError(path, "the montage has no name")
    if (
        not isinstance(chains, list)
        or not all(isinstance(chain, list) for chain in chains)
        or not any(chains)
    ):
        raise FileError(path, "the montage has no rows")
    for number, pair in enumerate((pair for chain in chains for pair in chain), 1):
        if not (isinstance(pair, list) and list(map(type, pair)) == [str, str] and pair[0]):
            raise FileError(path, f"row {number} is not a pair of names")
    return Montage(name.strip(), tuple(tuple(map(tuple, chain)) for chain in chains if chain))


def write_montage(montage: Montage, path: Path) -> None:
    chains = ",\n".join(f"    {json.dumps(chain)}" for chain in montage.chains)
    head = json.dumps({"format": FORMAT, "version": VERSION, "name": montage.name}, indent=2)
    write_text(path, f'{head[:-2]},\n  "chains": [\n{chains}\n  ]\n}}\n')


def own_montages() -> tuple[dict[Path, Montage], list[FileError]]:
    """The user's montages in order of name, and why any file among them could not be read."""
    found, errors = {}, []
    for path in sorted((config_dir() / "montages").glob("*.json")):
        try:
            found[path] = read_montage(path)
        except FileError as error:
            errors.append(error)
    return dict(sorted(found.items(), key=lambda item: item[1].name.casefold())), errors


def save_own(montage: Montage) -> None:
    """Keep it among the user's montages, in place of any of the same name."""
    same = [path for path, other in own_montages()[0].items() if other.name == montage.name]
    digest = hashlib.sha256(montage.name.encode(errors="replace")).hexdigest()[:8]
    stem = "-".join([*re.findall(r"[a-z0-9]+", montage.name.lower()[:40]), digest])
    write_montage(montage, same[0] if same else config_dir() / "montages" / f"{stem}.json")


def delete_own(name: str) -> None:
    for path, montage in own_montages()[0].items():
        if montage.name == name:
            try:
                path.unlink()
            except OSError as error:
                raise FileError(path, error) from error


def all_montages() -> tuple[Montage, ...]:
    return (*standard_montages(), *own_montages()[0].values())
