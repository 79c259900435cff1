"""A made-up patient, whose seizures are spikes and waves of 3 Hz over the left temple."""

from contextlib import nullcontext
from pathlib import Path

import edfio
import numpy as np
from scipy.signal import lfilter

from eegreview.detectors.contract import Example
from eegreview.recording.memory import ArrayRecording
from eegreview.recording.model import Channel
from eegreview.signals.derivation import ELECTRODES
from eegreview.signals.stream.input import AnalysisInput

VERSION_1 = Path(__file__).parent / "data" / "model_v1"
"""This patient's model, as the first release saved it."""
RATE_HZ = 256
FIELD = {"F7": 0.5, "T7": 1.0, "P7": 0.4, "C3": 0.1}


def samples_uv(seconds, seizures, seed=0):
    rng = np.random.default_rng(seed)
    samples = lfilter([3], [1, -0.95], rng.laplace(size=(len(ELECTRODES), seconds * RATE_HZ)))
    for start_s, stop_s in seizures:
        phase = np.arange((stop_s - start_s) * RATE_HZ) * 3 / RATE_HZ % 1
        wave = np.where(phase < 0.2, 1 - np.abs(phase - 0.1) / 0.1, np.sin(np.pi * (phase - 0.2) / 0.8))
        for name, size in FIELD.items():
            samples[ELECTRODES.index(name), start_s * RATE_HZ : stop_s * RATE_HZ] -= (
                160 * size * (wave - wave.mean())
            )
    return samples


def eeg(seconds, seizures, seed=0, electrodes=ELECTRODES, segments=None):
    samples = samples_uv(seconds, seizures, seed)[[ELECTRODES.index(name) for name in electrodes]]
    channels = [Channel(name, RATE_HZ, electrode=name) for name in electrodes]
    return AnalysisInput(ArrayRecording(samples, channels, segments))


def example(held, seizures, name="clip", kind=Example, known=None):
    return kind(name, "made", "patient", tuple(seizures), held.seconds, lambda: nullcontext(held), known)


def write_edf(path, seconds, seizures, seed=0, electrodes=ELECTRODES):
    rows = dict(zip(ELECTRODES, samples_uv(seconds, seizures, seed), strict=True))
    signals = [
        edfio.EdfSignal(rows[name], RATE_HZ, label=name, physical_dimension="uV", physical_range=(-800, 800))
        for name in electrodes
    ]
    edfio.Edf(signals).write(path)
    return path
