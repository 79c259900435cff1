"""Models that users trained with the first release give the scores that they gave then.

``data/format_1`` was written by that release, and ``data/format_1.txt`` holds its probabilities for
``recording()``: a column for ``consensus`` and one for its member ``rhythm``.
"""

from pathlib import Path

import numpy as np
import pytest
from scipy.special import logit

import eegreview
from eegreview.detectors.registry import find_model
from eegreview.recording.memory import ArrayRecording
from tests.training.builders import noise

FOLDER = Path(__file__).parent / "data" / "format_1"


def recording():
    """Long enough for the allowance, with an electrode missing, an outage and a rhythm that slows."""
    samples_uv, channels = noise(660, 100, ("Fp1", "F7", "T7", "P7", "Fp2", "F8", "T8", "F3", "C3", "P3"))
    samples_uv[2] += 9 * np.sin(2 * np.pi * 5 * np.arange(66_000) / 100)
    burst = np.sin(2 * np.pi * np.cumsum(np.linspace(8, 3, 4000)) / 100)
    samples_uv[1:4, 20_000:24_000] += np.outer([60, 150, 40], burst)
    samples_uv[:, 40_000:41_100] = np.nan
    return ArrayRecording(samples_uv, channels)


@pytest.mark.parametrize(
    ("column", "folder"), [(0, FOLDER), (1, FOLDER / "rhythm")], ids=["consensus", "rhythm"]
)
def test_its_scores_are_unchanged(column, folder):
    expected = np.loadtxt(FOLDER.with_suffix(".txt"))[:, column]
    np.testing.assert_allclose(eegreview.detect(recording(), model=folder).probability, expected, atol=1e-3)


def test_it_weighs_both_members_and_the_partner_cannot_make_a_seizure_alone():
    own = np.repeat(np.float32([-3, -3, 4, -3]), 20)
    partner = np.repeat(np.float32([-5, 9, -9, np.nan]), 20)
    tracks = {"rhythm_odds": own, "rhythm_evidence": np.zeros((80, 18)), "tangent_odds": partner}
    probability = find_model(None, FOLDER).load().combine(tracks)["probability"]
    np.testing.assert_allclose(logit(probability[10::20]), [-3.4, -2.4, 2, -3], atol=1e-3)


def test_it_goes_on_where_a_member_cannot():
    recording = ArrayRecording(*noise(20, 64))
    scores = eegreview.detect(recording, model=FOLDER)
    assert "goes by rhythm alone" in scores.notices[-1]
    np.testing.assert_array_equal(
        scores.probability, eegreview.detect(recording, model=FOLDER / "rhythm").probability
    )
