"""Training ``rhythm``: each network leaves out a group of subjects, whose scores then set the threshold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from eegreview.detectors.common.options import parse_options
from eegreview.detectors.common.sampling import subject_folds
from eegreview.detectors.contract import Detector, Example, FitOptions, Fitted
from eegreview.detectors.rhythm.episodes import make_episodes
from eegreview.detectors.rhythm.features import RATE_HZ
from eegreview.detectors.rhythm.learning import learn
from eegreview.detectors.rhythm.model import Rhythm, RhythmStage, save_networks
from eegreview.detectors.rhythm.threshold import choose_threshold
from eegreview.detectors.rhythm.training_data import gather
from eegreview.errors import EegReviewError
from eegreview.jobs import Progress


@dataclass(frozen=True)
class RhythmOptions:
    networks: int = field(default=4, metadata={"range": (1, 20)})
    episodes: int = field(default=4000, metadata={"range": (10, 100_000)})
    steps: int = field(default=800, metadata={"range": (1, 1_000_000)})
    """For each network."""
    drawn: float = field(default=0.13, metadata={"range": (0, 0.5)})
    """The share of episodes with a synthetic discharge on real background."""
    marked: float = field(default=0.02, metadata={"range": (0, 0.5)})
    """The share of held-out, seizure-free minutes that may get a candidate."""


def fit(examples: Sequence[Example], folder: Path, options: FitOptions) -> Fitted:
    return fit_with_strangers(examples, folder, options)[0]


def fit_with_strangers(
    examples: Sequence[Example], folder: Path, options: FitOptions
) -> tuple[Fitted, Mapping[str, Detector]]:
    """Also gives, for each subject where there is one, a network that never saw them."""
    chosen = parse_options(RhythmOptions(), options.settings)
    rng = np.random.default_rng(options.seed)
    stretches = gather(examples, options.seed, part_of(options.progress, 0, 0.05))
    if {label for stretch in stretches for label in np.unique(stretch.labels)} != {0, 1}:
        raise EegReviewError("rhythm needs both seizures and background, on channels that name electrodes.")
    group_of = subject_folds(examples, chosen.networks, options.seed)
    groups = [[one for one in stretches if group_of[one.subject] == at] for at in range(chosen.networks)]
    groups = [group for group in groups if group]
    # Leaving out a group must leave both classes to learn from.
    can_leave_out = all(
        sum(any((one.labels == label).any() for one in group) for group in groups) > 1 for label in (0, 1)
    )
    groups = groups if can_leave_out else [stretches]

    networks = []
    strangers: dict[str, Detector] = {}
    # One thread, so that a seed gives the same weights whatever the number of cores.
    with threadpool_limits(1):
        making, learning = part_of(options.progress, 0.05, 0.35), part_of(options.progress, 0.35, 0.95)
        count = max(1, chosen.episodes // len(groups))
        banks = [
            make_episodes(group, count, chosen.drawn, rng, part_of(making, at, at + 1, len(groups)))
            for at, group in enumerate(groups)
        ]
        for number in range(chosen.networks):
            left_out = number % len(groups) if can_leave_out else None
            kept = [bank for at, bank in enumerate(banks) if at != left_out]
            networks.append(
                learn(kept, chosen.steps, rng, part_of(learning, number, number + 1, chosen.networks))
            )
            if left_out is not None:
                alone = Rhythm((RhythmStage("held-out", networks[-1:]),))
                strangers |= {stretch.subject: alone for stretch in groups[left_out]}
    save_networks(networks, folder)
    threshold, how = choose_threshold(examples, strangers, chosen.marked, part_of(options.progress, 0.95, 1))
    return Fitted(threshold, RATE_HZ, notes=(how, _augmentation_note(chosen))), strangers


def part_of(progress: Progress, first: float, last: float, whole: float = 1) -> Progress:
    return lambda share: progress((first + (last - first) * share) / whole)


def _augmentation_note(chosen: RhythmOptions) -> str:
    note = "Synthetic sleep patterns, normal rhythms and artifacts were added onto the real EEG in training."
    if chosen.drawn:
        note += f" So were synthetic ictal discharges, in {chosen.drawn:.0%} of the episodes."
    return note + " No synthetic signal set the threshold or entered a figure."
