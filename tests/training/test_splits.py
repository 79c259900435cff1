from collections import Counter

import numpy as np
import pytest

from eegreview.detectors.common.sampling import sample_pieces, subject_folds
from eegreview.errors import EegReviewError
from eegreview.training.data.splits import make_splits
from eegreview.training.evaluation.assembled import assemble
from tests.training.builders import example

EXAMPLES = [
    *(example(f"p{number}", [(0, 10 + 7 * number)], dataset="one") for number in range(11)),
    *(example(f"p{number}", [(0, 10)], dataset="repeat") for number in range(4)),
    *(example(f"q{number}", [(0, 30)], dataset="two") for number in range(5)),
    *(example(f"v{number}", dataset="calm") for number in range(10)),
]


@pytest.mark.parametrize(("folds", "count"), [(5, 5), (None, 26), (100, 26)])
def test_everybody_is_tested_once_by_a_model_that_never_saw_them(folds, count):
    splits = make_splits(EXAMPLES, folds)
    assert len(splits) == count
    assert Counter(one for split in splits for one in split.test) == Counter(EXAMPLES)
    for split in splits:
        assert not {one.subject for one in split.train} & {one.subject for one in split.test}


def test_folds_are_even_and_depend_on_the_seed_alone():
    folds = subject_folds(EXAMPLES)
    assert folds == subject_folds(EXAMPLES[::-1]) != subject_folds(EXAMPLES, seed=1)
    for letter, sizes in (("p", {2, 3}), ("q", {1}), ("v", {2})):
        assert set(Counter(fold for subject, fold in folds.items() if subject[0] == letter).values()) == sizes


def test_datasets_that_share_subjects_are_still_split_by_subject():
    assert len(make_splits(EXAMPLES, train_on=["one"], test_on=["two"])) == 1
    for split in make_splits(EXAMPLES, train_on=["one"], test_on=["repeat"]):
        assert not {one.subject for one in split.train} & {one.subject for one in split.test}
    with pytest.raises(EegReviewError, match="calm, one, repeat, two"):
        make_splits(EXAMPLES, train_on=["three"])


def test_a_small_dataset_is_sampled_whole():
    one = example(seizures=[(100, 130)], duration_s=250)
    pieces = list(sample_pieces([one], 1000))
    assert np.array_equal(np.concatenate([piece.labels for piece in pieces]), one.labels(250))


def test_a_large_dataset_is_sampled_evenly_within_the_budget():
    examples = [example("long", [(0, 1200)], 12_000), example("short", [(0, 240)], 1200)]
    examples.append(example("unseen", duration_s=1200, known=()))

    def taken(seed):
        pieces = sample_pieces(examples, 960, seed=seed)
        return [(piece.example.subject, piece.labels.max(), piece.chunk.start_s) for piece in pieces]

    assert Counter(piece[:2] for piece in taken(0)) == {
        (who, label): 2 for who in ("long", "short") for label in (0, 1)
    }
    assert taken(0) == taken(0) != taken(1)


def test_assembling_puts_each_seizure_behind_its_subjects_background():
    calm, first = example(duration_s=300), example(seizures=[(10, 25)], duration_s=30)
    found = assemble([first, calm, example(seizures=[(0, 5)], duration_s=20), example("b", duration_s=9)])
    assert [(one.subject, one.seizures, one.repeated_s) for one in found] == [
        ("a", ((850, 865),), 0),
        ("a", ((840, 845),), 840),
        ("b", (), 0),
    ]
    with found[0].open() as joined, first.open() as clip:
        assert joined.recording.segments == ((0, 300), (420, 720), (840, 870))
        assert found[0].known == joined.recording.segments[1:]  # the first only makes up the length
        samples = joined.recording.read_channel(1, 839, 870)
        assert np.isnan(samples[:20]).all()
        assert np.array_equal(samples[20:], clip.recording.read_channel(1, 0, 30))
