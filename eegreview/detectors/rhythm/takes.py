"""Takes: pieces of real EEG that are cut, spliced and mixed on their way to becoming training episodes."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from eegreview.detectors.rhythm.features import BESIDE, MIRROR, RATE_HZ
from eegreview.detectors.rhythm.shapes import between
from eegreview.detectors.rhythm.training_data import LabelledEeg

_FADE = np.linspace(0, np.pi / 2, RATE_HZ, dtype=np.float32)


@dataclass(eq=False)
class Take:
    """EEG on the 18 rows, of which absent ones are zero, with a label for each second."""

    signal_uv: np.ndarray
    usable: np.ndarray
    labels: np.ndarray

    @property
    def rows(self) -> np.ndarray:
        return np.flatnonzero(self.usable.any(axis=1))

    @property
    def size_uv(self) -> float:
        held = self.signal_uv[self.rows, ::29]
        return float(np.median(np.abs(held))) + 1e-3 if held.size else 1.0

    def splice(self, other: "Take", second: int, before: bool) -> None:
        """Fade to ``other`` before or after ``second``. Only shared rows remain, and half must be shared."""
        shared = self.usable.max(axis=1) & other.usable.max(axis=1)
        usable = np.where((np.arange(len(self.labels)) < second) == before, other.usable, self.usable)
        usable &= shared[:, None]
        if not 0 < second < len(self.labels) or 2 * usable.any(axis=1).sum() <= len(self.rows):
            return
        first, last = second * RATE_HZ - RATE_HZ // 2, second * RATE_HZ + RATE_HZ // 2
        own, new = (np.sin(_FADE), np.cos(_FADE)) if before else (np.cos(_FADE), np.sin(_FADE))
        self.signal_uv[:, first:last] = (
            self.signal_uv[:, first:last] * own + other.signal_uv[:, first:last] * new
        )
        samples, part = (slice(first), slice(second)) if before else (slice(last, None), slice(second, None))
        self.signal_uv[:, samples] = other.signal_uv[:, samples]
        self.labels[part], self.usable = other.labels[part], usable

    def mix_in(self, rng: Generator, other: "Take") -> None:
        """Add another person's background, with its real artifacts and its amplifier's noise."""
        rows = MIRROR if rng.random() < 0.5 else slice(None)
        self.signal_uv += other.signal_uv[rows] * (between(rng, 0.3, 0.9) * self.size_uv / other.size_uv)

    def swap_chains(self) -> None:
        """Exchange the temporal and the parasagittal chains, which moves a focus and keeps its field."""
        self.signal_uv, self.usable = self.signal_uv[BESIDE], self.usable[BESIDE]


def cut(stretch: LabelledEeg, first: int, seconds: int, bounds: tuple[int, int]) -> Take:
    """``seconds`` from ``first`` on, mirrored past ``bounds`` as analysis mirrors the ends of a recording."""
    start, stop = bounds
    length = stop - start
    folded = (np.arange(first, first + seconds) - start) % (2 * length)
    backwards = folded >= length
    at = start + np.where(backwards, 2 * length - 1 - folded, folded)
    held = stretch.signal_uv.reshape(len(stretch.rows), -1, RATE_HZ)[:, at]
    held[:, backwards] = held[:, backwards, ::-1]
    signal_uv = np.zeros((len(MIRROR), seconds * RATE_HZ), np.float32)
    usable = np.zeros((len(MIRROR), seconds), bool)
    signal_uv[stretch.rows], usable[stretch.rows] = held.reshape(len(held), -1), stretch.usable[:, at]
    return Take(signal_uv, usable, stretch.labels[at])


def envelope(seconds: int, corners_s: tuple[float, ...], values: tuple[float, ...]) -> np.ndarray:
    """A gain for each sample, in straight lines between the corners."""
    return np.interp(np.arange(seconds * RATE_HZ) / RATE_HZ, corners_s, values).astype(np.float32)
