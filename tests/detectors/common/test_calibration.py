"""The published detectors set their thresholds on subjects whom the scoring weights never saw."""

import numpy as np
import pytest

from eegreview.detectors.api import score_input
from eegreview.detectors.cascade import fit as cascade
from eegreview.detectors.common.calibration import (
    LabelledRows,
    offset_for_specificity,
    specific_f1_threshold,
    train_while_gaining,
)
from eegreview.detectors.common.sampling import sample_patients_and_others
from eegreview.detectors.contract import FitOptions
from eegreview.detectors.mr_eegwavenet import fit as mr_eegwavenet
from eegreview.detectors.scale_mixture import fit as scale_mixture
from eegreview.detectors.tangent_space import fit as tangent_space
from eegreview.recording.memory import ArrayRecording
from eegreview.training.fitting import train_model
from tests.training.builders import example, noise

LABELS = np.repeat([0.0, 1.0], [900, 100])
SUBJECTS = [example(name, [(900, 1000)]) for name in "abcdef"]


def rows(name, seed):
    return LabelledRows(name, np.random.default_rng(seed).normal(2 * LABELS), LABELS)


def test_nobody_is_scored_by_a_classifier_that_saw_them():
    parts = [rows(one.subject, seed) for seed, one in enumerate(SUBJECTS)]
    owner = {id(part.values): part.subject for part in parts}

    def predict(seen, values):
        assert owner[id(values)] not in seen
        return values

    trained = train_while_gaining(parts, SUBJECTS, 0, lambda own: iter([{p.subject for p in own}]), predict)
    assert trained.classifier == {part.subject for part in trained.held_out} == set("abcdef")


def test_training_stops_at_the_step_that_held_out_subjects_like_best():
    parts = [rows(one.subject, seed) for seed, one in enumerate(SUBJECTS)]
    blur, taken = np.random.default_rng(9).normal(size=len(LABELS)), []

    def train(own):
        for step, share in enumerate((4, 2, 0, 1, 2, 3, 4, 5), 1):
            taken.append(step)
            yield share

    trained = train_while_gaining(parts, SUBJECTS, 0, train, lambda share, values: values + share * blur)
    assert (trained.steps, trained.classifier, max(taken)) == (3, 0, 6)


@pytest.mark.parametrize("specificity", [0.9, 0.99])
def test_both_rules_keep_the_specificity_on_new_background(specificity):
    known, new = rows("a", 0).values, np.random.default_rng(1).normal(size=20_000)
    offset = offset_for_specificity([LabelledRows("a", known, LABELS)], 1, specificity)
    threshold = specific_f1_threshold(LABELS, 1 / (1 + np.exp(-known)), 0.9, specificity)
    for passed in (new + offset >= 0, 1 / (1 + np.exp(-new)) >= threshold):
        assert passed.mean() == pytest.approx(1 - specificity, rel=0.5)


def person(seed, seconds=40, ictal=True):
    samples_uv, channels = noise(seconds, 100, seed=seed)
    samples_uv *= np.exp(0.7 * np.sin(np.arange(100 * seconds) / 640 + seed))  # it waxes and wanes
    samples_uv[:, :1000] *= 4 if ictal else 1
    seizures = [(0, 10)] * ictal
    return example(str(seed), seizures, seconds, recording=ArrayRecording(samples_uv, channels))


def spy(monkeypatch, module, name):
    """The arguments and the result of each call."""
    calls, real = [], getattr(module, name)

    def watched(*arguments):
        calls.append((arguments, real(*arguments)))
        return calls[-1][1]

    monkeypatch.setattr(module, name, watched)
    return calls


@pytest.mark.parametrize(
    ("name", "module", "settings"),
    [
        ("cascade", cascade, {"rounds": "10", "seizure_potatoes": "1", "specificity": "0.8"}),
        ("tangent-space", tangent_space, {"epochs": "10", "specificity": "0.8"}),
        ("scale-mixture", scale_mixture, {"epochs": "2", "window_s": "3", "steps": "3", "batch": "100"}),
    ],
)
def test_a_detector_calibrates_on_the_held_out_scores(name, module, settings, monkeypatch, tmp_path):
    trainings = spy(monkeypatch, module, "train_while_gaining")
    rule = "specific_f1_threshold" if module is scale_mixture else "offset_for_specificity"
    calibrations = spy(monkeypatch, module, rule)
    train_model(name, [person(seed) for seed in range(3)], tmp_path, FitOptions(settings=settings))
    assert trainings
    for (_, trained), (given, _) in zip(trainings, calibrations, strict=True):
        assert len({part.subject for part in trained.held_out}) == 3
        used = given[1] if module is scale_mixture else np.concatenate([part.values for part in given[0]])
        assert np.array_equal(used, np.concatenate([part.values for part in trained.held_out]))


def test_a_trained_model_keeps_its_specificity_on_new_people(tmp_path):
    options = FitOptions(settings={"epochs": "10", "specificity": "0.7"})
    people = [person(seed, 120) for seed in range(9)]
    model = train_model("tangent-space", people, tmp_path, options)
    with person(99, 400, ictal=False).open() as eeg:
        passed = score_input(model, model.load(), eeg).probability >= model.card.threshold
    assert passed.mean() == pytest.approx(0.3, abs=0.12)


def test_the_network_calibrates_on_subjects_that_gave_no_training_window(monkeypatch, tmp_path):
    samplers, trainers = (spy(monkeypatch, mr_eegwavenet, name) for name in ("WindowSampler", "_Trainer"))
    options = FitOptions(settings={"epochs": "1", "batch": "4", "resolutions": "2", "specificity": "0.9"})
    model = train_model("mr-eegwavenet", [person(seed) for seed in range(6)], tmp_path, options)
    fitted = {stretch.subject for stretch in samplers[0][0][0]}
    (held,) = {stretch.subject for stretch in trainers[0][1].validation}
    assert held not in fitted and len(fitted) == 5
    with person(int(held)).open() as eeg:
        background = score_input(model, model.load(), eeg).probability[10:]
    assert (background >= model.card.threshold).mean() <= 0.1


def test_many_healthy_people_do_not_crowd_out_the_patients_background():
    people = [person(0, 240), *(person(seed, 60, ictal=False) for seed in range(1, 12))]
    read = [(piece.example.subject, len(piece.labels)) for piece in sample_patients_and_others(people, 480)]
    assert sum(seconds for subject, seconds in read if subject == "0") == 240
    assert sum(seconds for _, seconds in read) == 480
