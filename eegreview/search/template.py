"""The template: what the examples have in common, less their background."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from eegreview.search.blocks import RATE_HZ, Block
from eegreview.search.whitening import WhiteBlock, passband

PAD = 3 * RATE_HZ // 4
"""Samples on either side of a pattern, for the tails of the whitening filter."""
_OCTAVES_HZ = np.array([2.0, 5.0, 11.0, 22.0, 40.0])
_MOST_COMPONENTS = 4
_ALTERNATIONS = 4
_WIENER = 1.5
_CHANCE = 1.5


def padded_length(length: int) -> int:
    return fft.next_fast_len(length + 2 * PAD, real=True)


def shifted(waves: np.ndarray, samples: float) -> np.ndarray:
    """Later by a fraction of a sample, along the last axis."""
    count = waves.shape[-1]
    ramp = np.exp(-2j * np.pi * samples * fft.rfftfreq(count)).astype(np.complex64)
    return fft.irfft(fft.rfft(waves) * ramp, count)


def cut(block: Block, start: float, length: int) -> np.ndarray:
    """``(rows, padded_length)`` in µV, with sample ``start`` at ``PAD``. Rows that are not usable are NaN."""
    first, count = round(start), padded_length(length)
    waves = block.samples_uv.take(np.arange(count) + first - PAD, axis=1, mode="clip")
    edge = np.minimum(np.arange(count), np.arange(count)[::-1]) / (PAD // 2)
    waves = shifted(waves * np.sin(np.minimum(edge, 1) * np.pi / 2, dtype=np.float32) ** 2, first - start)
    waves[~block.usable[:, first // RATE_HZ : (first + length - 1) // RATE_HZ + 1].all(axis=1)] = np.nan
    return waves


def mean_wave(waves: np.ndarray) -> np.ndarray:
    """Of ``(waves, rows, samples)``: each row over the waves that have it, and 0 where none has."""
    return np.nansum(waves, axis=0) / np.maximum((~np.isnan(waves)).sum(axis=0), 1, dtype=np.float32)


@dataclass(frozen=True, eq=False)
class Template:
    wave_uv: np.ndarray
    """``(rows, padded_length)``, with the pattern from ``PAD`` on."""
    length: int
    field: np.ndarray
    """``(rows,)``: how much of the pattern's sharp part each row carries, in no unit."""
    prominence: float
    """Its size in standard deviations of the background."""


def make_template(waves: np.ndarray, home: WhiteBlock, start: int, length: int) -> Template:
    """From ``(waves, rows, samples)`` as ``cut`` gives them. The first lies at ``start`` in ``home``.

    The waves are whitened, so that their background is even in space and time and can be told from the
    pattern. They are averaged, odd ones counting less, and the average is cleaned and coloured again.
    """
    count, mean_uv = waves.shape[2], mean_wave(waves)
    gain = passband(count, home.highest_hz)
    whole = np.where(np.isnan(waves), mean_uv, waves)[:, home.rows]
    passed = fft.irfft(fft.rfft(whole)[..., : len(gain)] * gain, count)
    white = np.array([home.whiten(wave) for wave in passed])
    if len(waves) > 2:
        oddness = np.square(white - np.median(white, axis=0))[..., PAD : PAD + length].mean(axis=(1, 2))
        weights = 1 / np.maximum(oddness, 1)
        noise = np.eye(len(home.rows)) / weights.sum()
    else:
        weights, noise = np.ones(len(waves)), home.noise_around(start, length) / len(waves)
    mean = np.tensordot(weights / weights.sum(), white, 1)
    mean[:, :PAD] = mean[:, PAD + length :] = 0
    root = np.linalg.cholesky(noise)
    clean = root @ denoised(np.linalg.solve(root, mean), length, home.highest_hz)
    wave_uv, field = np.zeros(mean_uv.shape, np.float32), np.zeros(len(mean_uv))
    wave_uv[home.rows] = home.unwhiten(clean)
    course = np.linalg.svd(clean, full_matrices=False)[2][0]
    field[home.rows] = np.tensordot(weights, passed, 1) @ course
    return Template(wave_uv, length, field, float(np.linalg.norm(clean)))


def denoised(white: np.ndarray, length: int, highest_hz: float) -> np.ndarray:
    """A whitened pattern ``(rows, samples)`` without its noise, which has a variance of 1.

    A waveform is a sum of a few fields, each with a time course that fills little of time and frequency.
    They are taken out one by one, as long as they hold more than a fit to noise would. The Wiener filter
    also silences the parts of a generous selection that hold only background.
    """
    clean = np.zeros_like(white)
    by_chance = _CHANCE * (np.sqrt(len(white)) + np.sqrt(length) / 2) ** 2
    for number in range(min(_MOST_COMPONENTS, len(white))):
        component = _strongest(white - clean, length, highest_hz)
        if number and np.square(component).sum() < by_chance:
            break
        clean += component
    return clean


def _strongest(white: np.ndarray, length: int, highest_hz: float) -> np.ndarray:
    """One field times its filtered time course, by alternating the two from a few likely fields."""
    loudest = np.convolve(np.square(white).sum(axis=0), np.hanning(9), "same").argmax()
    brief = white[:, loudest - RATE_HZ // 16 : loudest + RATE_HZ // 16 + 1]
    fields = np.vstack([np.linalg.svd(part, full_matrices=False)[0].T[:2] for part in (white, brief)])
    for _ in range(_ALTERNATIONS):
        courses = _wiener(fields @ white, highest_hz)
        courses[:, :PAD] = courses[:, PAD + length :] = 0
        fields = courses @ white.T
        fields /= np.linalg.norm(fields, axis=1, keepdims=True) + 1e-20
    best = np.square(courses).sum(axis=1).argmax()
    return np.outer(fields[best], courses[best])


def _wiener(courses: np.ndarray, highest_hz: float) -> np.ndarray:
    count = courses.shape[1]
    gain = passband(count, highest_hz)
    hz = np.arange(len(gain)) * RATE_HZ / count
    spectrum, kept = fft.rfft(courses)[:, : len(gain)], np.zeros_like(courses)
    for centre_hz, one in zip(_OCTAVES_HZ, np.eye(len(_OCTAVES_HZ)), strict=True):
        share = np.interp(hz, _OCTAVES_HZ, one)
        analytic = 2 * fft.ifft(spectrum * share, count)
        noise = 2 * np.square(share * gain).sum() / np.square(gain).sum()
        kernel = np.hanning(2 * round(RATE_HZ / (centre_hz + 4)) + 1)
        power = np.array([np.convolve(row, kernel / kernel.sum(), "same") for row in np.abs(analytic) ** 2])
        kept += analytic.real * np.maximum(1 - _WIENER * noise / (power + 1e-20), 0.02)
    return kept
