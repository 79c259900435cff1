"""Recordings with known content, for the tests of pages, montages and trends."""

from datetime import datetime

import numpy as np

from eegreview.recording.channels import make_channels
from eegreview.recording.memory import ArrayRecording
from eegreview.signals.derivation import ELECTRODES

RATE_HZ = 256
START = datetime(2021, 3, 4, 23, 59, 30)


def sine(hz, amplitude_uv, seconds, rate_hz=RATE_HZ):
    return amplitude_uv * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate_hz)) / rate_hz)


def recording_of(signals, rate_hz=RATE_HZ, segments=None):
    """From samples by label."""
    channels, _ = make_channels(list(signals), [rate_hz] * len(signals), ["µV"] * len(signals))
    return ArrayRecording(list(signals.values()), channels, segments, START)


def scalp_noise(seconds, amplitude_uv=10.0, labels=ELECTRODES, rate_hz=RATE_HZ):
    random = np.random.default_rng(0)
    return {label: amplitude_uv * random.normal(size=round(seconds * rate_hz)) for label in labels}
