"""The signals being built, and the raw material that sources are made of."""

from collections.abc import Sequence

import numpy as np

from eegreview.recording.model import sample_range
from eegreview.simulation.head import ELECTRODES
from eegreview.timeline.spans import Span


class Potentials:
    """Scalp potentials in µV, a row for each electrode, to which sources are added."""

    def __init__(self, duration_s: int, rate_hz: int, seed: int) -> None:
        self.duration_s = duration_s
        self.rate_hz = rate_hz
        self.random = np.random.default_rng(seed)
        self.scalp = np.zeros((len(ELECTRODES), duration_s * rate_hz), np.float32)

    def times(self, length_s: float) -> np.ndarray:
        return np.arange(round(length_s * self.rate_hz)) / self.rate_hz

    def add(self, field: np.ndarray, wave: np.ndarray, start_s: float = 0.0) -> None:
        first = round(start_s * self.rate_hz)
        wave = wave[: max(0, self.scalp.shape[1] - first)].astype(np.float32)
        for row in np.flatnonzero(field):
            self.scalp[row, first : first + len(wave)] += np.float32(field[row]) * wave

    def damp(self, field: np.ndarray, depth: np.ndarray, start_s: float) -> None:
        """Take the share ``depth`` off what is there, most where ``field`` is strongest."""
        part = self.scalp[:, round(start_s * self.rate_hz) :][:, : len(depth)]
        part *= 1 - np.outer(field.clip(0, 1), depth[: part.shape[1]])

    def noise(self, length_s: float, low_hz: float, high_hz: float, slope: float = 0.0) -> np.ndarray:
        """Gaussian noise of RMS 1 with soft band edges, whose amplitude falls as frequency ** -slope."""
        count = round(length_s * self.rate_hz)
        padded = -(-(count + 1) // 4096) * 4096
        hz = np.arange(1, min(padded // 2, int(3 * high_hz * padded / self.rate_hz) + 3), dtype=np.float32)
        hz *= self.rate_hz / padded
        order = 2 if high_hz > 2 * low_hz else 12
        gain = hz**-slope / np.hypot(1, np.minimum(low_hz / hz, 20) ** order)
        gain /= np.hypot(1, np.minimum(hz / high_hz, 20) ** order)
        spectrum = np.zeros(padded // 2 + 1, np.complex64)
        spectrum[1 : len(hz) + 1] = gain * self.random.standard_normal(2 * len(hz), np.float32).view(
            np.complex64
        )
        wave = np.fft.irfft(spectrum)
        return (wave / wave.std())[:count]

    def wander(self, length_s: float, step_s: float) -> np.ndarray:
        """A smooth curve around 0, of spread near 1, that takes a new value every ``step_s``."""
        step = max(1, round(step_s * self.rate_hz))
        count = round(length_s * self.rate_hz)
        knots = self.random.standard_normal(count // step + 2, np.float32).clip(-2, 2)
        blend = (0.5 - 0.5 * np.cos(np.pi * np.arange(step) / step)).astype(np.float32)
        return (knots[:-1, None] + np.diff(knots)[:, None] * blend).ravel()[:count]

    def during(self, spans: Sequence[Span], ramp_s: float) -> np.ndarray:
        """1 inside ``spans`` and 0 elsewhere, over the whole recording, with ramps inside their edges."""
        level = np.zeros(self.scalp.shape[1], np.float32)
        for span in spans:
            samples = sample_range(*span, self.rate_hz)
            part = level[samples.start : samples.stop]
            edge = np.minimum(np.arange(len(part)), np.arange(len(part))[::-1])
            part[:] = np.minimum(edge / (ramp_s * self.rate_hz), 1)
        return level

    def moments(self, span: Span, every_s: float) -> np.ndarray:
        """Irregular times in ``span``, on average ``every_s`` apart."""
        steps = every_s * (0.15 + self.random.gamma(2, 0.425, int((span[1] - span[0]) / every_s * 2) + 3))
        found = span[0] + np.cumsum(steps) - steps[0] / 2
        return found[found < span[1]]


def bump(times_s: np.ndarray, peak_s: float, rise_s: float, fall_s: float) -> np.ndarray:
    """A wave of height 1 whose two slopes differ."""
    return np.exp(-0.5 * ((times_s - peak_s) / np.where(times_s < peak_s, rise_s, fall_s)) ** 2)
