"""Small recordings for the Riemannian detectors."""

from functools import cache

import numpy as np

from eegreview.recording.labels import make_channel
from eegreview.recording.memory import ArrayRecording
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL
from eegreview.signals.stream.input import AnalysisInput
from eegreview.simulation.course import LABELS, simulate
from tests.training.builders import example


@cache
def _session(seconds, rate_hz, seed):
    return simulate(seconds, rate_hz, seed)


def simulated(seconds, rate_hz=200, seed=0):
    """A row for each of ``ELECTRODES``, and the spans of the two seizures."""
    session = _session(seconds, rate_hz, seed)
    names = [make_channel(label, rate_hz).electrode for label in LABELS]
    return session.samples_uv[[names.index(name) for name in ELECTRODES]], session.seizures


def recording_of(samples_uv, rate_hz=200, names=ELECTRODES, segments=None):
    return ArrayRecording(samples_uv, [make_channel(name, rate_hz) for name in names], segments)


def input_of(*arguments, **keywords):
    return AnalysisInput(recording_of(*arguments, **keywords))


def bipolar_source(samples_uv):
    rows = [samples_uv[ELECTRODES.index(a)] - samples_uv[ELECTRODES.index(b)] for a, b in LONGITUDINAL]
    return input_of(rows, names=["-".join(pair) for pair in LONGITUDINAL])


def examples(seeds, seconds=60):
    found = []
    for seed in seeds:
        samples_uv, seizures = simulated(seconds, seed=seed)
        found.append(example(f"s{seed}", seizures, seconds, recording=recording_of(samples_uv)))
    return found


def random_covariances(count, size, seed=0):
    epochs = np.random.default_rng(seed).standard_normal((count, size, 4 * size))
    epochs = np.random.default_rng(99).standard_normal((size, size)) @ epochs
    return epochs @ epochs.swapaxes(1, 2)


def everything(matrices):
    return np.ones(matrices.shape[:2], bool)
