import json
from dataclasses import replace

import numpy as np
import pytest

from eegreview.cli.main import main
from eegreview.detectors.contract import FitOptions, Scores
from eegreview.detectors.engine import analyse
from eegreview.detectors.few_shot.sources import SourceStage
from eegreview.detectors.few_shot.trials import plan_trials
from eegreview.detectors.few_shot.waveforms import WaveformStage
from eegreview.errors import EegReviewError
from eegreview.recording.opening import open_recording
from eegreview.review.events import Event, EventKind, Status
from eegreview.review.review import Review
from eegreview.review.state import load_state
from eegreview.signals.stream.input import AnalysisInput
from eegreview.training.data.datasets import load_examples
from eegreview.training.fitting import train_model
from eegreview.training.patient import evaluation as within_patient
from eegreview.training.patient.from_review import examples_of, review_examples
from tests.detectors.few_shot.patient import eeg, example, write_edf

QUICK = FitOptions(settings={"trees": "40", "blend": "0"})


def decide(recording, *events):
    made = [
        Event(f"{start_s}", start_s, stop_s - start_s, status=status, proposed=(start_s, stop_s))
        for start_s, stop_s, status in events
    ]
    Review.open(recording, "reader").add(made, "decide")
    return load_state(recording)


def clip(name, seconds, *seizures):
    return example(eeg(seconds, seizures, seed=ord(name)), seizures, name)


def test_a_trial_learns_one_seizure_and_tests_on_other_recordings():
    own = [
        clip("a", 40),
        clip("b", 30, (0, 10), (15, 30)),
        clip("c", 30),
        clip("d", 20, (0, 20)),
        clip("e", 90),
    ]
    plans = plan_trials(own)
    assert [["".join(one.name for one in side) for side in (plan.train, plan.test)] for plan in plans] == [
        ["bac", "de"],
        ["dca", "be"],
    ]
    assert np.array_equal(
        plans[0].train[0].labels(30), np.repeat([1, 0, np.nan], [10, 5, 15]), equal_nan=True
    )
    with pytest.raises(EegReviewError, match="No patient has enough"):
        within_patient.evaluate(own[:3], QUICK)


def test_the_report_sets_it_beside_consensus_and_their_blend():
    own = [clip("a", 60, (20, 40)), clip("b", 60, (30, 50))]
    blind = {one.name: Scores("consensus", np.full(60, 0.4, np.float32), 0.5) for one in own}
    report = json.loads(json.dumps(within_patient.evaluate(own, FitOptions(settings={"trees": "40"}), blind)))
    mean = report["all"]
    assert (mean["patients"], mean["trials"]) == (1, 2)
    assert (mean["consensus"]["auc"], mean["consensus"]["seizures_found"]) == (0.5, 0)
    assert mean["few-shot"]["auc"] == pytest.approx(mean["blend"]["auc"]) and mean["blend"]["auc"] > 0.98
    assert mean["queue"]["seizures_found"] == 1
    assert f"{mean['blend']['auc']:.3f}" in within_patient.table(report).splitlines()[6]


def test_background_keeps_away_from_candidates_as_far_as_it_can(tmp_path):
    with open_recording(write_edf(tmp_path / "a.edf", 300, [], electrodes=("C3", "P3"))) as recording:
        state = decide(
            recording, (40, 60, Status.ACCEPTED), (100, 110, Status.REJECTED), (200, 210, Status.CANDIDATE)
        )
        examples = examples_of(state)
        assert (examples.seizures, examples.rejected) == (((40, 60),), [(100, 110)])
        assert examples.background == [(0, 10), (90, 100), (110, 170), (240, 300)]
        crowded = examples_of(decide(recording, (120, 190, Status.CANDIDATE), (230, 300, Status.CANDIDATE)))
        assert crowded.background == [(0, 38), (62, 100), (110, 118), (192, 198), (212, 228)]


def test_learning_goes_by_the_kind_of_an_event_and_not_by_its_words(tmp_path):
    with open_recording(write_edf(tmp_path / "a.edf", 700, [], electrodes=("C3", "P3"))) as recording:
        events = (
            Event("a", 10, 20, "Focal aware", kind=EventKind.SEIZURE),
            Event("b", 100, 20, "sz", kind=EventKind.FINDING),
            Event("c", 150, 5, "Spike", Status.REJECTED, proposed=(150, 155)),
            Event("d", 200, 10, "Chewing artifact", proposed=(200, 210)),
            Event("e", 300, 0, "sz"),
        )
        examples = examples_of(replace(load_state(recording), events=events))
    assert (examples.seizures, examples.rejected) == (((10, 30),), [(200, 210)])
    assert examples.background == [(60, 200), (210, 270), (630, 700)]


def test_learning_again_computes_only_what_the_new_decisions_change(tmp_path, monkeypatch):
    computed = []
    for stage in (WaveformStage, SourceStage):
        monkeypatch.setattr(
            stage,
            "score",
            lambda self, *given, real=stage.score: computed.append(type(self)) or real(self, *given),
        )

    def learn_and_score(state):
        computed.clear()
        model = train_model("few-shot", review_examples(state), tmp_path / "model", QUICK)
        analyse(AnalysisInput(recording), [model])
        return model.card.digest, set(computed)

    with open_recording(write_edf(tmp_path / "a.edf", 100, [(10, 30), (80, 100)])) as recording:
        first, stages = learn_and_score(decide(recording, (10, 30, Status.ACCEPTED)))
        assert stages == {WaveformStage, SourceStage}
        second, stages = learn_and_score(decide(recording, (50, 60, Status.REJECTED)))
        assert second != first and not stages
        assert learn_and_score(decide(recording, (80, 100, Status.ACCEPTED)))[1] == {SourceStage}


def test_the_commands_learn_a_reviewed_file_and_use_or_refuse_the_model(tmp_path, capsys):
    with open_recording(write_edf(tmp_path / "first.edf", 80, [(30, 50)])) as recording:
        decide(recording, (30, 50, Status.ACCEPTED))
    model, out = str(tmp_path / "model"), tmp_path / "out"
    quick = ["--set", "trees=40", "--set", "blend=0"]
    assert main(["train", str(recording.path), "--detector", "few-shot", "--out", model, *quick]) == 0
    later = write_edf(tmp_path / "later.edf", 50, [(20, 36)], seed=1)
    assert main(["detect", str(later), "--model", model, "--out", str(out)]) == 0
    (row,) = (out / "later_events.tsv").read_text().splitlines()[1:]
    assert [float(cell) for cell in row.split("\t")[:2]] == pytest.approx([20, 16], abs=4)
    narrow = write_edf(tmp_path / "narrow.edf", 20, [], electrodes=("C3", "P3"))
    assert main(["detect", str(narrow), "--model", model, "--out", str(out)]) == 1
    assert "17 of its 18 derivations are missing" in capsys.readouterr().err


def test_real_seizures_of_one_patient_are_found_from_one(shared):
    report = within_patient.evaluate(load_examples(shared / "corpus" / "chbmit" / "sub-chb02"), QUICK)
    assert report["all"]["few-shot"]["auc"] > 0.92
