"""Synthetic ictal discharges and their harmless twins, added onto real background in training.

A few dozen patients show few of the places, paces and waveforms that seizures have. The discharges teach
what the textbooks hold in common. The twins are made of the same waves but keep their pace, or have no field
that a brain could give, so that being synthetic tells nothing. Neither sets a threshold or enters an accuracy
figure. Each maker gives the 18 rows, with a deviation of 1 in the strongest.
"""

import numpy as np
from numpy.random import Generator
from scipy import fft

from eegreview.detectors.rhythm.features import RATE_HZ
from eegreview.detectors.rhythm.shapes import (
    BIPOLAR,
    PLACES,
    between,
    faulty_field,
    field_at,
    noise,
    spells,
    waxing,
)
from eegreview.signals.derivation import ELECTRODES

_ONSET_WEIGHTS = np.array([2.5 if name in ("F7", "F8", "T7", "T8") else 1 for name in ELECTRODES])


def discharge(rng: Generator, count: int) -> np.ndarray:
    """``count`` samples of a seizure of any kind but the one that begins with fast activity."""
    along = np.linspace(0, 1, count, dtype=np.float32)
    maker = (_spike_and_wave, _focal, _focal, _focal, _slow_and_sharp)[rng.integers(5)]
    return _finished(maker(rng, along))


def fast_onset(rng: Generator, count: int) -> np.ndarray:
    """Low-voltage fast activity that grows and slows, over one region or the whole head."""
    along = np.linspace(0, 1, count, dtype=np.float32)
    first_hz = between(rng, 11, 30)
    last_hz = min(between(rng, 2, 11), 0.6 * first_hz)
    waves = _waves(rng, _glide(rng, along, first_hz, last_hz), rng.choice((0.2, 1.5)) * rng.random(), 0.06)
    waves *= np.interp(
        along, (0, rng.uniform(0.4, 0.9), 1), (rng.uniform(0.15, 0.5), 1, rng.uniform(0.7, 1.2))
    )
    return _finished(_widespread(rng, waves) if rng.random() < 0.3 else _spreading(rng, along, waves))


def sustained(rng: Generator, count: int) -> np.ndarray:
    """Spike and wave that goes on at one pace, as in status epilepticus; mostly generalised."""
    first_hz = rng.uniform(2.3, 4)
    hz = _glide(rng, np.linspace(0, 1, count, dtype=np.float32), first_hz, first_hz * rng.uniform(0.85, 1.1))
    waves = _waves(rng, hz, rng.uniform(1, 3), 0.015)
    if rng.random() < 0.5:
        waves = 0.8 * waves[:1] + 0.2 * waves
    return _finished(_generalised(rng, waves) if rng.random() < 0.7 else _around(rng, _focus(rng), waves))


def steady_rhythm(rng: Generator, count: int) -> np.ndarray:
    """A smooth rhythm with a brain's field that comes and goes, and neither speeds up nor slows."""
    hz = between(rng, 7, 24) if rng.random() < 0.65 else between(rng, 1, 7)
    waves = _waves(rng, np.full(count, hz, np.float32), 0, 0.02)
    waves *= np.exp(rng.uniform(0.1, 0.5) * noise(rng, 1, count, 0.05, 0.5))
    if rng.random() < 0.6:
        waves *= spells(rng, count, between(rng, 3, 30), 0.6) + 0.05
    rows = _widespread(rng, waves) if rng.random() < 0.5 else _around(rng, _focus(rng), waves)
    return rows / rows.std(axis=1).max()


def hypersynchrony(rng: Generator, count: int) -> np.ndarray:
    """A drowsy child's theta or delta: smooth, over both sides, and waxing and waning at one pace."""
    hz = between(rng, 2, 6)
    waves = noise(rng, 8, count, hz * (spread := rng.uniform(0.75, 1)), hz / spread)
    waves += rng.uniform(0, 2) * waxing(rng, 1, count, hz, 0.08 * hz, 0.3)
    waves *= np.exp(rng.uniform(0.1, 0.6) * noise(rng, 1, count, 0.01, between(rng, 0.04, 0.3)))
    places = rng.normal((0.4, rng.uniform(-0.5, 0.5)), (0.25, 0.4), (4, 2))
    fields = [field_at(rng, side * x, y, 0.7) for x, y in places for side in (-1, 1)]
    return _finished(BIPOLAR @ np.hstack(fields) @ waves)


def fieldless_rhythm(rng: Generator, count: int) -> np.ndarray:
    """A rhythm, steady or not, from one electrode or a reference."""
    along = np.linspace(0, 1, count, dtype=np.float32)
    first_hz = between(rng, 1, 20)
    hz = _glide(rng, along, first_hz, first_hz * between(rng, 0.45, 1.3))
    return _finished(faulty_field(rng) * _waves(rng, hz, rng.choice((0.2, 2.5)) * rng.random(), 0.02)[:1])


def _finished(rows: np.ndarray) -> np.ndarray:
    samples = np.arange(rows.shape[1], dtype=np.float32)
    rows *= np.minimum(1, np.minimum(samples, samples[::-1]) / RATE_HZ * 2)
    return rows / rows.std(axis=1).max()


def _spike_and_wave(rng: Generator, along: np.ndarray) -> np.ndarray:
    """Generalised, near 3 Hz, at full size from the start."""
    first_hz = rng.uniform(2.5, 4.5)
    hz = _glide(rng, along, first_hz, first_hz * rng.uniform(0.6, 1))
    return _generalised(rng, _waves(rng, hz, rng.uniform(0.8, 2.5)))


def _generalised(rng: Generator, waves: np.ndarray) -> np.ndarray:
    y = rng.uniform(0.2, 0.8)
    return BIPOLAR @ np.hstack([field_at(rng, 0, y, 1.0) for _ in waves]) @ waves


def _focal(rng: Generator, along: np.ndarray) -> np.ndarray:
    """A rhythm around one electrode that grows and, as a rule, slows; some first gather pace."""
    first_hz = between(rng, 3, 13)
    last_hz = float(np.clip(first_hz * between(rng, 0.25, 0.7), 1.3, 6.5))
    hz = _glide(rng, along, first_hz, last_hz)
    if rng.random() < 0.3:
        hz *= np.interp(along, (0, rng.uniform(0.15, 0.6)), (rng.uniform(0.35, 0.7), 1))
    waves = _waves(rng, hz, rng.choice((0.3, 1.5)) * rng.random())
    waves *= np.interp(along, (0, rng.uniform(0.1, 0.6), 1), (0.35, 1, rng.uniform(0.6, 1.2)))
    return _spreading(rng, along, waves)


def _slow_and_sharp(rng: Generator, along: np.ndarray) -> np.ndarray:
    """Sharp waves at a pace of delta that draw apart, as in a clonic phase."""
    first_hz = between(rng, 1.8, 4)
    waves = _waves(rng, _glide(rng, along, first_hz, first_hz * rng.uniform(0.35, 0.7)), rng.uniform(1.2, 4))
    waves *= np.interp(along, (0, rng.uniform(0.2, 0.6)), (0.5, 1))
    return _spreading(rng, along, waves)


def _focus(rng: Generator) -> np.ndarray:
    return rng.choice(PLACES, p=_ONSET_WEIGHTS / _ONSET_WEIGHTS.sum())


def _around(rng: Generator, focus: np.ndarray, waves: np.ndarray) -> np.ndarray:
    width = rng.uniform(0.55, 1.0)
    places = rng.normal(focus, 0.2, (len(waves), 2))
    return BIPOLAR @ np.hstack([field_at(rng, x, y, width) for x, y in places]) @ waves


def _spreading(rng: Generator, along: np.ndarray, waves: np.ndarray) -> np.ndarray:
    """Around a focus, and in most cases joined later by a neighbouring region or the other side."""
    focus = _focus(rng)
    rows = _around(rng, focus, waves)
    for _ in range(rng.integers(3)):
        place = focus * (-1, 1) if rng.random() < 0.35 else np.clip(rng.normal(focus * 0.7, 0.45), -0.9, 0.9)
        joined = np.clip((along - rng.uniform(0.05, 0.6)) * 5, 0, 1) * rng.uniform(0.4, 1)
        rows += _around(rng, place, np.roll(waves, rng.integers(8), axis=1) * joined)
    return rows


def _widespread(rng: Generator, waves: np.ndarray) -> np.ndarray:
    x, y = rng.uniform(0.2, 0.7), rng.uniform(-0.7, 0.8)
    return (
        BIPOLAR @ np.hstack([field_at(rng, side * x, y, rng.uniform(0.6, 1)) for side in (-1, 0, 1)]) @ waves
    )


def _glide(rng: Generator, along: np.ndarray, first_hz: float, last_hz: float) -> np.ndarray:
    return float(first_hz) * float(last_hz / first_hz) ** (along ** between(rng, 0.5, 2))


def _waves(rng: Generator, hz: np.ndarray, spikiness: float, least_jitter: float = 0.03) -> np.ndarray:
    """Three sources that share an unsteady pace."""
    count = fft.next_fast_len(max(len(hz), 30 * RATE_HZ), real=True)
    wander = noise(rng, 7, count, 0.1, between(rng, 1, 3))[:, : len(hz)]
    cycles = np.cumsum(hz * np.exp(between(rng, least_jitter, 0.16) * wander[0]), dtype=float) / RATE_HZ
    cycles = (cycles % 1 + 0.25 * rng.random((3, 1))).astype(np.float32) + between(rng, 0.03, 0.15) * wander[
        1:4
    ]
    phase = 2 * np.pi * cycles
    waves = np.cos(phase + rng.uniform(-1, 1))
    waves += rng.uniform(0, 0.45) * np.cos(2 * phase + rng.uniform(0, 2 * np.pi)) * (hz < 20)
    from_spike = (cycles - np.floor(cycles) - 0.5) / hz / rng.uniform(0.014, 0.04)
    spikes = (1.3 - from_spike**2) * np.exp(-np.minimum(from_spike**2, 60) / 2)
    waves += float(spikiness) * np.clip(8 / hz - 0.7, 0, 1) * spikes
    return waves * np.exp(rng.uniform(0.1, 0.45) * wander[4:]) * (hz / hz.min()) ** -rng.uniform(0, 0.4)
