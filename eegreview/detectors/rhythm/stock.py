"""The real EEG from which training episodes are cut: a bounded sample of the examples."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from eegreview.detectors.contract import Example
from eegreview.detectors.rhythm.features import read_signal
from eegreview.recording.model import Progress, no_progress

_LONGEST_S = 300
_SHORTEST_S = 4
_AROUND_SEIZURE_S = 70
_MOST_S = 16 * 3600
"""Of stretches with a seizure, and as much again of those without: 400 MB in all."""


@dataclass(frozen=True, eq=False)
class Stretch:
    """Unbroken, labelled EEG of one subject."""

    subject: str
    dataset: str
    signal_uv: np.ndarray
    usable: np.ndarray
    """For each row and second."""
    labels: np.ndarray

    @property
    def seconds(self) -> int:
        return len(self.labels)


def gather(
    examples: Sequence[Example], rng: np.random.Generator, progress: Progress = no_progress
) -> list[Stretch]:
    """Every labelled second of a small dataset; of a large one a sample that is even over its subjects."""
    chosen: dict[int, list[tuple[int, int]]] = {}
    offers = [
        (index, span, ictal) for index, example in enumerate(examples) for span, ictal in _spans(example)
    ]
    for kind in (True, False):
        turns: dict[str, int] = {}
        ranked = []
        for index, span, ictal in (offers[at] for at in rng.permutation(len(offers))):
            if ictal == kind:
                subject = examples[index].subject
                turns[subject] = turns.get(subject, 0) + 1
                ranked.append((turns[subject], len(ranked), index, span))
        held_s = 0
        for _, _, index, span in sorted(ranked):
            held_s += span[1] - span[0]
            if held_s <= _MOST_S:
                chosen.setdefault(index, []).append(span)
    stretches = []
    for done, (index, spans) in enumerate(sorted(chosen.items())):
        progress(done / len(chosen))
        stretches += _read(examples[index], sorted(spans))
    return stretches


def runs_of(mask: np.ndarray) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _spans(example: Example) -> Iterator[tuple[tuple[int, int], bool]]:
    """Labelled time in pieces, cut so that an onset and an end keep their real surroundings."""
    labels = example.labels(int(example.duration_s))
    near = np.zeros(len(labels), bool)
    for start, stop in runs_of(labels == 1):
        near[max(0, start - _AROUND_SEIZURE_S) : stop + _AROUND_SEIZURE_S] = True
    for part in (near, ~near):
        for start, stop in runs_of(part & ~np.isnan(labels)):
            for first in range(start, stop, _LONGEST_S):
                last = min(first + _LONGEST_S, stop)
                yield (first, last), bool(labels[first:last].any())


def _read(example: Example, spans: Sequence[tuple[int, int]]) -> Iterator[Stretch]:
    with example.open() as source:
        labels = example.labels(source.seconds)
        for first, last in spans:
            for run_start, run_stop in source.runs:
                start, stop = max(first, run_start), min(last, run_stop)
                if stop - start < _SHORTEST_S:
                    continue
                chunk = source.chunk(start, stop)
                if (usable := chunk.usable()).any():
                    signal_uv = np.clip(read_signal(chunk), -6e4, 6e4).astype(np.float16)
                    yield Stretch(example.subject, example.dataset, signal_uv, usable, labels[start:stop])
