"""Training episodes: real EEG spliced, mixed and altered, so that only the seizure gives the label away."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator
from scipy import fft

from eegreview.detectors.rhythm import scenes
from eegreview.detectors.rhythm.features import MIRROR, RATE_HZ, describe
from eegreview.detectors.rhythm.mimics import ARTIFACTS, STATES
from eegreview.detectors.rhythm.network import REGIONS, STRIDE_S
from eegreview.detectors.rhythm.shapes import between
from eegreview.detectors.rhythm.shelves import LabelRun, Shelves
from eegreview.detectors.rhythm.takes import Take, envelope
from eegreview.detectors.rhythm.training_data import FEW_ROWS
from eegreview.jobs import Progress, no_progress
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL

EPISODE_S = 64
_SOURCE_LENGTHS_S = (50, 54, 60, 64, 64, 70, 75, 80)
"""This much real EEG is played in ``EPISODE_S``, which changes its speed."""
_HZ = fft.rfftfreq(EPISODE_S * RATE_HZ, 1 / RATE_HZ).astype(np.float32)
_LOW_CUT = 1 / (1 + (0.5 / np.maximum(_HZ, 0.01)) ** 8)
_TOUCHES = np.array([[name in pair for pair in LONGITUDINAL] for name in ELECTRODES])
_OCCIPITAL = np.isin(ELECTRODES, ("O1", "O2"))

Scene = Callable[[Generator, Shelves, int], Take]
_SEIZURES: dict[Scene, float] = {scenes.seizure: 25, partial(scenes.seizure, few=True): 4.5}
_TRANSPLANTS: dict[Scene, float] = {scenes.transplant: 6, partial(scenes.transplant, ictal=False): 2.5}
_BACKGROUND: dict[Scene, float] = {
    scenes.background: 21,
    partial(scenes.background, few=True): 9,
    scenes.single_on_head: 7,
    scenes.steady_rhythm: 3.5,
    scenes.fieldless_rhythm: 4.5,
    scenes.arousal: 2.5,
    scenes.drowsiness: 3,
    scenes.blinking: 3,
}
_DRAWN: dict[Scene, float] = {
    scenes.drawn_seizure: 0.72,
    partial(scenes.drawn_seizure, few=True): 0.18,
    scenes.drawn_status: 0.1,
}


@dataclass(frozen=True, eq=False)
class Episode:
    rows: np.ndarray
    """Which of the 18 derivations it holds."""
    features: np.ndarray
    """By row, every ``STRIDE_S``-th second and feature."""
    usable: np.ndarray
    labels: np.ndarray

    def thinned(self, rng: Generator) -> np.ndarray:
        """``usable`` with electrodes lost, or as one of the small montages that clinics use."""
        lost = rng.random(len(ELECTRODES)) < rng.choice((0, 0.08, 0.25), p=(0.55, 0.3, 0.15))
        if rng.random() < 0.25:
            lost |= _OCCIPITAL
        kept = ~_TOUCHES[lost].any(axis=0)
        if rng.random() < 0.08:
            kept = np.isin(REGIONS, rng.choice(8, rng.integers(1, 4)))
        thinned = self.usable & kept[self.rows, None]
        return thinned if thinned.any() else self.usable


def make_episodes(
    shelves: Shelves, count: int, drawn: float, rng: Generator, progress: Progress = no_progress
) -> list[Episode]:
    """Episodes of nothing but these shelves and synthetic patterns; the share ``drawn`` has a discharge."""
    shares = (_SEIZURES if shelves.seizures else {}) | (_BACKGROUND if shelves.others else {})
    shares |= _TRANSPLANTS if shelves.seizures and shelves.others else {}
    if shelves.others:
        total = sum(shares.values()) * drawn / (1 - drawn)
        shares |= {scene: share * total for scene, share in _DRAWN.items()}
    kinds, weights = list(shares), np.array(list(shares.values()))
    episodes = []
    for done in range(count if kinds else 0):
        progress(done / count)
        scene = kinds[rng.choice(len(kinds), p=weights / weights.sum())]
        episodes.append(_replay(rng, shelves, scene(rng, shelves, int(rng.choice(_SOURCE_LENGTHS_S))), 1))
    return episodes


def replay_moments(
    shelves: Shelves, moments: Sequence[tuple[LabelRun, int]], rng: Generator
) -> list[Episode]:
    """An episode around each second of background. Half of the single derivations are put on a head."""
    episodes = []
    for run, second in moments:
        seconds, middle = int(rng.choice(_SOURCE_LENGTHS_S)), second + int(rng.integers(-12, 13))
        if run.stretch.has_few_rows and rng.random() < 0.5:
            take = scenes.single_on_head(rng, shelves, seconds, run, middle)
        else:
            take = scenes.around(rng, run, seconds, middle)
        episodes.append(_replay(rng, shelves, take, 0.3))
    return episodes


def _replay(rng: Generator, shelves: Shelves, take: Take, mimics: float) -> Episode:
    """At another speed, among mimics (``mimics`` scales their chance), and through another amplifier."""
    if len(take.rows) > FEW_ROWS:
        if shelves.others and rng.random() < 0.25:
            take.mix_in(rng, scenes.any_head(rng, shelves, len(take.labels)))
        if rng.random() < 0.2:
            take.swap_chains()
    else:
        mimics *= 0.3
    count, rows = EPISODE_S * RATE_HZ, take.rows
    at = ((np.arange(EPISODE_S) + 0.5) * len(take.labels) / EPISODE_S).astype(int)
    labels, usable = take.labels[at], take.usable[rows][:, at]
    spectrum = np.zeros((len(rows), len(_HZ)), np.complex64)
    real = fft.rfft(take.signal_uv[rows], norm="forward")[:, : len(_HZ)]
    spectrum[:, : real.shape[1]] = real
    if (added := _mimics(rng, labels, mimics)).any():
        spectrum += fft.rfft(added[rows], norm="forward") * _LOW_CUT
    signal_uv = fft.irfft(spectrum * _amplifier(rng), count, norm="forward")
    hiss = rng.standard_normal(count + len(rows) * RATE_HZ, np.float32) * between(rng, 0.05, 1)
    signal_uv += sliding_window_view(hiss, count)[::RATE_HZ][: len(rows)]
    features = describe(signal_uv, rows, STRIDE_S).astype(np.float16)
    return Episode(rows, features, usable[:, ::STRIDE_S], labels[::STRIDE_S])


def _mimics(rng: Generator, labels: np.ndarray, chance: float) -> np.ndarray:
    count = EPISODE_S * RATE_HZ
    added = np.zeros((len(MIRROR), count), np.float32)
    if rng.random() < chance * (0.1 if labels.any() else 0.25):
        calm = envelope(EPISODE_S, tuple(np.arange(EPISODE_S) + 0.5), tuple(1 - labels))
        added += STATES[rng.integers(len(STATES))](rng, count) * calm
    if rng.random() < chance * 0.35:
        added += ARTIFACTS[rng.integers(len(ARTIFACTS))](rng, count) * (0.6 if labels.any() else 1)
    return added


def _amplifier(rng: Generator) -> np.ndarray:
    """A gain for each frequency: a tilt, and at times a high or a low cut."""
    gain = (np.maximum(_HZ, 1) / 6) ** float(rng.normal(0, 0.12))
    if rng.random() < 0.3:
        gain /= 1 + (_HZ / rng.uniform(24, 45)) ** int(rng.choice((4, 8, 16)))
    if rng.random() < 0.3:
        gain *= _HZ / np.hypot(_HZ, between(rng, 0.4, 1.6))
    return gain
