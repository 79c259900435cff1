"""The candidates of scored recordings, each described against its own person's background."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from eegreview.jobs import Progress, no_progress
from eegreview.review.likeness.bands import BACKGROUND_PIECES, BandedStretch, UsualEeg, in_bands
from eegreview.review.likeness.description import NO_EEG
from eegreview.review.likeness.stretch import SHORTEST_S, Stretch, stretch_of
from eegreview.timeline.spans import runs_of
from eegreview.training.evaluation.scored import ScoredExample


@dataclass(frozen=True, eq=False)
class LabelledCandidate:
    probability: float
    tangent: np.ndarray
    """As in its ``Description``."""
    seizures: frozenset[tuple[str, int]] = frozenset()
    """Those that it touches, by recording and number. A false candidate has none."""


@dataclass(frozen=True, eq=False)
class Person:
    """One subject's whole-head recordings in one dataset."""

    name: str
    seizures: int
    candidates: list[LabelledCandidate]
    background: list[np.ndarray]
    """The tangent vectors of pieces without seizure."""


def described_people(outcomes: Sequence[ScoredExample], progress: Progress = no_progress) -> list[Person]:
    """Each against their own usual EEG, as in a review of their recording."""
    recordings: dict[str, list[ScoredExample]] = defaultdict(list)
    for one in outcomes:
        if one.whole_head and one.repeated_s < one.example.duration_s:
            recordings[f"{one.example.dataset} {one.example.subject}"].append(one)
    people = []
    for done, (name, own) in enumerate(sorted(recordings.items())):
        progress(done / len(recordings))
        candidates, background = [], []
        if marked := [one for one in own if one.marks]:
            calm = _pieces(own, [one.background for one in own])
            pieces = calm or _pieces(own, [~np.isnan(one.probability) for one in own])
            usual = UsualEeg.of(pieces) if pieces else None
            candidates = [found for one in marked for found in _candidates(one, usual)]
            background = [usual.tangent_vector(piece) for piece in calm] if usual else []
        people.append(Person(name, sum(len(one.example.seizures) for one in own), candidates, background))
    return people


def _pieces(outcomes: Sequence[ScoredExample], masks: Sequence[np.ndarray]) -> list[BandedStretch]:
    """Spread over the seconds in ``masks``."""
    pieces = [
        (at, (start, start + SHORTEST_S))
        for at, mask in enumerate(masks)
        for first, last in runs_of(mask)
        for start in range(int(first), int(last) - SHORTEST_S + 1, SHORTEST_S)
    ]
    chosen: dict[int, list[Stretch]] = defaultdict(list)
    for step in np.linspace(0, len(pieces) - 1, min(len(pieces), BACKGROUND_PIECES)).astype(int):
        chosen[pieces[step][0]].append(pieces[step][1])
    found: list[BandedStretch] = []
    for at, stretches in chosen.items():
        with outcomes[at].example.open() as eeg:
            found += filter(None, (in_bands(eeg, stretch) for stretch in stretches))
    return found


def _candidates(outcome: ScoredExample, usual: UsualEeg | None) -> Iterator[LabelledCandidate]:
    """Without those on time whose label is unknown."""
    example = outcome.example
    with example.open() as eeg:
        for start_s, stop_s in outcome.marks:
            seconds = slice(int(start_s), int(np.ceil(stop_s)))
            touched = frozenset(
                (example.name, number)
                for number, (first_s, last_s) in enumerate(example.seizures)
                if start_s < last_s and stop_s > first_s
            )
            if touched or outcome.background[seconds].any():
                own = in_bands(eeg, stretch_of(start_s, stop_s, outcome.probability, eeg.runs))
                tangent = usual.tangent_vector(own) if usual and own else NO_EEG.tangent
                yield LabelledCandidate(float(np.nanmax(outcome.probability[seconds])), tangent, touched)
