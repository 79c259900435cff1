"""Choosing what to train on: a bounded sample of any database, and folds by subject."""

import math
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from eegreview.detectors.contract import Example
from eegreview.jobs import Progress, no_progress, part_of
from eegreview.signals.stream.chunk import Chunk


@dataclass(frozen=True, eq=False)
class Piece:
    """A stretch of an example. ``chunk`` can be read until the next piece is asked for."""

    example: Example
    chunk: Chunk
    labels: np.ndarray
    """For each second of the chunk 1 (seizure), 0 (background) or NaN (unknown)."""


def sample_pieces(
    examples: Sequence[Example],
    budget_s: float,
    *,
    piece_s: int = 120,
    margin_s: int = 0,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Iterator[Piece]:
    """About ``budget_s`` seconds of labelled EEG at most, with one recording open at a time.

    A dataset within the budget is given whole. From a larger one, pieces with and without a seizure get half
    of the budget each, subjects get equal parts of a half, and what one cannot use goes to the others.
    """
    chosen = _choose(examples, budget_s, piece_s, np.random.default_rng(seed))
    for done, index in enumerate(sorted(chosen)):
        progress(done / len(chosen))
        example = examples[index]
        with example.open() as eeg:
            if not any(eeg.derivations):
                continue
            labels = example.labels(eeg.seconds)
            for start_s, stop_s in eeg.spans(piece_s):
                if start_s // piece_s in chosen[index]:
                    yield Piece(example, Chunk(eeg, start_s, stop_s, margin_s), labels[start_s:stop_s])
    progress(1.0)


def sample_patients_and_others(
    examples: Sequence[Example],
    budget_s: float,
    *,
    margin_s: int = 0,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Iterator[Piece]:
    """As ``sample_pieces``, but the subjects with seizures keep half of the budget if they can use it.

    With equal parts for all, hundreds of other people would crowd out the patients' own background, and a
    model would learn to tell the patients' amplifiers from the others.
    """
    patients = {example.subject for example in examples if example.seizures}
    own, others = ([one for one in examples if (one.subject in patients) == side] for side in (True, False))
    own_s, others_s = (sum(example.duration_s for example in group) for group in (own, others))
    own_s = min(own_s, max(budget_s / 2, budget_s - others_s))
    half = own_s / max(1, min(budget_s, own_s + others_s))
    read = partial(sample_pieces, margin_s=margin_s, seed=seed)
    yield from read(own, math.ceil(own_s) + len(own), progress=lambda share: progress(half * share))
    yield from read(others, budget_s - own_s, piece_s=60, progress=part_of(progress, half, 1))


def _choose(
    examples: Sequence[Example], budget_s: float, piece_s: int, rng: np.random.Generator
) -> dict[int, set[int]]:
    """The numbers of the pieces to read, by the index of their example."""
    groups: dict[tuple[bool, str], list[tuple[int, int, int]]] = defaultdict(list)
    for index, example in enumerate(examples):
        labels = example.labels(math.ceil(example.duration_s))
        for number, start_s in enumerate(range(0, len(labels), piece_s)):
            part = labels[start_s : start_s + piece_s]
            if not np.isnan(part).all():
                groups[bool((part == 1).any()), example.subject].append((index, number, len(part)))
    # Each piece gets a turn: first among its class, where subjects alternate, then among both classes.
    queue = []
    for ictal in (True, False):
        turns = []
        for key in sorted(key for key in groups if key[0] == ictal):
            pieces = [groups[key][place] for place in rng.permutation(len(groups[key]))]
            turns += [(place + rng.random(), piece) for place, piece in enumerate(pieces)]
        used_s = 0
        for _, piece in sorted(turns):
            queue.append((used_s, piece))
            used_s += piece[2]
    chosen: dict[int, set[int]] = defaultdict(set)
    for _, (index, number, seconds) in sorted(queue):
        if budget_s <= 0:
            break
        chosen[index].add(number)
        budget_s -= seconds
    return chosen


def subject_folds(examples: Sequence[Example], k: int = 5, seed: int = 0) -> dict[str, int]:
    """A fold for each subject, with each dataset's subjects and seizure time spread evenly over the folds."""
    home: dict[str, str] = {}
    ictal_s: dict[str, float] = defaultdict(float)
    for example in examples:
        home[example.subject] = min(example.dataset, home.get(example.subject, example.dataset))
        ictal_s[example.subject] += sum(stop_s - start_s for start_s, stop_s in example.seizures)
    groups: dict[tuple[bool, str], list[str]] = defaultdict(list)
    for subject, dataset in home.items():
        groups[not ictal_s[subject], dataset].append(subject)

    def rank(subject: str) -> tuple[float, str]:
        draw = np.random.default_rng([seed, zlib.crc32(subject.encode(errors="replace"))]).random()
        return -(ictal_s[subject] + 1) * (1 + draw), subject

    folds: dict[str, int] = {}
    sizes = [0] * k
    for key in sorted(groups):
        counts, loads_s = [0] * k, [0.0] * k
        for subject in sorted(groups[key], key=rank):
            fold = min(zip(counts, map(bool, sizes), loads_s, sizes, range(k), strict=True))[-1]
            folds[subject] = fold
            counts[fold] += 1
            sizes[fold] += 1
            loads_s[fold] += ictal_s[subject]
    return folds
