"""The cascade and tangent-space as detectors: on whole recordings, good and bad, and trained anew."""

import json
from functools import cache

import numpy as np
import pytest

from eegreview.detectors.api import score_input
from eegreview.detectors.cascade import screening
from eegreview.detectors.cascade.artifact_labels import label_artifacts
from eegreview.detectors.cascade.declaration import ALL_ELECTRODES
from eegreview.detectors.contract import FitOptions, Scores
from eegreview.detectors.gating import gated
from eegreview.detectors.registry import find_model
from eegreview.detectors.thresholds import Thresholds
from eegreview.errors import AnalysisError, EegReviewError
from eegreview.recording.opening import open_recording
from eegreview.review.candidates import default_thresholds, find_candidates
from eegreview.signals.derivation import ELECTRODES
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import run_stage
from eegreview.training.evaluation.metrics import auc
from eegreview.training.fitting import train_model
from tests.detectors.cascade.signals import bipolar_source, examples, input_of, recording_of, simulated
from tests.training.builders import example

both = pytest.mark.parametrize("name", ["cascade", "tangent-space"])


@cache
def loaded(name):
    model = find_model(name)
    return model, model.load()


def score(name, eeg, chunk_s=600):
    return score_input(*loaded(name), eeg, chunk_s)


def screen(eeg, method="ocsvm"):
    tracks = run_stage(screening.ScreeningStage(method), eeg)
    return gated(Scores("other", np.zeros(eeg.seconds), 0.5, tracks), Thresholds())


def test_a_long_recording_is_gated_and_gives_its_two_seizures():
    samples_uv, seizures = simulated(900)
    scores = score("cascade", input_of(samples_uv))
    assert (scores.gate, scores.notices) == ("cascade", ())
    found = find_candidates(scores, default_thresholds(scores))
    assert len(found) == 2
    artifact = gated(scores, Thresholds()).artifact
    for event, (start_s, stop_s) in zip(found, seizures, strict=True):
        assert start_s - 10 < event.onset_s < event.stop_s < stop_s + 10
        assert (artifact[int(start_s) : int(stop_s)] > 0).mean() < 0.1


def test_a_clip_that_is_all_seizure_is_found_without_the_gate():
    samples_uv, (_, (start_s, stop_s)) = simulated(900)
    scores = score("cascade", input_of(samples_uv[:, int(start_s + 2) * 200 : int(stop_s - 2) * 200]))
    assert scores.gate == ""
    assert "veto nothing" in scores.notices[0]
    assert find_candidates(scores, default_thresholds(scores))


@both
def test_chunk_size_changes_nothing(name, monkeypatch):
    monkeypatch.setattr(screening, "SHORTEST_REFERENCE_S", 60)
    eeg = input_of(simulated(120)[0], segments=[(0, 47.3), (52.6, 120)])
    whole, cut = score(name, eeg), score(name, eeg, chunk_s=23)
    np.testing.assert_allclose(cut.probability, whole.probability, atol=0.005)
    for track, values in whole.tracks.items():
        np.testing.assert_allclose(cut.tracks[track], values, atol=0.02)


@both
def test_gaps_and_dead_stretches_are_not_analysed_and_leave_the_rest_alone(name):
    samples_uv = simulated(120)[0]
    whole = score(name, input_of(samples_uv)).probability
    samples_uv[:, 100 * 200 :] = 0
    found = score(name, input_of(samples_uv, segments=[(0, 60), (70, 120)])).probability
    assert np.flatnonzero(np.isnan(found[:97])).tolist() == list(range(60, 70))
    assert np.isnan(found[100:]).all()
    np.testing.assert_allclose(found[:45], whole[:45], atol=0.01)


@both
@pytest.mark.parametrize("dead", [0.0, np.nan])
def test_a_dead_channel_counts_as_a_missing_one(name, dead):
    eeg = bipolar_source(simulated(60)[0])
    rows = [eeg.recording.read_channel(index, 0, 60) for index in range(18)]
    missing = score(name, input_of(rows[:-1], names=eeg.labels[:-1]))
    rows[-1][:] = dead
    flat = score(name, input_of(rows, names=eeg.labels))
    assert "17 of its 18" in missing.notices[-1]
    assert np.isfinite(flat.probability).all()
    np.testing.assert_allclose(flat.probability, missing.probability, atol=0.01)


@both
def test_referential_and_bipolar_files_agree(name):
    samples_uv = simulated(60)[0]
    first, second = (score(name, make(samples_uv)).probability for make in (input_of, bipolar_source))
    np.testing.assert_allclose(first, second, atol=0.03)  # the hum found, and so the notch, can differ


@both
@pytest.mark.parametrize("rate_hz", [100, 512])
def test_any_rate_from_100_hz_works(name, rate_hz):
    samples_uv, seizures = simulated(90, rate_hz)
    scores = score(name, input_of(samples_uv, rate_hz))
    assert auc(example(seizures=seizures).labels(90), scores.probability) > 0.8
    assert any("muscle" in notice for notice in scores.notices) == (name == "cascade" and rate_hz == 100)


@both
def test_a_rate_too_low_is_refused_and_one_second_of_two_electrodes_is_not(name):
    samples_uv = simulated(60)[0]
    with pytest.raises(AnalysisError, match="samples a second, not 50"):
        score(name, input_of(samples_uv[:, ::4], 50))
    assert np.isfinite(score(name, input_of(samples_uv[:2, :200], names=("C3", "P3"))).probability).all()


@pytest.mark.parametrize("make", [input_of, bipolar_source])
def test_each_loose_electrode_is_named_and_a_blink_names_none(make):
    samples_uv, rng = simulated(120)[0], np.random.default_rng(0)
    for place in range(19):
        samples_uv[place, (5 * place + 1) * 200 : (5 * place + 3) * 200] += rng.normal(0, 1500, 400)
    for name in ("Fp1", "Fp2"):
        samples_uv[ELECTRODES.index(name), 110 * 200 : 110 * 200 + 60] += 900 * np.hanning(60)
    found = screen(make(samples_uv))
    assert found.artifact_channel[2:95:5].tolist() == list(range(19))
    assert not found.artifact[108:113].any()


def test_no_signal_is_lost_contact_and_no_eeg_is_unknown():
    samples_uv = simulated(60)[0]
    samples_uv[:, 20 * 200 : 30 * 200] = 7
    assert (screen(input_of(samples_uv)).artifact[20:30] == ALL_ELECTRODES).all()
    found = screen(input_of(samples_uv[:1], names=["ECG"]))
    assert np.isnan(found.anomaly).all()
    assert not found.artifact.any()


@pytest.mark.parametrize(
    ("clip", "electrode"), [("PN06_task-szMonitoring_run-08", "Pz"), ("PN13_task-szMonitoring_run-04", "Cz")]
)
def test_a_real_loose_electrode_is_named(shared, clip, electrode):
    (path,) = (shared / "corpus" / "siena").glob(f"*/eeg/sub-{clip}_eeg.edf")
    channel = screen(AnalysisInput(open_recording(path))).artifact_channel
    assert (channel == ELECTRODES.index(electrode)).mean() > 0.3


def test_the_rules_pick_planted_eye_movements_and_chewing():
    rng = np.random.default_rng(0)
    rows = dict(zip(ELECTRODES, rng.normal(0, 4, (19, 60 * 200)), strict=True))

    def plant(at_s, wave, **weights):
        for name, weight in weights.items():
            rows[name][int(at_s * 200) :][: len(wave)] += weight * wave

    plant(5.1, 150 * np.hanning(60), Fp1=1, Fp2=1)
    plant(15, 100 * np.hanning(200), F7=1, F8=-1)
    plant(25, -150 * np.hanning(200), Fp1=1, Fp2=1)
    plant(40, rng.normal(0, 60, 2000) * np.tile(np.r_[np.hanning(60), np.zeros(100)], 13)[:2000], T7=1, T8=1)
    found = label_artifacts(Chunk(input_of(list(rows.values())), 0, 60, 3))
    for name, (start_s, stop_s) in {
        "blink": (5, 6),
        "left_right": (14, 17),
        "up_down": (24, 27),
        "chewing": (38, 52),
    }.items():
        assert 0 < found[name][2 * start_s : 2 * stop_s].sum() == found[name].sum(), name


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("cascade", {"features": "paper", "outliers": "ecod", "seizure_potatoes": "2", "rounds": "10"}),
        ("tangent-space", {"shrinkage": "0", "reference": "background", "features": "55", "epochs": "30"}),
        ("tangent-space", {"recentre": "true"}),
    ],
)
def test_a_new_model_learns_seizures_of_a_subject_that_it_never_saw(name, settings, tmp_path):
    *training, unseen = examples(range(4))
    model = train_model(name, training, tmp_path / "model", FitOptions(settings=settings))
    with unseen.open() as eeg:
        assert auc(unseen.labels(60), score_input(model, model.load(), eeg).probability) > 0.75


@both
def test_training_is_seeded_and_needs_background(name, tmp_path):
    first, second = (train_model(name, examples([0]), tmp_path / place, FitOptions()) for place in "ab")
    assert first.card.digest == second.card.digest
    ictal = example(seizures=[(0, 60)], duration_s=60, recording=recording_of(simulated(60)[0]))
    with pytest.raises(EegReviewError, match="both seizures and background"):
        train_model(name, [ictal], tmp_path / "c", FitOptions())


@both
def test_the_shipped_card_has_figures_by_subject(name):
    card = json.loads((find_model(name).folder / "card.json").read_bytes())
    assert all("folds by subject" in entry["protocol"] for entry in card["figures"].values())
    assert card["figures"]
    assert card["credit"]
