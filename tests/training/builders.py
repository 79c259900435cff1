"""Small datasets on disk, and examples that need no file."""

from contextlib import nullcontext

import numpy as np

from eegreview.detectors.contract import Example
from eegreview.recording.labels import make_channel
from eegreview.recording.memory import ArrayRecording
from eegreview.signals.derivation import ELECTRODES
from eegreview.signals.stream.input import AnalysisInput
from eegreview.simulation.demo import write_simulated

_HEAD = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"


def write_events(path, seizures, duration_s):
    rows = [(start, stop - start, "sz") for start, stop in seizures] or [(0, duration_s, "bckg")]
    lines = [
        f"{onset:.2f}\t{length:.2f}\t{code}\tn/a\tn/a\tn/a\t{duration_s:.2f}\n"
        for onset, length, code in rows
    ]
    path.write_text(_HEAD + "".join(lines))


def write_subject(folder, subject, seed, duration_s=60):
    """One simulated recording with two seizures, in the SzCORE layout."""
    path = folder / f"sub-{subject}" / "eeg" / f"sub-{subject}_eeg.edf"
    path.parent.mkdir(parents=True)
    seizures = write_simulated(path, duration_s, seed)
    write_events(path.with_name(f"sub-{subject}_events.tsv"), seizures, duration_s)
    return path


def noise(seconds, rate_hz=200, electrodes=ELECTRODES, seed=0):
    """Samples with a falling spectrum, and their channels."""
    white = np.random.default_rng(seed).standard_normal((len(electrodes), seconds * rate_hz))
    hz = np.fft.rfftfreq(white.shape[1], 1 / rate_hz)
    samples_uv = np.fft.irfft(np.fft.rfft(white) * 200 / (2 + hz))
    return samples_uv, [make_channel(name, rate_hz) for name in electrodes]


def example(subject="a", seizures=(), duration_s=3600, dataset="set", known=None, recording=None):
    def opened():
        return nullcontext(AnalysisInput(recording or ArrayRecording(*noise(duration_s, 20, ("C3", "P3")))))

    name = f"{dataset}/{subject}/{seizures}/{duration_s}"
    return Example(name, dataset, subject, tuple(seizures), duration_s, opened, known)
