"""Training ``rhythm``. Each member, a network and a set of trees, leaves out one group of subjects.

What a member wrongly takes for seizures in that group is replayed to the others, and sets the threshold.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.random import Generator
from threadpoolctl import threadpool_limits

from eegreview.detectors.common.options import parse_options
from eegreview.detectors.common.sampling import subject_folds
from eegreview.detectors.contract import Example, FitOptions, Fitted
from eegreview.detectors.rhythm import held_out, model, trees
from eegreview.detectors.rhythm.episodes import Episode, make_episodes, replay_moments
from eegreview.detectors.rhythm.features import RATE_HZ
from eegreview.detectors.rhythm.learning import Learner
from eegreview.detectors.rhythm.scoring import Ensemble
from eegreview.detectors.rhythm.shelves import Shelves
from eegreview.detectors.rhythm.training_data import LabelledEeg, gather
from eegreview.errors import EegReviewError
from eegreview.jobs import Progress, part_of

_MINING_AT = (0.35, 0.6)
"""The shares of the networks' training after which hard minutes are looked for."""


@dataclass(frozen=True)
class RhythmOptions:
    networks: int = field(default=4, metadata={"range": (1, 20)})
    """The number of members."""
    episodes: int = field(default=6000, metadata={"range": (10, 100_000)})
    steps: int = field(default=800, metadata={"range": (1, 1_000_000)})
    """For each network."""
    trees: int = field(default=400, metadata={"range": (1, 10_000)})
    """For each member."""
    drawn: float = field(default=0.19, metadata={"range": (0, 0.5)})
    """The share of the other episodes with a synthetic discharge on real background."""
    mined: float = field(default=0.12, metadata={"range": (0, 0.5)})
    """The share of episodes that replay hard minutes."""
    marked: float = field(default=0.01, metadata={"range": (0, 0.5)})
    """The share of held-out, seizure-free minutes in which one member alone may give a candidate."""


@dataclass(eq=False)
class _Group:
    """Some subjects. Their episodes hold no one else's EEG, so a member can leave them out altogether."""

    stretches: list[LabelledEeg]
    episodes: list[Episode] = field(default_factory=list)


@dataclass(eq=False)
class _Member:
    taught: list[_Group]
    left_out: _Group | None
    learner: Learner


def fit(examples: Sequence[Example], folder: Path, options: FitOptions) -> Fitted:
    chosen = parse_options(RhythmOptions(), options.settings)
    rng, progress = np.random.default_rng(options.seed), options.progress
    stretches = gather(examples, options.seed, part_of(progress, 0, 0.05))
    if not (Shelves(stretches).seizures and Shelves(stretches).others):
        raise EegReviewError("rhythm needs both seizures and background, on channels that name electrodes.")
    groups = _groups(stretches, subject_folds(examples, chosen.networks, options.seed))

    # One thread, so that a seed gives the same weights whatever the number of cores.
    with threadpool_limits(1):
        count = max(1, round(chosen.episodes * (1 - chosen.mined) / len(groups)))
        for group, part in zip(groups, _parts(progress, 0.05, 0.3, len(groups)), strict=True):
            group.episodes = make_episodes(Shelves(group.stretches), count, chosen.drawn, rng, part)
        members = []
        for number in range(chosen.networks):
            left_out = groups[number % len(groups)] if len(groups) > 1 else None
            taught = [group for group in groups if group is not left_out]
            episodes = [episode for group in taught for episode in group.episodes]
            members.append(_Member(taught, left_out, Learner(episodes, chosen.steps, rng)))
        _train_networks(members, round(chosen.episodes * chosen.mined), rng, part_of(progress, 0.3, 0.75))
        alone = _add_trees(members, groups, chosen.trees, rng, part_of(progress, 0.75, 0.97))
        minutes = [
            minute
            for member, own in zip(members[: len(groups)], alone, strict=False)
            if member.left_out
            for minute in held_out.score_minutes(own, member.left_out.stretches)
        ]
    model.save(Ensemble([one.networks[0] for one in alone], [one.trees[0] for one in alone]), folder)
    threshold, origin, how = held_out.choose_threshold(minutes, chosen.marked)
    return Fitted(threshold, RATE_HZ, {"format": model.FORMAT}, (how, _augmentation_note(chosen)), origin)


def _groups(stretches: list[LabelledEeg], group_of: dict[str, int]) -> list[_Group]:
    """One group in all, where leaving any out would leave only seizures or only background to learn from."""
    numbers = sorted({group_of[one.subject] for one in stretches})
    groups = [_Group([one for one in stretches if group_of[one.subject] == number]) for number in numbers]
    shelves = [Shelves(group.stretches) for group in groups]
    spare = min(sum(bool(one.seizures) for one in shelves), sum(bool(one.others) for one in shelves)) > 1
    return groups if spare else [_Group(stretches)]


def _train_networks(members: Sequence[_Member], mined: int, rng: Generator, progress: Progress) -> None:
    count = mined // len(_MINING_AT) // len(members)
    for begun, share in zip((0, *_MINING_AT), (*_MINING_AT, 1), strict=True):
        for member, part in zip(members, _parts(progress, begun, share, len(members)), strict=True):
            member.learner.advance(share, part)
        for member in members if share < 1 and count else ():
            progress(share)
            if group := member.left_out:
                minutes = held_out.score_minutes(Ensemble([member.learner.weights]), group.stretches)
                hard = replay_moments(Shelves(group.stretches), held_out.draw_hard(minutes, count, rng), rng)
                group.episodes += hard
                for other in members:
                    if group in other.taught:
                        other.learner.add(hard)


def _add_trees(
    members: Sequence[_Member], groups: Sequence[_Group], count: int, rng: Generator, progress: Progress
) -> list[Ensemble]:
    """Each member as a model of its own."""
    moments = {}
    for done, group in enumerate(groups):
        progress(0.4 * done / len(groups))
        moments[group] = [trees.of_episode(episode, rng) for episode in group.episodes]
        patients = {one.subject for one in group.stretches if one.labels.any()}
        moments[group] += [trees.of_stretch(one, one.subject in patients, rng) for one in group.stretches]
    alone = []
    for member, part in zip(members, _parts(progress, 0.4, 1, len(members)), strict=True):
        taught = [one for group in member.taught for one in moments[group]]
        grown = trees.grow(taught, count, int(rng.integers(2**30)), part)
        alone.append(Ensemble([member.learner.weights], [grown]))
    return alone


def _parts(progress: Progress, first: float, last: float, count: int) -> list[Progress]:
    edges = np.linspace(first, last, count + 1).tolist()
    return [part_of(progress, *edges[at : at + 2]) for at in range(count)]


def _augmentation_note(chosen: RhythmOptions) -> str:
    note = "Synthetic sleep patterns, normal rhythms and artifacts were added onto the real EEG in training."
    if chosen.drawn:
        share = chosen.drawn * (1 - chosen.mined)
        note += f" So were synthetic ictal discharges, in {share:.0%} of the episodes."
    return note + " No synthetic signal set the threshold or entered a figure."
