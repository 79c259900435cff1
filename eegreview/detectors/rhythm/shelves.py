"""The real EEG of a group of subjects, sorted for drawing seizures and background from it at random."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from eegreview.detectors.rhythm.training_data import LabelledEeg
from eegreview.timeline.spans import runs_of

_SHORTEST_BACKGROUND_S = 4


class LabelRun(NamedTuple):
    """Seconds of a stretch that share a label."""

    stretch: LabelledEeg
    start: int
    stop: int


class Shelf:
    """Draws runs of one label, so that no subject, dataset or long run drowns the others."""

    def __init__(self, stretches: Iterable[LabelledEeg], label: int) -> None:
        self.runs = [
            LabelRun(stretch, start, stop)
            for stretch in stretches
            for start, stop in runs_of(stretch.labels == label)
            if label or stop - start >= _SHORTEST_BACKGROUND_S
        ]
        self._subjects = np.array([run.stretch.subject for run in self.runs], str)
        self._weights = np.sqrt([run.stop - run.start for run in self.runs])
        for names, evenness in ((self._subjects, 0.6), ([run.stretch.dataset for run in self.runs], 0.3)):
            totals: dict[str, float] = defaultdict(float)
            for name, weight in zip(names, self._weights, strict=True):
                totals[name] += weight
            self._weights /= [totals[name] ** evenness for name in names]

    def __len__(self) -> int:
        return len(self.runs)

    def holds(self, subject: str | None) -> bool:
        return subject is not None and subject in self._subjects

    def draw(self, rng: Generator, subject: str | None = None) -> LabelRun:
        """A run of ``subject`` if there is one, or else anyone's."""
        weights = self._weights * (self._subjects == subject) if self.holds(subject) else self._weights
        return self.runs[rng.choice(len(weights), p=weights / weights.sum())]


class Shelves:
    """Where the data lack a kind of EEG, its shelf is the next best. All but ``few`` prefer whole heads."""

    def __init__(self, stretches: Sequence[LabelledEeg]) -> None:
        ill = {one.subject for one in stretches if one.labels.any()}
        heads = [one for one in stretches if not one.has_few_rows]
        few = [one for one in stretches if one.has_few_rows]
        patients = Shelf((one for one in heads if one.subject in ill), 0)
        others = Shelf((one for one in heads if one.subject not in ill), 0)
        self.few = Shelf(few, 0)
        self.patients = patients or others or self.few
        self.others = others or self.patients
        self.few_seizures = Shelf(few, 1)
        self.seizures = Shelf(heads, 1) or self.few_seizures
