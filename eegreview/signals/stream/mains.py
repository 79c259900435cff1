"""Finding the mains frequency from the signal."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from eegreview.recording.model import Recording

_MAINS_HZ = (50.0, 60.0)
_PIECE_S = 4.0
_LEAST_PROMINENCE = 3.0


def find_mains_hz(recording: Recording, indices: Sequence[int], pieces: int = 12) -> float | None:
    """50 or 60, whichever line stands higher over its neighbours in spread pieces; None without a line."""
    prominences: dict[float, list[float]] = {hz: [] for hz in _MAINS_HZ}
    lengths_s = np.array([stop - start for start, stop in recording.segments])
    ends_s = np.cumsum(lengths_s)
    for held_s in np.linspace(0, lengths_s.sum(), pieces, endpoint=False) if len(lengths_s) else ():
        segment = int(np.searchsorted(ends_s, held_s, side="right"))
        first_s, last_s = recording.segments[segment]
        start_s = max(first_s, min(last_s - (ends_s[segment] - held_s), last_s - _PIECE_S))
        rows = recording.read(indices, start_s, min(start_s + _PIECE_S, last_s))
        for index, row in zip(indices, rows, strict=True):
            rate_hz = recording.channels[index].rate_hz
            if len(row) < max(rate_hz, 2) or not np.isfinite(row).all():
                continue
            taper, bands = _plan(len(row), rate_hz)
            power = np.abs(np.fft.rfft((row - row.mean(dtype=float)) * taper)) ** 2
            for mains_hz, line, beside in bands:
                if floor := power @ beside:
                    prominences[mains_hz].append(power @ line / floor)
    heights = {hz: float(np.percentile(found, 75)) for hz, found in prominences.items() if found}
    best = max(heights, key=heights.__getitem__, default=None)
    return best if best is not None and heights[best] >= _LEAST_PROMINENCE else None


@lru_cache(maxsize=16)
def _plan(count: int, rate_hz: float) -> tuple[np.ndarray, list[tuple[float, np.ndarray, np.ndarray]]]:
    """The taper, and for each line that the rate can hold, weights that average it and its neighbours."""
    bands = []
    for mains_hz in _MAINS_HZ:
        apart_hz = np.abs(np.fft.rfftfreq(count, 1 / rate_hz) - mains_hz)
        if rate_hz > 2 * mains_hz + 2:
            line, beside = apart_hz <= 0.5, (apart_hz > 1) & (apart_hz < 4)
            bands.append((mains_hz, line / line.sum(), beside / beside.sum()))
    return np.hanning(count), bands
