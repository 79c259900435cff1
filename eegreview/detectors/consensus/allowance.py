"""Making allowance for a background that looks a little like a seizure all the time.

Slow, spiky or drowsy EEG keeps the probability raised for hours, and every ripple on it would be proposed.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import logit

_MINUTE_S = 60
_AROUND_MINUTES = 10
_MOST_LOG_ODDS = 2.5
_FADING = (0.4, 0.6)
"""The allowance fades to none as the top tenth of a usual minute passes these: that may be a long seizure."""


def allow_for_background(probability: np.ndarray, quiet: float) -> np.ndarray:
    """Lowered, by a bounded amount, where the median of the minutes around a second exceeds ``quiet``."""
    known = np.flatnonzero(~np.isnan(probability))
    if len(known) < _AROUND_MINUTES * _MINUTE_S:
        return probability
    whole = known[: len(known) // _MINUTE_S * _MINUTE_S].reshape(-1, _MINUTE_S)
    minutes = np.sort(probability[whole])
    usual, usual_top = (_median_around(minutes[:, round(share * _MINUTE_S)]) for share in (0.5, 0.9))
    raised = np.clip(logit(usual) - logit(quiet), 0, _MOST_LOG_ODDS)
    factors = np.exp(-raised * np.interp(usual_top, _FADING, (1, 0)))
    factor = np.interp(np.arange(len(probability)), whole[:, _MINUTE_S // 2], factors).astype(np.float32)
    lowered = probability * factor
    return lowered / (lowered + (1 - probability))


def _median_around(minutes: np.ndarray) -> np.ndarray:
    padded = np.pad(minutes, _AROUND_MINUTES, "symmetric")
    return np.median(sliding_window_view(padded, 2 * _AROUND_MINUTES + 1), axis=1)
