"""The parts from which synthetic training patterns are built: fields on the scalp, and courses in time."""

import numpy as np
from numpy.random import Generator
from scipy import fft

from eegreview.detectors.rhythm.features import RATE_HZ
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL

_PLACES = {
    "Fp1": (-0.31, 0.95), "Fp2": (0.31, 0.95), "F7": (-0.81, 0.59), "F8": (0.81, 0.59),
    "T7": (-1, 0), "T8": (1, 0), "P7": (-0.81, -0.59), "P8": (0.81, -0.59),
    "O1": (-0.31, -0.95), "O2": (0.31, -0.95), "F3": (-0.4, 0.52), "F4": (0.4, 0.52),
    "C3": (-0.5, 0), "C4": (0.5, 0), "P3": (-0.4, -0.52), "P4": (0.4, -0.52),
    "Fz": (0, 0.5), "Cz": (0, 0), "Pz": (0, -0.5),
}  # fmt: skip
PLACES = np.array([_PLACES[name] for name in ELECTRODES])
BIPOLAR = np.array(
    [[(name == plus) - (name == minus) for name in ELECTRODES] for plus, minus in LONGITUDINAL], np.float32
)


def between(rng: Generator, low: float, high: float) -> float:
    """A draw that is even on a logarithmic scale."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def noise(
    rng: Generator, rows: int, count: int, low_hz: float, high_hz: float, slope: float = 0
) -> np.ndarray:
    """Gaussian noise of unit variance between two soft corners."""
    hz = fft.rfftfreq(count, 1 / RATE_HZ)[1:]
    hz = hz[hz < max(3 * high_hz, 0.1)]
    gain = hz**-slope / np.sqrt((1 + (low_hz / hz) ** 6) * (1 + (hz / high_hz) ** 6))
    spectrum = np.zeros((rows, count // 2 + 1), np.complex64)
    spectrum[:, 1 : len(hz) + 1] = (
        rng.standard_normal((rows, 2 * len(hz)), np.float32).view(np.complex64) * gain
    )
    samples = fft.irfft(spectrum, count)
    return samples / samples.std()


def field_at(rng: Generator, x: float, y: float, width: float) -> np.ndarray:
    """A source's potential at each electrode, as a column."""
    distance = np.linalg.norm(PLACES - rng.normal((x, y), 0.06), axis=1)
    return (np.exp(-((distance / width) ** 2)) * rng.uniform(0.8, 1.2, len(PLACES)))[:, None].astype(
        np.float32
    )


def repeated(rng: Generator, count: int, period_s: float, jitter: float, shape: np.ndarray) -> np.ndarray:
    """Copies of ``shape`` at intervals whose logarithm has the deviation ``jitter``."""
    steps_s = period_s * np.exp(rng.normal(0, jitter, int(2 * count / RATE_HZ / period_s) + 2))
    starts = ((np.cumsum(steps_s) - steps_s[0] * rng.random()) * RATE_HZ).astype(int)
    train = np.zeros(count + len(shape), np.float32)
    for start in starts[starts < count]:
        train[start : start + len(shape)] += shape * rng.uniform(0.6, 1.3)
    return train[:count]


def bump(length_s: float) -> np.ndarray:
    return np.hanning(max(3, round(length_s * RATE_HZ)))


def spells(rng: Generator, count: int, length_s: float, share: float) -> np.ndarray:
    """A gate that is open for ``share`` of the time, in spells of about ``length_s``."""
    gate = np.zeros(count // RATE_HZ * 2 + 1)
    at, is_open = 0, rng.random() < share
    while at < len(gate):
        steps = max(1, round(2 * length_s * between(rng, 0.5, 2) * (1 if is_open else 1 / share - 1)))
        gate[at : at + steps] = is_open
        at, is_open = at + steps, not is_open
    return np.interp(np.arange(count) * 2 / RATE_HZ, np.arange(len(gate)), gate).astype(np.float32)


def waxing(rng: Generator, rows: int, count: int, hz: float, wander_hz: float, depth: float) -> np.ndarray:
    """A rhythm that keeps its frequency and waxes and wanes, sometimes arched like the mu rhythm."""
    wander = noise(rng, 2 * rows, count, 0.05, 0.7)
    phase = (2 * np.pi * np.cumsum(hz + wander_hz * wander[:rows], axis=1) / RATE_HZ).astype(np.float32)
    return (np.sin(phase) + rng.uniform(0, 0.4) * np.cos(2 * phase)) * np.exp(depth * (wander[rows:] - 1))


def scatter(rng: Generator, signals: np.ndarray) -> np.ndarray:
    """The 18 rows when the signals come from under random electrodes, at their own amplitude."""
    places = PLACES[rng.permutation(len(PLACES))[: len(signals)]]
    mixing = BIPOLAR @ np.hstack([field_at(rng, x, y, rng.uniform(0.5, 0.9)) for x, y in places])
    return mixing / np.linalg.norm(mixing, axis=1, keepdims=True) @ signals


def faulty_field(rng: Generator) -> np.ndarray:
    """A column of 18 rows: one failing electrode, or a reference that leaks into one side or both."""
    if rng.random() < 0.55:
        return BIPOLAR[:, [rng.integers(len(PLACES))]]
    side = rng.choice((-1, 0, 1))
    reached = PLACES[:, :1] * side > 0 if side else np.ones((len(PLACES), 1), bool)
    return BIPOLAR @ (reached * rng.normal(1, 0.5, reached.shape)).astype(np.float32)
