"""Many traces as pixels, all at once.

Qt strokes a line point by point, which on a page of a hundred traces takes longer than reading and filtering
them. Here a trace is, in each pixel column, the stretch from its lowest to its highest point there, with soft
ends. No point is left out. A test holds the picture to Qt's.

Arrays are (points, traces) or (columns, traces), and pixels are ``uint32`` as 0xAARRGGBB.
"""

from collections.abc import Sequence

import numpy as np

_SHADE_BITS = 5
SHADES = 1 << _SHADE_BITS
"""The steps in which a pixel is covered."""
_AT_ONCE = 16_384
"""Few enough values to stay in the processor's cache."""
_RGB = np.uint32(0xFFFFFF)

Colour = tuple[int, int, int]


def column_ranges(x: np.ndarray, y: np.ndarray, columns: int, pen: int = 1) -> np.ndarray:
    """The least and the greatest height of each line in each column, (2, columns, traces). NaN without any.

    ``x`` rises, and column c reaches from c to c + 1. A ``pen`` of several pixels widens that on both sides.
    """
    ranges = np.empty((2, columns, y.shape[1]), np.float32)
    edges = np.arange(columns + pen) - (pen - 1) / 2
    places = np.interp(edges, x, np.arange(len(x)))
    before = np.minimum(places.astype(np.intp), max(0, len(x) - 2))
    shares = np.where((edges >= x[0]) & (edges <= x[-1]), places - before, np.nan).astype(np.float32)
    firsts = np.searchsorted(x, edges)
    step = max(1, _AT_ONCE // y.shape[1])
    for start in range(0, columns, step):
        own, part = slice(start, start + step), slice(start, start + step + pen)
        crossings, rise = y.take(before[part], 0), y.take(before[part] + 1, 0, mode="clip")
        rise -= crossings
        rise *= shares[part, None]
        crossings += rise
        low, high = ranges[:, own]
        np.fmin(crossings[:-pen], crossings[pen:], out=low)
        np.fmax(crossings[:-pen], crossings[pen:], out=high)
        first, stop = firsts[part][:-pen], firsts[part][pen:]
        for later in range((stop - first).max()):
            points = y.take(first + later, 0, mode="clip")
            points[first + later >= stop] = np.nan
            np.fmin(low, points, out=low)
            np.fmax(high, points, out=high)
    return ranges


def shades(inks: Sequence[Colour], ranks: Sequence[int], paper: Colour) -> np.ndarray:
    """Each ink on the paper from no cover to full, (inks, ``SHADES`` + 1).

    In place of its opacity a shade has its rank, up to 255, times its cover. Of two, the higher is shown.
    """
    cover = np.linspace(0, 1, SHADES + 1)[:, None]
    full = np.column_stack([ranks, inks])[:, None]
    channels = np.rint(cover * full + (1 - cover) * (0, *paper)).astype(np.uint32)
    channels[:, :2] = 0  # too faint to see, and it would rub out the grid
    return np.bitwise_or.reduce(channels << np.array([24, 16, 8, 0], np.uint32), axis=2)


def draw_ranges(
    pixels: np.ndarray, ranges: np.ndarray, inks: np.ndarray, table: np.ndarray, pen: int
) -> None:
    """Draw on opaque ``pixels``, (rows, columns). ``inks`` has a row of the ``table`` of shades for each."""
    height, width = pixels.shape
    flat, table = pixels.reshape(-1), table.ravel()
    flat &= _RGB
    step = max(1, _AT_ONCE // inks.shape[1])
    for start in range(0, width, step):
        own = slice(start, start + step)
        top, bottom = _strokes(ranges[:, own], pen, height)
        blank = inks[own] * np.int32(SHADES + 1)
        first, last = top >> _SHADE_BITS, (np.maximum(bottom - 1, top) >> _SHADE_BITS)
        at = first * width + np.arange(start, start + len(top), dtype=np.int32)[:, None]
        apart = last - first
        upper = np.minimum(top | (SHADES - 1), bottom - 1) - top + 1
        lower = bottom - np.maximum(last << _SHADE_BITS, top)
        for where, cover in ((at, upper), (at + apart * width, lower)):
            np.maximum.at(flat, where.astype(np.intp).ravel(), table.take((blank + cover).ravel()))
        long = np.flatnonzero(apart > 1)
        full = table.take(blank.take(long) + SHADES)
        _fill_below(flat, width, at.take(long), apart.take(long).astype(np.intp) - 1, full)
    flat |= ~_RGB


def _strokes(ranges: np.ndarray, pen: int, height: int) -> np.ndarray:
    """The top and bottom of the ink in steps of cover, equal where there is none.

    A line of slope s covers pen * sqrt(1 + s²) of a column.
    """
    one, other = ranges
    reach = other - one
    reach *= reach
    reach += pen * pen
    np.sqrt(reach, out=reach)
    middle, ends = one + other, np.empty(ranges.shape, np.float32)
    np.subtract(middle, reach, out=ends[0])
    np.add(middle, reach, out=ends[1])
    ends *= SHADES / 2
    ends[np.isnan(ends)] = 0
    return ends.clip(0, height * SHADES - 1, out=ends).astype(np.int32)


def _fill_below(flat: np.ndarray, width: int, at: np.ndarray, counts: np.ndarray, full: np.ndarray) -> None:
    """Cover ``counts`` pixels under each of ``at``, a bounded number at a time."""
    ends = np.cumsum(counts)
    origins = at - (ends - counts - 1) * width
    start = 0
    while start < len(at):
        done = ends[start] - counts[start]
        part = slice(start, max(start + 1, np.searchsorted(ends, done + 4 * _AT_ONCE)))
        where = np.repeat(origins[part], counts[part])
        where += np.arange(done * width, (done + len(where)) * width, width)
        np.maximum.at(flat, where, np.repeat(full[part], counts[part]))
        start = part.stop
