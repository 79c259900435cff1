"""From features to the log-odds of a seizure: the mean of a few networks and as many sets of trees."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import lightgbm
import numpy as np
from scipy.ndimage import maximum_filter1d

from eegreview.detectors.rhythm import network
from eegreview.detectors.rhythm.summary import summarise

ENOUGH_ROWS = 10
_SMOOTHING = np.hanning(9)[1:-1].astype(np.float32) / 4
REACH_S = network.REACH_S + len(_SMOOTHING) // 2 * network.STRIDE_S
"""The log-odds of a second depend on the features of this many seconds on either side."""
_SUREST = 6.0
"""Log-odds are capped before smoothing, so that a clear seizure does not spill far over its ends."""
_BEYOND_BRAIN_UV = (800, 1600)
_SWING_DOUBT = 2.0

Weights = Mapping[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Ensemble:
    """A model of format 2. It reads every other second."""

    networks: Sequence[Weights]
    trees: Sequence[lightgbm.Booster] = ()
    hop_s: int = network.STRIDE_S

    def log_odds(self, described: np.ndarray, usable: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, ...]:
        """For each step, and for each row and step. ``REACH_S`` at either end is only context."""
        odds, evidence = self._by_networks(described, usable, rows)
        if self.trees:
            inner = slice(network.REACH_S // self.hop_s, -network.REACH_S // self.hop_s)
            summary = summarise(described, usable, rows, inner)
            votes = [trees.predict(summary, raw_score=True, num_threads=1) for trees in self.trees]
            odds[inner] = (odds[inner] + np.mean(votes, axis=0)) / 2
        # With little to go on, a model falls back on training, where seizures are far too common.
        odds -= np.interp(usable.sum(axis=0), (1, 2, ENOUGH_ROWS), (1.5, 1, 0))
        return np.convolve(np.minimum(odds, _SUREST), _SMOOTHING, "same"), evidence

    def doubt(self, signal_uv: np.ndarray, usable: np.ndarray) -> np.ndarray:
        """Log-odds to take off each second for swings too large for a brain, as when electrodes are moved.

        Training may never have met them. The amount is bounded, so a clear seizure survives its convulsion,
        and the third largest row decides, so one bad electrode costs nothing.
        """
        peaks_uv = np.abs(signal_uv).reshape(*usable.shape, -1).max(axis=2) * usable
        third_uv = np.sort(maximum_filter1d(peaks_uv, 5, axis=1), axis=0)[-3:][0]
        return np.convolve(
            np.interp(third_uv, _BEYOND_BRAIN_UV, (0, _SWING_DOUBT)), np.hanning(15) / 7, "same"
        )

    def _by_networks(self, described: np.ndarray, usable: np.ndarray, rows: np.ndarray) -> list[np.ndarray]:
        present = usable[None, :, :, None].astype(np.float32)
        outputs = [
            network.forward(weights, described[None], present, rows, hop_s=self.hop_s)
            for weights in self.networks
        ]
        return [np.mean([output[part][0] for output in outputs], axis=0) for part in (0, 1)]


@dataclass(frozen=True, eq=False)
class NetworksAlone(Ensemble):
    """A model of format 1, as users trained them with the first release. It reads every second."""

    hop_s: int = 1

    def log_odds(self, described: np.ndarray, usable: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, ...]:
        odds, evidence = self._by_networks(described, usable, rows)
        # Odd and even seconds never meet in the network: this joins the two readings.
        odds = np.convolve(odds, np.array([0.25, 0.5, 0.25], np.float32), "same")
        return odds - np.interp(usable.sum(axis=0), (2, ENOUGH_ROWS), (1, 0)), evidence

    def doubt(self, signal_uv: np.ndarray, usable: np.ndarray) -> np.ndarray:
        return np.zeros(usable.shape[1])
