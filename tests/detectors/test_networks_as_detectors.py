"""What scale-mixture and mr-eegwavenet must do with any recording, and each way to train them."""

import numpy as np
import pytest

from eegreview.detectors.api import score_input
from eegreview.detectors.common.calibration import best_f1_threshold
from eegreview.detectors.contract import FitOptions
from eegreview.detectors.registry import find_model
from eegreview.errors import AnalysisError, EegReviewError
from eegreview.recording.memory import ArrayRecording
from eegreview.signals.derivation import ELECTRODES
from eegreview.signals.stream.input import AnalysisInput
from eegreview.training.evaluation.metrics import auc
from eegreview.training.fitting import train_model
from tests.training.builders import example, noise


@pytest.fixture(scope="module", params=["scale-mixture", "mr-eegwavenet"])
def score(request):
    model = find_model(request.param)
    detector = model.load()
    return lambda recording, chunk_s=600: score_input(model, detector, AnalysisInput(recording), chunk_s)


def test_chunk_size_changes_nothing(score):
    recording = ArrayRecording(*noise(130), segments=[(0, 77.4), (90.6, 130)])
    whole, pieces = score(recording), score(recording, 37)
    assert np.flatnonzero(np.isnan(whole.probability)).tolist() == list(range(77, 91))
    assert pieces.probability == pytest.approx(whole.probability, abs=2e-3, nan_ok=True)


def test_flat_time_is_not_analysed_and_a_bad_channel_is_passed_over(score):
    samples_uv, channels = noise(70)
    samples_uv[:, 30 * 200 : 40 * 200], samples_uv[5] = 0, np.nan
    scores = score(ArrayRecording(samples_uv, channels))
    assert np.flatnonzero(np.isnan(scores.probability)).tolist() == list(range(30, 40))
    assert np.nanmax(scores.probability) < scores.threshold
    assert np.isnan(score(ArrayRecording(0 * samples_uv, channels)).probability).all()


def test_one_second_is_enough(score):
    assert np.isfinite(score(ArrayRecording(*noise(1))).probability).tolist() == [True]


def test_what_is_degraded_is_said(score):
    scores = score(ArrayRecording(*noise(20, 100, [name for name in ELECTRODES if name != "Cz"])))
    assert np.isfinite(scores.probability).all()
    assert "16 of its 18" in scores.notices[0] and "up to 50 Hz" in scores.notices[1]


@pytest.mark.parametrize(
    ("rate_hz", "electrodes", "cause"), [(64, ELECTRODES, "100 Hz"), (200, ["C3", "P3"], "4 of the 18")]
)
def test_too_little_is_refused_with_the_reason(score, rate_hz, electrodes, cause):
    with pytest.raises(AnalysisError, match=cause):
        score(ArrayRecording(*noise(5, rate_hz, electrodes)))


def planted(seed):
    """Twenty seconds of loud bursts at 3 Hz."""
    samples_uv, channels = noise(60, seed=seed)
    samples_uv[:, 20 * 200 : 40 * 200] *= 4 + 3 * np.sin(2 * np.pi * 3 * np.arange(4000) / 200)
    return example(str(seed), [(20, 40)], 60, recording=ArrayRecording(samples_uv, channels))


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("mr-eegwavenet", "resolutions=5,2.5 epochs=3 batch=8 augment=false"),
        ("mr-eegwavenet", "network=eegwavenet resolutions=2 epochs=2 batch=8"),
        ("mr-eegwavenet", "network=eegnet resolutions=2 epochs=2 batch=8 schedule=restart augment=false"),
        ("scale-mixture", "classifier=lstm epochs=4 batch=100 learning_rate=0.3 window_s=3"),
        (
            "scale-mixture",
            "scale=cz logarithm=false epochs=2 batch=100 learning_rate=0.01 window_s=3 steps=4",
        ),
    ],
)
def test_each_variant_learns_a_planted_seizure(name, settings, tmp_path):
    options = FitOptions(settings=dict(word.split("=") for word in settings.split()))
    model, unseen = train_model(name, [planted(0)], tmp_path, options), planted(1)
    with unseen.open() as eeg:
        assert auc(unseen.labels(60), score_input(model, model.load(), eeg).probability) > 0.9


@pytest.mark.parametrize(
    "settings",
    [{"resolutions": "10,1"}, {"resolutions": "10,2.1"}, {"network": "eegnet", "resolutions": "10,2"}],
)
def test_impossible_resolutions_are_refused(settings, tmp_path):
    with pytest.raises(EegReviewError, match="resolution"):
        train_model("mr-eegwavenet", [planted(0)], tmp_path, FitOptions(settings=settings))


def test_rarer_seizures_ask_for_a_higher_threshold():
    labels = np.repeat([0, 0, 1, 1], [90, 10, 50, 50])
    probability = np.repeat([0.1, 0.6, 0.5, 0.9], [90, 10, 50, 50])
    assert 0.1 < best_f1_threshold(labels, probability, 0.5) <= 0.5
    assert 0.6 < best_f1_threshold(labels, probability, 0.01) <= 0.9
