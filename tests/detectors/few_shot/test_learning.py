import json
import shutil

import numpy as np
import pytest

from eegreview.detectors.api import score_input
from eegreview.detectors.contract import FitOptions
from eegreview.detectors.explanation import change_times_s, explanation_of
from eegreview.detectors.few_shot import forest
from eegreview.detectors.few_shot.model import blend
from eegreview.detectors.few_shot.segments import cut_segments
from eegreview.detectors.few_shot.sources import CHANGE_TRACK, VARIANCE_TRACK
from eegreview.detectors.few_shot.training_data import choose_patient_data, seconds_of
from eegreview.detectors.few_shot.waveforms import TRACK
from eegreview.detectors.patient import Presumed, TooLittleError
from eegreview.detectors.registry import find_model
from eegreview.errors import AnalysisError, ModelError
from eegreview.recording.memory import ArrayRecording
from eegreview.review.candidates import default_thresholds, find_candidates
from eegreview.signals.derivation import ELECTRODES
from eegreview.signals.stream.input import AnalysisInput
from eegreview.training.fitting import train_model
from tests.detectors.few_shot.patient import VERSION_1, eeg, example, samples_uv


def learn(folder, examples, **settings):
    return train_model(
        "few-shot", examples, folder, FitOptions(settings={"blend": "0", "trees": "60", **settings})
    )


def score(model, held, **keywords):
    return score_input(model, model.load(), held, **keywords)


def marks(scores):
    found = find_candidates(scores, default_thresholds(scores))
    return [edge_s for event in found for edge_s in (event.onset_s, event.stop_s)]


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """From one seizure of 20 s and one minute of background."""
    return learn(tmp_path_factory.mktemp("patient") / "model", [example(eeg(80, [(30, 50)]), [(30, 50)])])


def test_one_seizure_finds_the_others_to_the_ends_of_the_file(model):
    scores = score(model, eeg(120, [(0, 15), (60, 75), (105, 120)], seed=1))
    assert np.isfinite(scores.probability).all()
    assert marks(scores) == pytest.approx([0, 15, 60, 75, 105, 120], abs=3)
    changes_s = change_times_s(scores.tracks["change_points"])
    assert np.abs(changes_s[:, np.newaxis] - [15, 60, 75, 105]).min(axis=0).max() < 0.3


@pytest.mark.parametrize(
    "settings", [{"segments": "fixed"}, {"variance": "average", "splits": "best", "threshold": "paper"}]
)
def test_the_options_work(tmp_path, settings):
    model = learn(tmp_path / "model", [example(eeg(80, [(30, 50)]), [(30, 50)])], **settings)
    assert marks(score(model, eeg(50, [(20, 36)], seed=1))) == pytest.approx([20, 36], abs=3)


def test_the_explanation_points_at_the_left_temple(model):
    explanation = explanation_of(model)
    assert max(explanation.sources, key=explanation.sources.get) in ("Fp1-F7", "F7-T7", "T7-P7", "P7-O1")
    assert len(explanation.importances) == 5
    assert sum(importance.share for importance in explanation.importances) == pytest.approx(1)
    assert "left temporal" in explanation.regions
    assert not any(region.startswith("right") for region in explanation.regions)
    assert (explanation.seizures, explanation.seizure_s, explanation.background_s) == (1, 20, 60)


def test_chunk_size_changes_nothing_and_gaps_stay_unknown(model):
    held = eeg(180, [(120, 140)], seed=2, segments=[(0, 1), (11, 180)])
    whole, cut = (score(model, held, chunk_s=chunk_s) for chunk_s in (600, 67))
    assert np.flatnonzero(np.isnan(whole.probability)).tolist() == list(range(1, 11))
    assert cut.probability == pytest.approx(whole.probability, abs=0.03, nan_ok=True)
    assert np.array_equal(cut.tracks["change_points"], whole.tracks["change_points"], equal_nan=True)


def test_dead_channels_and_flat_time_are_ordinary(model):
    samples = samples_uv(70, [(40, 56)], seed=3)
    samples[ELECTRODES.index("P4")] = np.nan
    samples[:, 10 * 256 : 20 * 256] = 0
    scores = score(model, AnalysisInput(ArrayRecording(samples, eeg(1, []).channels)))
    assert np.flatnonzero(np.isnan(scores.probability)).tolist() == list(range(10, 20))
    assert marks(scores) == pytest.approx([40, 56], abs=3)
    assert np.isnan(
        score(model, AnalysisInput(ArrayRecording(0 * samples, eeg(1, []).channels))).probability
    ).all()


def without(*names):
    return eeg(50, [(20, 36)], seed=1, electrodes=[name for name in ELECTRODES[::-1] if name not in names])


def test_channels_are_found_by_name_and_a_missing_one_is_told(model):
    scores = score(model, without("F4"))
    assert scores.notices == ("The patient's model runs without Fp2-F4, F4-C4.",)
    assert marks(scores) == pytest.approx([20, 36], abs=3)


@pytest.mark.parametrize(
    ("missing", "reason"),
    [
        (("O1", "O2"), "4 of its 18 derivations are missing .*P7-O1"),
        (("T7",), "carry its seizures .*F7-T7, T7-P7"),
    ],
)
def test_channels_that_do_not_fit_are_refused_with_the_reason(model, missing, reason):
    with pytest.raises(AnalysisError, match=reason):
        score(model, without(*missing))


def test_a_model_of_two_electrodes_runs_on_a_full_montage(tmp_path):
    narrow = eeg(80, [(30, 50)], electrodes=("Fp1", "T7"))
    model = learn(tmp_path / "model", [example(narrow, [(30, 50)])])
    assert set(explanation_of(model).regions) <= {"left frontal", "left temporal"}
    assert marks(score(model, without())) == pytest.approx([20, 36], abs=3)


@pytest.mark.parametrize(
    ("seizure", "needed"),
    [((10, 13), r"5 s of seizure \(there is 3 s\)\.$"), ((0, 30), "30 s of background.*is 10 s")],
)
def test_too_little_says_what_is_needed(tmp_path, seizure, needed):
    with pytest.raises(TooLittleError, match=needed):
        learn(tmp_path / "model", [example(eeg(40, [seizure]), [seizure])])
    assert not list(tmp_path.iterdir())


def test_seizures_hidden_in_unread_background_are_still_found(tmp_path):
    held = eeg(200, [(20, 40), (90, 110), (160, 180)])
    model = learn(tmp_path / "model", [example(held, [(20, 40)], kind=Presumed)])
    assert marks(score(model, held)) == pytest.approx([20, 40, 90, 110, 160, 180], abs=3)


def test_the_sample_of_a_long_recording_is_bounded_spread_and_keeps_rejections():
    held = eeg(1, [], segments=[(0, 864_000)])
    seizures = [(start_s, start_s + 100) for start_s in range(1000, 800_000, 4000)]
    patient_data = choose_patient_data([example(held, seizures), example(held, [], known=((500, 540),))])
    assert 400 <= seconds_of(patient_data.seizure) <= 640
    assert seconds_of([piece for piece in patient_data.background if piece.example == 1]) == 40
    starts_s = [piece.start_s for piece in patient_data.background if piece.example == 0]
    assert seconds_of(patient_data.background) < 1300
    assert np.histogram(starts_s, 10, (0, 864_000))[0].min() >= 3


def test_segments_follow_change_points_and_average_34_features():
    changes = np.full((12, 2), np.nan, np.float16)
    changes[1, 1] = 0.5625
    waveforms = np.ones((12, 2, 4, 8), np.float16) * np.arange(24, dtype=np.float16).reshape(12, 2, 1, 1)
    waveforms[9] = np.nan
    tracks = {TRACK: waveforms, VARIANCE_TRACK: np.ones((12, 2, 2), np.float32), CHANGE_TRACK: changes}
    adaptive, fixed = cut_segments(tracks, True), cut_segments(tracks, False)
    assert (adaptive.starts.tolist(), adaptive.lengths.tolist()) == ([0, 3, 10, 20], [3, 7, 8, 4])
    assert adaptive.features.shape == (4, 34)
    assert np.exp(adaptive.features[:, 31]) - 0.1 == pytest.approx([1, 6, 13.5, 21.5], rel=1e-5)
    assert (fixed.starts.tolist(), fixed.lengths.tolist()) == ([0, 4, 8, 12, 16, 20], [4, 4, 4, 4, 2, 4])


def test_the_papers_threshold_pays_for_a_hit_and_ours_clears_the_background():
    labels = np.repeat([1, 0], 20)
    probability = np.repeat([0.305, 0.95, 0.275, 0.7, 0.275, 0.6], [1, 19, 8, 4, 4, 4])
    assert forest.paper_threshold(labels, probability) == 0.29
    assert forest.quiet_threshold(labels, probability, labels < 0, 1) == 0.75
    assert [forest.quiet_threshold(labels, probability, labels == 0, most) for most in (0, 1)] == [0.75, 0.65]


def test_a_blend_counts_each_side_from_its_own_threshold():
    mixed = blend(
        np.array([0.6, 0.6, 0.6, 0.3, np.nan]), 0.6, np.array([0.9, 0.99, 0.5, np.nan, 1]), 0.9, 0.5
    )
    assert mixed[0] == pytest.approx(0.6) and mixed[1] > 0.7 and mixed[2] < 0.4
    assert mixed[3] == pytest.approx(0.3) and np.isnan(mixed[4])


def test_a_model_of_version_1_still_finds_its_patients_seizure():
    model = find_model(folder=VERSION_1)
    assert marks(score(model, without())) == pytest.approx([20, 36], abs=3)
    assert "left temporal" in explanation_of(model).regions


def test_a_newer_model_is_refused(tmp_path):
    folder = shutil.copytree(VERSION_1, tmp_path / "model")
    card = json.loads((folder / "card.json").read_bytes())
    card["settings"]["version"] = 2
    (folder / "card.json").write_text(json.dumps(card))
    with pytest.raises(ModelError, match="newer version"):
        find_model(folder=folder).load()
