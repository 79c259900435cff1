from dataclasses import replace

import numpy as np
import pytest

import eegreview
from eegreview.detectors.api import score_input
from eegreview.detectors.card import write_card
from eegreview.detectors.registry import find_model
from eegreview.detectors.rhythm.model import save
from eegreview.detectors.rhythm.scoring import Ensemble
from eegreview.errors import AnalysisError, ModelError
from eegreview.recording.memory import ArrayRecording
from eegreview.recording.model import ChannelSetup
from eegreview.review.candidates import default_thresholds, find_candidates
from eegreview.signals.stream.input import AnalysisInput
from eegreview.simulation.demo import write_simulated
from tests.training.builders import noise


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    path = tmp_path_factory.mktemp("rhythm") / "simulated.edf"
    seizures = write_simulated(path, 240)
    return eegreview.open_recording(path), seizures


def score(eeg, model=None, **keywords):
    model = model or find_model("rhythm")
    return score_input(model, model.load(), eeg, **keywords)


def test_both_seizures_are_found_and_the_focal_one_on_its_side(simulated):
    recording, seizures = simulated
    scores = score(AnalysisInput(recording))
    found = find_candidates(scores, default_thresholds(scores))
    assert len(found) == 2
    for event, (start_s, stop_s) in zip(found, seizures, strict=True):
        assert start_s - 15 < event.onset_s < stop_s and start_s < event.stop_s < stop_s + 15
    evidence = scores.tracks["channel_evidence"][int(seizures[0][0]) : int(seizures[0][1])].mean(axis=0)
    assert scores.channels[evidence.argmax()] in ("Fp1-F7", "F7-T7", "T7-P7", "P7-O1")


def test_the_size_of_chunks_changes_nothing(simulated):
    eeg = AnalysisInput(simulated[0])
    np.testing.assert_allclose(score(eeg, chunk_s=47).probability, score(eeg).probability, atol=2e-3)


def test_it_runs_on_two_derivations_and_says_so(simulated):
    recording, seizures = simulated
    kept = ("F7", "T7", "P7")
    bad = frozenset(index for index, one in enumerate(recording.channels) if one.electrode not in kept)
    scores = score(AnalysisInput(recording, ChannelSetup(bad)))
    assert scores.probability[int(seizures[0][0]) : int(seizures[0][1])].max() > scores.threshold
    assert np.flatnonzero(~np.isnan(scores.tracks["channel_evidence"][0])).tolist() == [1, 2]
    assert "2 of its 18" in scores.notices[0]


def test_gaps_and_flat_time_are_unknown_and_their_edges_are_no_seizure():
    samples_uv, channels = noise(100)
    samples_uv[:, 60 * 200 : 70 * 200] = 0
    scores = score(AnalysisInput(ArrayRecording(samples_uv, channels, [(0, 20), (30, 31), (40, 100)])))
    unknown = np.r_[20:30, 31:40, 60:70]
    assert np.flatnonzero(np.isnan(scores.probability)).tolist() == unknown.tolist()
    assert not find_candidates(scores, default_thresholds(scores))


def test_outages_are_no_seizure_whatever_the_size_of_chunks():
    samples_uv, channels = noise(200, 100)
    samples_uv[:, 3050:8020] = samples_uv[:, 9000:9300] = np.nan
    samples_uv[:9, 12030:15000] = 0
    eeg = AnalysisInput(ArrayRecording(samples_uv, channels))
    scores = score(eeg)
    assert np.nanmax(scores.probability) < scores.threshold
    np.testing.assert_allclose(score(eeg, chunk_s=29).probability, scores.probability, atol=2e-3)


def test_too_low_a_rate_is_refused():
    with pytest.raises(AnalysisError, match="needs 60 Hz"):
        score(AnalysisInput(ArrayRecording(*noise(10, 50))))


@pytest.mark.parametrize("damage", ["network", "trees", "newer"])
def test_a_model_that_does_not_fit_this_version_is_refused(tmp_path, damage):
    shipped = find_model("rhythm")
    card, ensemble = shipped.card, shipped.load().stages[0].ensemble
    weights = dict(ensemble.networks[0])
    if damage == "network":
        weights["look.bias"] = weights["look.bias"][1:]
    save(Ensemble([weights], ensemble.trees[:1]), tmp_path)
    if damage == "trees":
        (tmp_path / "trees-0.txt").write_text("no trees")
    write_card(tmp_path, replace(card, settings={"format": 3}) if damage == "newer" else card)
    with pytest.raises(ModelError, match="newer version" if damage == "newer" else "damaged"):
        find_model("rhythm", tmp_path).load()
