"""Noise like EEG, with rhythms planted on named electrodes."""

import numpy as np

from eegreview.recording.labels import make_channel
from eegreview.recording.memory import ArrayRecording
from eegreview.signals.derivation import ELECTRODES

RATE_HZ = 128


def noise(seconds, rows=None, seed=0, slope=1.0):
    """About 10 µV, with power falling as frequency to the ``slope``."""
    white = np.random.default_rng(seed).normal(size=(rows or len(ELECTRODES), seconds * RATE_HZ))
    hz = np.maximum(np.fft.rfftfreq(white.shape[1], 1 / RATE_HZ), 0.5)
    samples = np.fft.irfft(np.fft.rfft(white) / hz ** (slope / 2))
    return 10 * samples / samples.std()


def wave(seconds, hz, last_hz=None, uv=80.0):
    return uv * np.sin(2 * np.pi * np.cumsum(np.linspace(hz, last_hz or hz, seconds * RATE_HZ)) / RATE_HZ)


def plant(samples, onset_s, signal, **weights):
    for name, weight in weights.items():
        samples[ELECTRODES.index(name), onset_s * RATE_HZ :][: len(signal)] += weight * signal


def head(samples, **options):
    return ArrayRecording(samples, [make_channel(name, RATE_HZ) for name in ELECTRODES], **options)
