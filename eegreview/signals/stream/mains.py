"""Finding the mains frequency from the signal."""

from collections.abc import Sequence

import numpy as np

from eegreview.recording.model import Recording

_PIECE_S = 4.0
_LEAST_PROMINENCE = 3.0


def find_mains_hz(recording: Recording, indices: Sequence[int], pieces: int = 12) -> float | None:
    """50 or 60, whichever line stands higher over its neighbours in spread pieces; None without a line."""
    prominences: dict[float, list[float]] = {50.0: [], 60.0: []}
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
            power = np.abs(np.fft.rfft((row - row.mean(dtype=float)) * np.hanning(len(row)))) ** 2
            hz = np.fft.rfftfreq(len(row), 1 / rate_hz)
            for mains_hz, found in prominences.items():
                apart_hz = np.abs(hz - mains_hz)
                if rate_hz > 2 * mains_hz + 2 and (floor := power[(apart_hz > 1) & (apart_hz < 4)].mean()):
                    found.append(power[apart_hz <= 0.5].mean() / floor)
    heights = {hz: float(np.percentile(found, 75)) for hz, found in prominences.items() if found}
    best = max(heights, key=heights.__getitem__, default=None)
    return best if best is not None and heights[best] >= _LEAST_PROMINENCE else None
