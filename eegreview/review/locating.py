"""Finding a recording's review, and dealing with what is found in its place."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from eegreview.errors import ReviewError
from eegreview.places import data_dir
from eegreview.recording.fingerprint import KnownUnread, fingerprint, origin
from eegreview.recording.model import ChannelSetup, Recording
from eegreview.review import store
from eegreview.review.journal import Change
from eegreview.review.migration import READINGS_KEY
from eegreview.review.study.anchoring import moved_change, moved_state


@dataclass
class Located:
    path: Path
    """Beside the recording."""
    fallback: Path
    """In the user's data folder, for whenever ``path`` cannot be written."""
    identity: dict[str, Any]
    stated_setup: ChannelSetup
    """What the recording itself says about its channels."""
    anchor_s: float = 0.0
    """What has been added to every stored time."""
    changes: list[Change] = field(default_factory=list)
    state: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    displaced: Path | None = None
    """The review of another recording that had this name."""
    recovered: bool = False
    """Whether ``changes`` holds more than ``path`` does."""


def locate(recording: Recording, *, repair: bool) -> Located:
    """Read the review. With ``repair`` an unusable file is moved aside; without, nothing on disk changes."""
    identity: dict[str, Any] = {
        "origin": origin(recording),
        "fingerprint": fingerprint(recording),
        "recording": recording.path.name,
        "duration_s": recording.duration_s,
    }
    path = store.review_path(recording.path.absolute())
    found = Located(path, _fallback_path(identity), identity, recording.stated_setup, recording.anchor_s)
    _read_into(found, path, repair)
    if not found.state and not found.changes and (orphan := _find_orphan(path, identity["fingerprint"])):
        _read_into(found, orphan, repair)
        if repair:
            found.notices.append(
                f"The review was taken over from {orphan.name}, made of this same recording."
            )
            if not path.exists():
                _move(orphan, path)
    _read_into(found, found.fallback, repair)
    found.changes = [moved_change(change, found.anchor_s) for change in found.changes]
    found.state = moved_state(found.state, found.anchor_s)
    if isinstance(recording, KnownUnread):  # it tells of its files itself
        found.displaced = None
        if recording.duration_s > found.state.get("duration_s", recording.duration_s) + 0.5:
            found.notices.append("The study has grown since it was last open.")
        return found
    before_s = found.state.get("duration_s", recording.duration_s)
    misread = any(change.version == 1 and change.events for change in found.changes) and (
        recording.first_reading().segments != recording.segments
    )
    if misread and found.state.get("fingerprint") != identity["fingerprint"]:
        found.notices.append(
            "This review was made when the file's times were read wrongly. Check its events against the EEG."
        )
    elif recording.duration_s > before_s + 0.5:
        found.notices.append("The recording has grown since it was reviewed. The new part is unreviewed.")
    elif recording.duration_s < before_s - 0.5:
        found.notices.append("The recording is shorter than when it was reviewed. Every decision is kept.")
    elif found.state.get("fingerprint", identity["fingerprint"]) != identity["fingerprint"]:
        found.notices.append(
            "The recording has changed, or its header is read differently, since it was reviewed. "
            "Check the decisions."
        )
    return found


def _read_into(found: Located, path: Path, repair: bool) -> None:
    if not path.exists():
        return
    try:
        changes, state = store.read_review(path)
        if state.get("origin", found.identity["origin"]) != found.identity["origin"]:
            raise store.ForeignReviewError(path, "it is the review of another recording that had this name")
    except ReviewError as error:
        if not repair:
            raise
        changes, state = _recover(found, path, error), {}
    known = {change.uid for change in found.changes}
    fresh = [change for change in changes if change.uid not in known]
    found.recovered |= bool(fresh or state) and (path != found.path or not state)
    found.changes += fresh
    readings = {**state.get(READINGS_KEY, {}), **found.state.get(READINGS_KEY, {})}
    older, newer = sorted([found.state, state], key=lambda held: held.get("saved", 0))
    found.state = (
        {**older, **newer, "seen": [*older.get("seen", ()), *newer.get("seen", ())]} if state else found.state
    )
    if readings:
        found.state[READINGS_KEY] = readings


def _recover(found: Located, path: Path, error: ReviewError) -> list[Change]:
    if isinstance(error, store.DamagedReviewError):
        saved = store.salvage(path)
        aside = _set_aside(path, "damaged", "")
        found.notices.append(
            f"{path.name}: {error.cause}. It is kept, unchanged, as {aside.name}. "
            f"Edits recovered from it: {len(saved)}. Check that none is missing."
        )
        return saved
    if isinstance(error, store.ForeignReviewError):
        found.displaced = _set_aside(path, "earlier", store.SUFFIX)
        found.notices.append(
            f"{found.identity['recording']} is not the recording that was reviewed under this name. "
            f"That review is kept as {found.displaced.name}, and a new one begins."
        )
    else:
        found.notices.append(f"{path.name}: {error.cause}. Its decisions are not shown, and none is lost.")
    return []


def _set_aside(path: Path, why: str, suffix: str) -> Path:
    """Where the file is afterwards: still in place if its folder is read-only."""
    stem = f"{path.stem if suffix else path.name}.{why}-{datetime.now():%Y%m%d-%H%M%S}"
    aside, copy = path.with_name(stem + suffix), 1
    while aside.exists():
        copy += 1
        aside = path.with_name(f"{stem}-{copy}{suffix}")
    return aside if _move(path, aside) else path


def _move(path: Path, target: Path) -> bool:
    try:
        path.rename(target)
        if (journal := path.with_name(f"{path.name}-journal")).exists():
            journal.rename(target.with_name(f"{target.name}-journal"))
    except OSError:
        return target.exists()
    return True


def _find_orphan(path: Path, wanted: str) -> Path | None:
    """A review of this recording whose own file is gone: one of the two was renamed."""
    try:
        names = {entry.name for entry in path.parent.iterdir()}
    except OSError:
        return None
    own_stem = Path(path.stem).stem
    for name in sorted(names - {path.name}, reverse=True):
        if name.endswith(store.SUFFIX) and name.removesuffix(store.SUFFIX) not in names:
            try:
                state = store.read_state(path.with_name(name))
            except ReviewError:
                continue
            # A second reader's copy under a name of their choosing is no orphan: it still names this file.
            renamed = state.get("recording") not in names or name == own_stem + store.SUFFIX
            if state.get("fingerprint") == wanted and (renamed or ".earlier-" in name):
                return path.with_name(name)
    return None


def fallback_reviews() -> Callable[[str], list[Path]]:
    """From a recording's origin to its reviews in the user's data folder, which is listed once."""
    paths = sorted((data_dir() / "reviews").glob(f"*{store.SUFFIX}"))
    return lambda origin: [path for path in paths if path.name.startswith(_short(origin))]


def _short(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def _fallback_path(identity: dict[str, Any]) -> Path:
    folder, prefix = data_dir() / "reviews", _short(identity["origin"])
    path = folder / f"{prefix}-{_short(identity['recording'])}{store.SUFFIX}"
    for other in () if path.exists() else sorted(folder.glob(f"{prefix}-*{store.SUFFIX}")):
        try:
            if store.read_state(other).get("fingerprint") == identity["fingerprint"]:
                return other
        except ReviewError:
            continue
    return path
