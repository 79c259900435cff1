"""Synthetic sleep, normal rhythms and artifacts, added onto real EEG so that training meets them.

Long recordings are full of these and labelled clips have almost none. They are never labelled as seizures
and never enter an accuracy figure. Each maker gives µV on the 18 rows.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import fft

from eegreview.detectors.rhythm.features import RATE_HZ
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL

Maker = Callable[[Generator, int], np.ndarray]

_PLACES = {
    "Fp1": (-0.31, 0.95), "Fp2": (0.31, 0.95), "F7": (-0.81, 0.59), "F8": (0.81, 0.59),
    "T7": (-1, 0), "T8": (1, 0), "P7": (-0.81, -0.59), "P8": (0.81, -0.59),
    "O1": (-0.31, -0.95), "O2": (0.31, -0.95), "F3": (-0.4, 0.52), "F4": (0.4, 0.52),
    "C3": (-0.5, 0), "C4": (0.5, 0), "P3": (-0.4, -0.52), "P4": (0.4, -0.52),
    "Fz": (0, 0.5), "Cz": (0, 0), "Pz": (0, -0.5),
}  # fmt: skip
_XY = np.array([_PLACES[name] for name in ELECTRODES])
_BIPOLAR = np.array(
    [[(name == plus) - (name == minus) for name in ELECTRODES] for plus, minus in LONGITUDINAL], np.float32
)


def between(rng: Generator, low: float, high: float) -> float:
    """A draw that is even on a logarithmic scale."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _noise(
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
    noise = fft.irfft(spectrum, count)
    return noise / noise.std()


def _field(rng: Generator, x: float, y: float, width: float) -> np.ndarray:
    """A source's potential at each electrode, as a column."""
    distance = np.linalg.norm(_XY - rng.normal((x, y), 0.06), axis=1)
    return (np.exp(-((distance / width) ** 2)) * rng.uniform(0.8, 1.2, len(_XY)))[:, None].astype(np.float32)


def _train(rng: Generator, count: int, period_s: float, jitter: float, shape: np.ndarray) -> np.ndarray:
    """Copies of ``shape`` at intervals whose logarithm has the deviation ``jitter``."""
    steps_s = period_s * np.exp(rng.normal(0, jitter, int(2 * count / RATE_HZ / period_s) + 2))
    starts = ((np.cumsum(steps_s) - steps_s[0] * rng.random()) * RATE_HZ).astype(int)
    train = np.zeros(count + len(shape), np.float32)
    for start in starts[starts < count]:
        train[start : start + len(shape)] += shape * rng.uniform(0.6, 1.3)
    return train[:count]


def _bump(length_s: float) -> np.ndarray:
    return np.hanning(max(3, round(length_s * RATE_HZ)))


def _spells(rng: Generator, count: int, length_s: float, share: float) -> np.ndarray:
    """A gate that is open for ``share`` of the time, in spells of about ``length_s``."""
    gate = np.zeros(count // RATE_HZ * 2 + 1)
    at, is_open = 0, rng.random() < share
    while at < len(gate):
        steps = max(1, round(2 * length_s * between(rng, 0.5, 2) * (1 if is_open else 1 / share - 1)))
        gate[at : at + steps] = is_open
        at, is_open = at + steps, not is_open
    return np.interp(np.arange(count) * 2 / RATE_HZ, np.arange(len(gate)), gate).astype(np.float32)


def _waxing(rng: Generator, rows: int, count: int, hz: float, wander_hz: float, depth: float) -> np.ndarray:
    """A rhythm that keeps its frequency and waxes and wanes, sometimes arched like the mu rhythm."""
    wander = _noise(rng, 2 * rows, count, 0.05, 0.7)
    phase = (2 * np.pi * np.cumsum(hz + wander_hz * wander[:rows], axis=1) / RATE_HZ).astype(np.float32)
    return (np.sin(phase) + rng.uniform(0, 0.25) * np.cos(2 * phase)) * np.exp(depth * (wander[rows:] - 1))


def light_sleep(rng: Generator, count: int) -> np.ndarray:
    """Spindles, K-complexes and vertex waves over mixed theta."""
    scalp = between(rng, 3, 16) * _noise(rng, len(_XY), count, 1, 6, 0.5)
    for y, hz in ((0.45, rng.uniform(11, 13)), (-0.15, rng.uniform(12.5, 15))):
        bursts = _train(rng, count, between(rng, 3, 12), 0.5, _bump(between(rng, 0.8, 3)))
        spindle = between(rng, 20, 90) * bursts * _waxing(rng, 1, count, hz, 0.3, 0.1)
        scalp += _field(rng, 0, y, 0.75) * spindle
    length_s = rng.uniform(0.35, 0.7)
    complex_ = np.concatenate([0.2 * _bump(0.2), -_bump(length_s), 0.6 * _bump(1.6 * length_s)])
    scalp += (
        _field(rng, 0, 0.4, 0.9)
        * between(rng, 80, 400)
        * _train(rng, count, between(rng, 4, 25), 0.7, complex_)
    )
    vertex = np.concatenate([-_bump(0.18), 0.4 * _bump(0.3)])
    scalp += (
        _field(rng, 0, 0, 0.55) * between(rng, 40, 250) * _train(rng, count, between(rng, 2, 20), 0.9, vertex)
    )
    return _BIPOLAR @ scalp


def deep_sleep(rng: Generator, count: int) -> np.ndarray:
    """High, irregular slow waves over the whole head, or over one part as after an injury."""
    fields = np.hstack([_field(rng, *rng.uniform(-0.9, 0.9, 2), 0.7) for _ in range(12)])
    waves = _noise(rng, 12, count, between(rng, 0.5, 1.2), between(rng, 1.5, 4.5), 0.7)
    waves *= np.exp(rng.uniform(0.1, 0.4) * _noise(rng, 1, count, 0.03, 0.2))
    scalp = between(rng, 20, 110) * fields @ waves
    if rng.random() < 0.2:
        scalp *= _field(rng, rng.choice((-0.8, 0.8)), rng.uniform(-0.6, 0.6), 0.9)
    return _BIPOLAR @ scalp + rng.uniform(0, 0.7) * light_sleep(rng, count)


def waking_rhythm(rng: Generator, count: int) -> np.ndarray:
    """The posterior rhythm (slower in children), mu, or the beta of sedatives."""
    y, hz, wander_hz, size_uv = (
        (-0.95, rng.uniform(7, 12), 0.5, 150),
        (-0.95, rng.uniform(8, 11), 0.3, 150),
        (0, rng.uniform(8.5, 12), 0.5, 70),
        (0.5, rng.uniform(14, 26), 2.0, 50),
    )[rng.integers(4)]
    fields = np.hstack([_field(rng, x, y, 0.75) for x in (-0.45, 0.45, 0)])
    rhythm = _waxing(rng, 3, count, hz, wander_hz, rng.uniform(0.3, 0.6))
    rhythm *= between(rng, 0.2, 1) * size_uv * _spells(rng, count, between(rng, 5, 60), 0.75)
    return _BIPOLAR @ fields @ rhythm


def brief_discharges(rng: Generator, count: int) -> np.ndarray:
    """What is too brief to be a seizure: lone spikes, or a drowsy child's bursts of theta."""
    if rng.random() < 0.5:
        spike = np.concatenate([-_bump(rng.uniform(0.06, 0.14)), 0.4 * _bump(0.1), -0.5 * _bump(0.35)])
        field = _field(rng, *rng.uniform(-0.9, 0.9, 2), between(rng, 0.4, 1))
        return (
            _BIPOLAR @ field * between(rng, 80, 400) * _train(rng, count, between(rng, 1.5, 10), 0.9, spike)
        )
    bursts = _train(rng, count, between(rng, 8, 25), 0.4, _bump(between(rng, 1.5, 4)))
    theta = between(rng, 80, 350) * bursts * _waxing(rng, 1, count, rng.uniform(2.5, 6), 0.4, 0.2)
    return _BIPOLAR @ _field(rng, 0, rng.uniform(-0.2, 0.8), 0.9) * theta


def eyes(rng: Generator, count: int) -> np.ndarray:
    """Blinks, from rare ones to flutter, and glances to the side."""
    period_s = between(rng, 0.2, 4)
    length_s = min(rng.uniform(0.2, 0.55), 1.2 * period_s)
    closing, opening = _bump(length_s * rng.uniform(0.5, 1)), _bump(length_s * rng.uniform(1, 1.8))
    blink = np.concatenate([closing[: len(closing) // 2], opening[len(opening) // 2 :]])
    blink = np.concatenate([blink, -rng.uniform(0, 0.3) * _bump(2 * length_s)])
    blinks = _train(rng, count, period_s, rng.uniform(0.12, 0.6), blink) * _spells(rng, count, 20, 0.7)
    field = np.exp((_XY[:, 1:] - 0.95) / rng.uniform(0.25, 0.55)) * rng.uniform(0.85, 1.15, (len(_XY), 1))
    scalp = field * between(rng, 80, 500) * min(1, 0.2 + period_s) * blinks
    gaze = np.tanh(4 * _noise(rng, 1, count, 0.1, between(rng, 0.3, 1.5))) * _spells(rng, count, 10, 0.5)
    scalp += (_field(rng, -0.9, 0.7, 0.5) - _field(rng, 0.9, 0.7, 0.5)) * between(rng, 10, 80) * gaze
    return _BIPOLAR @ scalp


def _muscle_noise(rng: Generator, count: int, y: float) -> np.ndarray:
    field = _field(rng, -1, y, 0.7) * rng.uniform(0.3, 1) + _field(rng, 1, y, 0.7) * rng.uniform(0.3, 1)
    return (field + between(rng, 0.03, 0.4)) * _noise(rng, len(_XY), count, between(rng, 12, 30), 42)


def muscle(rng: Generator, count: int) -> np.ndarray:
    gate = _spells(rng, count, between(rng, 2, 40), 0.5) * np.exp(0.4 * _noise(rng, 1, count, 0.05, 1))
    return _BIPOLAR @ _muscle_noise(rng, count, rng.uniform(-0.6, 0.9)) * between(rng, 8, 100) * gate


def chewing(rng: Generator, count: int) -> np.ndarray:
    """Bursts of temporal muscle at a steady pace, each on a slow wave from tongue and jaw."""
    period_s = rng.uniform(0.5, 1.1)
    bites = _train(rng, count, period_s, rng.uniform(0.05, 0.2), _bump(period_s * rng.uniform(0.4, 0.8)))
    scalp = between(rng, 25, 200) * _muscle_noise(rng, count, 0.2) * bites
    sway = _field(rng, -1, 0.4, 0.7) + _field(rng, 1, 0.4, 0.7) + rng.normal(0, 0.15, (len(_XY), 1))
    scalp += between(rng, 15, 200) * sway * np.roll(bites - bites.mean(), rng.integers(RATE_HZ // 3))
    return _BIPOLAR @ scalp * _spells(rng, count, between(rng, 8, 50), 0.65)


def movement(rng: Generator, count: int) -> np.ndarray:
    """Large, irregular swings on many electrodes, with muscle."""
    sizes = np.exp(rng.normal(0, 0.8, (len(_XY), 1))).astype(np.float32)
    swings = sizes * _noise(rng, len(_XY), count, 0.5, between(rng, 1.5, 10), 0.8)
    scalp = between(rng, 20, 200) * swings + between(rng, 5, 70) * _muscle_noise(rng, count, 0)
    gate = _spells(rng, count, between(rng, 2, 25), 0.4) * np.exp(0.5 * _noise(rng, 1, count, 0.1, 1.5))
    return _BIPOLAR @ scalp * gate


def loose_electrode(rng: Generator, count: int) -> np.ndarray:
    """One or two electrodes that wander, pop, hiss, or swing with a cable or a pulse."""
    rows = np.zeros((len(_BIPOLAR), count), np.float32)
    for electrode in rng.integers(len(_XY), size=rng.integers(1, 3)):
        pop = np.exp(-np.arange(RATE_HZ) / RATE_HZ / between(rng, 0.03, 0.3))
        fault = (
            between(rng, 15, 400) * _noise(rng, 1, count, 0.5, between(rng, 1, 45), rng.uniform(0, 1.2))[0]
        )
        fault *= rng.choice((0.1, 1))
        if rng.random() < 0.25:
            crackle = np.diff(_bump(between(rng, 0.04, 0.1)))
            fault += between(rng, 50, 500) * _train(
                rng, count, between(rng, 0.06, 0.4), rng.uniform(0.15, 0.8), crackle
            )
        elif rng.random() < 0.5:
            fault += between(rng, 80, 900) * _train(rng, count, between(rng, 0.3, 5), 0.7, pop)
        elif rng.random() < 0.4:
            fault += between(rng, 40, 300) * _waxing(rng, 1, count, between(rng, 0.8, 3), 0.08, 0.3)[0]
        rows += _BIPOLAR[:, [electrode]] * fault * _spells(rng, count, between(rng, 5, 90), 0.7)
    return rows


def heartbeat(rng: Generator, count: int) -> np.ndarray:
    beat = np.concatenate([_bump(0.07), -0.4 * _bump(0.06), np.zeros(12), 0.2 * _bump(0.2)])
    field = _XY @ rng.normal(0, 1, (2, 1)) + rng.normal(0, 0.2, (len(_XY), 1))
    return _BIPOLAR @ field * between(rng, 15, 90) * _train(rng, count, rng.uniform(0.4, 1.1), 0.03, beat)


def scatter(rng: Generator, signals: np.ndarray) -> np.ndarray:
    """Signals as sources under random parts of the head, at their own amplitude."""
    mixing = _BIPOLAR @ np.hstack(
        [
            _field(rng, *place, rng.uniform(0.4, 0.8))
            for place in _XY[rng.permutation(len(_XY))[: len(signals)]]
        ]
    )
    return mixing / np.linalg.norm(mixing, axis=1, keepdims=True) @ signals


def discharge(rng: Generator, count: int, start: int, stop: int) -> np.ndarray:
    """A textbook seizure, with a deviation of 1 in its strongest row."""
    length = stop - start
    along = np.linspace(0, 1, length)
    general = rng.random() < 0.3
    if general:
        first_hz = rng.uniform(2.5, 4.5)
        last_hz, spikiness, place, width = (
            first_hz * rng.uniform(0.7, 1),
            rng.uniform(0.7, 2.5),
            (0, rng.uniform(0.2, 0.8)),
            1.0,
        )
    else:
        first_hz = between(rng, 3, 18)
        last_hz = np.clip(first_hz * between(rng, 0.2, 0.7), 1.3, 7)
        if rng.random() < 0.15:
            first_hz, last_hz = last_hz, first_hz
        spikiness = rng.choice((0.2, 1.5)) * rng.random()
        place, width = _XY[rng.integers(len(_XY))], rng.uniform(0.55, 0.9)
    hz = first_hz * (last_hz / first_hz) ** (along ** between(rng, 0.5, 2))
    wander = _noise(rng, 7, count, 0.1, 1.5)[:, :length]
    cycles = (
        np.cumsum(hz * np.exp(between(rng, 0.03, 0.15) * wander[0])) / RATE_HZ
        + rng.random((3, 1)) * 0.25
        + 0.04 * wander[1:4]
    )
    phase = (2 * np.pi * cycles).astype(np.float32)
    from_spike = (cycles % 1 - 0.5) / hz / rng.uniform(0.014, 0.035)
    waves = np.cos(phase + rng.uniform(-1, 1)) + rng.uniform(0, 0.45) * np.cos(
        2 * phase + rng.uniform(0, 6.3)
    )
    waves += spikiness * np.clip(8 / hz - 0.7, 0, 1) * (1.3 - from_spike**2) * np.exp(-(from_spike**2) / 2)
    waves *= np.exp(rng.uniform(0.1, 0.35) * wander[4:])
    growth = (
        1 if general else np.interp(along, (0, rng.uniform(0.1, 0.6), 1), (0.4, 1, rng.uniform(0.6, 1.2)))
    )
    ends = np.minimum(1, np.minimum(along, 1 - along) * length / RATE_HZ * 2)
    fields = np.hstack([_field(rng, *rng.normal(place, 0.05 if general else 0.2), width) for _ in range(3)])
    rows = np.zeros((len(_BIPOLAR), count), np.float32)
    rows[:, start:stop] = _BIPOLAR @ fields @ (waves * growth * ends)
    return rows / rows[:, start:stop].std(axis=1).max()


STATES: tuple[Maker, ...] = (light_sleep, deep_sleep, waking_rhythm, brief_discharges)
"""Made by the brain, so they give way to a seizure."""
ARTIFACTS: tuple[Maker, ...] = (
    eyes,
    eyes,
    muscle,
    chewing,
    movement,
    loose_electrode,
    loose_electrode,
    heartbeat,
)
"""These fall on seizures as on background, so that they tell nothing of the label."""
