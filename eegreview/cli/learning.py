"""What ``train`` and ``evaluate`` share: their common arguments, the dataset and progress bars."""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from eegreview.detectors.contract import FitOptions
from eegreview.errors import FileError
from eegreview.jobs import Progress
from eegreview.training.data.datasets import Dataset, read_dataset


def add_common_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "dataset",
        metavar="DATASET",
        type=Path,
        nargs="+",
        help="folders of annotated recordings, or single ones",
    )
    parser.add_argument(
        "--set",
        metavar="KEY=VALUE",
        type=_setting,
        action="append",
        default=[],
        help="a training option of the detector; may be repeated",
    )
    parser.add_argument("--seed", type=whole_number, default=0, help="for every random choice (default 0)")
    parser.add_argument(
        "--train-on", metavar="NAMES", type=names, default=[], help="train on these datasets only, as a,b"
    )
    parser.add_argument(
        "--leave-out", metavar="NAMES", type=names, default=[], help="train on none of these datasets, as a,b"
    )
    parser.add_argument(
        "--subject", metavar="IDS", type=names, default=[], help="use these subjects only, as a,b"
    )


def _setting(text: str) -> tuple[str, str]:
    key, sign, value = text.partition("=")
    if not (key and sign):
        raise argparse.ArgumentTypeError(f"{text!r} is not KEY=VALUE")
    return key.strip(), value


def whole_number(text: str) -> int:
    if not (text.strip().isdecimal() and int(text) < 2**31):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 to {2**31 - 1}")
    return int(text)


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def fit_options(arguments: argparse.Namespace) -> FitOptions:
    return FitOptions(arguments.seed, dict(sorted(dict(arguments.set).items())))


def say(text: str) -> None:
    tqdm.write(text, file=sys.stderr)


@contextmanager
def watch(title: str) -> Iterator[Progress]:
    """A bar on standard error, redrawn rarely where that is a log."""
    with tqdm(
        desc=title,
        total=1000,
        file=sys.stderr,
        bar_format="{desc}: {percentage:3.0f}% {bar:30} {elapsed}",
        mininterval=0.2 if sys.stderr.isatty() else 30,
        maxinterval=60,
        miniters=1,
    ) as bar:

        def progress(share: float) -> None:
            bar.update(max(0, round(share * 1000) - bar.n))

        yield progress
        progress(1.0)


def load(arguments: argparse.Namespace) -> Dataset:
    """The chosen subjects' examples. What was found, assumed and left out goes to standard error."""
    with watch("Reading labels") as progress:
        dataset = read_dataset(arguments.dataset, progress)
    present = sorted({example.subject for example in dataset.examples})
    if missing := [subject for subject in arguments.subject if subject not in present]:
        raise FileError(arguments.dataset[0], f"it has no subject {missing[0]}, only {', '.join(present)}")
    examples = dataset.examples = [
        one for one in dataset.examples if one.subject in (arguments.subject or present)
    ]
    for text in (*dataset.notices, *(f"Left out: {error}" for error in dataset.failures)):
        say(text)
    origins = Counter(dataset.origins[example.name] for example in examples)
    say(
        f"Recordings: {len(examples)}, subjects: {len({example.subject for example in examples})}, "
        f"seizures: {sum(len(example.seizures) for example in examples)}, "
        f"hours: {sum(example.duration_s for example in examples) / 3600:.1f}. "
        f"Labels from {', '.join(f'{origin} ({count})' for origin, count in origins.most_common())}."
    )
    return dataset


def exit_status(dataset: Dataset) -> int:
    """1 if the work was done without some input that could not be read."""
    if dataset.failures:
        say(f"eegreview: done, but without {len(dataset.failures)} of the recordings. {dataset.failures[0]}")
    return int(bool(dataset.failures))


def choice_words(arguments: argparse.Namespace, *flags: str) -> list[str]:
    """The given lists of names, as they were typed."""
    chosen = {flag: getattr(arguments, flag.replace("-", "_")) for flag in flags}
    return [word for flag, values in chosen.items() if values for word in (f"--{flag}", ",".join(values))]
