"""Muscle removal by blind source separation with canonical correlation analysis (BSS-CCA).

The sources are the mixtures of channels that best agree with the signal one sample earlier. Muscle is close
to white noise, so its sources have a low autocorrelation (Furui et al. 2024, equations 6 and 7).
"""

import numpy as np

DISPLAY_LIMIT_HZ = 25.0
"""Spares alpha, spindles and sharp waves."""
_RANK_TOLERANCE = 1e-9
_LEAST_CHANNELS = 3


def limit_in_hz(autocorrelation: float, lag_s: float) -> float:
    """The frequency of the sine wave that has this autocorrelation: a limit that holds at any rate."""
    return float(np.arccos(autocorrelation) / (2 * np.pi * lag_s))


def muscle_filter(signals: np.ndarray, rate_hz: float, limit_hz: float, keep_one: bool = False) -> np.ndarray:
    """The matrix that drops from ``signals`` (channels, samples) each source faster than ``limit_hz``.

    It is I - C Wᵀ W, where C is the covariance and W (sources, channels) unmixes those sources. With
    ``keep_one`` the slowest source stays whatever its speed, so that some EEG is always left.
    """
    centred = signals - signals.mean(axis=1, keepdims=True, dtype=float)
    now, before = centred[:, 1:], centred[:, :-1]
    whole = centred @ centred.T
    covariance = whole - np.outer(centred[:, 0], centred[:, 0])
    white_now = _whitener(covariance)
    white_before = _whitener(whole - np.outer(centred[:, -1], centred[:, -1]))
    lagged = now @ before.T
    directions = np.linalg.svd(white_now @ lagged @ white_before.T)[0]
    unmixing = directions.T @ white_now
    # Each source's own autocorrelation: the canonical one has no sign, and is 1 for any travelling wave.
    autocorrelation = np.sum(unmixing @ lagged * unmixing, axis=1)
    least = np.cos(min(np.pi, 2 * np.pi * limit_hz / rate_hz))
    if keep_one:
        least = min(least, autocorrelation.max(initial=-1))
    muscle = unmixing[autocorrelation < least]
    return np.eye(len(signals)) - covariance @ muscle.T @ muscle


def _whitener(covariance: np.ndarray) -> np.ndarray:
    """Leaves out the directions without signal, which every bipolar or average montage has."""
    variances, directions = np.linalg.eigh(covariance)
    kept = variances > _RANK_TOLERANCE * max(variances[-1], np.finfo(float).tiny)
    return (directions[:, kept] / np.sqrt(variances[kept])).T


def remove_muscle(
    signals: np.ndarray, rate_hz: float, limit_hz: float = DISPLAY_LIMIT_HZ, block_s: float = 10.0
) -> np.ndarray:
    """A float32 copy of ``signals`` (EEG channels, samples) with less muscle, in blocks of about ``block_s``.

    NaN stays NaN. A channel with NaN of its own in a block, and a block with too little to separate, are
    returned unchanged.
    """
    cleaned = np.array(signals, np.float32)
    for block in np.array_split(cleaned, max(1, round(cleaned.shape[1] / rate_hz / block_s)), axis=1):
        finite = np.isfinite(block)
        samples = finite.sum(axis=0) > finite.any(axis=1).sum() / 2
        channels = finite[:, samples].all(axis=1)
        if channels.sum() >= _LEAST_CHANNELS and samples.sum() >= max(rate_hz / 2, 4 * channels.sum()):
            held = np.ix_(channels, samples)
            part = block[held]
            offsets = part.mean(axis=1, keepdims=True)
            block[held] = muscle_filter(part, rate_hz, limit_hz) @ (part - offsets) + offsets
    return cleaned
