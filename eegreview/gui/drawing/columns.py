"""Values by the second, drawn a pixel column at a time."""

from itertools import pairwise

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter

from eegreview.gui.drawing import pens
from eegreview.gui.drawing.geometry import Lane
from eegreview.gui.widgets.theme import Colours, tint
from eegreview.timeline.spans import runs_of

_FEW_BARS = 40
"""Fewer than this are drawn faster one by one than as a picture."""


def _edges_s(lane: Lane) -> np.ndarray:
    return lane.start_s + np.arange(int(lane.width) + 1) * (lane.length_s / int(lane.width))


def peaks(values: np.ndarray, lane: Lane) -> np.ndarray:
    """The highest known value in each column, so that one second shows in ten days. NaN where none is."""
    edges = np.floor(_edges_s(lane) + 1e-6).astype(np.intp)
    found = np.full(len(edges) - 1, np.nan, np.float32)
    inside = (edges[:-1] >= 0) & (edges[:-1] < len(values))
    if inside.any():
        starts = edges[:-1][inside]
        held = values[starts[0] : max(int(np.ceil(lane.stop_s)), starts[-1] + 1)]
        found[inside] = np.fmax.reduceat(held.astype(np.float32, copy=False), starts - starts[0])
    return found


def samples(values: np.ndarray, lane: Lane, most: int, least_s: float = 0.0) -> np.ndarray:
    """For each column, up to ``most`` rows spread over it, or over ``least_s`` around it, along axis 1."""
    edges_s = _edges_s(lane)
    middles_s = (edges_s[1:] + edges_s[:-1]) / 2
    reach_s = max(edges_s[1] - edges_s[0], least_s)
    count = int(min(most, np.ceil(reach_s)))
    rows = np.floor(middles_s[:, None] + ((np.arange(count) + 0.5) / count - 0.5) * reach_s).astype(np.intp)
    found = values[np.clip(rows, 0, len(values) - 1)].astype(np.float32)
    found[(rows < 0) | (rows >= len(values))] = np.nan
    if least_s > edges_s[1] - edges_s[0]:  # smoothing must not paint over a gap
        own = values[np.clip(middles_s.astype(np.intp), 0, len(values) - 1)]
        found = np.where(np.isnan(own)[:, None], np.nan, found)
    return found


def known_mean(values: np.ndarray) -> np.ndarray:
    """Along axis 1."""
    known = ~np.isnan(values)
    count = known.sum(axis=1, dtype=np.float32)
    return np.where(known, values, 0).sum(axis=1) / np.where(count > 0, count, np.nan)


def covered(lane: Lane, starts_s: np.ndarray, stops_s: np.ndarray) -> np.ndarray:
    """Whether any of the spans touches each column."""
    count = int(lane.width)
    inside = (stops_s >= lane.start_s) & (starts_s <= lane.stop_s)
    first = np.clip(np.floor(lane.x(starts_s[inside]) - lane.left), 0, count - 1).astype(np.intp)
    stop = np.clip(np.ceil(lane.x(stops_s[inside]) - lane.left), first + 1, count).astype(np.intp)
    steps = np.bincount(first, minlength=count + 1) - np.bincount(stop, minlength=count + 1)
    return np.cumsum(steps)[:-1] > 0


def fill_columns(painter: QPainter, lane: Lane, mask: np.ndarray, paint: QColor | QBrush) -> None:
    for first, stop in runs_of(mask):
        painter.fillRect(QRectF(lane.left + first, lane.top, stop - first, lane.height), paint)


def draw_unknown(painter: QPainter, lane: Lane, mask: np.ndarray, colours: Colours, text: str = "") -> None:
    """Hatching, so that time without a result is never taken for a result of nothing."""
    if not mask.any():
        return
    fill_columns(painter, lane, mask, QBrush(QColor(colours.grid), Qt.BrushStyle.BDiagPattern))
    first, stop = max(runs_of(mask), key=lambda run: run[1] - run[0])
    if text and lane.height >= 12 and stop - first > (width := pens.plate_width(text)):
        rect = QRectF(lane.left + (first + stop - width) / 2, lane.top + lane.height / 2 - 6, width, 12)
        painter.fillRect(rect, tint(colours.paper, 0.9))
        pens.write(painter, rect, text, colours.muted, pens.CENTRE)


def draw_bars(
    painter: QPainter, lane: Lane, low: np.ndarray | float, high: np.ndarray, colour: QColor
) -> None:
    """In each column a bar between two shares of the height; none where ``high`` is NaN."""
    known = ~np.isnan(high)
    if not known.any():
        return
    rows = max(1, round(lane.height * min(2.0, pens.device_scale(painter))))
    first = np.clip(np.round(np.where(known, low, 0) * rows), 0, rows - 1).astype(np.int16)
    stop = np.clip(np.round(np.where(known, high, 0) * rows), first + 1, rows).astype(np.int16) * known
    edges = np.flatnonzero((first[1:] != first[:-1]) | (stop[1:] != stop[:-1])) + 1
    if len(edges) < _FEW_BARS:
        row_px = lane.height / rows
        for left, right in pairwise([0, *edges.tolist(), len(stop)]):
            if known[left]:
                top, height = lane.bottom - stop[left] * row_px, (stop[left] - first[left]) * row_px
                painter.fillRect(QRectF(lane.left + left, top, right - left, height), colour)
        return
    levels = np.arange(rows - 1, -1, -1, dtype=np.int16)[:, None]
    draw_pixels(painter, lane.rect, ((levels >= first) & (levels < stop)) * np.uint32(colour.rgba()))


def draw_pixels(painter: QPainter, rect: QRectF, argb: np.ndarray) -> None:
    pixels = np.ascontiguousarray(argb, np.uint32)
    image = QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_ARGB32)
    painter.drawImage(rect, image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied))
