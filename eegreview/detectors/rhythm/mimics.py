"""Synthetic sleep, normal rhythms and artifacts, added onto real EEG so that training meets them.

Long recordings are full of these and labelled clips have almost none. They are never labelled as seizures
and never enter an accuracy figure. Each maker gives µV on the 18 rows.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from eegreview.detectors.rhythm.features import RATE_HZ
from eegreview.detectors.rhythm.shapes import (
    BIPOLAR,
    PLACES,
    between,
    bump,
    field_at,
    noise,
    repeated,
    spells,
    waxing,
)

Maker = Callable[[Generator, int], np.ndarray]


def light_sleep(rng: Generator, count: int) -> np.ndarray:
    """Spindles, K-complexes and vertex waves over mixed theta."""
    scalp = between(rng, 3, 16) * noise(rng, len(PLACES), count, 1, 6, 0.5)
    for y, hz in ((0.45, rng.uniform(11, 13)), (-0.15, rng.uniform(12.5, 15))):
        bursts = repeated(rng, count, between(rng, 3, 12), 0.5, bump(between(rng, 0.8, 3)))
        spindle = between(rng, 20, 90) * bursts * waxing(rng, 1, count, hz, 0.3, 0.1)
        scalp += field_at(rng, 0, y, 0.75) * spindle
    length_s = rng.uniform(0.35, 0.7)
    complex_ = np.concatenate([0.2 * bump(0.2), -bump(length_s), 0.6 * bump(1.6 * length_s)])
    scalp += (
        field_at(rng, 0, 0.4, 0.9)
        * between(rng, 80, 400)
        * repeated(rng, count, between(rng, 4, 25), 0.7, complex_)
    )
    vertex = np.concatenate([-bump(0.18), 0.4 * bump(0.3)])
    scalp += (
        field_at(rng, 0, 0, 0.55)
        * between(rng, 40, 250)
        * repeated(rng, count, between(rng, 2, 20), 0.9, vertex)
    )
    return BIPOLAR @ scalp


def deep_sleep(rng: Generator, count: int) -> np.ndarray:
    """High, irregular slow waves over the whole head, or over one part as after an injury."""
    twin = rng.choice((0, rng.uniform(0.6, 1)))
    places = rng.uniform(-0.9, 0.9, (12, 2))
    fields = np.hstack([field_at(rng, x, y, 0.7) + twin * field_at(rng, -x, y, 0.7) for x, y in places])
    waves = noise(rng, 12, count, between(rng, 0.5, 1.2), between(rng, 1.5, 4.5), 0.7)
    waves *= np.exp(rng.uniform(0.1, 0.4) * noise(rng, 1, count, 0.03, 0.2))
    scalp = between(rng, 20, 110) / (1 + twin / 3) * fields @ waves
    if rng.random() < 0.2:
        scalp *= field_at(rng, rng.choice((-0.8, 0.8)), rng.uniform(-0.6, 0.6), 0.9)
    return BIPOLAR @ scalp + rng.uniform(0, 0.7) * light_sleep(rng, count)


def waking_rhythm(rng: Generator, count: int) -> np.ndarray:
    """The posterior rhythm (slower in children), mu, or the beta of sedatives."""
    y, hz, wander_hz, size_uv = (
        (-0.95, rng.uniform(7, 12), 0.5, 150),
        (-0.95, rng.uniform(8, 11), 0.3, 150),
        (0, rng.uniform(8.5, 12), 0.5, 70),
        (0.5, rng.uniform(14, 26), 2.0, 50),
    )[rng.integers(4)]
    width = 0.75 if y else rng.uniform(0.35, 0.75)
    fields = np.hstack([field_at(rng, x, y, width) for x in (-0.45, 0.45, 0)])
    fields *= rng.uniform(0.35 if y else 0.1, 1, 3)
    rhythm = waxing(rng, 3, count, hz, wander_hz, rng.uniform(0.15, 0.55))
    rhythm *= between(rng, 0.2, 1) * size_uv * spells(rng, count, between(rng, 5, 40), 0.55)
    return BIPOLAR @ fields @ rhythm


def brief_discharges(rng: Generator, count: int) -> np.ndarray:
    """What is too brief to be a seizure: lone spikes, or a drowsy child's bursts of theta."""
    if rng.random() < 0.5:
        spike = np.concatenate([-bump(rng.uniform(0.06, 0.14)), 0.4 * bump(0.1), -0.5 * bump(0.35)])
        x, y = rng.uniform(-0.9, 0.9, 2)
        field = field_at(rng, x, y, between(rng, 0.4, 1))
        return (
            BIPOLAR @ field * between(rng, 80, 400) * repeated(rng, count, between(rng, 1.5, 10), 0.9, spike)
        )
    bursts = repeated(rng, count, between(rng, 8, 25), 0.4, bump(between(rng, 1.5, 4)))
    theta = between(rng, 80, 350) * bursts * waxing(rng, 1, count, rng.uniform(2.5, 6), 0.4, 0.2)
    return BIPOLAR @ field_at(rng, 0, rng.uniform(-0.2, 0.8), 0.9) * theta


def eyes(rng: Generator, count: int, longest_period_s: float = 4) -> np.ndarray:
    """Blinks, from rare ones to flutter, and glances to the side."""
    period_s = between(rng, 0.2, longest_period_s)
    length_s = min(rng.uniform(0.2, 0.55), 1.2 * period_s)
    closing, opening = bump(length_s * rng.uniform(0.5, 1)), bump(length_s * rng.uniform(1, 1.8))
    blink = np.concatenate([closing[: len(closing) // 2], opening[len(opening) // 2 :]])
    blink = np.concatenate([blink, -rng.uniform(0, 0.3) * bump(2 * length_s)])
    blinks = repeated(rng, count, period_s, rng.uniform(0.12, 0.6), blink) * spells(rng, count, 20, 0.7)
    field = np.exp((PLACES[:, 1:] - 0.95) / rng.uniform(0.25, 0.7)) * rng.uniform(
        0.85, 1.15, (len(PLACES), 1)
    )
    scalp = field * between(rng, 80, 500) * min(1, 0.2 + period_s) * blinks
    gaze = np.tanh(4 * noise(rng, 1, count, 0.1, between(rng, 0.3, 1.5))) * spells(rng, count, 10, 0.5)
    scalp += (field_at(rng, -0.9, 0.7, 0.5) - field_at(rng, 0.9, 0.7, 0.5)) * between(rng, 10, 80) * gaze
    return BIPOLAR @ scalp


def muscle_noise(rng: Generator, count: int, y: float) -> np.ndarray:
    field = field_at(rng, -1, y, 0.7) * rng.uniform(0.3, 1) + field_at(rng, 1, y, 0.7) * rng.uniform(0.3, 1)
    return (field + between(rng, 0.03, 0.4)) * noise(rng, len(PLACES), count, between(rng, 12, 30), 42)


def muscle(rng: Generator, count: int) -> np.ndarray:
    gate = spells(rng, count, between(rng, 2, 40), 0.5) * np.exp(0.4 * noise(rng, 1, count, 0.05, 1))
    return BIPOLAR @ muscle_noise(rng, count, rng.uniform(-0.6, 0.9)) * between(rng, 8, 100) * gate


def chewing(rng: Generator, count: int) -> np.ndarray:
    """Bursts of temporal muscle at a steady pace, each on a slow wave from tongue and jaw."""
    period_s = rng.uniform(0.5, 1.1)
    bites = repeated(rng, count, period_s, rng.uniform(0.05, 0.2), bump(period_s * rng.uniform(0.4, 0.8)))
    scalp = between(rng, 25, 200) * muscle_noise(rng, count, 0.2) * bites
    sway = field_at(rng, -1, 0.4, 0.7) + field_at(rng, 1, 0.4, 0.7) + rng.normal(0, 0.15, (len(PLACES), 1))
    scalp += between(rng, 15, 200) * sway * np.roll(bites - bites.mean(), rng.integers(RATE_HZ // 3))
    return BIPOLAR @ scalp * spells(rng, count, between(rng, 8, 50), 0.65)


def movement(rng: Generator, count: int) -> np.ndarray:
    """Large, irregular swings on many electrodes, with muscle."""
    sizes = np.exp(rng.normal(0, 0.8, (len(PLACES), 1))).astype(np.float32)
    swings = sizes * noise(rng, len(PLACES), count, 0.5, between(rng, 1.5, 10), 0.8)
    scalp = between(rng, 20, 200) * swings + between(rng, 5, 70) * muscle_noise(rng, count, 0)
    gate = spells(rng, count, between(rng, 2, 25), 0.4) * np.exp(0.5 * noise(rng, 1, count, 0.1, 1.5))
    return BIPOLAR @ scalp * gate


def loose_electrode(rng: Generator, count: int) -> np.ndarray:
    """One or two electrodes that wander, pop, hiss, or swing with a cable or a pulse."""
    rows = np.zeros((len(BIPOLAR), count), np.float32)
    for electrode in rng.integers(len(PLACES), size=rng.integers(1, 3)):
        pop = np.exp(-np.arange(RATE_HZ) / RATE_HZ / between(rng, 0.03, 0.3))
        low_hz = rng.choice((0.5, between(rng, 1, 10)))
        hiss = noise(rng, 1, count, low_hz, between(rng, 2 * low_hz, 45), rng.uniform(0, 1.2))[0]
        fault = between(rng, 15, 300) * rng.choice((0.1, 1)) * hiss
        if rng.random() < 0.3:
            crackle = np.diff(bump(between(rng, 0.04, 0.1)))
            period_s, jitter = between(rng, 0.06, 0.3), between(rng, 0.06, 0.8)
            fault += between(rng, 25, 400) * repeated(rng, count, period_s, jitter, crackle)
        elif rng.random() < 0.5:
            fault += between(rng, 80, 900) * repeated(rng, count, between(rng, 0.3, 5), 0.7, pop)
        elif rng.random() < 0.4:
            fault += between(rng, 40, 300) * waxing(rng, 1, count, between(rng, 0.8, 3), 0.08, 0.3)[0]
        rows += BIPOLAR[:, [electrode]] * fault * spells(rng, count, between(rng, 5, 90), 0.7)
    return rows


def heartbeat(rng: Generator, count: int) -> np.ndarray:
    beat = np.concatenate([bump(0.07), -0.4 * bump(0.06), np.zeros(12), 0.2 * bump(0.2)])
    field = PLACES @ rng.normal(0, 1, (2, 1)) + rng.normal(0, 0.2, (len(PLACES), 1))
    return BIPOLAR @ field * between(rng, 15, 90) * repeated(rng, count, rng.uniform(0.4, 1.1), 0.03, beat)


STATES: tuple[Maker, ...] = (light_sleep, deep_sleep, waking_rhythm, waking_rhythm, brief_discharges)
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
