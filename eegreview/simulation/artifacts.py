"""What an EEG picks up besides the brain: eyes, muscle, heart, electrodes and mains."""

from collections.abc import Sequence

import numpy as np

from eegreview.simulation import head
from eegreview.simulation.potentials import Potentials, bump
from eegreview.timeline.spans import Span

_MAINS_HZ = 50
_UP = head.at(
    Fp1=1, Fp2=0.97, F7=0.36, F8=0.34, F3=0.3, F4=0.3, Fz=0.28, C3=0.1, C4=0.1, Cz=0.09, T7=0.08, T8=0.08
)
_RIGHT = head.at(F8=1, F7=-1, Fp2=0.4, Fp1=-0.4, T8=0.35, T7=-0.35, F4=0.22, F3=-0.22, A2=0.25, A1=-0.25)
"""The cornea is positive, so these are the fields of the eyes turning up and to the right."""
_TEMPORALIS = {"F7": 0.8, "F8": 0.75, "T7": 1.0, "T8": 1.0, "P7": 0.45, "P8": 0.45, "A1": 0.6, "A2": 0.6}
_OTHER_MUSCLES = {"Fp1": 0.6, "Fp2": 0.6, "F3": 0.3, "F4": 0.3, "C3": 0.2, "C4": 0.2, "O1": 0.3, "O2": 0.3}


def add_eye_movements(canvas: Potentials, eyes_open: Sequence[Span], drowsy: Span) -> None:
    """Blinks and glances while the eyes are open, a deflection as they close, and slow roving when drowsy."""
    times_s, random = canvas.times(3), canvas.random
    blink = bump(times_s, 0.2, 0.05, 0.095) - 0.08 * bump(times_s, 0.55, 0.15, 0.4)
    closure = bump(times_s, 0.25, 0.07, 0.35)
    for span in eyes_open:
        canvas.add(_UP, -70 * closure, span[0])
        canvas.add(_UP, 130 * closure, span[1])
        for at_s in canvas.moments(span, 4.5):
            canvas.add(_UP, random.uniform(90, 170) * blink, at_s)
        for at_s in canvas.moments(span, 7):
            back_s = random.uniform(0.5, 1.6)
            glance = np.interp(times_s, [0.1, 0.14, back_s, back_s + 0.05, 3], [0, 1, 0.6, -0.3, 0])
            canvas.add(_RIGHT, random.normal(0, 28) * glance, at_s)
    length_s = drowsy[1] - drowsy[0]
    roving = canvas.noise(length_s, 0.2, 0.38)
    canvas.add(_RIGHT, 24 * roving * np.hanning(len(roving)) ** 0.3, drowsy[0])


def add_muscle(canvas: Potentials, level_uv: np.ndarray, start_s: float = 0.0) -> None:
    """Scalp muscles firing with the RMS ``level_uv`` over the temples. Each electrode sees its own fibres."""
    length_s = len(level_uv) / canvas.rate_hz
    for name, weight in (_TEMPORALIS | _OTHER_MUSCLES).items():
        fibres = canvas.noise(length_s, 28, 110)
        canvas.add(head.at(**{name: weight}), level_uv * fibres * (0.6 + 0.3 * np.abs(fibres)), start_s)


def add_chewing(canvas: Potentials, span: Span) -> None:
    """Bursts of temporal muscle, with the slow swing of tongue and jaw."""
    times_s = canvas.times(span[1] - span[0])
    cycles = np.cumsum(1.35 + 0.16 * canvas.wander(span[1] - span[0], 1), dtype=float) / canvas.rate_hz
    force = np.hanning(len(times_s)) ** 0.15 * (1 + 0.2 * canvas.wander(span[1] - span[0], 0.7))
    add_muscle(canvas, 55 * force * bump(cycles % 1, 0.4, 0.1, 0.13), span[0])
    swing = head.at(F7=0.8, F8=0.8, T7=0.7, T8=0.7, A1=1, A2=1, Fp1=0.5, Fp2=0.5, F3=0.3, F4=0.3)
    canvas.add(swing, 22 * force * np.sin(2 * np.pi * cycles), span[0])


def add_loose_electrode(canvas: Potentials, name: str, span: Span) -> None:
    """Pops, drift and hum on one electrode, with no field around it."""
    length_s, field = span[1] - span[0], head.at(**{name: 1})
    times_s = canvas.times(length_s)
    unrest = 22 * canvas.noise(length_s, 0.3, 2.5, slope=1) + 14 * np.sin(2 * np.pi * _MAINS_HZ * times_s)
    canvas.add(field, unrest * np.hanning(len(times_s)) ** 0.2, span[0])
    for at_s in canvas.moments(span, 1.8):
        pop = np.exp(-canvas.times(2) / canvas.random.uniform(0.08, 0.3))
        canvas.add(field, canvas.random.choice([-1, 1, 1]) * canvas.random.uniform(90, 320) * pop, at_s)


def add_amplifier(canvas: Potentials) -> None:
    """Each input's own noise, and a trace of hum."""
    hum = np.tile(np.sin(2 * np.pi * _MAINS_HZ * canvas.times(1)).astype(np.float32), canvas.duration_s)
    for row in canvas.scalp:
        row += 0.7 * canvas.random.standard_normal(len(row), np.float32)
        row += canvas.random.uniform(0.1, 0.8) * hum


def add_heart(canvas: Potentials, rate_bpm: np.ndarray) -> np.ndarray:
    """The ECG lead in µV, wired so that R points up on an EEG page. A little of it reaches the ears."""
    breath = np.sin(2 * np.pi * 0.25 * canvas.times(canvas.duration_s)).astype(np.float32)
    beats = 0.8 + np.cumsum(rate_bpm * (1 + 0.035 * breath), dtype=float) / (60 * canvas.rate_hz)
    times_s = canvas.times(0.7)
    waves = ((90, 0.08, 0.022), (-90, 0.205, 0.007), (950, 0.23, 0.009), (-230, 0.258, 0.009))
    beat = sum(height * bump(times_s, peak_s, width_s, width_s) for height, peak_s, width_s in waves)
    beat = beat + 230 * bump(times_s, 0.47, 0.05, 0.035)
    ecg = np.zeros(len(beats) + len(times_s), np.float32)
    for at in np.flatnonzero(np.diff(np.floor(beats))):
        ecg[at : at + len(times_s)] += beat * (1 + 0.05 * breath[at])
    ecg = ecg[: len(beats)]
    canvas.add(head.HEART, 0.009 * ecg)
    return -ecg + 18 * breath + 5 * canvas.noise(canvas.duration_s, 5, 60)
