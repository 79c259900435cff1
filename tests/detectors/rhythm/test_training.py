from dataclasses import replace

import numpy as np
import pytest

from eegreview.detectors.api import score_input
from eegreview.detectors.contract import FitOptions
from eegreview.detectors.rhythm import fit, held_out, training_data, trees
from eegreview.detectors.rhythm.episodes import make_episodes
from eegreview.detectors.rhythm.shelves import LabelRun, Shelves
from eegreview.errors import EegReviewError
from eegreview.recording.memory import ArrayRecording
from eegreview.signals.derivation import ELECTRODES
from eegreview.training.evaluation.metrics import auc
from eegreview.training.fitting import train_model
from tests.training.builders import example, noise

SMALL = {"networks": "2", "episodes": "24", "steps": "30", "trees": "20"}
TINY = {"networks": "1", "episodes": "10", "steps": "6", "trees": "2"}
PAIR = ("Fp1", "F7", "T7")


def rhythmic(subject, seed, electrodes=ELECTRODES):
    samples_uv, channels = noise(80, 100, electrodes, seed)
    samples_uv[1, 2000:5000] += 300 * np.sin(2 * np.pi * 4 * np.arange(3000) / 100)
    return example(subject, [(20, 50)], 80, recording=ArrayRecording(samples_uv, channels))


def calm(subject, seed, seconds=130, electrodes=ELECTRODES):
    return example(subject, [], seconds, recording=ArrayRecording(*noise(seconds, 100, electrodes, seed)))


def test_training_learns(tmp_path):
    model = train_model("rhythm", [rhythmic("a", 1), rhythmic("b", 2)], tmp_path, FitOptions(settings=SMALL))
    with (new := rhythmic("c", 3)).open() as eeg:
        assert auc(new.labels(80), score_input(model, model.load(), eeg).probability) > 0.9
    assert "ynthetic" in " ".join(model.card.notes)
    assert model.card.threshold == 0.5 and model.card.threshold_origin.hand_set


@pytest.mark.parametrize("electrodes", [ELECTRODES, PAIR], ids=["a whole head", "two derivations"])
def test_one_recording_is_enough_and_a_seed_repeats_it(tmp_path, electrodes):
    examples, options = [rhythmic("a", 1, electrodes)], FitOptions(settings=TINY)
    cards = [train_model("rhythm", examples, tmp_path / name, options).card for name in "xy"]
    assert cards[0].digest == cards[1].digest


def test_training_needs_background(tmp_path):
    whole = replace(rhythmic("a", 1), seizures=((0, 80),))
    with pytest.raises(EegReviewError, match="both seizures and background"):
        train_model("rhythm", [whole], tmp_path / "model", FitOptions(settings=SMALL))


def test_unlabelled_time_is_never_learned_from():
    stretches = training_data.gather([replace(rhythmic("a", 1), known=((10, 60),))], 0)
    assert sum(stretch.seconds for stretch in stretches) == 50
    episodes = make_episodes(Shelves(stretches), 12, 0.2, np.random.default_rng(0))
    assert set(np.unique([episode.labels for episode in episodes])) == {0, 1}
    assert all(np.isfinite(episode.features).all() for episode in episodes)


def test_the_minutes_around_a_seizure_are_not_counted_as_calm():
    (stretch,) = training_data.gather([replace(calm("a", 1, 290, PAIR), seizures=((10, 40),))], 0)
    assert np.flatnonzero(stretch.calm).tolist() == list(range(220, 290))


def test_no_network_or_tree_scores_a_subject_whose_eeg_it_was_fitted_on(tmp_path, monkeypatch):
    """Follows each subject from the shelves into episodes and tables, and from those into the weights."""
    whose, kept, scored = {}, [], []

    def note(made, subjects):
        kept.append(made)  # so that its id stays its own
        whose[id(made)] = whose.get(id(made), set()) | subjects
        return made

    def of(parts):
        return set().union(*(whose[id(part)] for part in parts))

    def spy(module, name, after):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given: after(real(*given), *given))

    def staged(episodes, shelves, *_):
        subjects = {run.stretch.subject for shelf in vars(shelves).values() for run in shelf.runs}
        return [note(episode, subjects) for episode in episodes]

    class Learner(fit.Learner):
        def add(self, episodes):
            note(self, of(episodes))
            super().add(episodes)

        @property
        def weights(self):
            return note(super().weights, whose[id(self)])

    def judged(minutes, ensemble, stretches):
        fitted_on = of([*ensemble.networks, *ensemble.trees])
        scored.append((fitted_on, {one.subject for one in stretches}, bool(ensemble.trees), minutes))
        return minutes

    monkeypatch.setattr(fit, "Learner", Learner)
    spy(fit, "make_episodes", staged)
    spy(fit, "replay_moments", staged)
    spy(trees, "of_episode", lambda moments, episode, _: note(moments, whose[id(episode)]))
    spy(trees, "of_stretch", lambda moments, stretch, *_: note(moments, {stretch.subject}))
    spy(trees, "grow", lambda grown, moments, *_: note(grown, of(moments)))
    spy(held_out, "score_minutes", judged)
    examples = [rhythmic(name, seed) for seed, name in enumerate("abc")]
    examples += [calm(name, seed, 600, (*PAIR, "P7", "O1")) for seed, name in enumerate("xyz", 5)]
    settings = TINY | {"networks": "3", "episodes": "24", "mined": "0.5", "marked": "0.1"}
    fitted = fit.fit(examples, tmp_path, FitOptions(settings=settings))

    assert len(scored) == 9  # each member mines twice and calibrates once
    for fitted_on, judged_on, *_ in scored:
        assert not fitted_on & judged_on and fitted_on | judged_on == set("abcxyz")
    peaks = [minute.peak for *_, calibrating, minutes in scored if calibrating for minute in minutes]
    reached = sum(peak >= fitted.threshold for peak in peaks)
    assert reached <= 3 and f"{reached} of 30 seizure-free minutes" in fitted.notes[0]


def minutes_of(peaks, dataset="ward", rows=18, subject="a"):
    stretch = training_data.LabelledEeg(subject, dataset, np.arange(rows), *[np.zeros(0)] * 4)
    return [held_out.Minute(peak, LabelRun(stretch, 0, 60), second) for second, peak in enumerate(peaks)]


@pytest.mark.parametrize("marked", [0, 0.005, 0.02, 0.2])
def test_the_calibrated_share_holds_and_no_lower_threshold_keeps_it(marked):
    peaks, unseen = np.random.default_rng(0).beta(4, 6, (2, 4000))
    singles = minutes_of(np.zeros(9000), "sleep", rows=1)
    threshold, origin, _ = held_out.choose_threshold(minutes_of(peaks) + singles, marked)
    assert np.mean(peaks >= threshold) <= marked < np.mean(peaks >= threshold - 0.01)
    assert np.mean(unseen >= threshold) <= 1.2 * marked + 0.002
    assert (origin.sources, origin.hand_set) == (("ward",), False)


def test_the_card_is_told_when_the_floor_overrules_the_data():
    threshold, origin, _ = held_out.choose_threshold(minutes_of(np.full(50, 0.05)), 0.02)
    assert (threshold, origin.sources, origin.hand_set) == (held_out.FLOOR, ("ward",), True)


def test_the_worst_minutes_are_replayed_most_and_easy_ones_never():
    minutes = minutes_of(np.linspace(0.9, 0, 500))
    seconds = np.array([second for _, second in held_out.draw_hard(minutes, 400, np.random.default_rng(0))])
    assert len(seconds) == 400 and seconds.max() < 100
    assert np.sum(seconds < 10) > 2 * np.sum((seconds >= 50) & (seconds < 60))
