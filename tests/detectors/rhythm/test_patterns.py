"""The shipped model on patterns that a reader would call at a glance, over noise with the spectrum of EEG."""

import numpy as np
import pytest

from eegreview.detectors.api import score_input
from eegreview.detectors.registry import find_model
from eegreview.detectors.rhythm.scoring import Ensemble
from eegreview.recording.memory import ArrayRecording
from eegreview.review.candidates import default_thresholds, find_candidates
from eegreview.signals.derivation import ELECTRODES
from eegreview.signals.stream.input import AnalysisInput
from tests.detectors.rhythm import patterns
from tests.training.builders import noise

RATE_HZ = 128


@pytest.fixture(scope="module")
def candidates():
    model = find_model("rhythm")
    detector = model.load()

    def find(samples_uv, channels):
        scores = score_input(model, detector, AnalysisInput(ArrayRecording(samples_uv, channels)))
        return find_candidates(scores, default_thresholds(scores))

    return find


@pytest.mark.parametrize(
    "where", [patterns.LEFT_TEMPORAL, patterns.RIGHT_CENTRAL], ids=["temporal", "central"]
)
@pytest.mark.parametrize("hz", [(20, 6), (24, 12)])
def test_fast_activity_that_grows_and_slows_under_muscle_is_found(candidates, where, hz):
    samples_uv, channels = noise(100, RATE_HZ)
    patterns.add_textbook_seizure(samples_uv, RATE_HZ, 40, np.random.default_rng(0), where, 50, 40, hz)
    (found,) = candidates(samples_uv, channels)
    assert 30 < found.onset_s < 55 and 60 < found.stop_s < 80


def test_the_same_attenuation_and_muscle_alone_are_not(candidates):
    samples_uv, channels = noise(100, RATE_HZ)
    patterns.add_textbook_seizure(samples_uv, RATE_HZ, 40, np.random.default_rng(0), {}, 50, 40)
    assert not candidates(samples_uv, channels)


LEAKING = dict(
    zip([name for name in ELECTRODES if name[-1] in "1357"], np.arange(8) % 3 / 3 + 0.6, strict=True)
)


@pytest.mark.parametrize(
    ("where", "hz"),
    [(patterns.OCCIPITAL, 9.5), (patterns.RIGHT_CENTRAL, 11), ({"T7": 1}, 5), ({"Cz": 1}, 2), (LEAKING, 5)],
    ids=["alpha", "mu", "an electrode at 5 Hz", "an electrode at 2 Hz", "a side's reference"],
)
def test_a_steady_rhythm_or_one_without_a_field_is_no_candidate(candidates, where, hz):
    samples_uv, channels = noise(100, RATE_HZ)
    wave = patterns.rhythm(np.random.default_rng(0), 30, RATE_HZ, hz, hz)
    samples_uv[:, 40 * RATE_HZ : 70 * RATE_HZ] += 90 * patterns.field(where) * wave
    assert not candidates(samples_uv, channels)


def test_a_recording_that_is_one_seizure_from_end_to_end_is_proposed(candidates):
    samples_uv, channels = noise(660, RATE_HZ)
    phase = np.cumsum(2.8 + 0.2 * np.sin(np.arange(samples_uv.shape[1]) / RATE_HZ / 9)) / RATE_HZ % 1
    spike_and_wave = 1.5 * np.exp(-(((phase - 0.15) / 0.05) ** 2)) + np.exp(-(((phase - 0.6) / 0.17) ** 2))
    frontal = {"Fz": 1, "F3": 0.9, "F4": 0.9, "Fp1": 0.6, "Fp2": 0.6, "Cz": 0.7, "C3": 0.6, "C4": 0.6}
    frontal |= {"F7": 0.5, "F8": 0.5, "T7": 0.3, "T8": 0.3, "P3": 0.3, "P4": 0.3, "Pz": 0.3}
    found = candidates(samples_uv - 300 * patterns.field(frontal, 0.1) * spike_and_wave, channels)
    assert sum(one.duration_s for one in found) > 600


@pytest.mark.parametrize(("rows", "size_uv", "doubt"), [(18, 700, 0), (2, 5000, 0), (3, 5000, 2)])
def test_only_swings_beyond_a_brains_on_more_than_one_electrode_lower_the_score(rows, size_uv, doubt):
    signal_uv = np.zeros((18, 90, 96))
    signal_uv[:rows, 30:60, 0] = size_uv
    found = Ensemble([]).doubt(signal_uv.reshape(18, -1), np.ones((18, 90), bool))
    assert found[45] == pytest.approx(doubt) and not found[:20].any()


def test_a_clear_seizure_survives_such_swings(candidates):
    samples_uv, channels = noise(100, RATE_HZ)
    rng = np.random.default_rng(0)
    patterns.add_textbook_seizure(samples_uv, RATE_HZ, 40, rng, patterns.LEFT_TEMPORAL, 80, 40)
    samples_uv += 4000 * patterns.field({"F4": 1, "P4": -1}) * (np.arange(100 * RATE_HZ) % 500 < 20)
    assert [one for one in candidates(samples_uv, channels) if one.onset_s < 60 < one.stop_s]
