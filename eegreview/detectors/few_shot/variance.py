"""Local variance by Nadaraya-Watson smoothing, with plug-in bandwidths (section III-B)."""

import numpy as np
from scipy import fft

_MOST_BLOCKS = 5


def smooth(rows: np.ndarray, bandwidth: float) -> np.ndarray:
    """The Gaussian kernel mean along the last axis, which at the ends is over the samples that exist."""
    count = rows.shape[-1]
    size = fft.next_fast_len(count + int(6 * bandwidth), real=True)
    kernel = np.exp(-2 * (np.pi * bandwidth * fft.rfftfreq(size)) ** 2).astype(rows.dtype)
    total, weight = (
        fft.irfft(fft.rfft(values, size) * kernel, size)[..., :count]
        for values in (rows, np.ones(count, rows.dtype))
    )
    return total / weight


def local_variance(rows: np.ndarray, mean_bandwidth: float, variance_bandwidth: float) -> np.ndarray:
    """Equation 5, smooth((x - smooth(x))²), from (rows, samples) to their mean. Bandwidths are in samples."""
    residuals = rows - smooth(rows, mean_bandwidth)
    return np.maximum(smooth(np.mean(residuals**2, axis=0), variance_bandwidth), 0)


def plug_in_bandwidth(values: np.ndarray) -> float:
    """The bandwidth, in samples, that minimises the asymptotic error of a Gaussian kernel regression.

    Noise and curvature come from quartics on the number of blocks that Mallows' Cp prefers: the rule of
    thumb of Ruppert, Sheather and Wand (1995).
    """
    count = len(values)
    fits = np.array([_blocked_quartics(values, blocks) for blocks in range(1, _MOST_BLOCKS + 1)])
    freedom = count - 5 * np.arange(1, _MOST_BLOCKS + 1)
    best = np.argmin(fits[:, 0] / max(fits[-1, 0] / freedom[-1], 1e-30) - (2 * freedom - count))
    noise, curvature = fits[best, 0] / freedom[best], max(fits[best, 1], 1e-30)
    return float(np.clip((noise / (2 * np.sqrt(np.pi) * curvature)) ** 0.2, 1, count / 4))


def _blocked_quartics(values: np.ndarray, blocks: int) -> tuple[float, float]:
    """The sum of squared residuals, and the mean squared second derivative."""
    length = len(values) // blocks
    parts = values[: blocks * length].reshape(blocks, length).T.astype(float)
    powers = np.vander(np.linspace(-1, 1, length), 5, increasing=True)
    weights = np.linalg.lstsq(powers, parts, rcond=None)[0]
    second = (powers[:, :3] * [2, 6, 12]) @ weights[2:] * (2 / (length - 1)) ** 2
    return np.mean((parts - powers @ weights) ** 2) * len(values), np.mean(second**2)
