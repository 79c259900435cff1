"""``eegreview train``: make a model from a folder of annotated recordings."""

import argparse
from dataclasses import replace
from pathlib import Path

from eegreview.cli.learning import add_common_arguments, choice_words, fit_options, read_dataset, watch
from eegreview.detectors.registry import NAMES
from eegreview.training.fitting import check_replaceable, train_model
from eegreview.training.splits import of_datasets


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--detector", required=True, choices=NAMES, metavar="NAME", help=", ".join(NAMES))
    parser.add_argument(
        "--out",
        required=True,
        type=Path,
        metavar="DIR",
        help="the model's folder: new, empty, or an earlier model, replaced once the new one is whole",
    )
    add_common_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    check_replaceable(arguments.out)
    examples = of_datasets(read_dataset(arguments), arguments.train_on)
    words = choice_words(arguments, "train-on") + (["--subject", "IDS"] if arguments.subject else [])
    with watch(f"Training {arguments.detector}") as progress:
        options = replace(fit_options(arguments), progress=progress)
        model = train_model(arguments.detector, examples, arguments.out, options, words)
    print(f"{model.folder}: a {model.name} model, with a default threshold of {model.card.threshold:.2f}")
    return 0
