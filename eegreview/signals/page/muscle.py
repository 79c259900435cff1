"""Muscle removal for display: BSS-CCA in short windows that fade into each other.

Muscle comes in bursts. One separation for a whole page would follow the strongest burst, and alter the quiet
seconds around it. The windows lie on the recording's own seconds, so a page's borders change nothing. Where
muscle fills most sources, dropping them would also flatten the EEG, so their slow part is put back.
"""

import numpy as np

from eegreview.signals.muscle import remove_muscle

WINDOW_S = 2.0
_KEPT_BELOW_HZ = 15.0


def without_muscle(rows: np.ndarray, first: int, rate_hz: float) -> np.ndarray:
    """``rows`` are finite EEG of one segment after the low cut, beginning at sample ``first``."""
    hop = max(1, round(WINDOW_S / 2 * rate_hz))
    fade = np.hanning(2 * hop + 1)[:-1].astype(np.float32)
    cleaned = np.zeros_like(rows)
    for begin in range(-hop - first % hop, rows.shape[1], hop):
        low, high = max(begin, 0), min(begin + 2 * hop, rows.shape[1])
        cleaned[:, low:high] += remove_muscle(rows[:, low:high], rate_hz) * fade[low - begin : high - begin]
    length = 1 << (rows.shape[1] + hop).bit_length()
    slow = (1 / (1 + (np.fft.rfftfreq(length, 1 / rate_hz) / _KEPT_BELOW_HZ) ** 10)).astype(np.float32)
    removed = np.fft.rfft(rows - cleaned, length, norm="ortho")
    return cleaned + np.fft.irfft(removed * slow, length, norm="ortho")[:, : rows.shape[1]]
