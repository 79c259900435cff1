"""Whatever happens to the files, no decision is lost."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from eegreview.errors import ReviewError
from eegreview.recording.model import ChannelSetup
from eegreview.review import edits, store
from eegreview.review.review import Review
from eegreview.review.state import load_state
from tests.review.builders import recording_at, spans

EDITING = """
import sys
from pathlib import Path
from eegreview.review import edits
from eegreview.review.review import Review
from tests.review.builders import recording_at
review = Review.open(recording_at(Path(sys.argv[1])))
for count in range(1, 10_000):
    edits.mark(review, count, count + 1, 20_000, "x" * 20_000)
    print(count, flush=True)
"""


def restrict(monkeypatch, pragma, folder=None):
    """Make SQLite itself refuse writes in a folder, which permissions cannot do for root."""
    connect = sqlite3.connect

    def restricted(path, *arguments, **options):
        database = connect(path, *arguments, **options)
        if folder in (None, Path(path).parent):
            database.execute(f"PRAGMA {pragma}")
        return database

    monkeypatch.setattr(sqlite3, "connect", restricted)


def test_killed_while_editing(recording):
    command = [sys.executable, "-c", EDITING, recording.path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[2]) as process:
        confirmed = [process.stdout.readline() for _ in range(15)]
        process.kill()
        confirmed += process.stdout.readlines()
    review = Review.open(recording)
    assert len(review.events) >= int(confirmed[-1]) >= 15
    assert review.notices == ()


def test_a_full_disk_keeps_the_edit_until_there_is_room(recording, review, monkeypatch):
    edits.mark(review, 1, 2, 600)
    with monkeypatch.context() as patch:
        restrict(patch, "max_page_count = 1")
        edits.mark(review, 3, 4, 600, "x" * 50_000)
    assert review.unsaved and "disk is full" in str(review.save_error)
    review.flush()
    assert not review.unsaved
    assert spans(Review.open(recording).events) == [(1, 2), (3, 4)]


def test_a_read_only_folder_uses_the_spare_and_merges_later(recording, review, monkeypatch, user_home):
    edits.mark(review, 1, 2, 600)
    with monkeypatch.context() as patch:
        restrict(patch, "query_only = ON", recording.path.parent)
        edits.mark(review, 3, 4, 600)
        assert review.path.is_relative_to(user_home) and review.save_error and not review.unsaved
        assert len(load_state(recording).events) == 2
    edits.mark(Review.open(recording), 5, 6, 600)
    assert spans(store.read_events(store.review_path(recording.path))) == [(1, 2), (3, 4), (5, 6)]
    assert not review.path.exists()


def test_a_lost_share_and_its_return(tmp_path):
    share = tmp_path / "share"
    share.mkdir()
    recording = recording_at(share / "a.edf")
    review = Review.open(recording)
    edits.mark(review, 1, 2, 600)
    share.rename(tmp_path / "away")
    edits.mark(review, 3, 4, 600)
    assert review.save_error and not review.unsaved
    (tmp_path / "away").rename(share)
    assert len(Review.open(recording).events) == 2


def test_a_review_deleted_while_open_is_written_again_whole(recording, review):
    edits.mark(review, 1, 2, 600)
    review.path.unlink()
    edits.mark(review, 3, 4, 600)
    assert len(Review.open(recording).events) == 2


@pytest.mark.parametrize("review_name", ["day.edf.eegreview", "day.eegreview", "night.edf.eegreview"])
def test_a_renamed_recording_finds_its_review(recording, review, review_name, tmp_path):
    edits.mark(review, 1, 2, 600)
    recording.path.unlink()
    review.path.rename(tmp_path / review_name)
    assert spans(Review.open(recording_at(tmp_path / "day.edf")).events) == [(1, 2)]
    assert [path.name for path in tmp_path.glob("*.eegreview")] == ["day.edf.eegreview"]


def test_a_second_readers_copy_is_left_alone(recording, review, tmp_path):
    edits.mark(review, 1, 2, 600)
    review.path.rename(tmp_path / "second reader.eegreview")
    assert Review.open(recording).events == ()


def test_a_grown_recording_keeps_its_review(recording, review):
    edits.mark(review, 1, 2, 600)
    grown = Review.open(recording_at(recording.path, seconds=900))
    assert spans(grown.events) == [(1, 2)] and "has grown" in grown.notices[0]


def test_a_replaced_recording_gets_no_foreign_decisions_and_loses_none(recording, review):
    edits.mark(review, 1, 2, 600)
    other = recording_at(recording.path, seed=1)
    with pytest.raises(ReviewError, match="another recording"):
        load_state(other)
    fresh = Review.open(other)
    assert fresh.events == () and fresh.displaced.name in fresh.notices[0]
    edits.mark(fresh, 7, 8, 600)
    assert spans(Review.open(recording).events) == [(1, 2)]
    assert spans(Review.open(other).events) == [(7, 8)]


def test_two_windows_see_each_other_and_overwrite_nothing(recording, review):
    other = Review.open(recording, "reader 2")
    edits.mark(review, 1, 2, 600)
    edits.mark(other, 3, 4, 600)
    assert review.refresh() and not review.refresh()
    assert review.events == other.events and len(review.events) == 2
    for window, page in ((review, (0, 10)), (other, (50, 60))):
        window.mark_seen(*page)
        window.flush()
    assert Review.open(recording).seen == ((0, 10), (50, 60))


@pytest.mark.parametrize(("damage", "least_recovered"), [("garbage", 0), ("cut", 10), ("page", 10)])
def test_a_damaged_review_is_kept_aside_and_salvaged(recording, review, damage, least_recovered):
    for second in range(40):
        edits.mark(review, second, second + 1, 600)
    whole = review.path.read_bytes()
    broken = {"garbage": b"no database" * 99, "cut": whole[:-5000], "page": whole[:-4096] + b"\xff" * 4096}[
        damage
    ]
    review.path.write_bytes(broken)
    with pytest.raises(ReviewError, match="damaged"):
        load_state(recording)
    again = Review.open(recording)
    (aside,) = recording.path.parent.glob("*.damaged-*")
    assert aside.read_bytes() == broken and aside.name in again.notices[0]
    assert len(Review.open(recording).events) >= least_recovered


def test_a_newer_review_is_never_written(recording, review):
    edits.mark(review, 1, 2, 600)
    with closing(sqlite3.connect(review.path)) as database:
        database.execute(f"PRAGMA user_version = {store.SCHEMA_VERSION + 1}")
    before = review.path.read_bytes()
    again = Review.open(recording)
    edits.mark(again, 3, 4, 600)
    assert "newer version" in again.notices[0] and review.path.read_bytes() == before
    assert spans(Review.open(recording).events) == [(3, 4)]


def test_a_reader_of_the_file_holds_up_no_edit_and_loses_none(recording, review, monkeypatch):
    edits.mark(review, 1, 2, 600)
    own, waits_s, connect = review.path, [], sqlite3.connect

    def timed(path, wait_s, **options):
        waits_s.extend([wait_s] * (path == own))
        return connect(path, wait_s, **options)

    with closing(connect(own, isolation_level=None)) as other:
        other.execute("BEGIN")
        other.execute("SELECT * FROM history").fetchall()
        with monkeypatch.context() as patch:
            patch.setattr(sqlite3, "connect", timed)
            for second in (3, 5, 7):
                edits.mark(review, second, second + 1, 600)
        assert len(waits_s) == 3 and sum(waits_s) <= 0.1
        assert review.waiting and not review.unsaved and len(load_state(recording).events) == 4
    review.flush()
    assert not review.waiting and len(store.read_events(own)) == 4


def test_a_commit_waits_for_the_disk(review, monkeypatch):
    statements, connect = [], sqlite3.connect

    def traced(*arguments, **options):
        database = connect(*arguments, **options)
        database.set_trace_callback(statements.append)
        return database

    monkeypatch.setattr(sqlite3, "connect", traced)
    edits.mark(review, 1, 2, 600)
    assert statements.index("PRAGMA synchronous = EXTRA") < statements.index("BEGIN IMMEDIATE")


@pytest.mark.skipif(os.name != "posix", reason="Windows files inherit their folder's rights")
@pytest.mark.parametrize(
    ("folder", "umask", "expected"),
    [(0o755, 0o002, 0o664), (0o2775, 0o022, 0o664), (0o777, 0o022, 0o666), (0o755, 0o022, 0o644),
     (0o1777, 0o022, 0o644), (0o2775, 0o077, 0o600)],
)  # fmt: skip
def test_those_who_share_the_folder_can_write_the_review(review, tmp_path, folder, umask, expected):
    tmp_path.chmod(folder)
    before = os.umask(umask)
    try:
        edits.mark(review, 1, 2, 600)
    finally:
        os.umask(before)
    assert review.path.stat().st_mode & 0o777 == expected


def test_a_scale_correction_is_stored_and_undone(recording, review):
    review.setup = corrected = ChannelSetup(scale={0: 1000.0, 1: 1000.0})
    again = Review.open(recording)
    assert again.setup == corrected and again.undo().action == "Undo: Set the scale"
    assert again.setup == ChannelSetup()
