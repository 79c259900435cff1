"""The 57 waveforms of the paper's Table I."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

RATE_HZ = 256


class Shape(IntEnum):
    SHARP = 0
    COMPLEX = 1
    HAAR = 2


@dataclass(frozen=True)
class Atom:
    """A waveform that lasts ``1 / first_hz``; in a complex, a slow wave of ``1 / slow_hz`` follows it."""

    shape: Shape
    first_hz: int
    slow_hz: int = 0

    def samples(self) -> np.ndarray:
        """At ``RATE_HZ``, with a sum of 0 and an energy of 1 (equation 7)."""
        phase = _phase(self.first_hz)
        if self.shape is Shape.HAAR:
            wave = np.where(phase < 0.5, 1.0, -1.0)
        else:
            wave = np.minimum(phase / 0.4, (1 - phase) / 0.6)
        if self.shape is Shape.COMPLEX:
            wave = np.concatenate([wave, np.sin(np.pi * _phase(self.slow_hz))])
        wave -= wave.mean()
        return wave / np.linalg.norm(wave)

    @property
    def name(self) -> str:
        """It names a shape, not a finding: muscle matches the short ones as well as a spike does."""
        slow = f" and slow wave of {round(1000 / self.slow_hz)} ms" if self.slow_hz else ""
        return f"peak of {round(1000 / self.first_hz)} ms{slow}"


def _phase(hz: int) -> np.ndarray:
    return np.arange(0, RATE_HZ, hz) / RATE_HZ


ATOMS = (
    *(Atom(Shape.SHARP, hz) for hz in range(5, 25)),
    *(Atom(Shape.COMPLEX, hz, slow_hz) for slow_hz in (2, 3, 4, 6, 8) for hz in (5, 7, 10, 15, 20, 25)),
    *(Atom(Shape.HAAR, hz) for hz in (2, 4, 8, 16, 32, 64, 128)),
)
