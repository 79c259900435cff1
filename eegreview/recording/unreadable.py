"""Studies in formats that cannot be read, and what to do about each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from eegreview.errors import RecordingError
from eegreview.recording.companions import neighbours


@dataclass(frozen=True)
class _ClosedFormat:
    name: str
    program: str
    """The vendor's program that exports it."""
    suffixes: tuple[str, ...]
    """A study is listed under the first of these that it has."""
    fills_folder: bool = False
    """Its files have many names, and a folder holds one study."""

    @property
    def cause(self) -> str:
        return f"looks like {self.name} file, which cannot be read; export it as EDF+ from {self.program}"


_NATUS = _ClosedFormat("a Natus", "NeuroWorks", (".stc", ".erd", ".ent", ".etc", ".snc"))
_CLOSED = (
    _NATUS,
    _ClosedFormat("a Nicolet .e", "NicoletOne", (".e",)),
    _ClosedFormat(
        "a Cadwell", "Arc or Easy III", (".ezdata", ".ezdataindex", ".flex", ".eas", ".ez3", ".arc")
    ),
    _ClosedFormat("a Compumedics", "Profusion", (".sdy", ".slp", ".rda"), fills_folder=True),
    _ClosedFormat("a Micromed .vwr", "Brain-Quick", (".vwr",)),
    _ClosedFormat("a Stellate", "Harmonie", (".sig", ".sts")),
    _ClosedFormat("a Neuralynx", "a converter", (".ncs",), fills_folder=True),
    _ClosedFormat("a Blackrock", "a converter", tuple(f".ns{number}" for number in range(1, 7))),
    _ClosedFormat("an Embla", "RemLogic", (".ebm",), fills_folder=True),
    _ClosedFormat("a Neuroelectrics", "NIC", (".nedf",)),
    _ClosedFormat("a TMSi", "Polybench", (".poly5",)),
    _ClosedFormat("a MEF 2", "a converter", (".mef",), fills_folder=True),
    _ClosedFormat("an NWB", "the program that wrote it", (".nwb",)),
    _ClosedFormat("an XDF", "the program that wrote it", (".xdf",)),
)
_BY_SUFFIX = {suffix: closed for closed in _CLOSED for suffix in closed.suffixes}
_ALSO_OTHER_FILES = {".sig": ".sts"}
"""A suffix that other programs use too, and the companion that tells a study from their files."""


def why_closed(path: Path) -> str:
    """The cause for a file of a known format that cannot be read; empty for any other."""
    closed = (
        _NATUS
        if is_natus_summary(path, neighbours(path, _NATUS.suffixes))
        else _BY_SUFFIX.get(path.suffix.lower())
    )
    return closed.cause if closed else ""


def is_natus_summary(path: Path, others: Sequence[Path]) -> bool:
    """A Natus study has an ``.eeg`` file, which holds no samples."""
    return path.suffix.lower() == ".eeg" and any(
        other.suffix.lower() in _NATUS.suffixes and other.stem.casefold() == path.stem.casefold()
        for other in others
    )


def unreadable_among(paths: Sequence[Path]) -> Iterator[RecordingError]:
    """One error for each study among the files of one folder."""
    names = {path.name.casefold() for path in paths}
    studies: dict[_ClosedFormat, list[Path]] = {}
    for path in paths:
        suffix = path.suffix.lower()
        # A Compumedics study is listed one folder up, and outside its folder this suffix is R's.
        if suffix == ".rda" and (path.parent.name.casefold() != "eegdata" or neighbours(path.parent, ".sdy")):
            continue
        if suffix in _BY_SUFFIX and path.stem.casefold() + _ALSO_OTHER_FILES.get(suffix, suffix) in names:
            studies.setdefault(_BY_SUFFIX[suffix], []).append(path)
    for closed, files in studies.items():
        files.sort(key=lambda path: (closed.suffixes.index(path.suffix.lower()), len(path.stem), path.name))
        mains: list[Path] = []
        for path in files:
            if not any(_belongs_to(path, main, closed) for main in mains):
                mains.append(path)
        yield from (RecordingError(main, closed.cause) for main in mains)


def _belongs_to(path: Path, main: Path, closed: _ClosedFormat) -> bool:
    """The parts of a study are named like its main file, some with a number: ``night_001.erd``."""
    stem, main_stem = path.stem.casefold(), main.stem.casefold()
    if path.suffix.lower() == main.suffix.lower() == closed.suffixes[0] and len(closed.suffixes) > 1:
        return False
    number = stem.removeprefix(main_stem) if stem.startswith(main_stem) else ""
    numbered = len(closed.suffixes) > 1 and number[:1] in ("_", "-") and number[1:].isdigit()
    return closed.fills_folder or stem == main_stem or numbered
