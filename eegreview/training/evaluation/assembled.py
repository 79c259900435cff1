"""The "assembled" protocol, for stages that compare a window with its own recording.

A clip that is mostly seizure gives them nothing to compare with. So each clip with a seizure is put behind
the seizure-free clips of its subject, as separate segments of one recording.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import cycle

import numpy as np

from eegreview.detectors.contract import Example
from eegreview.recording.model import Recording, sample_range
from eegreview.signals.stream.input import AnalysisInput
from eegreview.timeline.spans import Span

_GAP_S = 120
"""Longer than SzCORE's tolerances, so that a mark in one clip never counts for another."""
_MOST_CLIPS = 32
_LEAST_S = 610
"""Below 10 minutes, a detector may not compare a window with its recording at all."""


@dataclass(frozen=True, eq=False)
class Assembled(Example):
    repeated_s: float = 0.0
    """Up to this time it holds background that an earlier assembled recording has too."""


def assemble(examples: Sequence[Example]) -> list[Example]:
    """One recording a seizure clip, or one in all for a subject without any. Channels must be alike."""
    groups: dict[object, list[Example]] = defaultdict(list)
    for example in examples:
        with example.open() as eeg:
            groups[example.dataset, example.subject, eeg.channels, eeg.setup.bad].append(example)
    assembled: list[Example] = []
    for group in groups.values():
        calm = [example for example in group if not example.seizures][:_MOST_CLIPS]
        lists = [[*calm, example] for example in group if example.seizures] or [calm]
        assembled += [
            _join([*_lead_in(parts, calm), *parts], repeated=number > 0) for number, parts in enumerate(lists)
        ]
    return assembled


def _lead_in(parts: Sequence[Example], calm: Sequence[Example]) -> list[Example]:
    """Repeats of the calm clips that make up ``_LEAST_S``. They have no labels, so no second counts twice."""
    lead_in: list[Example] = []
    supply = cycle([replace(one, known=()) for one in calm])
    while calm and sum(one.duration_s for one in (*lead_in, *parts)) < _LEAST_S:
        lead_in.append(next(supply))
    return lead_in


def _join(parts: Sequence[Example], repeated: bool) -> Assembled:
    offsets_s = np.cumsum([0, *(math.ceil(part.duration_s) + _GAP_S for part in parts[:-1])]).tolist()
    last = parts[-1]
    known = [((0.0, part.duration_s),) if part.known is None else part.known for part in parts]
    return Assembled(
        f"{last.name} (assembled)",
        last.dataset,
        last.subject,
        _shifted([part.seizures for part in parts], offsets_s),
        offsets_s[-1] + last.duration_s,
        partial(_open, parts, offsets_s),
        _shifted(known, offsets_s),
        offsets_s[-1] if repeated else 0.0,
    )


def _shifted(spans: Sequence[Sequence[Span]], offsets_s: Sequence[int]) -> tuple[Span, ...]:
    return tuple(
        (start_s + offset_s, stop_s + offset_s)
        for own, offset_s in zip(spans, offsets_s, strict=True)
        for start_s, stop_s in own
    )


@contextmanager
def _open(parts: Sequence[Example], offsets_s: Sequence[int]) -> Iterator[AnalysisInput]:
    with ExitStack() as stack:
        opened = {opener: stack.enter_context(opener()) for opener in {part.open for part in parts}}
        sources = [opened[part.open] for part in parts]
        yield AnalysisInput(_Joined([eeg.recording for eeg in sources], offsets_s), sources[-1].setup)


class _Joined(Recording):
    format = "assembled"

    def __init__(self, parts: Sequence[Recording], offsets_s: Sequence[int]) -> None:
        self._parts = list(zip(parts, offsets_s, strict=True))
        self.path, self.channels, self.start = parts[-1].path, parts[-1].channels, None
        self.segments = _shifted([part.segments for part in parts], offsets_s)

    def read(self, indices: Sequence[int], start_s: float, stop_s: float) -> list[np.ndarray]:
        wanted = [sample_range(start_s, stop_s, self.channels[index].rate_hz) for index in indices]
        rows = [np.full(len(samples), np.nan, np.float32) for samples in wanted]
        for part, offset_s in self._parts:
            if start_s < offset_s + part.duration_s and stop_s > offset_s:
                for row, held in zip(
                    rows, part.read(indices, start_s - offset_s, stop_s - offset_s), strict=True
                ):
                    count = min(len(row), len(held))
                    np.copyto(row[:count], held[:count], where=~np.isnan(held[:count]))
        return rows
