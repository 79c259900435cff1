"""Each version of the review opens whole."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from eegreview.recording.model import Annotation, ChannelSetup
from eegreview.recording.opening import open_recording
from eegreview.review import edits, migration, store
from eegreview.review.events import Event, EventKind, Status
from eegreview.review.notes import moved_notes, note_events, ward_marks
from eegreview.review.review import Review
from eegreview.review.state import load_state

DATA = Path(__file__).parent / "data"


def opened(version, folder):
    """The reviews of every version are of one recording."""
    shutil.copy(DATA / "version1.edf", folder)
    shutil.copy(DATA / f"version{version}.edf.eegreview", folder / "version1.edf.eegreview")
    return open_recording(folder / "version1.edf")


def rows_and_version(path):
    with closing(sqlite3.connect(path)) as database:
        rows = database.execute("SELECT * FROM history").fetchall()
        return rows, database.execute("PRAGMA user_version").fetchone()[0]


def append(path, uid, body=None, **fields):
    """A row as another release writes it: by default version 1, with one new event."""
    event = {
        "id": uid,
        "onset_s": 5.0,
        "duration_s": 0.5,
        "label": "sz",
        "status": "accepted",
        "channels": [],
    }
    event |= {"comment": "", "origin": "clinician", "probability": None, "reviewer": "r", "changed": "c"}
    stored = {
        "events": [[None, event | {"proposed": None} | fields]],
        "values": {},
        "undoes": "",
        "redoes": "",
    }
    with closing(sqlite3.connect(path)) as database, database:
        row = (uid, json.dumps(stored | (body or {})))
        database.execute("INSERT INTO history VALUES (NULL, ?, 'at', 'r', 'Mark', ?)", row)


def test_version_1_opens_whole(tmp_path):
    recording = opened(1, tmp_path)
    review, state = Review.open(recording), load_state(recording)
    assert [(e.onset_s, e.stop_s, e.label, e.status, e.channels, e.comment) for e in review.events] == [
        (1.5, 4, "sz_foc", Status.ACCEPTED, ("C3-P3",), "größer"),
        (6, 8, "sz", Status.REJECTED, (), ""),
        (8, 9, "Not an artifact", Status.OVERRULED, (), ""),
    ]
    assert (review.setup, review.text, review.seen) == (ChannelSetup({1}, {0: "Fp1"}), "Summary", ((0, 10),))
    assert state.choices.tuned["cascade"].probability == 0.7
    assert review.next_redo.action == "Mark" and not any("another" in text for text in review.notices)


def test_version_2_opens_whole(tmp_path):
    review = Review.open(opened(2, tmp_path))
    assert [(e.onset_s, e.duration_s, e.label, e.kind, e.status, e.channels) for e in review.events] == [
        (0.5, 0, "Spike", "finding", "accepted", ("F7",)),
        (1.5, 2.5, "sz_foc", "seizure", "accepted", ("C3-P3",)),
        (5, 0, "Seizure?", "note", "accepted", ()),
        (6, 2, "sz", "seizure", "rejected", ()),
        (8, 1, "Not an artifact", "artifact", "overruled", ()),
    ]
    assert review.setup == ChannelSetup({1}, {0: "Fp1"}, {0: 1000}) and review.notices == ()
    assert (review.text, review.values["report/sleep"]) == ("Summary", "Spindles")


def test_version_1_stays_until_a_decision_and_is_then_kept_beside(tmp_path):
    review = Review.open(recording := opened(1, tmp_path))
    rows, _ = rows_and_version(review.path)
    review.mark_seen(0, 5)
    review.flush()
    assert rows_and_version(review.path) == (rows, 1)
    review.redo()
    after, version = rows_and_version(review.path)
    assert (after[:-1], version) == (rows, 2)
    assert rows_and_version(tmp_path / "version1.edf.eegreview.version-1") == (rows, 1)
    again = Review.open(recording)
    while again.undo():
        pass
    assert again.events == () and again.text == ""


def test_a_version_1_label_is_read_once(tmp_path, monkeypatch):
    recording = opened(1, tmp_path)
    append(store.review_path(recording.path), "own", label="Focal seizure, left", comment="long")
    review = Review.open(recording)
    event = review.get("own")
    assert (event.kind, event.label, event.comment) == ("seizure", "sz_foc", "Focal seizure, left; long")
    review.save()
    monkeypatch.setattr(migration, "_reading", lambda words: "finding")
    assert Review.open(recording).get("own") == event


@pytest.mark.parametrize(("name", "seizures"), [("report_seizures", 5), ("report_not_seizures", 0)])
def test_version_1_labels_get_the_kind_that_they_mean(shared, tmp_path, name, seizures):
    for suffix in (".edf", ".edf.eegreview"):
        shutil.copyfile(shared / "cases/meaning" / (name + suffix), tmp_path / (name + suffix))
    with open_recording(tmp_path / f"{name}.edf") as recording:
        state = load_state(recording)
        assert (len(state.seizures), len(state.findings)) == (seizures, 5 - seizures)
        assert ("“r/o seizure”" in " ".join(Review.open(recording).notices)) == (not seizures)


def test_what_the_first_release_kept_in_its_fallback_is_merged(tmp_path):
    """It finds the upgraded file too new to write, and puts its whole history in the user's folder."""
    review = Review.open(recording := opened(1, tmp_path))
    fallback = review._found.fallback
    fallback.parent.mkdir(parents=True)
    (new,) = edits.mark(review, 0, 1, 10)
    shutil.copy(DATA / "version1.edf.eegreview", fallback)
    append(fallback, "old")
    Review.open(recording)
    assert {new.id, "old"} <= {event.id for event in store.read_events(review.path)}
    assert not fallback.exists()


def test_fields_of_a_later_release_are_no_damage_and_are_kept(tmp_path):
    recording = opened(2, tmp_path)
    path = store.review_path(recording.path)
    append(path, "later", {"version": 2, "where": "gallery"}, kind="seizure", group=3)
    append(path, "odd", {"version": 2}, kind="match", status="deferred")
    review = Review.open(recording)
    assert review.notices == () and review.get("later").kind == "seizure"
    assert (review.get("odd").kind, review.get("odd").status) == ("finding", "candidate")
    review.save_copy(tmp_path / "copy.eegreview")
    assert rows_and_version(tmp_path / "copy.eegreview") == rows_and_version(path)


@pytest.mark.parametrize("added", [[], [Annotation(1, 0, "Seizure")]])
def test_an_answer_stays_with_its_note_when_more_notes_are_read(tmp_path, added):
    recording = opened(1, tmp_path)
    first, second = Annotation(5, 0, "Seizure!"), Annotation(7, 0, "Seizure")
    append(store.review_path(recording.path), "a", id="note@0", origin="file", comment="Seizure!")
    review = Review.open(recording)
    edits.decide(review, note_events([first, second])[1:], Status.REJECTED)
    marks = ward_marks(note_events([*added, first, second]), review.events, review.history())
    assert [mark.answer for mark in marks] == ["Not answered"] * len(added) + ["Seizure", "No seizure"]


def test_a_note_that_is_now_read_at_another_time_is_open_again(tmp_path):
    recording = opened(1, tmp_path)
    append(store.review_path(recording.path), "a", id="note@0", origin="file", comment="Seizure!")
    review = Review.open(recording)
    for onset_s, answered in ((5, True), (25, False)):
        given = note_events([Annotation(onset_s, 0, "Seizure!")]), review.events, review.history()
        assert [mark.open for mark in ward_marks(*given)] == [not answered]
        assert ("at 5 s" in moved_notes(*given)) != answered


def test_a_kind_is_not_read_from_the_words_again(recording, review):
    review.add([Event("", 1, 5, "Seizure"), edits.new_event(10, 5, "Spell", kind=EventKind.SEIZURE)], "Mark")
    assert [(event.onset_s, event.comment) for event in load_state(recording).seizures] == [(10, "Spell")]
