"""Patterns on the 19 electrodes, made otherwise than those of training: filtered noise in place of cycles."""

import numpy as np
from scipy.signal import butter, sosfiltfilt

from eegreview.signals.derivation import ELECTRODES

LEFT_TEMPORAL = {"T7": 1, "F7": 0.8, "P7": 0.55, "C3": 0.4, "F3": 0.3, "Fp1": 0.3, "P3": 0.2, "O1": 0.15}
RIGHT_CENTRAL = {"C4": 1, "F4": 0.7, "P4": 0.55, "Cz": 0.6, "Fz": 0.4, "T8": 0.35, "F8": 0.25, "Pz": 0.25}
OCCIPITAL = {"O1": 1, "O2": 1, "P3": 0.6, "P4": 0.6, "Pz": 0.6, "P7": 0.6, "P8": 0.6, "T7": 0.2, "T8": 0.2}
MUSCLES = {"T7": 1, "T8": 1, "F7": 0.8, "F8": 0.8, "Fp1": 0.6, "Fp2": 0.6, "P7": 0.5, "P8": 0.5}


def field(strengths, elsewhere=0.0):
    return np.array([[strengths.get(name, elsewhere)] for name in ELECTRODES])


def rhythm(rng, seconds, rate_hz, first_hz, last_hz):
    """Noise of about 1.5 Hz in width around a gliding frequency, with a deviation of 1."""
    count = seconds * rate_hz
    slow = sosfiltfilt(butter(2, 0.75, fs=rate_hz, output="sos"), rng.standard_normal((2, 3 * count)))
    slow = slow[:, count:-count] / slow.std()
    carrier = np.exp(2j * np.pi * np.cumsum(np.geomspace(first_hz, last_hz, count)) / rate_hz)
    wave = ((1.5 + slow[0] + 1j * slow[1]) * carrier).real
    return wave / wave.std()


def add_textbook_seizure(samples_uv, rate_hz, start_s, rng, where, size_uv, muscle_uv, hz=(20, 6)):
    """Attenuation, then 25 s of low-voltage fast activity that grows and slows, under muscle."""
    samples_uv[:, start_s * rate_hz : (start_s + 27) * rate_hz] *= 0.5
    span = samples_uv[:, (start_s + 2) * rate_hz : (start_s + 27) * rate_hz]
    span += field(where) * rhythm(rng, 25, rate_hz, *hz) * np.geomspace(size_uv / 5, size_uv, span.shape[1])
    muscle = sosfiltfilt(butter(2, 22, "high", fs=rate_hz, output="sos"), rng.standard_normal(span.shape))
    span += field(MUSCLES, 0.25) * muscle / muscle.std() * muscle_uv
