"""A recording's videos: those found by name, with what the review says of them and of others.

The review holds one value a video, under ``video/`` and its path from the recording's folder: ``mark`` (which
video it was), ``start_s`` if it was matched by hand, ``path`` if it was added, and ``removed``.
"""

import contextlib
import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from eegreview.errors import FileError
from eegreview.jobs import Progress, no_progress
from eegreview.recording.study.recording import Part
from eegreview.video.clocks import computer_zone_s, place
from eegreview.video.finding import Found, find_videos
from eegreview.video.model import Film, Timing, Video

PREFIX = "video/"
Stored = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Catalogue:
    videos: tuple[Video, ...] = ()
    """By start; those without one come last."""
    problems: Mapping[str, str] = field(default_factory=dict)
    """Why a video cannot be used, by key."""
    zones_s: Mapping[str, float] = field(default_factory=dict)
    """The time zone that was tried first, by EEG file. Kept, it gives every computer the same times."""
    films: Mapping[tuple[Path, int, int], Film] = field(default_factory=dict)
    """By path, size and time of change, so that no file is opened twice."""


def stored_in(values: Mapping[str, Any]) -> Stored:
    return {
        key.removeprefix(PREFIX): value for key, value in values.items() if key.startswith(PREFIX) and value
    }


def key_of(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def survey(
    whole: Part, parts: Sequence[Part], stored: Stored, known: Catalogue, progress: Progress = no_progress
) -> Catalogue:
    """``whole`` is the recording, ``parts`` its files, and ``known`` the last survey."""
    folder, owners = whole.path.parent, {part.path: part for part in (*parts, whole)}
    found = {key_of(one.path, folder): one for one in find_videos(list(owners))}
    named = set(found)
    for key, value in stored.items():
        path = folder / key if os.path.exists(folder / key) else Path(value.get("path", folder / key))  # noqa: PTH110
        found.setdefault(key, Found(path, whole.path, False))
    films, problems, zones_s = {}, {}, dict(known.zones_s)
    owned: dict[Path, dict[str, Film]] = defaultdict(dict)
    for done, (key, one) in enumerate(found.items()):
        progress(done / len(found))
        if stored.get(key, {}).get("removed"):
            continue
        try:
            stamp = _stamp(one.path)
            film = films[stamp] = known.films.get(stamp) or _describe(one.path)
        except FileError as error:
            problems[key] = error.cause
            continue
        if key in named or stored[key].get("mark") == film.mark:
            owned[one.owner][key] = film
        else:
            problems[key] = "it is no longer the video that was added"
    videos = []
    for owner, its in owned.items():
        part = owners[owner]
        zone_s = zones_s.setdefault(owner.name, computer_zone_s(part.clock)) if part.clock else 0.0
        timings = place(part, list(its.values()), [found[key].namesake for key in its], zone_s)
        for (key, film), timing in zip(its.items(), timings, strict=True):
            videos.append(Video(key, found[key].path, film, _by_hand(stored.get(key, {}), film) or timing))
    videos.sort(key=lambda video: video.start_s if video.placed else float("inf"))
    return Catalogue(tuple(videos), problems, zones_s, films)


def added(
    paths: Sequence[Path], folder: Path, stored: Stored, progress: Progress = no_progress
) -> dict[str, Any]:
    """The values that add these videos. A ``FileError`` names one that cannot be played."""
    values = {}
    for done, path in enumerate(paths):
        progress(done / len(paths))
        key, mark = key_of(path, folder), _describe(path).mark
        kept = stored[key] if stored.get(key, {}).get("mark") == mark else {}
        values[PREFIX + key] = {**kept, "mark": mark, "path": str(path.absolute()), "removed": False}
    return values


def matched(video: Video, start_s: float, stored: Stored, *, itself: bool = True) -> dict[str, Any]:
    """The value that starts a video at ``start_s``. Not ``itself``, it moves with one that was matched."""
    value = {"mark": video.film.mark, "start_s": round(start_s, 6), "matched": itself}
    return {PREFIX + video.key: {**stored.get(video.key, {}), **value}}


def removed(key: str, stored: Stored) -> dict[str, Any]:
    return {PREFIX + key: {**stored.get(key, {}), "removed": True}}


def _by_hand(value: Mapping[str, Any], film: Film) -> Timing | None:
    if "start_s" not in value:
        return None
    if value.get("mark") != film.mark:
        return Timing(None, "Another video was matched under this name.", doubtful=True)
    origin = "Timed by a moment matched by hand" + ("." if value.get("matched") else " in another video.")
    return Timing(value["start_s"], origin, by_hand=True)


def _stamp(path: Path) -> tuple[Path, int, int]:
    with contextlib.suppress(OSError):
        facts = path.stat()
        return path, facts.st_size, facts.st_mtime_ns
    raise FileError(path, "it is missing, or its folder cannot be read")


def _describe(path: Path) -> Film:
    try:
        from eegreview.video.frames import describe
    except ImportError as error:
        raise FileError(path, "PyAV, which reads video, is not installed") from error
    return describe(path)
