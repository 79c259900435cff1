"""Reading a file's samples at the study's rate.

SciPy's resamplers work on whole arrays and take a second to import. This one gives a sample the same value
whichever stretch is asked for, and stands before the first page.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eegreview.recording.model import Kind, Recording, sample_range
from eegreview.timeline.spans import Span

_LOBES = 12
_KAISER_BETA = 6.0
_PHASES = 2048
_BLOCK = 32_768


def read_at_rate(
    file: Recording, indices: Sequence[int], segment: Span, wanted: range, rate_hz: float
) -> list[np.ndarray]:
    """Samples ``wanted`` of channels that share a rate, where sample ``i`` lies at ``i / rate_hz`` seconds.

    Past the ends of ``segment`` its first and last values are held. Voltages are interpolated by a windowed
    sinc below both Nyquist rates; any other signal, such as a trigger, takes its nearest sample.
    """
    own_hz = file.channels[indices[0]].rate_hz
    if own_hz == rate_hz:
        return _held(file, indices, segment, wanted)
    kernels = _kernels(min(1.0, rate_hz / own_hz))
    half = kernels.shape[1] // 2
    steps = np.rint(np.arange(wanted.start, wanted.stop) * (own_hz / rate_hz * _PHASES)).astype(np.int64)
    before, phases = np.divmod(steps, _PHASES)
    rows = _held(file, indices, segment, range(before[0] - half + 1, before[-1] + half + 1))
    before -= before[0]
    found = [np.empty(len(wanted), np.float32) for _ in rows]
    for first in range(0, len(wanted), _BLOCK):
        part = slice(first, first + _BLOCK)
        weights = kernels[phases[part]]
        for index, row, out in zip(indices, rows, found, strict=True):
            if file.channels[index].kind is Kind.OTHER and file.channels[index].unit != "µV":
                out[part] = row[before[part] + half - 1 + (phases[part] >= _PHASES // 2)]
            else:
                out[part] = np.einsum("ij,ij->i", sliding_window_view(row, 2 * half)[before[part]], weights)
    return found


def _held(file: Recording, indices: Sequence[int], segment: Span, wanted: range) -> list[np.ndarray]:
    rate_hz = file.channels[indices[0]].rate_hz
    if not (stored := sample_range(*segment, rate_hz)):
        return [np.full(len(wanted), np.nan, np.float32) for _ in indices]
    low = min(max(wanted.start, stored.start), stored.stop - 1)
    high = max(min(wanted.stop, stored.stop), low + 1)
    rows = file.read(indices, low / rate_hz, high / rate_hz)
    if (low, high) == (wanted.start, wanted.stop):
        return rows
    return [row.take(np.arange(wanted.start - low, wanted.stop - low), mode="clip") for row in rows]


@lru_cache(maxsize=8)
def _kernels(band: float) -> np.ndarray:
    """Shape ``(phases, taps)``: sinc(band * x) under a Kaiser window, each row with a sum of 1."""
    half = int(np.ceil(_LOBES / band))
    apart = np.arange(1 - half, half + 1) - np.arange(_PHASES)[:, np.newaxis] / _PHASES
    kernels = np.sinc(band * apart) * np.i0(_KAISER_BETA * np.sqrt(1 - (apart / half) ** 2))
    return (kernels / kernels.sum(axis=1, keepdims=True)).astype(np.float32)
