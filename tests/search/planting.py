"""Noise with alpha and blinks, and a left temporal discharge among its mirror images."""

from datetime import datetime

import numpy as np
from scipy.signal import lfilter

from eegreview.recording.memory import ArrayRecording
from eegreview.recording.model import Channel
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL
from tests.benchmarks.planted import discharge, field, on_sphere
from tests.recording import edf_bytes

LEFT_S = (5.3, 21.7, 38.2, 55.9, 71.4, 88.1, 104.6, 133.3)
RIGHT_S, INVERTED_S, BLINKS_S = (12.2, 46.5, 96.8), (29.9, 63.1, 112.4), (9.0, 17.0, 42.0, 78.0, 124.0)
BEFORE_S, LENGTH_S = 0.1, 0.5
"""Of the span around a discharge."""
ONSETS_S = np.array(LEFT_S) - BEFORE_S


def scalp_uv(rate_hz=128, seconds=140, left_s=LEFT_S):
    """A row for each of ``ELECTRODES``."""
    random, times_s = np.random.default_rng(1), np.arange(round(seconds * rate_hz)) / rate_hz
    channels = [Channel(name, rate_hz, electrode=name) for name in ELECTRODES]

    def under(name):
        return field(channels, 0.65 * on_sphere(name), on_sphere(name), name)

    noise = lfilter([1], [1, -np.exp(-20 / rate_hz)], random.normal(size=(len(channels), len(times_s))))
    samples = np.array([under(name) for name in ELECTRODES]).T @ noise + 0.3 * noise[::-1]
    samples *= 12 / samples.std()
    samples += np.outer(under("O1") + under("O2"), 40 * np.sin(63 * times_s) * np.sin(0.9 * times_s) ** 2)
    blinks = sum(np.exp(-0.5 * ((times_s - at_s) / 0.08) ** 2) for at_s in BLINKS_S)
    samples += np.outer(under("Fp1") + under("Fp2"), 200 * blinks)
    for name, size_uv, moments_s in (("T7", 130, left_s), ("T8", 130, RIGHT_S), ("T7", -130, INVERTED_S)):
        for at_s in moments_s:
            near = np.abs(times_s - at_s) < 1
            samples[:, near] += size_uv * np.outer(
                under(name), discharge("spike and wave", times_s[near] - at_s)
            )
    return samples


def in_memory(samples, rate_hz=128, names=ELECTRODES, segments=None):
    """``names`` are electrodes, or pairs of them."""
    rows = dict(zip(ELECTRODES, samples, strict=True), ref=0)
    pairs = [(name, "ref") if isinstance(name, str) else name for name in names]
    channels = [Channel(f"{a}-{b}", rate_hz, electrode=a, reference=b) for a, b in pairs]
    return ArrayRecording([rows[a] - rows[b] for a, b in pairs], channels, segments)


def bipolar(samples):
    return in_memory(samples, names=LONGITUDINAL)


def write_edf(path, samples, start=datetime(2020, 6, 2, 10)):
    """At 128 Hz."""
    signals = [edf_bytes.signal(name, 128) for name in ELECTRODES]
    records = np.rint(10 * samples).astype("<i2").reshape(len(signals), -1, 128).transpose(1, 0, 2)
    head = edf_bytes.header(signals, records=len(records), date=f"{start:%d.%m.%y}", time=f"{start:%H.%M.%S}")
    path.write_bytes(head + records.tobytes())
    return path
