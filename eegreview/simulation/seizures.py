"""Two seizures that evolve in frequency, size and place, and the slowing that follows each."""

from collections.abc import Sequence

import numpy as np

from eegreview.simulation import head
from eegreview.simulation.artifacts import add_muscle
from eegreview.simulation.potentials import Potentials, bump
from eegreview.timeline.spans import Span

_EVERYWHERE = np.ones(len(head.ELECTRODES))


class _Course:
    """Quantities that change over a seizure, given at shares of its length."""

    def __init__(self, canvas: Potentials, span: Span) -> None:
        self.canvas = canvas
        self.length_s = span[1] - span[0]
        self.share = canvas.times(self.length_s) / self.length_s

    def curve(self, *points: tuple[float, float]) -> np.ndarray:
        shares, values = zip(*points, strict=True)
        return np.interp(self.share, shares, values)

    def waver(self, spread: float, step_s: float) -> np.ndarray:
        return 1 + spread * self.canvas.wander(self.length_s, step_s)

    def cycles(self, *points_hz: tuple[float, float], jitter: float) -> np.ndarray:
        return np.cumsum(self.curve(*points_hz) * self.waver(jitter, 0.3)) / self.canvas.rate_hz

    def irregular(
        self, fields: Sequence[np.ndarray], level_uv: np.ndarray, start_s: float, high_hz: float
    ) -> None:
        for field in fields:
            self.canvas.add(
                field, level_uv * self.canvas.noise(self.length_s, 0.8, high_hz, slope=0.4), start_s
            )


def add_focal_seizure(canvas: Potentials, span: Span) -> None:
    """Left temporal: flattening, then a sharp theta rhythm that grows, spreads and slows to delta."""
    course = _Course(canvas, span)
    canvas.damp(_EVERYWHERE, course.curve((0, 0), (0.01, 0.45), (0.1, 0.3), (0.3, 0)), span[0])
    fast = canvas.noise(course.length_s, 15, 19) * course.curve((0, 0), (0.02, 9), (0.08, 9), (0.14, 0))
    canvas.add(head.cortex(100, -74, 0.6), fast, span[0])

    cycles = course.cycles((0, 7.5), (0.2, 6.3), (0.5, 5), (0.75, 3.4), (0.92, 2.2), (1, 1.4), jitter=0.05)
    sharpness = course.curve((0, 0.15), (0.4, 0.45), (0.8, 0.8), (1, 0.9))
    spread = (
        # place, the share at which it joins, its size in µV, and its lag in cycles
        ((102, -68), 0.02, 105, 0.0),
        ((96, -108), 0.12, 70, 0.17),
        ((66, -45), 0.25, 60, 0.1),
        ((58, -115), 0.33, 48, 0.3),
        ((95, -165), 0.4, 32, 0.42),
        ((30, 0), 0.42, 38, 0.22),
        ((98, 68), 0.5, 40, 0.36),
    )
    for place, joins, size_uv, lag in spread:
        phase = (cycles - lag + 0.035 * canvas.wander(course.length_s, 0.4)) % 1
        spike = bump(phase, 0.3, 0.035, 0.06) - 0.45 * bump(phase, 0.46, 0.05, 0.08)
        wave = 0.6 * np.cos(2 * np.pi * (phase - 0.92)) * (1 - 0.3 * sharpness) - sharpness * spike
        level = course.curve((joins, 0), (joins + 0.06, 0.5), (joins + 0.3, 1), (0.97, 1.05), (1, 0))
        field = head.cortex(*place)
        canvas.add(field, size_uv * level * course.waver(0.17, 0.35) * (wave - wave.mean()), span[0])
        course.irregular([field], 0.13 * size_uv * level, span[0], 14)
    add_muscle(canvas, course.curve((0.3, 0), (0.5, 5), (0.9, 6), (1, 0)) * course.waver(0.4, 0.6), span[0])

    after = _Course(canvas, (span[1], span[1] + 1.6 * course.length_s))
    canvas.damp(3 * head.cortex(90, -100, 0.3), after.curve((0, 0.6), (0.3, 0.4), (1, 0)), span[1])
    left = [head.cortex(100, -65), head.cortex(95, -105), head.cortex(65, -45)]
    after.irregular(left, after.curve((0, 8), (0.08, 22), (0.4, 15), (1, 0)), span[1], 2.6)


def add_generalised_seizure(canvas: Potentials, span: Span) -> None:
    """Frontal spike-and-wave at 3 Hz, a short tonic phase, then clonic polyspike-and-wave that slows."""
    course = _Course(canvas, span)
    canvas.damp(_EVERYWHERE, course.curve((0, 0), (0.02, 0.4), (0.8, 0.4), (1, 0.75)), span[0])
    cycles = course.cycles(
        (0, 3.6), (0.08, 3.1), (0.35, 2.8), (0.55, 4.2), (0.75, 2.6), (1, 1.0), jitter=0.04
    )
    since_s = _since_cycle_began(cycles) / canvas.rate_hz
    tonic = course.curve((0.33, 0), (0.38, 1), (0.48, 1), (0.58, 0))
    clonic = course.curve((0.5, 0), (0.6, 1))
    recruiting = np.sin(2 * np.pi * course.cycles((0.33, 12), (0.58, 7), jitter=0.06))
    size = course.curve((0, 0.6), (0.015, 1), (0.35, 0.85), (0.7, 1.1), (0.99, 1), (1, 0))
    sources = [(48, 0, 85, 0.0)] + [
        (down, around * side, size_uv, lag_s)
        for down, around, size_uv, lag_s in ((58, 38, 135, 0.0), (50, 105, 70, 0.008), (90, 75, 45, 0.014))
        for side in (-1, 1)
    ]
    sources += [(80, 150 * side, 45, 0.022) for side in (-1, 1)]
    for down, around, size_uv, lag_s in sources:
        at_s = since_s - lag_s
        spikes = _spike(at_s, 0.035) * course.waver(0.2, 0.3)
        spikes += clonic * (0.7 * _spike(at_s, 0.095) + 0.4 * _spike(at_s, 0.15)) * course.waver(0.3, 0.2)
        slow = 0.95 * bump(cycles % 1, 0.62, 0.15, 0.14) - 0.34
        wave = -(1 - tonic) * (spikes + slow) + 0.42 * tonic * recruiting * course.waver(0.3, 0.25)
        field = head.cortex(down, around, 0.5)
        canvas.add(field, size_uv * size * course.waver(0.1, 0.4) * wave, span[0])
        course.irregular([field], 0.09 * size_uv * size, span[0], 16)
    add_muscle(canvas, size * (22 * tonic + 26 * clonic * bump(since_s, 0.09, 0.03, 0.05)), span[0])

    after = _Course(canvas, (span[1], span[1] + 2 * course.length_s))
    canvas.damp(_EVERYWHERE, after.curve((0, 0.8), (0.1, 0.75), (0.4, 0.4), (1, 0)), span[1])
    diffuse = [head.cortex(down, around, 0.45) for down, around, _, _ in sources]
    after.irregular(diffuse, after.curve((0, 1.5), (0.08, 3), (0.25, 18), (0.6, 12), (1, 0)), span[1], 2.6)


def _since_cycle_began(cycles: np.ndarray) -> np.ndarray:
    """In samples."""
    whole = np.floor(cycles)
    return np.arange(len(cycles)) - np.searchsorted(whole, whole)


def _spike(times_s: np.ndarray, peak_s: float) -> np.ndarray:
    return bump(times_s, peak_s, 0.008, 0.011) - 0.45 * bump(times_s, peak_s + 0.032, 0.011, 0.018)
