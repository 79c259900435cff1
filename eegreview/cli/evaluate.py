"""``eegreview evaluate``: measure a detector on subjects that it never saw."""

import argparse
import json
import math
import shlex
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

from eegreview.atomic import write_text
from eegreview.cli import learning
from eegreview.cli.values import probability
from eegreview.detectors.contract import Example
from eegreview.detectors.curve import PRESETS
from eegreview.detectors.registry import (
    NAMES,
    Model,
    default_name,
    find_model,
    learns_patient,
    patient_learner,
)
from eegreview.errors import EegReviewError, FileError, ModelError
from eegreview.training.data.datasets import Dataset
from eegreview.training.data.provenance import data_digest
from eegreview.training.data.splits import make_splits, of_datasets, training_examples
from eegreview.training.evaluation.held_out import claim_folder, load_held_out
from eegreview.training.evaluation.identity import code_digest, signal_digest
from eegreview.training.evaluation.measuring import Judging, Results, cross_validate, measure_model
from eegreview.training.evaluation.metrics import Figures
from eegreview.training.evaluation.queues import described_people
from eegreview.training.evaluation.reader import simulate_reader
from eegreview.training.evaluation.report import add_to_card, make_report
from eegreview.training.evaluation.table import format_report
from eegreview.training.fitting import option_words

_FOLDS = 5
_LEAVE_ONE_OUT = "loo"
_FOR_TRAINING = ("set", "seed", "train_on", "leave_out", "folds", "only_folds", "false_per_day", "beside")
_NOT_WITHIN_PATIENT = (
    "train_on",
    "leave_out",
    "folds",
    "only_folds",
    "card",
    "assembled",
    "ecod_gate",
    "threshold",
    "false_per_day",
    "apart",
    "seizures_only",
    "specificity",
    "reader",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        f"By default this trains {_FOLDS} new models, each without a fifth of the subjects, and scores each "
        "subject with the model that never saw them. --model and --shipped train nothing and measure a "
        "finished model; the subjects that it was trained on are then reported apart."
    )
    parser.set_defaults(usage_error=parser.error)
    add = parser.add_argument
    add("--detector", choices=NAMES, metavar="NAME", help=f"{', '.join(NAMES)} (default {default_name()})")
    finished = parser.add_mutually_exclusive_group()
    finished.add_argument("--model", type=Path, metavar="DIR", help="measure this model")
    finished.add_argument(
        "--shipped", action="store_true", help="measure the model that comes with eegreview"
    )
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--out", type=Path, metavar="DIR", help="keep figures, plots, models and scores here, and resume")
    add(
        "--folds",
        type=_folds,
        metavar="K",
        help=f"how many (default {_FOLDS}), or loo to leave one subject out",
    )
    add("--only-folds", type=_numbers, metavar="LIST", default=[], help="run these folds only, as 0,1")
    learning.add_common_arguments(parser)
    add("--test-on", type=learning.names, metavar="NAMES", default=[], help="score these datasets only")
    add("--apart", type=learning.names, metavar="NAMES", default=[], help="keep these datasets out of totals")
    add(
        "--seizures-only",
        type=learning.names,
        metavar="NAMES",
        default=[],
        help="totals take these datasets' seizures but not their background, as where it is post-ictal",
    )
    level = parser.add_mutually_exclusive_group()
    level.add_argument("--threshold", type=probability, metavar="P", help="in place of each model's own")
    level.add_argument("--preset", choices=PRESETS, help="the threshold of this preset of a finished model")
    level.add_argument(
        "--false-per-day",
        type=_rate,
        metavar="N",
        help="judge each fold at the threshold that gives this rate on the whole heads of the others; "
        "with --card, set the model's threshold so",
    )
    add("--specificity", type=probability, metavar="P", help="also give the sensitivity per second at this")
    add(
        "--reader",
        action="store_true",
        help="also simulate a reader in each order of the queue; use a low --threshold",
    )
    add("--ecod-gate", action="store_true", help="apply the ECOD gate of mr-eegwavenet")
    add(
        "--assembled",
        action="store_true",
        help="score each seizure clip behind its subject's background clips",
    )
    add(
        "--beside",
        type=Path,
        metavar="DIR",
        help=f"for {patient_learner()}: compare with the consensus run saved here",
    )
    add("--card", type=Path, metavar="DIR", help="write figures, curve and presets on this model's card")


def _folds(text: str) -> int | str:
    if text != _LEAVE_ONE_OUT and not (text.isdecimal() and int(text) >= 2):
        raise argparse.ArgumentTypeError(f"{text!r} is neither a whole number from 2 up nor loo")
    return text if text == _LEAVE_ONE_OUT else int(text)


def _rate(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")


def _numbers(text: str) -> list[int]:
    return [learning.whole_number(word) for word in text.split(",")]


def run(arguments: argparse.Namespace) -> int:
    model = None
    if arguments.model or arguments.shipped:
        _refuse(arguments, _FOR_TRAINING, "a finished model")
        model = find_model(arguments.detector, arguments.model)
        if arguments.preset:
            arguments.threshold = model.threshold(arguments.preset)
    elif arguments.preset:
        arguments.usage_error("--preset needs --model or --shipped: new models have no measured curve")
    elif arguments.detector and learns_patient(arguments.detector):
        _refuse(
            arguments, _NOT_WITHIN_PATIENT, f"{arguments.detector}, which is measured within each patient"
        )
    else:
        _refuse(arguments, ("beside",), f"any detector but {patient_learner()}")
    carded = find_model(arguments.detector, arguments.card) if arguments.card else None
    named = model or carded
    arguments.detector = named.name if named else arguments.detector or default_name()
    dataset = learning.load(arguments)
    examples = dataset.examples
    of_datasets(examples, arguments.apart + arguments.seizures_only)  # refuses a misspelt name
    if carded and model and carded.card.digest != model.card.digest:
        raise ModelError(
            carded.folder, "it is not the model that is measured, so the figures are not its own"
        )
    if carded and not model:
        _check_card(carded, arguments, examples)
    if learns_patient(arguments.detector) and not model:
        _within_patient(arguments, of_datasets(examples, arguments.test_on))
    else:
        _across_patients(arguments, dataset, model, carded)
    return learning.exit_status(dataset)


def _across_patients(
    arguments: argparse.Namespace, dataset: Dataset, model: Model | None, carded: Model | None
) -> None:
    examples = dataset.examples
    with TemporaryDirectory(prefix="eegreview-") as scratch:
        folder = arguments.out or Path(scratch)
        if model:
            protocol, results = _measure(model, examples, folder, arguments)
        else:
            protocol, results = _cross_validate(examples, folder, arguments)
    protocol += (
        ", on assembled recordings" * arguments.assembled + ", with the ECOD gate" * arguments.ecod_gate
    )
    if arguments.seizures_only:
        protocol += f", totals without the background of {' + '.join(arguments.seizures_only)}"
    judging = _judging(arguments)
    report = make_report(
        arguments.detector, protocol, _command(arguments), results, dataset.failures, judging
    )
    if arguments.reader:
        unseen = [one for one in results.outcomes if one.example.dataset not in judging.apart]
        with learning.watch("Describing candidates") as progress:
            people = described_people(unseen, progress)
        with learning.watch("Simulating a reader") as progress:
            report["reader"] = simulate_reader(people, progress)
    _show(report, format_report(report), arguments)
    if arguments.out:
        from eegreview.training.evaluation.plots import save_plots

        title = "subjects that it never saw" if results.outcomes else "ITS OWN TRAINING SUBJECTS"
        plotted = results.outcomes or results.familiar
        save_plots(plotted, f"{arguments.detector} on {title}", arguments.out, judging.counted(plotted))
    if carded:
        card = add_to_card(carded, report, results, judging)
        presets = ", ".join(f"{name} {threshold:g}" for name, threshold in card.presets.items())
        learning.say(f"{carded.folder}: threshold {card.threshold:g}; presets: {presets or 'none'}.")


def _refuse(arguments: argparse.Namespace, names: Sequence[str], what: str) -> None:
    for name in names:
        if getattr(arguments, name):
            arguments.usage_error(f"--{name.replace('_', '-')} does not go with {what}")


def _check_card(model: Model, arguments: argparse.Namespace, examples: Sequence[Example]) -> None:
    """Cross-validation describes a model only if both were trained alike."""
    if model.card.data.get("options", {}) != learning.fit_options(arguments).settings:
        raise ModelError(model.folder, f"it was trained with other options: {model.card.command}")
    trained_on = training_examples(examples, arguments.train_on, arguments.leave_out)
    if model.card.data.get("digest") != data_digest(trained_on):
        raise ModelError(model.folder, "it was trained on other recordings, so these figures are not its own")


def _judging(arguments: argparse.Namespace) -> Judging:
    return Judging(
        arguments.threshold,
        ("ecod_gate",) if arguments.ecod_gate else (),
        arguments.assembled,
        arguments.false_per_day,
        tuple(arguments.apart),
        arguments.specificity,
        tuple(arguments.seizures_only),
    )


def _inputs(examples: Sequence[Example]) -> dict[str, object]:
    """What a saved run must share with this one, by the word for it in an error."""
    signals = "".join(sorted(example.name + signal_digest(example) for example in examples))
    return {
        "labels": data_digest(examples),
        "recordings": sha256(signals.encode(errors="replace")).hexdigest(),
    }


def _measure(
    model: Model, examples: Sequence[Example], folder: Path, arguments: argparse.Namespace
) -> tuple[str, Results]:
    if arguments.out:
        code = code_digest(model.name, ("model",))
        claim_folder(folder, {"model": model.card.digest, "code": code, **_inputs(examples)})
    tested = of_datasets(examples, arguments.test_on)
    results = measure_model(model, tested, folder, _judging(arguments), learning.watch)
    origin = ", ".join(model.card.data.get("datasets", ())) or "data that its card does not name"
    which = "the shipped model" if arguments.shipped else "a finished model"
    return f"{which}, trained on {origin}", results


def _cross_validate(
    examples: Sequence[Example], folder: Path, arguments: argparse.Namespace
) -> tuple[str, Results]:
    options = learning.fit_options(arguments)
    folds = None if arguments.folds == _LEAVE_ONE_OUT else arguments.folds or _FOLDS
    splits = make_splits(
        examples, folds, arguments.seed, arguments.train_on, arguments.test_on, arguments.leave_out
    )
    if beyond := [fold for fold in arguments.only_folds if fold >= len(splits)]:
        raise EegReviewError(f"There is no fold {beyond[0]}: they run from 0 to {len(splits) - 1}.")
    protocol = f"{len(splits)} folds by subject" if len(splits) > 1 else "one split by subject"
    for words, names in (
        ("trained on", arguments.train_on),
        ("trained without", arguments.leave_out),
        ("tested on", arguments.test_on),
    ):
        protocol += f", {words} {' + '.join(names)}" if names else ""
    if arguments.only_folds:
        protocol += f", of which only {', '.join(map(str, arguments.only_folds))}"
    learning.say(
        f"Training new {arguments.detector} models: {protocol}. (--shipped or --model trains nothing.)"
    )
    run = {
        "detector": arguments.detector,
        "options": options.settings,
        "seed": options.seed,
        "folds": [[data_digest(split.train), data_digest(split.test)] for split in splits],
    }
    if arguments.out:
        claim_folder(folder, {**run, "code": code_digest(arguments.detector), **_inputs(examples)})
    return protocol, cross_validate(
        arguments.detector, splits, folder, options, _judging(arguments), arguments.only_folds, learning.watch
    )


def _within_patient(arguments: argparse.Namespace, examples: Sequence[Example]) -> None:
    from eegreview.training.patient import evaluation as within_patient

    if arguments.out:
        claim_folder(arguments.out, {"detector": arguments.detector})
    beside = None
    if arguments.beside:
        saved = load_held_out(arguments.beside, examples)
        if not (beside := {name: one for name, one in saved.items() if one.detector == "consensus"}):
            raise FileError(arguments.beside, "it holds no consensus scores of these recordings")
    with learning.watch("Learning each patient") as progress:
        options = replace(learning.fit_options(arguments), progress=progress)
        report = within_patient.evaluate(examples, options, beside)
    _show(report, within_patient.table(report), arguments)


def _command(arguments: argparse.Namespace) -> str:
    words = ["eegreview", "evaluate", "CORPUS", "--detector", arguments.detector]
    words += ["--model", "MODEL"] if arguments.model else []
    words += learning.choice_words(arguments, "train-on", "leave-out", "test-on", "apart", "seizures-only")
    words += ["--subject", "IDS"] if arguments.subject else []
    words += ["--only-folds", ",".join(map(str, arguments.only_folds))] if arguments.only_folds else []
    for name in ("shipped", "folds", "threshold", "false_per_day", "specificity", "ecod_gate", "assembled"):
        if (value := getattr(arguments, name)) is not None and value is not False:
            words += [f"--{name.replace('_', '-')}", *([] if value is True else [str(value)])]
    words += ["--reader"] if arguments.reader else []
    return shlex.join(words + option_words(learning.fit_options(arguments)))


def _show(report: Figures, table: str, arguments: argparse.Namespace) -> None:
    text = json.dumps(report, indent=1)
    print(text if arguments.json else table)
    if arguments.json:
        for warning in report.get("warnings", ()):
            learning.say(warning)
    if arguments.out:
        write_text(arguments.out / "figures.json", text + "\n")
        write_text(arguments.out / "figures.txt", table + "\n")
