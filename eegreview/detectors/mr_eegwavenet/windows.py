"""Training windows: a bounded store of EEG, and batches drawn from it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch

from eegreview.detectors.mr_eegwavenet.networks import RATE_HZ
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL

SPEEDS = (0.8, 1.25)
_GAINS = (0.6, 1.6)
_CHAINS = np.arange(16).reshape(4, 4)
_HOLDS = np.array([[name in pair for pair in LONGITUDINAL] for name in ELECTRODES])
_SPARSE_ELECTRODES = ("Fp1", "Fp2", "T7", "T8", "C3", "C4", "O1", "O2")
_SPARSE = np.array([first in _SPARSE_ELECTRODES for first, _ in LONGITUDINAL])
_OCCIPITAL = np.array([second in ("O1", "O2") for _, second in LONGITUDINAL])


@dataclass(frozen=True, eq=False)
class StoredStretch:
    subject: str
    signal_uv: np.ndarray
    """(samples, rows) in float16, with a margin on either side."""
    labels: np.ndarray
    """For each second inside the margins; NaN where it cannot be used."""


class WindowSampler:
    """Draws windows by the label of their middle. A subject counts by the root of their amount of EEG.

    Half of the background comes from the patients, however many other people there are. Otherwise the
    patients' amplifiers would give the label away.
    """

    def __init__(
        self, stretches: Sequence[StoredStretch], window: int, margin_s: int, rng: np.random.Generator
    ) -> None:
        self._stretches, self._window, self._margin_s, self._rng = stretches, window, margin_s, rng
        self._middles, self._shares = [], []
        self._present = np.array([stretch.signal_uv[::RATE_HZ].any(axis=0) for stretch in stretches])
        patients = {stretch.subject for stretch in stretches if (stretch.labels == 1).any()}
        for label in (0, 1):
            middles = [
                (index, second)
                for index, stretch in enumerate(stretches)
                for second in np.flatnonzero(stretch.labels == label)
            ]
            amounts = Counter(stretches[index].subject for index, _ in middles)
            weights = np.array([amounts[stretches[index].subject] for index, _ in middles]) ** -0.5
            group = np.array([stretches[index].subject in patients for index, _ in middles], int)
            weights /= np.bincount(group, weights)[group]
            self._middles.append(np.array(middles))
            self._shares.append(np.cumsum(weights) / weights.sum())
        self.seizure_s = len(self._middles[1])

    def draw(self, labels: np.ndarray, augment: bool) -> torch.Tensor:
        """A window (samples, rows) in µV for each label."""
        if not augment:
            return self._cut(labels, self._window)
        rng, count = self._rng, len(labels)
        length = round(self._window * np.exp(rng.uniform(*np.log(SPEEDS))))
        windows = self._cut(labels, length)
        # Another person's background on top: blinks, muscle and alpha then say nothing about the label.
        overlaid = count // 3
        other = self._cut(np.zeros(overlaid, int), length)
        windows[:overlaid].addcmul_(other, torch.from_numpy(rng.uniform(0.2, 0.7, (overlaid, 1, 1))).float())
        windows = torch.nn.functional.interpolate(
            windows[:, None].permute(0, 3, 1, 2), (1, self._window), mode="bilinear"
        ).permute(0, 2, 3, 1)[:, 0]
        return windows @ torch.from_numpy(np.stack([self._rewiring() for _ in labels]))

    def _cut(self, labels: np.ndarray, length: int) -> torch.Tensor:
        windows = torch.empty(len(labels), length, len(LONGITUDINAL))
        for window, label in zip(windows, labels, strict=True):
            index, second = self._middles[label][
                np.searchsorted(self._shares[label][:-1], self._rng.random())
            ]
            first = int((self._margin_s + second + self._rng.random()) * RATE_HZ) - length // 2
            window.copy_(torch.from_numpy(self._stretches[index].signal_uv[first : first + length]))
        return windows

    def _rewiring(self) -> np.ndarray:
        """A matrix that swaps hemispheres or chains, changes sign and gain, and loses electrodes."""
        rng = self._rng
        chains = _CHAINS[[1, 0, 3, 2]] if rng.random() < 0.5 else _CHAINS
        chains = chains[[2, 3, 0, 1]] if rng.random() < 0.25 else chains
        gains = np.exp(rng.uniform(*np.log(_GAINS)) + rng.normal(0, 0.1, len(LONGITUDINAL))) * rng.choice(
            [-1, 1]
        )
        gains *= ~_HOLDS[rng.random(len(ELECTRODES)) < 0.02].any(axis=0)
        gains *= ~_OCCIPITAL if rng.random() < 0.25 else 1
        gains *= _SPARSE if rng.random() < 0.05 else 1
        # What one database lacks, the windows of all must lack at times.
        gains *= self._present[rng.integers(len(self._present))] if rng.random() < 0.3 else 1
        return (np.eye(len(LONGITUDINAL))[:, [*chains.ravel(), 16, 17]] * gains).astype(np.float32)
