"""Nobody who is tested, or who sets a threshold, was fitted on; and no stale result is reused."""

import json
import shutil
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from eegreview.cli.main import main
from eegreview.detectors import registry
from eegreview.detectors.card import read_card
from eegreview.detectors.common.calibration import LabelledRows, offset_for_specificity, train_while_gaining
from eegreview.detectors.contract import FitOptions, Fitted
from eegreview.detectors.curve import ThresholdOrigin
from eegreview.training import fitting
from eegreview.training.data.datasets import load_examples
from eegreview.training.data.provenance import credit_for
from eegreview.training.data.splits import Split
from eegreview.training.evaluation import identity
from eegreview.training.evaluation.measuring import Judging, cross_validate
from tests.training.builders import example, write_events, write_subject


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Two folders, which both hold the person ``a``. Only the first has seizures."""
    folder = tmp_path_factory.mktemp("made")
    for seed, name in enumerate(("ill/ward/a", "ill/ward/b", "ill/ward/c", "well/home/a", "well/lab/d")):
        place, _, subject = name.rpartition("/")
        path = write_subject(folder / place, subject, seed)
        if place.startswith("well"):
            write_events(path.with_name(f"sub-{subject}_events.tsv"), [], 60)
    return folder


@pytest.fixture
def folders(made, tmp_path):
    shutil.copytree(made, tmp_path / "data")
    return [tmp_path / "data" / "ill", tmp_path / "data" / "well"]


@pytest.fixture
def spy(monkeypatch):
    """A detector that notes whom each model was fitted on, and what it then scored."""
    spy = SimpleNamespace(fitted=[], scored=[])

    def fit(examples, folder, options):
        spy.fitted.append({(one.dataset, one.subject) for one in examples})
        (folder / "weights.txt").write_text(" ".join(sorted({one.subject for one in examples})))
        return Fitted(0.5, 100, threshold_origin=ThresholdOrigin(("ward",), hand_set=True))

    def load(model):
        def score(chunk, reference):
            seen = (model.folder / "weights.txt").read_text().split()
            spy.scored.append((chunk.eeg.recording.path.name[4], seen))
            return {"probability": np.where(np.arange(chunk.seconds) < 50, 0.705, 0.1)}

        stage = SimpleNamespace(key="spy", margin_s=0, prepare=lambda *_: {}, score=score)
        return SimpleNamespace(stages=[stage], check=lambda _: (), gate=lambda _: "", combine=dict)

    monkeypatch.setattr(fitting, "fitter", lambda name: fit)
    monkeypatch.setattr(registry.Model, "load", load)
    monkeypatch.setattr("eegreview.training.evaluation.plots.save_plots", lambda *_: None)
    return spy


def run(*words):
    return main([*map(str, words), "--detector", "rhythm"])


def test_folds_are_by_person_across_folders_and_a_source_can_be_left_out(folders, spy, capsys):
    assert run("evaluate", *folders, "--folds", "3", "--leave-out", "lab", "--json") == 0
    report = json.loads(capsys.readouterr().out)
    assert sorted(subject for subject, _ in spy.scored) == list("aabcd")
    assert all(seen and subject not in seen for subject, seen in spy.scored)
    assert {dataset for fitted in spy.fitted for dataset, _ in fitted} == {"ward", "home"}
    assert report["never_trained_on"] == ["lab"] and report["datasets"]["lab"]["false_candidates"] == 1
    assert run("evaluate", *folders, "--leave-out", "lob") == 1


def test_a_split_that_leaks_gives_no_figure_of_the_leaked(folders, spy, tmp_path):
    examples = tuple(load_examples(*folders))
    results = cross_validate(
        "rhythm", [Split(examples[:2], examples)], tmp_path / "run", FitOptions(), Judging()
    )
    assert [one.example.subject for one in results.outcomes] == ["c", "d"]
    assert [one.example.subject for one in results.familiar] == ["a", "b", "a"]


def test_a_copy_of_a_recording_adds_no_background(folders, spy, capsys):
    for path in list(folders[1].rglob("sub-d_*")):
        shutil.copy(path, path.with_name(path.name.replace("sub-d", "sub-d_run-2")))
    assert main(["evaluate", *map(str, folders), "--folds", "3", "--json"]) == 0  # the default detector
    lab = json.loads(capsys.readouterr().out)["datasets"]["lab"]
    assert (lab["recordings"], lab["background_seconds"], lab["false_candidates"]) == (2, 60, 1)


def test_a_recording_whose_scale_cannot_be_eeg_is_not_learned_from(folders, spy, tmp_path, capsys):
    path = next(folders[1].rglob("sub-d*.edf"))
    path.write_bytes(path.read_bytes().replace(b"uV      ", b"V       "))
    assert run("train", *folders, "--out", tmp_path / "model") == 1
    assert "scale" in capsys.readouterr().err.splitlines()[-1]
    assert ("lab", "d") not in spy.fitted[0]


def test_those_who_calibrate_were_not_fitted_on_and_the_calibrated_share_holds():
    rng = np.random.default_rng(0)
    labels = np.arange(400) % 2.0
    parts = [LabelledRows(f"p{at}", np.c_[np.full(400, at), rng.normal(labels)], labels) for at in range(9)]

    def predict(known, values):
        assert known and values[0, 0] not in known
        return values[:, 1]

    examples = [example(part.subject, [(0, 9)]) for part in parts]
    scored = train_while_gaining(
        parts, examples, 0, lambda own: iter([{part.values[0, 0] for part in own}]), predict
    ).held_out
    assert sorted(part.subject for part in scored) == [part.subject for part in parts]
    others = rng.normal(size=20_000)
    assert np.mean(others + offset_for_specificity(scored, 1, 0.95) > 0) == pytest.approx(0.05, abs=0.015)


def change_a_sample(folders, monkeypatch):
    path = next(folders[0].rglob("*.edf"))
    raw = bytearray(path.read_bytes())
    raw[256 * (1 + int(raw[252:256])) + 20] ^= 1
    path.write_bytes(raw)


@pytest.mark.parametrize(
    ("change", "word"),
    [
        (change_a_sample, "recordings"),
        (lambda folders, _: write_events(next(folders[1].rglob("*.tsv")), [(1, 9)], 60), "labels"),
        (lambda _, patch: patch.setattr("eegreview.cli.evaluate.code_digest", lambda name: "new"), "code"),
    ],
)
def test_a_saved_run_is_reused_only_while_nothing_changes(
    folders, spy, tmp_path, monkeypatch, capsys, change, word
):
    words = ("evaluate", *folders, "--folds", "3", "--out", tmp_path / "run")
    assert run(*words) == run(*words, "--threshold", "0.8") == 0
    assert (len(spy.fitted), len(spy.scored)) == (3, 5)
    change(folders, monkeypatch)
    assert run(*words) == 1
    assert word in capsys.readouterr().err.splitlines()[-1]


def test_the_digest_of_the_code_follows_what_a_detector_computes_with(tmp_path, monkeypatch):
    for layer in ("detectors", "signals"):
        shutil.copytree(identity._ROOT / "eegreview" / layer, tmp_path / "eegreview" / layer)
    monkeypatch.setattr(identity, "_ROOT", tmp_path)

    def digest_after(name, line):
        with (tmp_path / "eegreview" / name).open("a") as stream:
            stream.write(line)
        return identity.code_digest.__wrapped__("consensus")

    digests = [
        digest_after("signals/stream/chunk.py", "# a comment\n"),
        digest_after("signals/stream/chunk.py", '"""A docstring."""\n'),
        digest_after("detectors/few_shot/fit.py", "changed = 1\n"),
        digest_after("signals/stream/chunk.py", "changed = 1\n"),
        digest_after("detectors/rhythm/fit.py", "changed = 1\n"),
    ]
    assert digests[0] == digests[1] == digests[2] and len(set(digests)) == 3


def test_the_card_gets_curve_presets_and_the_thresholds_origin(folders, spy, tmp_path, capsys):
    model = tmp_path / "model"
    assert run("train", *folders, "--out", model) == 0
    assert "hand-set floor" in read_card(model).notes[-1] and "ward" in read_card(model).notes[-1]
    assert run("evaluate", *folders, "--model", model, "--preset", "miss-least") == 1
    assert "no measured curve" in capsys.readouterr().err
    assert run("evaluate", *folders, "--model", model, "--card", model) == 1  # it knows them all
    words = ("evaluate", *folders, "--folds", "3", "--card", model, "--seizures-only", "ward")
    assert run(*words) == 0
    card = read_card(model)
    assert (card.curve.seizures, card.curve.sources) == (6, ("home", "lab", "the seizures of ward"))
    assert (card.curve.at(0.5).found, card.curve.at(0.5).false_per_day) == (1, 1440)
    assert card.presets["balanced"] == 0.5 and card.presets["miss-least"] <= 0.5
    assert run(*words[:-2], "--false-per-day", "5") == 0
    card = read_card(model)
    assert (card.threshold, card.threshold_origin) == (0.71, ThresholdOrigin(("home", "lab", "ward")))
    assert sum("floor" in note for note in card.notes) == 1


def test_each_public_source_is_credited_and_a_namesake_is_not():
    sources = {"children": "ch001", "headset": "gb01", "infants": "norb002", "elderly": "ahepa001"}
    sources |= {"night-awake": "ucddb002", "daytime": "SC400", "anaesthesia": "case01", "neonatal": "hel01"}
    credits = [credit_for([example(subject, dataset=name)]) for name, subject in sources.items()]
    assert {len(credit) for credit in credits} == {1} and len(set(credits)) == 8
    assert not credit_for([replace(example("p1", dataset="children"), name="children/p1.edf")])
