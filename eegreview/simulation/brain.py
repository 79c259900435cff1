"""The rhythms of an adult who is awake or falling asleep, with left temporal sharp waves."""

from collections.abc import Sequence

import numpy as np

from eegreview.simulation import head
from eegreview.simulation.potentials import Potentials, bump
from eegreview.timeline.spans import Span

_PATCHES = 32


def add_background(canvas: Potentials, sleep: Span) -> None:
    """Activity without rhythm from all over the cortex, slower and larger in sleep."""
    length_s, random = float(canvas.duration_s), canvas.random
    fields = np.array([
        head.cortex(np.degrees(np.arccos(1 - 1.4 * (step + 0.5) / _PATCHES)), 137.5 * step, 0.6, tilt)
        for step, tilt in enumerate(random.normal(0, 0.4, (_PATCHES, 3)))
    ], np.float32).T  # fmt: skip
    waves = np.empty((_PATCHES, canvas.scalp.shape[1]), np.float32)
    for wave in waves:
        wave[:] = canvas.noise(length_s, 1.1, 32, slope=0.8) * (1 + 0.18 * canvas.wander(length_s, 1.5))
    canvas.scalp += 5.5 * fields @ waves
    canvas.scalp *= 1 + 0.1 * canvas.wander(length_s, 20)

    length_s = sleep[1] - sleep[0]
    depth = np.interp(canvas.times(length_s), [0, 0.6 * length_s, 0.98 * length_s, length_s], [0, 1, 1, 0])
    for field in fields.T[::2]:
        canvas.add(field, 9 * depth * canvas.noise(length_s, 0.9, 6, slope=0.5), sleep[0])


def add_waking_rhythms(canvas: Potentials, eyes_closed: np.ndarray, awake: np.ndarray) -> None:
    """A posterior rhythm of 10 Hz that eye opening blocks, central mu and frontal beta."""
    length_s = canvas.duration_s
    level = awake * (0.2 + 0.8 * eyes_closed)
    shared = canvas.noise(length_s, 9.6, 10.3)
    times_s = canvas.times(length_s)
    cycles = 10 * times_s + np.cumsum(0.3 * canvas.wander(length_s, 0.5), dtype=float) / canvas.rate_hz
    steady = np.sin(2 * np.pi * (cycles % 1).astype(np.float32)) * (1 + 0.4 * canvas.wander(length_s, 0.8))
    for side, size in ((-1, 0.9), (1, 1.0)):
        own = canvas.noise(length_s, 9.2, 10.8)
        canvas.add(head.cortex(88, 158 * side, 0.5), size * level * (20 * steady + 5 * shared + 6 * own))
        canvas.add(head.cortex(72, 135 * side, 0.55), level * (7 * shared + 5 * np.roll(own, 7)))
        mu = canvas.noise(length_s, 9.8, 11.2) * canvas.wander(length_s, 3).clip(0)
        canvas.add(head.cortex(45, 90 * side, 0.65), 5 * awake * mu)
        canvas.add(head.cortex(50, 35 * side), 2.2 * canvas.noise(length_s, 16, 25))


def add_sleep_transients(canvas: Potentials, sleep: Span) -> None:
    """Vertex waves from early sleep on, then spindles and K-complexes."""
    start_s, length_s = sleep[0], sleep[1] - sleep[0]
    times_s, random = canvas.times(2.5), canvas.random
    vertex = 0.3 * bump(times_s, 0.3, 0.03, 0.03) - bump(times_s, 0.4, 0.035, 0.045)
    vertex += 0.4 * bump(times_s, 0.56, 0.05, 0.1)
    for at_s in canvas.moments((start_s + 0.3 * length_s, sleep[1]), 14):
        canvas.add(head.cortex(3, 0), random.uniform(60, 110) * vertex, at_s)
    deeper = (start_s + 0.5 * length_s, sleep[1] - 2)
    k_complex = 0.75 * bump(times_s, 0.85, 0.12, 0.25) - bump(times_s, 0.5, 0.1, 0.09)
    for at_s in canvas.moments(deeper, 35):
        canvas.add(head.cortex(28, 0, 0.35), random.uniform(110, 160) * k_complex, at_s)
    for at_s in canvas.moments(deeper, 9):
        width_s = random.uniform(0.18, 0.35)
        spindle = np.sin(2 * np.pi * random.uniform(12.5, 13.8) * times_s) * bump(
            times_s, 1, width_s, width_s
        )
        for side in (-1, 1):
            canvas.add(head.cortex(28, 75 * side, 0.5), random.uniform(12, 20) * spindle, at_s)


def add_sharp_waves(canvas: Potentials, spans: Sequence[Span], every_s: float) -> None:
    """Interictal discharges, negative at F7 and T7, each with its slow wave."""
    times_s = canvas.times(1)
    shape = 0.35 * bump(times_s, 0.27, 0.025, 0.04) - bump(times_s, 0.2, 0.013, 0.024)
    shape -= 0.45 * bump(times_s, 0.42, 0.06, 0.09)
    for span in spans:
        for at_s in canvas.moments(span, every_s):
            canvas.add(head.cortex(102, -68), canvas.random.uniform(80, 130) * shape, at_s)
