import json
import shutil
from pathlib import Path

import pytest

from eegreview import detect, open_recording
from eegreview.cli.main import main
from eegreview.detectors.card import read_card
from eegreview.training import fitting
from eegreview.training.data.datasets import load_examples
from eegreview.training.evaluation import measuring as evaluation
from eegreview.training.evaluation.held_out import load_held_out
from eegreview.training.evaluation.metrics import auc
from tests.training.builders import write_subject

QUICK = ["--detector", "scale-mixture", "--set", "epochs=1", "--set", "batch=250", "--set", "window_s=3"]
VERSION_1 = Path(__file__).parent / "data" / "model-version-1"


def run(*words):
    return main([str(word) for word in words])


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def dataset(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dataset")
    for seed, name in enumerate(("north/a", "north/b", "south/c")):
        write_subject(folder / Path(name).parent, Path(name).name, seed)
    return folder


@pytest.fixture(scope="module")
def trained(dataset, tmp_path_factory):
    folder = tmp_path_factory.mktemp("trained")
    assert run("train", dataset, *QUICK, "--train-on", "north", "--out", folder) == 0
    return folder


@pytest.fixture
def model(trained, tmp_path):
    return shutil.copytree(trained, tmp_path / "model")


def test_training_is_seeded_and_its_card_names_no_path(dataset, trained, model):
    for seed, same in ((1, False), (0, True)):
        assert run("train", dataset, *QUICK, "--train-on", "north", "--out", model, "--seed", seed) == 0
        assert (contents(model) == contents(trained)) == same
    card = read_card(model)
    assert card.data["datasets"]["north"]["seizures"] == 4
    assert card.command.startswith(
        "eegreview train CORPUS --detector scale-mixture --out MODEL --train-on north"
    )
    assert [path.name for path in model.parent.iterdir()] == ["model"]


@pytest.mark.parametrize("inside_a_model", [False, True])
def test_training_never_writes_over_other_files(dataset, model, tmp_path, inside_a_model, capsys):
    folder = model if inside_a_model else tmp_path / "letters"
    folder.mkdir(exist_ok=True)
    (folder / "letter.txt").write_text("keep")
    before = contents(folder)
    assert run("train", dataset, *QUICK, "--out", folder) == 1
    assert "letter.txt, which is no part of a model" in capsys.readouterr().err
    assert contents(folder) == before


@pytest.mark.parametrize(("fault", "status"), [(KeyboardInterrupt(), 130), (OSError(28, "No space left"), 1)])
def test_a_broken_run_leaves_the_earlier_model(dataset, model, monkeypatch, fault, status):
    def fit(examples, folder, options):
        (folder / "network.safetensors").write_text("half")
        raise fault

    before = contents(model.parent)
    monkeypatch.setattr(fitting, "fitter", lambda name: fit)
    assert run("train", dataset, *QUICK, "--out", model) == status
    assert contents(model.parent) == before


@pytest.mark.parametrize(
    ("setting", "message"),
    [("colour=red", "no option 'colour'"), ("epochs=0", "from 1 to"), ("classifier=svm", "r-llgmn or lstm")],
)
def test_a_wrong_option_is_explained(dataset, tmp_path, capsys, setting, message):
    assert run("train", dataset, *QUICK, "--set", setting, "--out", tmp_path / "model") == 1
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_an_unreadable_recording_is_named_and_the_rest_is_used(dataset, tmp_path, capsys):
    copy = shutil.copytree(dataset / "south", tmp_path / "copy")
    (copy / "broken.edf").write_text("nothing")
    assert run("train", copy, *QUICK, "--out", tmp_path / "model") == 1
    assert "broken.edf" in capsys.readouterr().err.splitlines()[-1]
    assert read_card(tmp_path / "model").data["datasets"]["copy"]["recordings"] == 1


def test_cross_validation_resumes_and_keeps_its_scores(dataset, tmp_path, monkeypatch, capsys):
    trained_on = []

    def spy(detector, examples, *more):
        trained_on.append({one.subject for one in examples})
        return fitting.train_model(detector, examples, *more)

    monkeypatch.setattr(evaluation, "train_model", spy)
    words = ["evaluate", dataset, *QUICK, "--folds", "loo", "--out", tmp_path]
    assert run(*words, "--only-folds", "1") == 0
    assert "of which only 1" in capsys.readouterr().out
    assert run(*words, "--json") == 0
    report = json.loads(capsys.readouterr().out)
    assert sorted(map(sorted, trained_on)) == [["a", "b"], ["a", "c"], ["b", "c"]]
    assert report == json.loads((tmp_path / "figures.json").read_text())
    last = load_examples(dataset)[-1]
    scores = load_held_out(tmp_path, [last])[last.name]
    assert report["subjects"]["south"]["c"]["auc"] == pytest.approx(auc(last.labels(60), scores.probability))
    assert {path.name for path in tmp_path.glob("*.png")} == {
        "roc.png",
        "subjects.png",
        "thresholds.png",
        "tradeoff.png",
    }
    assert run(*words, "--seed", "1") == 1
    assert "holds an evaluation with other seed" in capsys.readouterr().err


def test_figures_go_only_on_the_card_of_a_model_trained_alike(dataset, model, capsys):
    before = read_card(model)
    words = ["evaluate", dataset, *QUICK, "--test-on", "south", "--card", model]
    assert run(*words) == 1
    assert run(*words, "--train-on", "north", "--set", "steps=3") == 1
    assert read_card(model) == before
    assert run(*words, "--train-on", "north") == 0
    after = read_card(model)
    assert after.digest == before.digest
    assert after.figures["by subject"]["datasets"]["south"]["seizures"] == 2


def test_a_models_own_subjects_are_kept_apart_even_when_renamed(dataset, model, tmp_path, capsys):
    copy = shutil.copytree(dataset, tmp_path / "copy")
    for path in list(copy.rglob("sub-b_*")):
        path.rename(path.with_name(path.name.replace("sub-b", "sub-z")))
    assert run("evaluate", copy, "--model", model, "--json") == 0
    printed = capsys.readouterr()
    report = json.loads(printed.out)
    assert list(report["datasets"]) == ["south"]
    assert list(report["trained_on"]["subjects"]["north"]) == ["a", "z"]
    assert "trained on 2 of these 3 subjects" in printed.err
    assert run("evaluate", dataset / "north", "--model", model) == 0
    assert "SUBJECTS THAT THE MODEL WAS TRAINED ON" in capsys.readouterr().out


def test_one_subject_cannot_be_cross_validated(dataset, capsys):
    assert run("evaluate", dataset / "south", *QUICK) == 1
    assert "at least two subjects" in capsys.readouterr().err


def test_training_options_do_not_go_with_a_finished_model(dataset, model):
    with pytest.raises(SystemExit, match="2"):
        run("evaluate", dataset, "--model", model, "--folds", "3")


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("network.safetensors", lambda raw: raw[:-4], "the model is damaged"),
        ("card.json", lambda raw: raw[:-20], "card.json is damaged"),
        ("card.json", lambda raw: raw.replace(b'"states": 2', b'"states": 3'), "the model is damaged"),
        (
            "card.json",
            lambda raw: raw.replace(b'"format_version": 1', b'"format_version": 2'),
            "newer version",
        ),
    ],
)
def test_a_damaged_or_newer_model_gets_a_clear_error(dataset, model, capsys, name, damage, message):
    (model / name).write_bytes(damage((model / name).read_bytes()))
    assert run("evaluate", dataset / "south", "--model", model) == 1
    assert message in capsys.readouterr().err.splitlines()[-1]


def test_a_model_of_version_1_still_finds_seizures(dataset):
    last = load_examples(dataset)[-1]
    with open_recording(dataset / last.name) as recording:
        assert auc(last.labels(60), detect(recording, model=VERSION_1).probability) > 0.7
