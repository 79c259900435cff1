"""Choosing the EEG to learn from, a bounded sample of any amount, and reading it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from eegreview.detectors.contract import Example
from eegreview.detectors.patient import check_enough
from eegreview.signals.stream.input import CHUNK_S, AnalysisInput

_PIECE_S = 32
_SEIZURE_BUDGET_S = 480
_BACKGROUND_BUDGET_S = 1200


@dataclass(frozen=True, order=True)
class LabelledSpan:
    """Whole seconds of one label in one example."""

    example: int
    start_s: int
    stop_s: int
    ictal: bool

    @property
    def seconds(self) -> int:
        return self.stop_s - self.start_s


@dataclass(frozen=True, eq=False)
class PatientData:
    examples: Sequence[Example]
    labels: tuple[str, ...]
    """The derivation in each of the 18 rows; empty where there is none."""
    rate_hz: float
    seizure: list[LabelledSpan]
    background: list[LabelledSpan]
    background_s: list[int]
    """How much each example has, sampled or not."""

    def opened(self, pieces: Sequence[LabelledSpan]) -> Iterator[tuple[AnalysisInput, list[LabelledSpan]]]:
        """The pieces in groups that follow one another in time, each with its open recording."""
        for index, own in groupby(sorted(pieces), lambda piece: piece.example):
            with self.examples[index].open() as eeg:
                starts_s = {start_s for start_s, _ in eeg.spans(CHUNK_S)}
                group: list[LabelledSpan] = []
                for piece in own:
                    if group and (piece.start_s != group[-1].stop_s or piece.start_s in starts_s):
                        yield eeg, group
                        group = []
                    group.append(piece)
                yield eeg, group


def choose_patient_data(examples: Sequence[Example]) -> PatientData:
    """Seizures share their budget equally, and so do the examples' backgrounds, each spread over its time."""
    seizures: list[list[LabelledSpan]] = []
    backgrounds: list[list[LabelledSpan]] = []
    votes: Counter[tuple[int, str]] = Counter()
    rates_hz = []
    for index, example in enumerate(examples):
        with example.open() as eeg:
            runs = list(_runs(index, example, eeg)) if any(eeg.derivations) else []
            backgrounds.append([piece for run in runs for piece in run if not piece.ictal])
            if ictal := [run for run in runs if run[0].ictal]:
                seizures += ictal
                votes.update((row, found.label) for row, found in enumerate(eeg.derivations) if found)
                rates_hz.append(eeg.rate_hz)
    background_s = [seconds_of(pieces) for pieces in backgrounds]
    check_enough(sum(map(seconds_of, seizures)), sum(background_s))
    names = {
        row: label for (row, label), count in reversed(votes.most_common()) if 2 * count >= len(rates_hz)
    }
    return PatientData(
        examples,
        tuple(names.get(row, "") for row in range(len(eeg.derivations))),
        min(rates_hz),
        _share(seizures, _SEIZURE_BUDGET_S),
        _share(backgrounds, _BACKGROUND_BUDGET_S),
        background_s,
    )


def seconds_of(pieces: Sequence[LabelledSpan]) -> int:
    return sum(piece.seconds for piece in pieces)


def spread(pieces: Sequence[LabelledSpan], budget_s: float) -> list[LabelledSpan]:
    """About ``budget_s`` of the pieces, evenly over their order."""
    count = min(len(pieces), math.ceil(len(pieces) * budget_s / max(seconds_of(pieces), 1)))
    return [pieces[(2 * step + 1) * len(pieces) // (2 * count)] for step in range(count)]


def _share(groups: Sequence[list[LabelledSpan]], budget_s: float) -> list[LabelledSpan]:
    """Equal parts of the budget; what a small group cannot use goes to the others."""
    groups = [group for group in groups if group]
    chosen: list[LabelledSpan] = []
    for done, group in enumerate(sorted(groups, key=seconds_of)):
        chosen += spread(group, max(1, (budget_s - seconds_of(chosen)) / (len(groups) - done)))
    return spread(sorted(chosen), 1.2 * budget_s)


def _runs(index: int, example: Example, eeg: AnalysisInput) -> Iterator[list[LabelledSpan]]:
    """Each stretch of one label, cut on a grid that fits the stages' blocks and the engine's chunks."""
    labels = np.nan_to_num(example.labels(eeg.seconds), nan=-1)
    for first_s, last_s in eeg.runs:
        turns_s = np.flatnonzero(np.diff(labels[first_s:last_s])) + first_s + 1
        for start_s, stop_s in pairwise([first_s, *turns_s.tolist(), last_s]):
            if labels[start_s] >= 0:
                cuts_s = {
                    at
                    for step in (_PIECE_S, CHUNK_S)
                    for at in range(start_s - start_s % step + step, stop_s, step)
                }
                edges_s = [start_s, *sorted(cuts_s), stop_s]
                yield [LabelledSpan(index, *span, bool(labels[start_s])) for span in pairwise(edges_s)]
