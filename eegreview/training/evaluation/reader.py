"""A simulated reader, who takes the top of the queue, decides it rightly, and goes on until all is found.

Each patient's queue holds their own candidates and the false ones of everybody who has no seizure. Those
come from other heads and amplifiers, which a likeness could exploit, so two controls go with it.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from eegreview.jobs import Progress, no_progress
from eegreview.review.likeness.order import odds, votes
from eegreview.training.evaluation.metrics import Figures
from eegreview.training.evaluation.queues import LabelledCandidate, Person

GOALS = {"90 %": 0.9, "all": 1.0}
QUEUES = {
    "mixed": "Own and others' false candidates",
    "own": "Control: own only, so one head and amplifier",
    "others": "Others' only",
    "disguised": "Control: others' only, seizures disguised",
}
_SHUFFLES = 100
_RESAMPLES = 2000


def likely_order(queue: Sequence[LabelledCandidate]) -> Iterator[LabelledCandidate]:
    """As the reader meets them. Equals keep their order."""
    tangents = np.array([one.tangent for one in queue])
    probability = np.array([one.probability for one in queue])
    votes_for, votes_against = np.zeros((2, len(queue)))
    waiting = np.ones(len(queue), bool)
    for _ in queue:
        at = int(np.where(waiting, odds(probability, votes_for, votes_against), -1).argmax())
        yield queue[at]
        waiting[at] = False
        tally = votes_for if queue[at].seizures else votes_against
        tally += votes(tangents, tangents[at : at + 1])[:, 0]


def effort(order: Iterable[LabelledCandidate], seizures: int) -> np.ndarray:
    """The candidates read, and the false ones among them, for each of ``GOALS``: of shape (goals, 2)."""
    found: set[tuple[str, int]] = set()
    steps: list[tuple[int, int]] = []
    false = 0
    for read, one in enumerate(order, 1):
        false += not one.seizures
        found |= one.seizures
        steps += [(read, false)] * (len(found) - len(steps))
        if len(found) == seizures:
            break
    return np.array([steps[math.ceil(share * seizures - 1e-9) - 1] for share in GOALS.values()], float)


def simulate_reader(people: Sequence[Person], progress: Progress = no_progress) -> Figures:
    """Sums over the patients. Only seizures that a candidate touches can be found, in any order."""
    others = [one for person in people if not person.seizures for one in person.candidates]
    patients = [person for person in people if _reached(person)]
    efforts: dict[str, dict[str, dict[str, np.ndarray]]] = {kind: {} for kind in QUEUES}
    for done, patient in enumerate(patients):
        progress(done / len(patients))
        for kind, queue in _queues(patient, others).items():
            efforts[kind][patient.name] = _efforts(queue, _reached(patient))
    return {
        "patients": len(patients),
        "seizures": sum(person.seizures for person in people),
        "seizures_with_candidate": sum(map(_reached, patients)),
        "own_false": sum(not one.seizures for patient in patients for one in patient.candidates),
        "others_false": len(others),
        "queues": {kind: _summary(own) for kind, own in efforts.items() if own},
    }


def _reached(person: Person) -> int:
    return len({seizure for one in person.candidates for seizure in one.seizures})


def _queues(patient: Person, others: list[LabelledCandidate]) -> dict[str, list[LabelledCandidate]]:
    """A disguised seizure keeps its probability and looks like a piece of the patient's background."""
    true = [one for one in patient.candidates if one.seizures]
    looks = cycle(patient.background)
    disguised = [replace(one, tangent=next(looks)) for one in true] if patient.background else true
    queues = (patient.candidates + others, patient.candidates, true + others, disguised + others)
    return dict(zip(QUEUES, queues, strict=True))


def _efforts(queue: list[LabelledCandidate], seizures: int) -> dict[str, np.ndarray]:
    """Clips share no clock, so the order by time is the mean of random ones. Ties fall at random too."""
    random = np.random.default_rng(0)
    shuffled = [[queue[at] for at in random.permutation(len(queue))] for _ in range(_SHUFFLES)]
    ranked = sorted(shuffled[0], key=lambda one: -one.probability)
    return {
        "time": np.mean([effort(order, seizures) for order in shuffled], axis=0),
        "probability": effort(ranked, seizures),
        "likely": effort(likely_order(ranked), seizures),
    }


def _summary(patients: dict[str, dict[str, np.ndarray]]) -> Figures:
    goals = {}
    for at, goal in enumerate(GOALS):
        orders = next(iter(patients.values()))
        counts = {order: np.array([own[order][at] for own in patients.values()]) for order in orders}
        before, after = counts["probability"][:, 1], counts["likely"][:, 1]
        goals[goal] = {
            "read": {order: round(float(own[:, 0].sum())) for order, own in counts.items()},
            "false": {order: round(float(own[:, 1].sum())) for order, own in counts.items()},
            "saved": float(1 - after.sum() / before.sum()) if before.any() else None,
            "saved_interval": _saved_interval(before, after),
            "patients_better": int((after < before).sum()),
            "patients_worse": int((after > before).sum()),
            "false_by_patient": {
                name: {"probability": int(one), "likely": int(other)}
                for name, one, other in zip(patients, before, after, strict=True)
            },
        }
    return goals


def _saved_interval(before: np.ndarray, after: np.ndarray) -> list[float] | None:
    """Of 95 %, by resampling the patients. None unless two of them had anything to save."""
    if np.count_nonzero(before) < 2:
        return None
    drawn = np.random.default_rng(0).integers(len(before), size=(_RESAMPLES, len(before)))
    sums_before, sums_after = before[drawn].sum(axis=1), after[drawn].sum(axis=1)
    saved = (sums_before - sums_after) / np.maximum(sums_before, 1)
    return [float(end) for end in np.quantile(saved, [0.025, 0.975])]
