"""How like the template each moment of a whitened block is.

With ``x`` a whitened window and ``t`` the whitened template, the matched filter gives ``z = <x, t> / |t|``,
here in standard deviations of the background. Size alone raises ``z``, so the likeness is

    z / sqrt(z² + misfit + allowance)

``misfit`` is the energy, beyond the background's, that has the template's field but another shape, or its
shape but another field. It grows with the square of the size, so a large wave that is only partly alike gains
nothing by being large. ``allowance`` keeps waves low that hardly rise from the background, or that are far
smaller than the template.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from eegreview.search.blocks import RATE_HZ
from eegreview.search.matches import EDGE_SLACK_S, LOWEST_LIKENESS
from eegreview.search.template import PAD, Template, shifted
from eegreview.search.whitening import WhiteBlock

_LEAST_Z = 2.5
_ALLOWANCE = 40.0
_SMALL = 0.3
"""A wave of this size against the template's cannot pass a likeness of 0.7."""
_MISFIT = 1.0
_REST = 0.05
_INVERTED = 2.0
_SHIFTS = (-1 / 3, 0.0, 1 / 3)
_BACKGROUND_WINDOWS = 48


@dataclass(frozen=True)
class Peaks:
    """The moments of a block that are most like the template."""

    onsets_s: np.ndarray
    likeness: np.ndarray
    z: np.ndarray

    def where(self, chosen: np.ndarray) -> "Peaks":
        return Peaks(self.onsets_s[chosen], self.likeness[chosen], self.z[chosen])


def joined(found: Sequence[Peaks]) -> Peaks:
    return Peaks(*np.hstack([np.zeros((3, 0)), *([one.onsets_s, one.likeness, one.z] for one in found)]))


def best_first(found: Sequence[Peaks], length: int) -> Peaks:
    """The peaks of several blocks as one list, without those that lie on a better one."""
    peaks = joined(found)
    peaks = peaks.where(np.argsort(peaks.onsets_s))
    heights = peaks.likeness * peaks.z  # by likeness alone, a run of waves may be matched a cycle off
    peaks = peaks.where(highest_apart(peaks.onsets_s, heights, spacing(length) / RATE_HZ))
    return peaks.where(np.argsort(-peaks.likeness, kind="stable"))


def spacing(length: int) -> int:
    """In samples: two matches that are closer are one."""
    return max(round(0.75 * length), RATE_HZ // 8)


def find_peaks(white: WhiteBlock, template: Template) -> Peaks:
    length, padded = template.length, white.whiten(template.wave_uv[white.rows])
    bank = np.array([shifted(padded, shift)[:, PAD : PAD + length] for shift in _SHIFTS])
    weights = white.weights(length)
    trace = _matched_filter(white.samples, weights, bank[1])
    allowed = _allowed_starts(white, length)
    if not len(allowed):
        return Peaks(*np.zeros((3, 0)))
    spread = max(1.4826 * float(np.median(np.abs(trace[allowed[::3]]))), 0.3)
    top = trace[allowed]
    starts = allowed[(top > _LEAST_Z * spread) & (top >= trace[allowed - 1]) & (top > trace[allowed + 1])]
    background = allowed[np.linspace(0, len(allowed) - 1, _BACKGROUND_WINDOWS).astype(int)]
    starts = _apart(starts, trace[starts], RATE_HZ // 16)

    everywhere = np.concatenate([starts, background])
    gains = np.sqrt(weights[:, everywhere + length // 2].T)[..., None]
    windows = np.lib.stride_tricks.sliding_window_view(white.samples, length, axis=1)
    z, shift, size, near, far = _fit(windows[:, everywhere].transpose(1, 0, 2), gains, bank)
    count = len(starts)
    misfit = _MISFIT * np.maximum(near[:count] - np.median(near[count:]), 0)
    misfit += _REST * np.maximum(far[:count] - np.median(far[count:]), 0)
    z, size = np.maximum(z[:count], 0), size[:count]
    # An inverted wave fits half a cycle away, but fits better upside down.
    reach = np.arange(-min(length // 2, RATE_HZ // 4), min(length // 2, RATE_HZ // 4) + 1)
    trough = np.maximum(-trace[starts[:, None] + reach].min(axis=1), 0)
    misfit += _INVERTED * np.maximum(trough**2 - z**2, 0)
    likeness = z / np.sqrt(z**2 + misfit + np.maximum(_ALLOWANCE * spread**2, (_SMALL * size) ** 2))
    onsets_s = white.block.times_s(starts) + np.array(_SHIFTS)[shift[:count]] / RATE_HZ
    return Peaks(onsets_s, likeness, z / spread).where(likeness >= LOWEST_LIKENESS)


def _matched_filter(samples: np.ndarray, weights: np.ndarray, template: np.ndarray) -> np.ndarray:
    """``z`` for a window that starts at each sample, in a few of the template's principal components."""
    length = template.shape[1]
    fields, values, courses = np.linalg.svd(template, full_matrices=False)
    rank = int(np.searchsorted(np.cumsum(values**2), 0.97 * np.sum(values**2))) + 1
    count = fft.next_fast_len(samples.shape[1], real=True)
    spectra = fft.rfft((fields[:, :rank] * values[:rank]).T @ (samples * weights), count)
    products = fft.irfft((spectra * fft.rfft(courses[:rank], count).conj()).sum(axis=0), count)
    energies = np.roll(np.square(template).sum(axis=1) @ weights, -(length // 2))
    return products[: len(energies)] / np.sqrt(energies + 1e-20)


def _allowed_starts(white: WhiteBlock, length: int) -> np.ndarray:
    """The samples at which a window lies within its segment, and has its middle in a searched second."""
    block = white.block
    middles = np.flatnonzero(np.repeat(white.seconds, RATE_HZ))
    onsets_s = block.times_s(middles) - length // 2 / RATE_HZ
    first_s, last_s = block.segments[middles // RATE_HZ].T
    inside = (onsets_s >= first_s - EDGE_SLACK_S) & (onsets_s + length / RATE_HZ <= last_s + EDGE_SLACK_S)
    return middles[inside] - length // 2


def _apart(places: np.ndarray, heights: np.ndarray, distance: float) -> np.ndarray:
    return places[highest_apart(places, heights, distance)]


def highest_apart(places: np.ndarray, heights: np.ndarray, distance: float) -> np.ndarray:
    """The mask of those of the sorted ``places`` that no higher kept one is nearer to than ``distance``."""
    kept = np.ones(len(places), bool)
    firsts = np.searchsorted(places, places - distance, "right")
    lasts = np.searchsorted(places, places + distance)
    crowded = np.flatnonzero(lasts - firsts > 1)
    for at in crowded[np.argsort(-heights[crowded], kind="stable")].tolist():
        if kept[at]:
            kept[firsts[at] : lasts[at]] = False
            kept[at] = True
    return kept


def _fit(windows: np.ndarray, gains: np.ndarray, bank: np.ndarray) -> tuple[np.ndarray, ...]:
    """For ``windows`` of ``(windows, rows, samples)`` and the template's shifts in ``bank``.

    Returns ``z``, the best shift, ``|t|``, and the energy of the residual near the template and far from it.
    Near is what shares the template's principal field or its principal time course.
    """
    windows = windows * gains
    sizes = np.sqrt(np.square(gains[..., 0]) @ np.square(bank).sum(axis=2).T) + 1e-10
    fits = (windows * gains).reshape(len(windows), -1) @ bank.reshape(len(bank), -1).T / sizes
    shift = fits.argmax(axis=1)
    z, size = fits.max(axis=1), sizes[np.arange(len(sizes)), shift]
    residual = windows - (z / size)[:, None, None] * gains * bank[shift]
    fields, _, courses = np.linalg.svd(bank[1], full_matrices=False)
    field = fields[:, 0] * gains[..., 0]
    field /= np.linalg.norm(field, axis=1, keepdims=True)
    near = np.square(field[:, None] @ residual).sum(axis=(1, 2)) + np.square(residual @ courses[0]).sum(
        axis=1
    )
    return z, shift, size, near, np.einsum("wrs,wrs->w", residual, residual) - near
