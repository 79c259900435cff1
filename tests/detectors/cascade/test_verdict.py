from dataclasses import replace

import numpy as np
import pytest

from eegreview.detectors.cascade.declaration import ALL_ELECTRODES, GENERAL, ONE_ELECTRODE, SCREENING_TRACKS
from eegreview.detectors.contract import Scores
from eegreview.detectors.gating import gated, parse_thresholds, tunable
from eegreview.detectors.thresholds import Thresholds
from eegreview.timeline.spans import runs


@pytest.fixture
def scores():
    """One strong anomaly from 100 to 160 s, at twice the usual amplitude."""
    tracks = {
        name: np.full(298, usual, np.float16)
        for name, usual in zip(SCREENING_TRACKS, (0, 1, 1, 0.1, 4), strict=True)
    }
    tracks["screening_anomaly"][100:160] = 3
    tracks["screening_amplitude"][100:160] = 2
    return Scores("cascade", np.full(298, 0.9, np.float32), 0.5, tracks, gate="cascade")


def spans(mask):
    return list(zip(*runs(mask), strict=True))


def test_only_what_is_anomalous_after_a_moving_average_of_seven_windows_passes(scores):
    found = gated(scores, Thresholds())
    expected = np.convolve(scores.tracks["screening_anomaly"][::5], np.ones(7) / 7, "same")
    assert found.anomaly == pytest.approx(np.repeat(expected, 5)[:298])
    assert spans(found.probability > 0) == [(95, 165)]
    assert spans(gated(scores, parse_thresholds({"delta": 2.9})).probability > 0) == [(115, 145)]
    assert not found.artifact.any()


def test_a_weak_group_is_a_general_artifact_as_a_whole(scores):
    assert not gated(scores, parse_thresholds({"gamma": 1.85})).artifact.any()  # the group's mean is 130 / 70
    found = gated(scores, parse_thresholds({"gamma": 1.87}))
    assert spans(found.artifact == GENERAL) == [(95, 165)]
    assert not found.probability.any()


def test_a_flat_window_in_an_anomaly_rejects_itself_and_the_next_but_not_the_seizure_around_them(scores):
    scores.tracks["screening_bilateral"][[*range(140, 145), *range(20, 25)]] = 0.3
    found = gated(scores, Thresholds())
    assert spans(found.artifact == ALL_ELECTRODES) == [(140, 150)]
    assert spans(found.probability > 0) == [(95, 140), (150, 165)]
    assert not gated(scores, parse_thresholds({"rho": 4})).artifact.any()


def test_a_loose_electrode_is_named_anywhere_and_can_be_overruled(scores):
    scores.tracks["screening_share"][[10, 11, 120, 121]] = 0.4
    found = gated(scores, Thresholds())
    assert (
        spans(found.artifact == ONE_ELECTRODE) == spans(found.artifact_channel == 4) == [(10, 12), (120, 122)]
    )
    assert spans(found.probability > 0) == [(95, 120), (122, 165)]
    overruled = gated(scores, Thresholds(), [(119.5, 121.2)])
    assert spans(overruled.artifact_channel >= 0) == [(10, 12)]
    assert spans(overruled.probability > 0) == [(95, 165)]
    assert not gated(scores, parse_thresholds({"eta": 0.5})).artifact.any()


def test_unknown_seconds_stay_unknown_and_do_not_dilute_their_neighbours(scores):
    for values in (scores.probability, *scores.tracks.values()):
        values[:102] = np.nan
    found = gated(scores, Thresholds())
    assert spans(np.isnan(found.probability)) == spans(np.isnan(found.anomaly)) == [(0, 102)]
    assert found.anomaly[102] == 3


def test_screening_vetoes_no_other_detector_and_calls_no_seizure_of_its_a_general_artifact(scores):
    other = replace(scores, gate="", probability=np.full(298, 0.1, np.float32))
    found = gated(other, parse_thresholds({"gamma": 3}))
    assert found.artifact.any()
    assert (found.probability == other.probability).all()
    other.probability[120:130] = 0.9
    assert not gated(other, parse_thresholds({"gamma": 3})).artifact.any()


def test_the_ecod_gate_is_a_switch():
    scores = Scores("net", np.ones(3, np.float32), 0.5, {"ecod_gate": np.array([0, 1, np.nan])}, gate="ecod")
    assert gated(scores, Thresholds()).probability.tolist() == [1, 1, 1]
    found = gated(scores, parse_thresholds({"ecod_gate": True}))
    assert found.probability.tolist() == [0, 1, 1]
    assert found.anomaly is found.artifact is None
    assert "ecod_gate" in [setting.key for setting in tunable(scores)]
    assert "delta" not in [setting.key for setting in tunable(scores)]
