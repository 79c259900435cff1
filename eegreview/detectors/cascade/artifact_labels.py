"""Model-labelled blinks, eye movements and chewing: rules that pick clear cases out of background EEG.

The paper learns its four artifact potatoes from volunteers with EOG and EMG leads. Annotated databases have
neither leads nor labels, so these rules stand in. They are strict, and miss most cases.
"""

import numpy as np

from eegreview.detectors.cascade.features import MARGIN_S
from eegreview.detectors.cascade.potato import ARTIFACTS, ROW_NAMES, SIGNALS
from eegreview.detectors.common import covariance
from eegreview.signals.stream.chunk import Chunk

_RATE_HZ = 100
_HALF = _RATE_HZ // 2


def label_artifacts(chunk: Chunk) -> dict[str, np.ndarray]:
    """For each of ``ARTIFACTS``, which half seconds of the chunk show it."""
    slow = dict(zip(ROW_NAMES, chunk.band(0.5, 15, _RATE_HZ, MARGIN_S), strict=True))
    fast = dict(zip(ROW_NAMES, chunk.band(25, 45, _RATE_HZ, MARGIN_S), strict=True))
    blink, up_down = _vertical(slow, chunk.seconds)
    found = (blink, _horizontal(slow, chunk.seconds), up_down, _chewing(fast, chunk.seconds))
    usable = np.repeat(chunk.usable(), 2, axis=1)
    return {
        name: seen & usable[SIGNALS[name].rows].all(axis=0)
        for name, seen in zip(ARTIFACTS, found, strict=True)
    }


def _around(signal: np.ndarray, seconds: int, length_s: float = 0.5) -> np.ndarray:
    """A window about the middle of each half second."""
    length = round(length_s * _RATE_HZ)
    first = MARGIN_S * _RATE_HZ + (_HALF - length) // 2
    return covariance.windows(signal[None, first:], length, _HALF)[: 2 * seconds, 0]


def _correlation(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    matrices = covariance.sample_covariances(np.stack([first, second], axis=1))
    return matrices[:, 0, 1] / (np.sqrt(matrices[:, 0, 0] * matrices[:, 1, 1]) + 1e-6)


def _behind_uv(slow: dict[str, np.ndarray], seconds: int) -> np.ndarray:
    """The amplitude that the eyes do not explain. Amid high slow waves it is infinite: nothing is picked."""
    found = np.max([_around(slow[name], seconds, 3).std(axis=1) for name in ("C3-P3", "C4-P4")], axis=0)
    return np.where(found < 22, found, np.inf)


def _vertical(slow: dict[str, np.ndarray], seconds: int) -> tuple[np.ndarray, np.ndarray]:
    """Both frontal poles move together, far more than the scalp behind. A blink is a brief positive peak."""
    left, right = (_around(slow[name], seconds) for name in ("Fp1-F3", "Fp2-F4"))
    behind = _behind_uv(slow, seconds)
    size = np.minimum(left.std(axis=1), right.std(axis=1))
    ocular = (_correlation(left, right) > 0.9) & (size > 20) & (size > 2.5 * behind)
    wide = _around(slow["Fp1-F3"] + slow["Fp2-F4"], seconds, 1.5) / 2
    peak = wide.max(axis=1)
    brief = (peak > 60) & (peak > -1.3 * wide.min(axis=1)) & ((wide > peak[:, None] / 2).sum(axis=1) < 30)
    inside = np.abs(wide.argmax(axis=1) - 1.5 * _HALF) < 0.4 * _HALF
    falling = (-wide.min(axis=1) > peak) & (wide.min(axis=1) > -300)
    return ocular & brief & inside, ocular & falling


def _horizontal(slow: dict[str, np.ndarray], seconds: int) -> np.ndarray:
    """F7 and F8 move in opposite directions, and the scalp behind them does not."""
    left, right = (_around(slow[name], seconds) for name in ("F7-T7", "F8-T8"))
    behind = _behind_uv(slow, seconds)
    size = np.minimum(left.std(axis=1), right.std(axis=1))
    return (_correlation(left, right) < -0.8) & (size > 15) & (size > 1.5 * behind)


def _chewing(fast: dict[str, np.ndarray], seconds: int) -> np.ndarray:
    """Bursts of muscle over both temples at once, which repeat at least every 1.2 s."""
    envelopes = [
        np.convolve(np.abs(fast[front]) + np.abs(fast[back]), np.hanning(17) / 16, "same")
        for front, back in (("F7-T7", "T7-P7"), ("F8-T8", "T8-P8"))
    ]
    left, right = (_around(envelope, seconds, 5) for envelope in envelopes)
    both = left + right
    repeats = [_correlation(both[:, lag:], both[:, :-lag]) for lag in range(20, 121, 5)]
    after_pause = np.minimum.accumulate(repeats) < -0.25
    rhythmic = (after_pause & (np.array(repeats) > 0.55)).any(axis=0)
    now = _around(envelopes[0] + envelopes[1], seconds).mean(axis=1)
    bursting = (both.std(axis=1) > 0.55 * both.mean(axis=1)) & (now > 0.5 * both.mean(axis=1))
    return rhythmic & bursting & (_correlation(left, right) > 0.6) & (both.mean(axis=1) > 6)
