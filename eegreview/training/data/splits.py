"""Splits by subject: nobody is ever on both sides."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from eegreview.detectors.common.sampling import subject_folds
from eegreview.detectors.contract import Example
from eegreview.errors import EegReviewError

__all__ = ["Split", "make_splits", "of_datasets", "subject_folds", "training_examples"]


@dataclass(frozen=True)
class Split:
    train: tuple[Example, ...]
    test: tuple[Example, ...]


def of_datasets(examples: Sequence[Example], datasets: Collection[str]) -> list[Example]:
    """The examples of the named datasets; all of them if none is named."""
    present = sorted({example.dataset for example in examples})
    for name in datasets:
        if name not in present:
            raise EegReviewError(f"There is no dataset {name!r}. The folder holds {', '.join(present)}.")
    return [example for example in examples if not datasets or example.dataset in datasets]


def training_examples(
    examples: Sequence[Example], train_on: Collection[str] = (), leave_out: Collection[str] = ()
) -> list[Example]:
    """Those of the datasets ``train_on``, or of all, less those of the datasets ``leave_out``."""
    of_datasets(examples, leave_out)  # a misspelt name must not pass for a source that was left out
    return [example for example in of_datasets(examples, train_on) if example.dataset not in leave_out]


def make_splits(
    examples: Sequence[Example],
    folds: int | None = 5,
    seed: int = 0,
    train_on: Collection[str] = (),
    test_on: Collection[str] = (),
    leave_out: Collection[str] = (),
) -> list[Split]:
    """``folds`` splits, or one a subject for None. One is enough where the datasets share no subject."""
    train, test = training_examples(examples, train_on, leave_out), of_datasets(examples, test_on)
    if not {example.subject for example in train} & {example.subject for example in test}:
        return [Split(tuple(train), tuple(test))]
    count = len({example.subject for example in examples})
    fold_of = subject_folds(examples, min(folds or count, count), seed)
    return [
        Split(
            tuple(example for example in train if fold_of[example.subject] != fold),
            tuple(example for example in test if fold_of[example.subject] == fold),
        )
        for fold in sorted({fold_of[example.subject] for example in test})
    ]
