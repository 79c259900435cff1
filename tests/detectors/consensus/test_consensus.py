import shutil

import numpy as np
import pytest
from scipy.special import logit

import eegreview
from eegreview.detectors.consensus.baseline import allow_for_background
from eegreview.detectors.engine import analyse
from eegreview.detectors.gating import SCREENING_TRACKS
from eegreview.detectors.registry import find_model, shipped_folder
from eegreview.recording.memory import ArrayRecording
from eegreview.signals.stream.input import AnalysisInput
from tests.training.builders import noise


def test_it_is_the_default_and_brings_overlays_that_never_veto():
    scores = eegreview.detect(ArrayRecording(*noise(40)))
    assert (scores.detector, scores.gate) == ("consensus", "")
    assert set(scores.tracks) >= {"channel_evidence", *SCREENING_TRACKS}
    assert np.isfinite(scores.probability).all()


def test_it_runs_on_one_derivation():
    assert np.isfinite(eegreview.detect(ArrayRecording(*noise(20, 100, ("C3", "P3")))).probability).all()


def test_its_folder_stands_alone_and_shares_scores_with_the_shipped_members(tmp_path):
    folder = shutil.copytree(shipped_folder("consensus"), tmp_path / "copy")
    keys = {stage.key for stage in find_model(None, folder).load().stages}
    for member in ("rhythm", "tangent-space"):
        assert {stage.key for stage in find_model(member).load().stages} < keys


def test_it_weighs_both_members_and_the_partner_cannot_make_a_seizure_alone():
    own = np.repeat(np.float32([-3, -3, 4, -3]), 20)
    partner = np.repeat(np.float32([-5, 9, -9, np.nan]), 20)
    tracks = {"rhythm_odds": own, "rhythm_evidence": np.zeros((80, 18)), "tangent_odds": partner}
    probability = find_model("consensus").load().combine(tracks)["probability"]
    np.testing.assert_allclose(logit(probability[10::20]), [-3.4, -2.4, 2, -3], atol=1e-3)


def test_it_goes_on_where_a_member_cannot():
    recording = ArrayRecording(*noise(20, 64))
    scores = analyse(AnalysisInput(recording), [find_model("consensus")])["consensus"]
    assert "goes by rhythm alone" in scores.notices[-1]
    np.testing.assert_array_equal(scores.probability, eegreview.detect(recording, "rhythm").probability)


@pytest.mark.parametrize(
    ("usual", "seconds"),
    [(0.02, 7200), (0.97, 7200), (0.25, 599)],
    ids=["quiet", "all seizure", "too short to tell"],
)
def test_no_allowance(usual, seconds):
    probability = np.full(seconds, usual, np.float32)
    probability[100:130] = 0.8
    np.testing.assert_allclose(allow_for_background(probability), probability, atol=1e-6)


def test_a_long_seizure_that_shows_only_now_and_then_is_no_background():
    probability = np.resize(np.repeat(np.float32([0.25, 0.7]), (45, 15)), 3600)
    np.testing.assert_allclose(allow_for_background(probability), probability, atol=1e-6)


def test_a_raised_background_is_lowered_only_where_it_is_and_a_seizure_stands_out():
    probability = np.full(4 * 3600, 0.02, np.float32)
    probability[3600:7200] = 0.25
    probability[[5000, 12000]] = 0.45
    probability[6000:6060] = 0.97
    probability[9000:9500] = np.nan
    before = probability.copy()
    allowed = allow_for_background(probability)
    assert allowed[5000] < 0.2 and allowed[12000] == pytest.approx(0.45)
    assert allowed[6000:6060].min() > 0.7
    np.testing.assert_array_equal(np.isnan(allowed), np.isnan(before))
    np.testing.assert_array_equal(probability, before)
