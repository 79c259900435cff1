"""Choosing an EDF signal's physical and digital range so that its values come back as they were."""

import numpy as np

from eegreview.exchange.writers.edf_header import number_field

Ranges = tuple[tuple[float, float], tuple[int, int]]
"""Physical and digital minimum and maximum."""

_EDGES_TRIED = 2000
_FLOAT32_NOISE = 2.5e-7


def find_grid(values: np.ndarray) -> tuple[float, float] | None:
    """Step and origin of the even grid on which all the sorted, distinct ``values`` lie, if there is one.

    An amplifier's integers show as such a grid also once they were stored as floats.
    """
    values = values.astype(float)
    apart = np.diff(values)
    if not len(apart):
        return None
    noise = _FLOAT32_NOISE * np.abs(values).max()
    lengths = apart
    for _ in range(8):  # Euclid's algorithm, for values too few to have neighbours on the grid
        step = lengths[lengths <= lengths.min() + noise].mean()
        if step <= 2 * noise:
            return None
        steps = np.rint(apart / step)
        counts = np.r_[0, np.cumsum(steps)]
        centred = counts - counts.mean()
        fitted = float(centred @ (values - values.mean()) / (centred @ centred))
        origin = float(values.mean() - fitted * counts.mean())
        if np.abs(origin + fitted * counts - values).max() <= noise:
            return fitted, origin
        rests = np.abs(apart - steps * step)
        if not len(lengths := rests[rests > noise * (1 + steps)]):
            return None
    return None


def on_grid(grid: tuple[float, float], low: float, high: float, limits: tuple[int, int]) -> Ranges | None:
    """Ranges with the grid's own step, or a whole part of it if the header can state only that exactly."""
    step, origin = grid
    exact = _FLOAT32_NOISE * max(abs(low), abs(high))
    fits = filter(None, (_fit(step / parts, origin, low, high, limits) for parts in (1, 7, 97, 997)))
    return min(fits, key=lambda fit: max(fit[0], exact), default=(0.0, None))[1]


def _fit(
    step: float, origin: float, low: float, high: float, limits: tuple[int, int]
) -> tuple[float, Ranges] | None:
    """The ranges end on the grid, where 8 characters are most nearly exact. Also returns how nearly."""
    origin -= round(origin / step) * step
    first, last = round((low - origin) / step), round((high - origin) / step)
    if last - first > limits[1] - limits[0]:
        return None
    shift = 0 if limits[0] <= first and last <= limits[1] else (first + last + 1) // 2

    def edge(digits: range) -> tuple[float, int, float]:
        wanted = origin + (np.array(digits[:_EDGES_TRIED]) + shift) * step
        whole = np.floor(np.log10(np.maximum(np.abs(wanted), 1))) + 1
        scale = 10 ** np.maximum(7 - whole - (wanted < 0), 0)
        best = int(np.argmin(np.abs(np.rint(wanted * scale) / scale - wanted)))
        stated = float(number_field(wanted[best]))
        return stated, digits[best], abs(stated - wanted[best])

    lower, upper = edge(range(first - shift, limits[0] - 1, -1)), edge(range(last - shift, limits[1] + 1))
    error = max(lower[2], upper[2])
    if lower[0] >= upper[0] or error > step / 4:
        return None
    return error, ((lower[0], upper[0]), (lower[1], upper[1]))


def finest(low: float, high: float, limits: tuple[int, int]) -> Ranges:
    """All the digits, spread over the values."""
    if low == high == float(number_field(low)) and abs(low) < 9e6:
        return (low, float(number_field(low + 1))), limits
    margin = max(high - low, abs(high), abs(low)) * 1e-7
    while True:
        physical = float(number_field(low - margin)), float(number_field(high + margin))
        if physical[0] <= low and high <= physical[1] and physical[0] < physical[1]:
            return physical, limits
        margin *= 2
