import sqlite3
from contextlib import closing

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from eegreview.detectors.thresholds import Thresholds
from eegreview.recording.model import ChannelSetup
from eegreview.review import edits
from eegreview.review.candidates import Settled, queue_candidates
from eegreview.review.events import Event, Status
from eegreview.review.review import Review
from tests.review.builders import recording_at, scores_with, spans

SCORES = scores_with((100, 200, 0.9), (300, 320, 0.7))


def queue(review):
    return queue_candidates([(SCORES, Thresholds())], (), Settled(review.events, 600))


def test_a_trimmed_candidate_does_not_return_until_it_is_deleted(review):
    (accepted,) = edits.decide(review, queue(review)[:1], Status.ACCEPTED)
    edits.resize(review, accepted, 180, 190, 600)
    assert spans(queue(review)) == [(300, 320)]
    edits.delete(review, review.events)
    assert spans(queue(review)) == [(100, 200), (300, 320)]


def test_an_edge_stops_at_the_end_and_leaves_other_events_intact(review):
    (first,), (second,) = edits.mark(review, 2, 4, 10), edits.mark(review, 2, 3, 10)
    edits.resize(review, first, 1, 12.5, 10)
    assert spans(review.events) == [(1, 10), (2, 3)]
    edits.delete(review, [first])
    assert review.events == (second,)


def test_split_and_merge_keep_comments_and_channels(review):
    (event,) = edits.mark(review, 10, 30, 600, "sz_foc", ["F7-T7"])
    assert edits.split(review, event, 40) == []
    first, second = edits.split(review, event, 18)
    assert spans(review.events) == [(10, 18), (18, 30)]
    edits.comment(review, [first], "one")
    edits.comment(review, [second], "two")
    edits.set_channels(review, [second], ["T7-P7"])
    (merged,) = edits.merge(review, review.events)
    assert review.events == (merged,)
    assert (merged.stop_s, merged.comment, merged.channels) == (30, "one\ntwo", ("F7-T7", "T7-P7"))


def test_merging_opposite_decisions_asks_again(review):
    first, second = queue(review)
    edits.decide(review, [first], Status.ACCEPTED)
    edits.decide(review, [second], Status.REJECTED)
    assert edits.merge(review, review.events)[0].status is Status.CANDIDATE


def test_everything_survives_reopening_and_so_does_undo(recording, review):
    text = "'); DROP TABLE history; -- <b>=1+1</b>\n\x00 中文 \udcff"
    edits.comment(review, edits.decide(review, queue(review)[:1], Status.ACCEPTED), text)
    review.setup, review.text = ChannelSetup(frozenset({1}), {0: "Fp1"}), text
    again = Review.open(recording, "reader 2")
    assert (again.events, again.setup, again.text) == (review.events, review.setup, text)
    assert (again.events[0].comment, again.events[0].reviewer) == (text, "reader 1")
    for _ in range(3):
        again.undo()
    assert (again.text, again.setup, again.events[0].comment) == ("", ChannelSetup(), "")
    history = again.history(again.events[0].id)
    assert [(change.reviewer, change.action) for change in history] == [
        ("reader 1", "Accept"),
        ("reader 1", "Comment"),
        ("reader 2", "Undo: Comment"),
    ]
    assert Review.open(recording).redo().action == "Redo: Comment"


def test_the_history_is_append_only_and_uses_the_rollback_journal(review):
    edits.mark(review, 1, 2, 600)
    with closing(sqlite3.connect(review.path)) as database:
        assert database.execute("PRAGMA journal_mode").fetchone() == ("delete",)
        with pytest.raises(sqlite3.IntegrityError, match="append-only"):
            database.execute("DELETE FROM history")


def test_added_events_never_replace_others(review):
    review.add([Event("same", 1, 1)], "Import")
    review.add([Event("same", 2, 1), Event("", 3, 1), Event("", 4, 1)], "Import")
    assert len(review.events) == 4
    review.undo()
    assert spans(review.events) == [(1, 2)]


@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 590)), max_size=10))
def test_undo_and_redo_retrace_any_edits(tmp_path_factory, steps):
    recording = recording_at(tmp_path_factory.mktemp("undo") / "a.edf")
    review = Review.open(recording)
    states = [review.events]
    for kind, at in steps:
        events = [*review.events, *queue(review), Event("x", 1, 9)]
        event, count = events[at % len(events)], len(review.history())
        change, *arguments = [
            (edits.mark, at, at + 10, 600),
            (edits.decide, [event], Status.REJECTED),
            (edits.resize, event, at, at + 30, 600),
            (edits.split, event, event.onset_s + 2),
            (edits.merge, events[:2]),
            (edits.delete, [event]),
        ][kind]
        change(review, *arguments)
        if len(review.history()) > count:
            states.append(review.events)
    for state in reversed(states[:-1]):
        review.undo()
        assert review.events == state
    review = Review.open(recording)
    for state in states[1:]:
        review.redo()
        assert review.events == state
