from dataclasses import replace

import pytest

from eegreview import open_review
from eegreview.review import edits
from eegreview.review.events import Event, Status
from tests.review.planting import kinds, write_three_kinds


@pytest.fixture
def path(tmp_path):
    return write_three_kinds(tmp_path / "night.edf")


@pytest.fixture
def review(path):
    with open_review(path) as review:
        yield review


def test_it_begins_as_the_order_by_probability_and_reads_nothing(review, monkeypatch):
    monkeypatch.setattr(review.recording, "read", None)
    assert review.queue("likely") == review.queue("probability")


def test_an_acceptance_lifts_its_look_alikes_and_a_rejection_sinks_them(review):
    a, _, c, *_ = review.queue("likely")
    review.accept(c)
    assert kinds(review.queue("likely")).startswith("cc")
    review.reject(a)
    assert kinds(review.queue("likely")) == "ccbbbaa"
    assert sorted(review.queue("likely"), key=lambda event: event.onset_s) == review.queue("time")


def test_undo_takes_the_lesson_back_and_reopening_keeps_it(review, path):
    before = review.queue("likely")
    review.reject(before[0])
    after = review.queue("likely")
    assert after != before[1:]
    with open_review(path) as again:
        assert again.queue("likely") == after
    review._session.review.undo()
    assert review.queue("likely") == before


def test_a_seizure_that_was_marked_lifts_and_a_candidate_that_is_an_artifact_sinks(review):
    review.mark(159, 12)
    assert kinds(review.queue("likely")).startswith("cc")
    first, stored = review.queue()[0], review._session.review
    edits.decide(stored, edits.relabel(stored, [first], "Electrode artifact"), Status.ACCEPTED)
    assert kinds(review.queue("likely")).endswith("aa")


def test_points_findings_and_what_has_no_eeg_teach_nothing(review):
    review.mark(165, 0)
    review.mark(160, 10, "Slowing")
    proposal = Event("", 40, 10, status=Status.CANDIDATE, origin="other.csv")
    outside = replace(proposal, onset_s=900, status=Status.ACCEPTED)
    review._session.review.add([proposal, replace(proposal, status=Status.REJECTED), outside], "Import")
    assert review.queue("likely") == review.queue("probability")
