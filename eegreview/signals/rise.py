"""Which derivations grew most in a span: an account of the channels for detectors that give none."""

import numpy as np

from eegreview.recording.model import ChannelSetup, Recording
from eegreview.signals.derivation import LONGITUDINAL, Wiring

_PIECE_S = 10.0
_BEFORE_S = 30.0
_STEP_S = 1 / 32
"""Changes over this step follow EEG rhythms, and little of drift or muscle."""


def amplitude_rises(
    recording: Recording, setup: ChannelSetup, start_s: float, stop_s: float
) -> dict[str, float]:
    """Each bipolar derivation's line length in the middle of the span, over that half a minute before it."""
    channels = setup.apply(recording.channels)
    wiring = Wiring(channels, setup.bad)
    found = [derivation for pair in LONGITUDINAL if (derivation := wiring.between(*pair))]
    indices = sorted({index for derivation in found for index, _ in derivation.terms})
    if not found or start_s < _PIECE_S or len({channels[index].rate_hz for index in indices}) > 1:
        return {}
    step = max(1, round(_STEP_S * channels[indices[0]].rate_hz))

    def line_lengths(first_s: float, last_s: float) -> np.ndarray:
        rows = dict(zip(indices, recording.read(indices, first_s, last_s), strict=True))
        mixed = np.array([sum(weight * rows[index] for index, weight in d.terms) for d in found])
        means = mixed[:, : mixed.shape[1] // step * step].reshape(len(found), -1, step).mean(axis=2)
        return np.abs(np.diff(means)).mean(axis=1) if means.shape[1] > 1 else np.full(len(found), np.nan)

    middle_s, before_s = (start_s + stop_s) / 2, max(0.0, start_s - _BEFORE_S)
    during = line_lengths(max(start_s, middle_s - _PIECE_S / 2), min(stop_s, middle_s + _PIECE_S / 2))
    before = line_lengths(before_s, before_s + _PIECE_S)
    return {d.label: float(a / b) for d, a, b in zip(found, during, before, strict=True) if b > 0 and a >= 0}
