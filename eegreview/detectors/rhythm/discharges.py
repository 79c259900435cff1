"""Synthetic ictal discharges, added onto real background in a small share of the training episodes.

A few dozen patients show few of the places, paces and waveforms that seizures have. These teach what the
textbooks hold in common. They never set a threshold or enter an accuracy figure.
"""

import numpy as np
from numpy.random import Generator

from eegreview.detectors.rhythm.features import RATE_HZ
from eegreview.detectors.rhythm.shapes import BIPOLAR, PLACES, between, field_at, noise
from eegreview.signals.derivation import ELECTRODES

_ONSET_WEIGHTS = np.array([3 if name in ("F7", "F8", "T7", "T8") else 1 for name in ELECTRODES])


def discharge(rng: Generator, count: int) -> np.ndarray:
    """``count`` samples on the 18 rows, with a deviation of 1 in the strongest."""
    along = np.linspace(0, 1, count)
    rows = (_generalised if rng.random() < 0.3 else _focal)(rng, along)
    rows *= np.minimum(1, np.minimum(along, 1 - along) * count / RATE_HZ * 2)
    return rows / rows.std(axis=1).max()


def _generalised(rng: Generator, along: np.ndarray) -> np.ndarray:
    """Spike and wave near 3 Hz, at full size from the start."""
    first_hz = rng.uniform(2.5, 4.5)
    waves = _waves(rng, along, first_hz, first_hz * rng.uniform(0.7, 1), rng.uniform(0.7, 2.5))
    y = rng.uniform(0.2, 0.8)
    return BIPOLAR @ np.hstack([field_at(rng, 0, y, 1.0) for _ in waves]) @ waves


def _focal(rng: Generator, along: np.ndarray) -> np.ndarray:
    """A rhythm around one electrode that grows and, as a rule, slows."""
    first_hz = between(rng, 2.5, 20)
    last_hz = float(np.clip(first_hz * between(rng, 0.2, 0.75), 1.3, 6.5))
    if rng.random() < 0.15:
        first_hz, last_hz = last_hz, first_hz
    waves = _waves(rng, along, first_hz, last_hz, rng.choice((0.2, 1.5)) * rng.random())
    waves *= np.interp(along, (0, rng.uniform(0.1, 0.6), 1), (0.4, 1, rng.uniform(0.6, 1.2)))
    focus, width = rng.choice(PLACES, p=_ONSET_WEIGHTS / _ONSET_WEIGHTS.sum()), rng.uniform(0.55, 1.0)
    return (
        BIPOLAR @ np.hstack([field_at(rng, x, y, width) for x, y in rng.normal(focus, 0.2, (3, 2))]) @ waves
    )


def _waves(
    rng: Generator, along: np.ndarray, first_hz: float, last_hz: float, spikiness: float
) -> np.ndarray:
    """Three sources that share a changing, unsteady pace."""
    hz = first_hz * (last_hz / first_hz) ** (along ** between(rng, 0.5, 2))
    wander = noise(rng, 7, max(len(along), 30 * RATE_HZ), 0.1, 1.5)[:, : len(along)]
    cycles = np.cumsum(hz * np.exp(between(rng, 0.03, 0.15) * wander[0])) / RATE_HZ
    cycles = cycles + 0.25 * rng.random((3, 1)) + 0.04 * wander[1:4]
    phase = 2 * np.pi * cycles
    waves = np.cos(phase + rng.uniform(-1, 1))
    waves += rng.uniform(0, 0.45) * np.cos(2 * phase + rng.uniform(0, 2 * np.pi))
    from_spike = (cycles % 1 - 0.5) / hz / rng.uniform(0.014, 0.035)
    waves += spikiness * np.clip(8 / hz - 0.7, 0, 1) * (1.3 - from_spike**2) * np.exp(-(from_spike**2) / 2)
    return waves * np.exp(rng.uniform(0.1, 0.45) * wander[4:]) * (hz / hz.min()) ** -rng.uniform(0, 0.6)
