import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eegreview.detectors.thresholds import Thresholds
from eegreview.review.candidates import Settled, candidate_spans, find_candidates, queue_candidates
from eegreview.review.events import Event, Status
from eegreview.review.tuning import Decided, consequences, histogram, suggest
from eegreview.review.vocabulary import SEIZURE_TYPES
from eegreview.timeline.spans import covered_share
from tests.review.builders import scores_with, spans

USUAL = Thresholds(0.5, shortest_s=5, merge_gap_s=10)


def test_runs_are_joined_then_short_ones_dropped():
    scores = scores_with((10, 13, 0.6), (20, 23, 0.9), (100, 104, 0.99), (200, 230, 0.4), (590, 600, 0.5))
    found = find_candidates(scores, USUAL)
    assert spans(found) == [(10, 23), (590, 600)]
    assert [event.probability for event in found] == pytest.approx([0.9, 0.5])


def test_a_candidate_spans_no_unknown_time_and_ends_with_the_recording():
    scores = replace(scores_with((10, 40, 0.9), (20, 22, np.nan), (590, 600, 0.9)), duration_s=599.25)
    assert spans(find_candidates(scores, USUAL)) == [(10, 20), (22, 40), (590, 599.25)]


def test_flanks_of_a_rejected_span_do_not_return_but_a_second_event_does():
    scores = scores_with((85, 135, 0.3), (100, 120, 0.8))
    settled = Settled([Event("a", 100, 20, status=Status.REJECTED, proposed=(100, 120))], 600).proposed
    low = replace(USUAL, probability=0.2)
    assert find_candidates(scores, low, settled=settled) == []
    second = scores_with((85, 140, 0.3), (100, 120, 0.8), (128, 140, 0.9))
    assert spans(find_candidates(second, low, settled=settled)) == [(120, 140)]
    long = scores_with((100, 300, 0.8))
    assert spans(find_candidates(long, low, settled=settled)) == [(120, 300)]


def test_a_second_detector_adds_only_what_the_first_lacks():
    learned = scores_with((98, 125, 0.9), (300, 320, 0.9), detector="second")
    found = queue_candidates([(scores_with((100, 120, 0.8)), USUAL), (learned, USUAL)], (), Settled([], 600))
    assert [(event.onset_s, event.origin) for event in found] == [(100, "rhythm"), (300, "second")]


@given(st.integers(0, 10_000), st.floats(0.05, 0.95), st.integers(0, 30))
def test_no_setting_puts_a_candidate_on_settled_or_unknown_time(seed, threshold, gap_s):
    random = np.random.default_rng(seed)
    probability = np.repeat(random.random(100), 4)
    probability[random.integers(0, 400, 3)] = np.nan
    settled = np.repeat(random.random(40) < 0.2, 10)
    starts, stops = candidate_spans(probability, Thresholds(threshold, 3, gap_s), settled)
    assert (stops - starts >= 3).all() and (starts[1:] >= stops[:-1]).all()
    for start, stop in zip(starts, stops, strict=True):
        assert not (settled | np.isnan(probability))[start:stop].any()


def test_consequences_and_suggestion_follow_the_decisions():
    scores = scores_with((50, 70, 0.905), (150, 170, 0.705), (250, 270, 0.555), (300, 600, np.nan))
    events = [
        Event("a", 50, 20),
        Event("b", 150, 20),
        Event("c", 250, 20, status=Status.REJECTED, proposed=(250, 270)),
    ]
    ward = [Event("same seizure", 55, 0), Event("no candidate", 10, 0, status=Status.REJECTED)]
    decided = Decided([*events, *ward, Event("unanalysed", 400, 20)])
    strict = consequences(scores.probability, replace(USUAL, probability=0.8), decided)
    assert (strict.candidates, strict.per_hour) == (1, 12)
    assert (strict.accepted, strict.missed, strict.rejected, strict.dropped) == (2, 1, 1, 1)
    assert suggest(scores.probability, USUAL, decided).probability == 0.56
    assert suggest(scores.probability, replace(USUAL, probability=0.95), decided).probability == 0.6
    assert suggest(scores.probability, USUAL, Decided(events[2:])) is None
    assert histogram(scores.probability, 10).tolist() == [240, 0, 0, 0, 0, 20, 0, 20, 0, 20]


def test_seen_share_leaves_gaps_out():
    assert covered_share([(5, 115)], [(0, 10), (110, 120)]) == 0.5


def test_the_vocabulary_is_szcores(shared):
    listed = json.loads((shared / "files/annotations/szcore_events.json").read_text())
    levels = next(v["Levels"] for v in (listed, *listed.values()) if isinstance(v, dict) and "Levels" in v)
    assert {*SEIZURE_TYPES, "bckg"} == set(levels)


def test_what_was_recorded_after_a_decision_is_no_flank_of_it():
    probability, settled = np.r_[np.zeros(90), np.full(30, 0.9), np.zeros(30)], np.arange(150) < 100

    def found(ends_s):
        return np.transpose(candidate_spans(probability, Thresholds(0.5), settled, ends_s)).tolist()

    assert found([100]) == found([105.5]) == [[100, 120]]
    assert found([]) == found([120]) == found([50]) == []
