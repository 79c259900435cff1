"""``eegreview train``: make a model from a folder of annotated recordings."""

import argparse
from dataclasses import replace
from pathlib import Path

from eegreview.cli import learning
from eegreview.detectors.contract import Example
from eegreview.detectors.registry import NAMES, learns_patient
from eegreview.review.state import load_state
from eegreview.training.data.labels import REVIEW
from eegreview.training.data.splits import training_examples
from eegreview.training.fitting import check_replaceable, train_model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--detector", required=True, choices=NAMES, metavar="NAME", help=", ".join(NAMES))
    parser.add_argument(
        "--out",
        required=True,
        type=Path,
        metavar="DIR",
        help="the model's folder: new, empty, or an earlier model, replaced once the new one is whole",
    )
    learning.add_common_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    check_replaceable(arguments.out)
    dataset = learning.load(arguments)
    examples = training_examples(dataset.examples, arguments.train_on, arguments.leave_out)
    if learns_patient(arguments.detector):
        examples = [
            taught
            for example in examples
            for taught in (
                _as_in_the_window(example) if dataset.origins[example.name] == REVIEW else [example]
            )
        ]
    words = learning.choice_words(arguments, "train-on", "leave-out") + (
        ["--subject", "IDS"] if arguments.subject else []
    )
    with learning.watch(f"Training {arguments.detector}") as progress:
        options = replace(learning.fit_options(arguments), progress=progress)
        model = train_model(arguments.detector, examples, arguments.out, options, words)
    print(f"{model.folder}: {model.name} model, with a default threshold of {model.card.threshold:.2f}")
    return learning.exit_status(dataset)


def _as_in_the_window(example: Example) -> list[Example]:
    """Learning one patient also takes background that nobody has seen, away from any candidate."""
    from eegreview.training.patient.from_review import review_examples

    with example.open() as source:
        taught = review_examples(load_state(source.recording))
    return [replace(one, dataset=example.dataset, subject=example.subject) for one in taught]
