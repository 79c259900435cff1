"""Opening a recording by its content, from any of its files, and finding the recordings in a folder."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from pathlib import Path

from eegreview.errors import RecordingError
from eegreview.recording.companions import beside, neighbours, plain_name, sibling
from eegreview.recording.formats.common.datafile import DataFile
from eegreview.recording.formats.common.ini import as_ascii_compatible
from eegreview.recording.formats.edf.header import looks_like_edf
from eegreview.recording.formats.edf.reader import EdfRecording
from eegreview.recording.model import Recording
from eegreview.recording.sidecars import apply_channels_table
from eegreview.recording.study.document import SUFFIX as STUDY_SUFFIX
from eegreview.recording.study.document import is_study
from eegreview.recording.study.recording import StudyRecording
from eegreview.recording.unreadable import is_natus_summary, unreadable_among, why_closed


@dataclass(frozen=True)
class _Format:
    reader: str
    """Its module in ``formats`` and its class, imported when needed."""
    signature: bytes | None
    """A pattern for the start of the main file; None where that holds bare samples."""
    suffix: str
    companions: tuple[str, ...] = ()
    unsigned_suffix: str = ""
    """A file so named is tried even without the signature."""

    def matches(self, head: bytes) -> bool:
        return self.signature is not None and bool(re.match(self.signature, head, re.IGNORECASE | re.DOTALL))

    def open(self, path: Path) -> Recording:
        module, name = self.reader.rsplit(".", 1)
        return getattr(import_module(f"eegreview.recording.formats.{module}"), name)(path)


_NIHON_KOHDEN = _Format(
    "nihon_kohden.reader.NihonKohdenRecording",
    rb"(EEG-[0-9]{4}|QI-403A|DAE-2100D).{0,4}V0[0-9]\.",
    ".eeg",
    (".21e", ".log", ".pnt", ".cmt", ".cn2", ".cn3", ".evt", ".11d", ".bft", ".sld"),
)
_BRAINVISION = _Format(
    "brainvision.BrainVisionRecording",
    rb"\s*Brain ?Vision[^\n]{0,40}Header File",
    ".vhdr",
    (".vmrk", ".eeg", ".dat", ".seg"),
)
_CURRY = _Format("mne_readers.single_files.CurryRecording", None, ".cdt")
_CURRY_SUFFIXES = (".dat", ".dap", ".rs3", ".dpa", ".dpo", ".cef", ".ceo")
_FOLDERS = {
    ".mff": _Format("mne_readers.folders.MffRecording", None, ".mff"),
    ".mefd": _Format("mne_readers.folders.MefRecording", None, ".mefd"),
}
_FORMATS = (
    _NIHON_KOHDEN,
    _BRAINVISION,
    replace(_BRAINVISION, suffix=".ahdr", companions=(".amrk", ".eeg")),
    _Format("mne_readers.single_files.GdfRecording", rb"GDF [0-9]\.", ".gdf"),
    _Format("mne_readers.single_files.NeuroscanRecording", rb"Version 3\.0", ".cnt"),
    _Format("mne_readers.single_files.AntRecording", rb"(RIFF.{4}|RF64.{8})CNT ", ".cnt", (".evt", ".trg")),
    _CURRY,
    _Format("persyst.PersystRecording", rb"(.*[\r\n])?[ \t]*\[ *FileInfo *\]", ".lay", (".dat",), ".lay"),
    _Format("eeglab.EeglabRecording", rb"MATLAB [57]\.[03] MAT-file", ".set", (".fdt", ".dat")),
    _Format(
        "mne_readers.single_files.FifRecording", rb"\0\0\0\x64\0\0\0\x1f\0\0\0\x14", ".fif", (), ".fif.gz"
    ),
    _Format("micromed.MicromedRecording", rb"\* MICROMED", ".trc"),
    _Format("nicolet.NicoletRecording", None, ".data", (".head",), ".data"),
)
_EDF_SUFFIXES = (".edf", ".bdf", ".rec")
_MAIN_SUFFIXES = (*_EDF_SUFFIXES, *dict.fromkeys(each.suffix for each in _FORMATS), ".fif.gz", *_FOLDERS)
SUFFIXES = (
    *_MAIN_SUFFIXES,
    STUDY_SUFFIX,
    ".21e",
    ".vmrk",
    ".dat",
    ".fdt",
    ".head",
    ".amrk",
    ".dap",
    ".dpa",
    ".bin",
    ".tmet",
)
"""Of the files that a file dialog should offer, in lower case. The last two lie within folders."""

_NOT_RAW_FIF = re.compile(r"[-_](epo|ave|cov|eve|fwd|inv|ica|proj|trans|src|bem|sol|annot|info)\.fif(\.gz)?$")
_HEADERS_TRIED = 50


def open_recording(path: str | Path) -> Recording:
    """Open a recording, or the one that ``path`` is a companion of, from its header alone.

    A study opens as one recording. Raises ``RecordingError`` with the file and the cause.
    """
    if is_study(Path(path)):
        return StudyRecording(Path(path), open_file, partial(find_recordings, recursive=False))
    return open_file(Path(path))


def open_file(path: Path) -> Recording:
    """As ``open_recording``, for anything but a study."""
    recording = _open(path)
    apply_channels_table(recording)
    return recording


def _open(path: Path) -> Recording:
    if folder := _recording_folder(path):
        return _FOLDERS[folder.suffix.lower()].open(folder)
    head, suffix = _head(path), path.suffix.lower()
    if looks_like_edf(head):
        return EdfRecording(path)
    text = as_ascii_compatible(head)
    for each in _FORMATS:
        # The companions of a Nihon Kohden file start as it does.
        if each.matches(text) and not (each is _NIHON_KOHDEN and suffix in each.companions):
            return each.open(path)
    if samples := _curry_samples(path):
        return _CURRY.open(samples)
    if recording := _open_from_companion(path):
        return recording
    if not head:
        raise RecordingError(path, "is empty")
    for each in _FORMATS:
        if each.unsigned_suffix and path.name.lower().endswith(each.unsigned_suffix):
            return each.open(path)
    raise RecordingError(path, _why_not(path, head))


def _recording_folder(path: Path) -> Path | None:
    """The folder that is a recording, given itself or one of its own files."""
    if is_recording_folder(path):
        return path
    within = path.suffix.lower() in ("", ".bin", ".xml", ".timd", ".segd", ".tmet", ".tdat", ".tidx")
    places = [path.absolute(), *path.absolute().parents[:3]] if within and os.path.lexists(path) else []
    return next(filter(is_recording_folder, places), None)


def _curry_samples(path: Path) -> Path | None:
    """``night.cdt`` has ``night.cdt.dpa`` beside it, and the older ``night.dat`` has ``night.dap``."""
    if path.suffix.lower() == ".cdt":
        return path
    if path.suffix.lower() not in _CURRY_SUFFIXES:
        return None
    if path.stem.lower().endswith(".cdt"):
        return beside(path, path.stem)
    return sibling(path, ".dap") and sibling(path, ".dat")


def _head(path: Path) -> bytes:
    if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises where permission is lacking
        raise RecordingError(path, "is a folder, not a recording")
    return DataFile(path).peek(0, 4096)


def _open_from_companion(path: Path) -> Recording | None:
    """Headers name their files freely, so after the one of the same name, those with like names are tried."""
    formats = {each.suffix: each for each in _FORMATS if path.suffix.lower() in each.companions}
    stem = plain_name(path.stem)
    mains = [other for other in neighbours(path, tuple(formats)) if other.suffix and other != path]
    mains.sort(
        key=lambda other: (other.stem != path.stem, -_shared(plain_name(other.stem) + ".", stem + "."))
    )
    for main in mains[:_HEADERS_TRIED]:
        each, same_name = formats[main.suffix.lower()], plain_name(main.stem) == stem
        names_its_files = each.suffix in (".vhdr", ".ahdr", ".lay", ".set")
        if not (same_name or names_its_files):
            continue
        try:
            if each.signature and not names_its_files and not each.matches(_head(main)):
                continue
            recording = each.open(main)
        except RecordingError:
            if same_name:
                raise
            continue
        if not names_its_files or plain_name(path.name) in (
            plain_name(file.name) for file in recording.files
        ):
            return recording
    return None


def _shared(first: str, second: str) -> int:
    return next(
        (at for at, pair in enumerate(zip(first, second, strict=False)) if pair[0] != pair[1]), len(first)
    )


def _why_not(path: Path, head: bytes) -> str:
    suffix = path.suffix.lower()
    if cause := why_closed(path):
        return cause
    if head.startswith((b"PK\3\4", b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!")):
        return "is a compressed archive; unpack it first"
    if suffix == ".dap" or path.name.lower().endswith((".cdt.dpa", ".cdt.dpo")):
        return "is a Curry header, and its samples (.cdt or .dat) are not in the same folder"
    if mains := [each.suffix for each in _FORMATS if suffix in each.companions]:
        return f"is no recording by itself, and its {' or '.join(mains)} file is not in the same folder"
    if suffix in _MAIN_SUFFIXES:
        return f"is damaged or misnamed: it does not start as a {suffix} file does"
    return (
        "is not a recording in a known format "
        "(EDF, BDF, Nihon Kohden, Persyst, BrainVision, EEGLAB, FIF, Micromed, Nicolet, "
        "EGI MFF, GDF, Neuroscan, ANT, Curry, MEF3)"
    )


def find_recordings(folder: str | Path, recursive: bool = True) -> list[Path]:
    """One path for each recording, by suffix, in natural order. Hidden files and folders are passed over."""
    found = [path for paths in _listings(folder, recursive) for path in _recordings_among(paths)]
    return sorted(found, key=_natural_key)


def find_studies(folder: str | Path, recursive: bool = True) -> list[Path]:
    """The study files, which ``find_recordings`` leaves out."""
    found = [path for paths in _listings(folder, recursive) for path in paths if is_study(path)]
    return sorted(found, key=_natural_key)


def find_unreadable(folder: str | Path, recursive: bool = True) -> list[RecordingError]:
    """An error for each study in a format that cannot be read: its main file, and what to do about it."""
    found = [error for paths in _listings(folder, recursive) for error in unreadable_among(paths)]
    return sorted(found, key=lambda error: _natural_key(error.path))


def is_recording_folder(path: str | Path) -> bool:
    """Whether a folder is itself one recording, and not a folder of recordings."""
    return Path(path).suffix.lower() in _FOLDERS and os.path.isdir(path)  # noqa: PTH112


def _listings(folder: str | Path, recursive: bool) -> Iterator[list[Path]]:
    """What each folder holds. A folder that is a recording counts as a file."""
    if is_recording_folder(folder):
        yield [Path(folder)]
        return
    for parent, folders, names in os.walk(folder):
        whole = [name for name in folders if name.lower().endswith(tuple(_FOLDERS))]
        folders[:] = [
            name for name in folders if recursive and not name.startswith(".") and name not in whole
        ]
        yield [Path(parent, name) for name in (*names, *whole) if not name.startswith(".")]


def _recordings_among(paths: list[Path]) -> Iterator[Path]:
    names = {plain_name(path.name) for path in paths}
    has_brainvision = any(name.endswith((".vhdr", ".ahdr")) for name in names)
    for path in paths:
        name, stem, suffix = plain_name(path.name), plain_name(path.stem), path.suffix.lower()
        if suffix == ".dat":
            wanted = f"{stem}.dap" in names
        elif not name.endswith(_MAIN_SUFFIXES) or _NOT_RAW_FIF.search(name):
            wanted = False
        elif suffix == ".eeg":
            headed = not names.isdisjoint((f"{stem}.vhdr", f"{stem}.ahdr"))
            own_files = not names.isdisjoint((f"{stem}.pnt", f"{stem}.21e"))
            wanted = not headed and (own_files or not (has_brainvision or is_natus_summary(path, paths)))
        elif suffix == ".lay":  # beside another recording it holds comments only
            wanted = f"{stem}.dat" in names or not any(
                stem + end in names for end in (*_EDF_SUFFIXES, ".eeg")
            )
        elif suffix == ".fif":
            wanted = _first_part(name) not in names - {name}
        else:
            wanted = suffix != ".data" or f"{stem}.head" in names
        if wanted:
            yield path


def _first_part(name: str) -> str:
    """Of a split FIF file, whose later parts are ``night-1.fif`` or, in BIDS, ``..._split-02_eeg.fif``."""
    name = re.sub(r"(?<=_split-)[0-9]+(?=_)", lambda number: "1".zfill(len(number[0])), name)
    return re.sub(r"-[0-9]+(?=\.fif$)", "", name)


def _natural_key(path: Path) -> list[list[str | int]]:
    return [
        [int(piece) if at % 2 else piece for at, piece in enumerate(re.split(r"([0-9]+)", part.casefold()))]
        for part in path.parts
    ]
