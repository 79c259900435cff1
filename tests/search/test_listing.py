from dataclasses import replace

import numpy as np
import pytest

from eegreview.exchange.agreement import compare
from eegreview.recording.model import BadSpan, ChannelSetup
from eegreview.recording.opening import open_recording
from eegreview.review import edits
from eegreview.review.events import Event, EventKind, Status
from eegreview.review.review import Review
from eegreview.review.study.anchoring import moved_event, moved_state
from eegreview.search.average import MOST_AVERAGED, average_wave
from eegreview.search.listing import list_matches
from eegreview.search.matches import SearchResult
from eegreview.search.rates import MatchRates
from eegreview.search.saved import SavedSearch, found_at_s, remember_search, saved_searches
from eegreview.signals.derivation import ELECTRODES
from eegreview.signals.montage import Headbox
from eegreview.signals.page.filters import Filters
from eegreview.training.data.labels import find_labels
from tests.search.planting import ONSETS_S, bipolar, in_memory, scalp_uv, write_edf

SEARCH = SavedSearch(10.0, 0.5)
FOUND = SearchResult(SEARCH.pattern, np.array([10.0, 50, 30, 70]), np.array([1, 0.9, 0.7, 0.4]), (), (), ())


def decided(onset_s, status=Status.ACCEPTED):
    return replace(SEARCH.match(onset_s, ()), status=status)


def states(*stored):
    return [(one.found_s, one.event.status.value) for one in list_matches(SEARCH, FOUND, stored)]


def test_a_decision_outlasts_the_slider_a_refinement_and_moved_edges():
    moved = replace(decided(50.02, Status.REJECTED), onset_s=48.0)
    assert states(moved, decided(70), decided(90)) == [
        (10, "candidate"), (50, "rejected"), (30, "candidate"), (70, "accepted"), (90, "accepted"),
    ]  # fmt: skip


def test_a_spike_marked_by_hand_stands_for_its_match_and_a_long_finding_or_a_seizure_does_not():
    spike = Event("a", 50.1, 0, "Spike")
    listed = list_matches(SEARCH, FOUND, [spike, Event("b", 0, 20.5, "Sleep"), Event("c", 30, 0.5)])
    assert [one.marked_before for one in listed] == [False, True, False] and listed[1].event is spike


def test_a_match_that_was_relabelled_as_a_seizure_is_no_longer_offered():
    assert states(replace(decided(50), kind=EventKind.SEIZURE)) == [(10, "candidate"), (30, "candidate")]


def test_a_search_and_its_matches_move_together_when_a_study_gains_an_earlier_file():
    event = moved_event(decided(50), 100)
    assert SEARCH.owns(event) and found_at_s(event) == 150
    assert moved_state({"searches": [vars(SEARCH)]}, 100)["searches"][0]["onset_s"] == 110


def test_only_the_latest_search_and_those_with_decisions_are_remembered(tmp_path):
    with open_recording(write_edf(tmp_path / "night.edf", scalp_uv())) as recording:
        review, others = Review.open(recording), [SavedSearch(20.0, 1.0), SavedSearch(30.0, 1.0)]
        edits.decide(review, [SEARCH.match(10, ())], Status.ACCEPTED)
        for search in (SEARCH, *others):
            remember_search(review, search)
        review.close()
        assert saved_searches(Review.open(recording)) == [others[1], SEARCH]


def test_a_rejected_match_denies_no_seizure(tmp_path):
    (tmp_path / "night.csv").write_text("onset,duration,description\n5,20,seizure\n")
    with open_recording(write_edf(tmp_path / "night.edf", scalp_uv())) as recording:
        review = Review.open(recording)
        edits.decide(
            review, [SEARCH.match(10, ()), Event("x@40", 40, 5, status=Status.CANDIDATE)], Status.REJECTED
        )
        assert find_labels(recording).seizures == ((5, 25),)
    (finding,) = compare([Event("a", 5, 20)], review.events, [(0, 60)]).findings
    assert not finding.rejected


def test_rates_are_of_the_time_searched():
    rates = MatchRates(np.array([10.0, 20, 3700, 50_000]), ((0, 5400), (49_000, 86_400)))
    bins = rates.bins(0, 86_400)
    assert bins.per_hour[[0, 1, 14]].tolist() == [2, 2, 0] and np.isnan(bins.per_hour[2:13]).all()
    assert (bins.describe(3650), bins.describe(8000)) == (
        "1 match in 30 min searched: 2 an hour",
        "Not searched",
    )
    assert rates.per_hour == pytest.approx(4 / 42_800 * 3600)


@pytest.mark.parametrize("stored", [in_memory, bipolar])
def test_the_average_is_largest_at_the_focus(stored):
    recording = stored(scalp_uv())
    headbox = Headbox(recording.channels, ChannelSetup())
    average = average_wave(recording, headbox, [*ONSETS_S] * 20, 0.5, Filters())
    peaks_uv = {name: wave.min() for name, wave in average.over_scalp(headbox).items()}
    assert min(peaks_uv, key=peaks_uv.get) == "T7" and -140 < peaks_uv["T7"] < -80
    assert average.count == MOST_AVERAGED


def test_bad_stretches_stay_out_of_the_average():
    samples, cz = scalp_uv(), ELECTRODES.index("Cz")
    samples[cz, 21 * 128 + 100] = 50_000
    recording = in_memory(samples)
    headbox = Headbox(recording.channels, ChannelSetup(frozenset({0}), bad_spans=(BadSpan(cz, 20, 24),)))
    scalp = average_wave(recording, headbox, ONSETS_S, 0.5, Filters()).over_scalp(headbox)
    assert ELECTRODES[0] not in scalp and np.abs(scalp["Cz"]).max() < 40
