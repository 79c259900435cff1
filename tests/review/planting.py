"""Noise like EEG, with rhythms planted on named electrodes."""

import edfio
import numpy as np

from eegreview.recording.labels import make_channel
from eegreview.recording.memory import ArrayRecording
from eegreview.signals.derivation import ELECTRODES
from tests.review.builders import plant_scores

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


KINDS = {"a": (5, {"T7": 1}), "b": (5, {"T8": 1}), "c": (12, {"T7": 1})}
PLAN = dict(zip(range(40, 600, 60), "abcabcabc", strict=False))


def three_kinds():
    """Samples and plateaus of nine candidates. The probability falls with time, and slopes at each edge."""
    samples, plateaus = noise(600), []
    for at, (onset_s, kind) in enumerate(PLAN.items()):
        hz, weights = KINDS[kind]
        plant(samples, onset_s - 2, wave(14, hz * (1 + at / 60), uv=70 + 3 * at), **weights)
        plateaus += [(onset_s - 2, onset_s + 12, 0.3), (onset_s, onset_s + 10, 0.8 - at / 100)]
    return samples, plateaus


def write_three_kinds(path):
    """As an EDF file, with the default detector's scores in the cache."""
    samples, plateaus = three_kinds()
    signals = [
        edfio.EdfSignal(row, RATE_HZ, label=name, physical_dimension="uV")
        for name, row in zip(ELECTRODES, samples, strict=True)
    ]
    edfio.Edf(signals).write(path)
    plant_scores(path, *plateaus)
    return path


def kinds(events):
    return "".join(PLAN[min(PLAN, key=lambda onset_s: abs(onset_s - event.onset_s))] for event in events)
