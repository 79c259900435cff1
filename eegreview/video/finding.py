"""Finding the videos of EEG files by name. No video is opened here."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

SUFFIXES = (
    ".mp4",
    ".m4v",
    ".mov",
    ".avi",
    ".mkv",
    ".webm",
    ".wmv",
    ".asf",
    ".mpg",
    ".mpeg",
    ".ts",
    ".mts",
    ".m2t",
    ".m2ts",
)
_NO_RECORDING = (*SUFFIXES, ".txt", ".xml", ".json", ".srt", ".thm", ".jpg", ".png", ".pdf", ".log", "")
_SHARED_FOLDERS = ("video", "videos")
_OWN_FOLDER = re.compile(r"(.+?)(?:\.vor|[-_ .]videos?)")
_LAST_WORD = re.compile(r"(.+?)[-_ .(]+(?:(?:video|cam|camera|part|clip)\d*|\d[\dthms]*)\)?")
_BIDS_ENDING = re.compile(r"_i?eeg$")


@dataclass(frozen=True)
class Found:
    path: Path
    owner: Path
    """The EEG file that it is named after."""
    namesake: bool
    """Its name adds no number to the owner's."""


def is_video(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES


def find_videos(files: Sequence[Path]) -> list[Found]:
    """Videos named as one of ``files``, with at most numbers and words such as "cam" added.

    A video that is named more exactly after another file in the folder is that file's: ``bed_2.mp4`` is not
    ``bed.edf``'s where there is a ``bed_2.edf``.
    """
    found: list[Found] = []
    for folder in dict.fromkeys(file.parent for file in files):
        ours = {name: file for file in reversed(files) if file.parent == folder for name in _names(file)}
        beside = _listing(folder)
        inner = {one: _listing(one) for one in beside if _holds_videos(one.name.casefold(), ours)}
        shared = [
            *beside,
            *(p for one in inner if one.name.casefold() in _SHARED_FOLDERS for p in inner[one]),
        ]
        taken = {name for path in shared if path.suffix.lower() not in _NO_RECORDING for name in _names(path)}
        for path in filter(is_video, shared):
            stem = path.stem.casefold()
            name = next((name for name in _shortened(stem) if name in ours or name in taken), "")
            if name in ours:
                found.append(Found(path, ours[name], not re.search(r"\d", stem[len(name) :])))
        for one, paths in inner.items():
            if own := _OWN_FOLDER.fullmatch(one.name.casefold()):
                videos = list(filter(is_video, paths))
                found += [Found(path, ours[own[1]], len(videos) == 1) for path in videos]
    return found


def _names(file: Path) -> set[str]:
    stem = file.stem.casefold()
    return {file.name.casefold(), stem, _BIDS_ENDING.sub("", stem)}


def _shortened(stem: str) -> Iterator[str]:
    """The name, and what is left as numbers and cameras' words are taken off its end."""
    yield stem
    while match := _LAST_WORD.fullmatch(stem):
        yield (stem := match[1])


def _holds_videos(name: str, ours: dict[str, Path]) -> bool:
    return name in _SHARED_FOLDERS or bool((own := _OWN_FOLDER.fullmatch(name)) and own[1] in ours)


def _listing(folder: Path) -> list[Path]:
    try:
        return [folder / name for name in sorted(os.listdir(folder)) if not name.startswith(".")]  # noqa: PTH208
    except OSError:
        return []
