"""Training ``rhythm``: each network leaves out a group of subjects, whose scores then set the threshold."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from threadpoolctl import threadpool_limits

from eegreview.detectors.contract import Example, FitOptions, Fitted
from eegreview.detectors.options import parse_options
from eegreview.detectors.rhythm.episodes import make_episodes
from eegreview.detectors.rhythm.features import RATE_HZ
from eegreview.detectors.rhythm.learning import learn
from eegreview.detectors.rhythm.model import MARGIN_S, Networks, log_odds, logistic, save_networks
from eegreview.detectors.rhythm.stock import Stretch, gather
from eegreview.detectors.sampling import subject_folds
from eegreview.detectors.thresholds import Thresholds
from eegreview.errors import EegReviewError
from eegreview.recording.model import Progress

_MINUTE_S = 60
_FEWEST_MINUTES = 20
_THRESHOLD_RANGE = (0.2, 0.99)


@dataclass(frozen=True)
class Options:
    networks: int = field(default=5, metadata={"range": (1, 20)})
    episodes: int = field(default=3500, metadata={"range": (10, 100_000)})
    steps: int = field(default=400, metadata={"range": (1, 1_000_000)})
    """For each network."""
    drawn: float = field(default=0.12, metadata={"range": (0, 0.5)})
    """The share of episodes with a synthetic discharge on real background."""
    marked: float = field(default=0.02, metadata={"range": (0, 0.5)})
    """The share of held-out, seizure-free minutes in which one network may reach the threshold."""


def fit(examples: Sequence[Example], folder: Path, options: FitOptions) -> Fitted:
    chosen = parse_options(Options(), options.settings)
    rng = np.random.default_rng(options.seed)

    def part(first: float, last: float, number: int = 0, count: int = 1) -> Progress:
        return lambda share: options.progress(first + (last - first) * (number + share) / count)

    stretches = gather(examples, rng, part(0, 0.1))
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

    networks, peaks = [], []
    # One thread, so that a seed gives the same weights whatever the number of cores.
    with threadpool_limits(1):
        count = max(1, chosen.episodes // len(groups))
        banks = [
            make_episodes(group, count, chosen.drawn, rng, part(0.1, 0.4, number, len(groups)))
            for number, group in enumerate(groups)
        ]
        for number in range(chosen.networks):
            left_out = number % len(groups) if can_leave_out else None
            kept = [bank for at, bank in enumerate(banks) if at != left_out]
            networks.append(learn(kept, chosen.steps, rng, part(0.4, 1, number, chosen.networks)))
            if left_out is not None:
                peaks += minute_peaks(networks[-1:], groups[left_out])
    save_networks(networks, folder)
    threshold, how = _threshold(peaks, chosen.marked)
    return Fitted(threshold, RATE_HZ, notes=(how, _augmentation_note(chosen)))


def minute_peaks(networks: Networks, stretches: Sequence[Stretch]) -> list[float]:
    """For each whole minute away from seizures, the highest probability that lasts a candidate's length."""
    peaks = []
    for stretch in stretches:
        if stretch.seconds >= _MINUTE_S and not stretch.labels.any():
            signal_uv = np.pad(stretch.signal_uv, ((0, 0), (MARGIN_S * RATE_HZ,) * 2), mode="reflect")
            usable = np.pad(stretch.usable, ((0, 0), (MARGIN_S,) * 2), mode="symmetric")
            probability = np.nan_to_num(logistic(log_odds(networks, signal_uv.astype(np.float32), usable)[0]))
            minutes = probability[: stretch.seconds // _MINUTE_S * _MINUTE_S].reshape(-1, _MINUTE_S)
            held = sliding_window_view(minutes, round(Thresholds().shortest_s), axis=1).min(axis=2)
            peaks += held.max(axis=1).tolist()
    return peaks


def _threshold(peaks: Sequence[float], marked: float) -> tuple[float, str]:
    if len(peaks) < _FEWEST_MINUTES:
        return 0.5, "There was too little held-out background to choose a threshold, so it is one half."
    threshold = round(float(np.clip(np.quantile(peaks, 1 - marked), *_THRESHOLD_RANGE)), 2)
    reached = sum(peak >= threshold for peak in peaks)
    return threshold, (
        f"The threshold is set for few false marks: networks reached it in {reached} of {len(peaks)} "
        "seizure-free minutes of training subjects that they had not seen."
    )


def _augmentation_note(chosen: Options) -> str:
    note = "Synthetic sleep patterns, normal rhythms and artifacts were added onto the real EEG in training."
    if chosen.drawn:
        note += f" So were synthetic ictal discharges, in {chosen.drawn:.0%} of the episodes."
    return note + " No synthetic signal set the threshold or entered a figure."
