"""The review's SQLite file.

``history`` holds every change and is append-only. ``state`` holds what is no decision: the recording's
identity, thresholds, the place, pages seen. A connection lasts for one transaction, so a file that vanishes
or returns is noticed. The rollback journal is used because WAL fails on network shares.

A version 1 file stays one, and so stays open to the first release, until it takes a change of version 2.
"""

import contextlib
import gc
import json
import shutil
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from eegreview.atomic import atomic_path
from eegreview.errors import EegReviewError, ReviewError
from eegreview.review.events import Event
from eegreview.review.journal import VERSION, Change, Replay, parse_change
from eegreview.review.migration import READINGS_KEY, Readings
from eegreview.review.sharing import create_shared
from eegreview.timeline.spans import union

SUFFIX = ".eegreview"
SCHEMA_VERSION = VERSION
VERSION_1_COPY = ".version-1"
"""Added to the name of the copy that is kept when a review leaves version 1."""
PATIENT_S = 3.0
"""How long to wait for another program to let go of the file."""
_APPLICATION_ID = int.from_bytes(b"EEGr")
_SCHEMA = (
    "CREATE TABLE history (seq INTEGER PRIMARY KEY, uid TEXT NOT NULL UNIQUE, at TEXT NOT NULL,"
    " reviewer TEXT NOT NULL, action TEXT NOT NULL, body TEXT NOT NULL)",
    "CREATE TABLE state (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    *(
        f"CREATE TRIGGER history_no_{verb} BEFORE {verb} ON history"
        " BEGIN SELECT RAISE(ABORT, 'the history is append-only'); END"
        for verb in ("update", "delete")
    ),
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {SCHEMA_VERSION}",
)
_COLUMNS = "uid, at, reviewer, action, body"


class DamagedReviewError(ReviewError):
    """The file is no review, or no longer a whole one."""


class NewerReviewError(ReviewError):
    """The file has a schema that this version does not know."""


class BusyReviewError(ReviewError):
    """Another program holds the file."""


class ForeignReviewError(ReviewError):
    """The file is the review of another recording."""


def review_path(recording_path: Path) -> Path:
    """Where a recording's review belongs."""
    return recording_path.with_name(recording_path.name + SUFFIX)


def read_review(path: Path) -> tuple[list[Change], dict[str, Any]]:
    """The history and the state."""
    with _transaction(path, write=False) as database:
        if database is None:
            return [], {}
        if (problem := database.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise ValueError(problem)
        state = _state(database)
        readings = state.get(READINGS_KEY, {})
        changes = _changes(database, readings)
        return changes, {**state, READINGS_KEY: readings} if readings else state


def read_state(path: Path) -> dict[str, Any]:
    with _transaction(path, write=False) as database:
        return _state(database) if database else {}


def read_events(path: Path) -> list[Event]:
    """The stored events of any review file, by onset."""
    replay = Replay()
    for change in read_review(path)[0]:
        replay.apply(change)
    return sorted(replay.events.values(), key=lambda event: event.onset_s)


def last_uid(path: Path) -> str:
    """It does not wait for a file that is being written."""
    with _transaction(path, write=False, wait_s=0) as database:
        return _last(database)[1] if database else ""


def synchronise(
    path: Path, changes: Sequence[Change], state: Mapping[str, Any], wait_s: float = PATIENT_S
) -> list[Change] | None:
    """Commit those of ``changes`` that the file lacks, and ``state``, creating the file if need be.

    Returns the file's whole history if it held changes from elsewhere, otherwise None.
    """
    create_shared(path)
    with _transaction(path, write=True, wait_s=wait_s) as database:
        assert database is not None
        held = _state(database, ("origin", "seen", READINGS_KEY))
        if held.get("origin", state["origin"]) != state["origin"]:
            raise ForeignReviewError(path, "it is the review of another recording")
        count, newest = _last(database)
        in_step = count == 0 or (count <= len(changes) and changes[count - 1].uid == newest)
        lacking = changes[count if in_step else 0 :]
        if any(change.version > 1 for change in lacking) and _version(database) == 1:
            _upgrade(path, database)
        database.executemany(
            f"INSERT OR IGNORE INTO history ({_COLUMNS}) VALUES (?, ?, ?, ?, ?)",
            (
                (change.uid, change.at, _storable(change.reviewer), _storable(change.action), change.body())
                for change in lacking
            ),
        )
        readings = {**state.get(READINGS_KEY, {}), **held.get(READINGS_KEY, {})}
        merged = None if in_step else _changes(database, readings)
        if readings:
            state = {**state, READINGS_KEY: readings}
        if "seen" in state:
            state = {**state, "seen": union([*held.get("seen", ()), *state["seen"]])}
        database.executemany(
            "INSERT OR REPLACE INTO state VALUES (?, ?)",
            [(key, json.dumps(value)) for key, value in state.items()],
        )
        return merged


def _upgrade(path: Path, database: sqlite3.Connection) -> None:
    """The tables and their rows stay as they are, so a copy that cannot be made stops nothing."""
    copy = path.with_name(path.name + VERSION_1_COPY)
    with contextlib.suppress(OSError, EegReviewError):
        if not copy.exists():
            with atomic_path(copy) as temporary:
                temporary.write_bytes(database.serialize())
                shutil.copymode(path, temporary)
    database.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")


def salvage(path: Path) -> list[Change]:
    """Every change that can still be read from a damaged file."""
    saved: dict[int, Change] = {}
    readings: Readings = {}
    with contextlib.suppress(sqlite3.Error), contextlib.closing(sqlite3.connect(path)) as database:
        database.text_factory = lambda raw: raw.decode(errors="replace")
        database.execute("PRAGMA writable_schema = ON")  # lets SQLite open a file that was cut short
        with contextlib.suppress(sqlite3.Error, ValueError, TypeError):
            readings = _state(database, [READINGS_KEY]).get(READINGS_KEY, {})
        # Row by row, since a scan stops at the first bad page.
        seq = misses = 0
        while misses < 1000:
            seq += 1
            try:
                row = database.execute(f"SELECT {_COLUMNS} FROM history WHERE seq = ?", (seq,)).fetchone()
                saved[seq], misses = _change(row, readings), 0
            except (sqlite3.Error, ValueError, TypeError):
                misses += 1
    return list(saved.values())


@contextlib.contextmanager
def _transaction(
    path: Path, *, write: bool, wait_s: float = PATIENT_S
) -> Iterator[sqlite3.Connection | None]:
    """One transaction. A read of a file that was created and never filled gets None."""
    try:
        if not write and not path.is_file():
            raise ReviewError(path, "there is no such review")
        with contextlib.closing(sqlite3.connect(path, wait_s, isolation_level=None)) as database:
            if write:  # a commit then outlasts a power cut, by waiting for the journal's removal too
                database.execute("PRAGMA synchronous = EXTRA")
            database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            empty = _check_format(path, database)
            if empty and write:
                for statement in _SCHEMA:
                    database.execute(statement)
            yield None if empty and not write else database
            database.execute("COMMIT")
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
            raise DamagedReviewError(path, f"the review is damaged ({error})") from error
        if code == sqlite3.SQLITE_BUSY:
            raise BusyReviewError(path, "another program is using the review") from error
        raise ReviewError(path, str(error)) from error
    except (ValueError, TypeError) as error:
        raise DamagedReviewError(path, f"the review is damaged ({error})") from error
    except OSError as error:
        raise ReviewError(path, error) from error


def _check_format(path: Path, database: sqlite3.Connection) -> bool:
    """Whether the file is still empty."""
    version = _version(database)
    application = database.execute("PRAGMA application_id").fetchone()[0]
    if application == _APPLICATION_ID and version > SCHEMA_VERSION:
        raise NewerReviewError(path, "the review comes from a newer version of eegreview; update to open it")
    if application == _APPLICATION_ID and version >= 1:
        return False
    if database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
        raise ValueError("it is not a review")
    return True


def _version(database: sqlite3.Connection) -> int:
    return database.execute("PRAGMA user_version").fetchone()[0]


def _change(row: Sequence[str], readings: Readings) -> Change:
    uid, at, reviewer, action, body = row
    return parse_change(uid, at, reviewer, action, body, readings)


def _last(database: sqlite3.Connection) -> tuple[int, str]:
    return database.execute("SELECT seq, uid FROM history ORDER BY seq DESC LIMIT 1").fetchone() or (0, "")


def _changes(database: sqlite3.Connection, readings: Readings) -> list[Change]:
    collecting = gc.isenabled()
    gc.disable()  # it would search the new events for cycles again and again: 40 % of the time
    try:
        return [
            _change(row, readings) for row in database.execute(f"SELECT {_COLUMNS} FROM history ORDER BY seq")
        ]
    finally:
        if collecting:
            gc.enable()


def _state(database: sqlite3.Connection, keys: Sequence[str] | None = None) -> dict[str, Any]:
    rows = database.execute("SELECT key, value FROM state")
    return {key: json.loads(value) for key, value in rows if keys is None or key in keys}


def _storable(text: str) -> str:
    """File names can hold bytes that are not Unicode."""
    return text.encode(errors="replace").decode()
