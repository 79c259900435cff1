import numpy as np
import pytest
from scipy.special import logit

from eegreview.detectors.consensus.allowance import allow_for_background
from eegreview.detectors.registry import find_model


@pytest.mark.parametrize(
    ("usual", "seconds"),
    [(0.02, 7200), (0.97, 7200), (0.25, 599)],
    ids=["quiet", "all seizure", "too short to tell"],
)
def test_no_allowance(usual, seconds):
    probability = np.full(seconds, usual, np.float32)
    probability[100:130] = 0.8
    np.testing.assert_allclose(allow_for_background(probability, 0.02), probability, atol=1e-6)


def test_a_long_seizure_that_shows_only_now_and_then_is_no_background():
    probability = np.resize(np.repeat(np.float32([0.25, 0.7]), (45, 15)), 3600)
    np.testing.assert_allclose(allow_for_background(probability, 0.02), probability, atol=1e-6)


def test_a_raised_background_is_lowered_only_where_it_is_and_a_seizure_stands_out():
    probability = np.full(4 * 3600, 0.02, np.float32)
    probability[3600:7200] = 0.25
    probability[[5000, 12000]] = 0.45
    probability[6000:6060] = 0.97
    probability[9000:9500] = np.nan
    before = probability.copy()
    allowed = allow_for_background(probability, 0.02)
    assert allowed[5000] < 0.2 and allowed[12000] == pytest.approx(0.45)
    assert allowed[6000:6060].min() > 0.7
    np.testing.assert_array_equal(np.isnan(allowed), np.isnan(before))
    np.testing.assert_array_equal(probability, before)


@pytest.mark.parametrize(("usual", "proposed"), [(0.07, True), (0.2, False)])
def test_the_default_lowers_a_ripple_only_on_a_raised_background(usual, proposed):
    probability = np.full(3600, usual, np.float32)
    probability[1000:1020] = 0.35
    tracks = {"rhythm_odds": logit(probability), "rhythm_evidence": np.zeros((3600, 18))}
    model = find_model("consensus")
    assert (model.load().combine(tracks)["probability"].max() >= model.card.threshold) == proposed
