"""The annotation files that lie beside a recording and belong to it."""

import re
from pathlib import Path

from eegreview.errors import AnnotationError
from eegreview.exchange.readers import chbmit, siena
from eegreview.exchange.readers.context import Context
from eegreview.exchange.readers.text import decode
from eegreview.recording.model import Recording

_SUFFIXES = (".tsv", ".csv_bi", ".csv", ".xlsx", ".txt", ".lay", ".json", ".edf")
_TAIL = re.compile(
    r"(?:\.edf)?(?P<word>[-_. ]+(?:events?|annot(?:ations?)?|seizures?|labels?|notes|review|hypnogram))?"
)
_LISTS = ((re.compile(r".*summary\.txt"), chbmit.lists), (re.compile(r"seizures-list.*\.txt"), siena.lists))
_LARGEST_LIST = 1 << 20


def base_name(recording_path: Path) -> str:
    """The stem that a recording shares with its BIDS companions."""
    return re.sub(r"_i?eeg$", "", recording_path.stem, flags=re.IGNORECASE) or recording_path.stem


def find_annotation_files(recording: Recording) -> list[Path]:
    """Files named after the recording, the most exact formats first; then patient lists that name it."""
    own = {path.name.casefold() for path in recording.files}
    stems = _stems(recording.path)
    try:
        paths = sorted(path for path in recording.path.parent.iterdir() if path.name.casefold() not in own)
    except OSError:
        return []
    named = [path for path in paths if _is_named_after(path, stems) and path.is_file()]
    named.sort(key=lambda path: _SUFFIXES.index(path.suffix.casefold()))
    return named + [path for path in paths if _lists(path, recording.path, recording)]


def belongs_to(path: Path, file: Path, study: Recording) -> bool:
    """Whether an annotation file is named after one file of a study, or is a patient list that names it."""
    return _is_named_after(path, _stems(file)) or _lists(path, file, study)


def _stems(path: Path) -> set[str]:
    return {path.stem.casefold(), base_name(path).casefold()}


def _is_named_after(path: Path, stems: set[str]) -> bool:
    suffix, name = path.suffix.casefold(), path.stem.casefold()
    if suffix not in _SUFFIXES:
        return False
    for stem in stems:
        if name.startswith(stem) and (tail := _TAIL.fullmatch(name, len(stem))):
            if suffix == ".json":  # BIDS keeps descriptions, not events, in its JSON files
                return (tail["word"] or "").endswith("review")
            return suffix != ".edf" or bool(tail["word"])
    return False


def _lists(path: Path, file: Path, recording: Recording) -> bool:
    for pattern, lists in _LISTS:
        if pattern.fullmatch(path.name.casefold()):
            try:
                small = path.is_file() and path.stat().st_size <= _LARGEST_LIST
                return small and lists(decode(path.read_bytes(), Context(path, recording)), file)
            except (OSError, AnnotationError):
                return False
    return False
