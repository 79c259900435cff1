"""The grid and the traces of a page. It draws no text, and may run on any thread."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPaintEngine, QPainter, QPen

from eegreview.gui.drawing.geometry import PageGeometry
from eegreview.gui.drawing.pens import device_scale, polygon, polylines
from eegreview.gui.drawing.scales import TraceScale
from eegreview.gui.widgets.theme import Colours
from eegreview.recording.model import Kind
from eegreview.signals.montage import Trace
from eegreview.signals.page import raster
from eegreview.signals.page.curves import Curve
from eegreview.timeline.clock import tick_step_s, ticks_s

CROWDED_ROWS = 48
"""From here on, a page on the screen is drawn by ``draw_crowded``."""
_PRINTED_PEN_PX = 0.55
_UNSEEN_PX = 0.2
_BAD_RANK, _PALE_RANK = 60, 80
"""Of 255: where traces cross on a crowded page, the higher is shown."""
_SMOTHERING_ROWS = 2.0
"""The ink at which a trace hides others."""


@dataclass(frozen=True, eq=False)
class Drawn:
    """A trace as it lies on the page."""

    curve: Curve
    scale: TraceScale


class _Line(NamedTuple):
    row: int
    x: np.ndarray
    y: np.ndarray
    whole: bool
    ink: float
    """The length of line in each pixel column."""
    bad: bool


def trace_colour(trace: Trace, colours: Colours) -> str:
    if trace.bad:
        return colours.rule
    return colours.side(trace.side) if trace.kind is Kind.EEG else colours.polygraphy


def draw_grid(painter: QPainter, geometry: PageGeometry, clock: datetime | None, colours: Colours) -> None:
    """A line each second, or at a longer step on a long page, and fifths between where there is room."""
    painter.fillRect(geometry.rect, QColor(colours.paper))
    step_s = max(1.0, tick_step_s(14 / geometry.px_per_s))
    steps = [(0.2, colours.faint_grid)] if geometry.px_per_s >= 80 else []
    for every_s, colour in (*steps, (step_s, colours.grid)):
        ink = QColor(colour)
        for time_s in ticks_s(clock, geometry.start_s, geometry.stop_s, every_s):
            painter.fillRect(
                QRectF(math.floor(geometry.x(time_s) + 1e-6), geometry.top, 1, geometry.height), ink
            )


def draw_traces(painter: QPainter, geometry: PageGeometry, rows: Sequence[Drawn], colours: Colours) -> None:
    """The busiest traces lie at the back, and one that would ink over the rest, as hum does, is pale.

    On pixels, Qt strokes only hairlines quickly, so a dense display gets several side by side.
    """
    on_pixels = painter.paintEngine().type() == QPaintEngine.Type.Raster
    scale = device_scale(painter)
    strokes = max(1, round(scale + 0.01)) if on_pixels else 1
    shift_x, shift_y = 0.7 / scale, 0.45 / scale
    pen = QPen(Qt.PenStyle.SolidLine)
    pen.setWidthF(0.0 if on_pixels else _PRINTED_PEN_PX)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    painter.save()
    painter.setClipRect(geometry.rect, Qt.ClipOperation.IntersectClip)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(-shift_x * (strokes - 1) / 2, -shift_y * (strokes - 1) / 2)
    lines = list(_lines(geometry, rows, scale if on_pixels else 0.0))
    too_much = _too_much_ink(geometry, [line.ink for line in lines])
    for line in sorted(lines, key=lambda one: (not one.bad, -one.ink)):
        colour = colours.rule if line.bad else trace_colour(geometry.traces[line.row], colours)
        # On a long page a focal seizure is dense too, but not far from its row most of the time.
        pale = line.ink > too_much and _mostly_far(geometry, line.row, line.y)
        pen.setColor(_blend(colour, colours.paper) if pale else QColor(colour))
        painter.setPen(pen)
        for piece in [polygon(line.x, line.y)] if line.whole else polylines(line.x, line.y):
            painter.drawPolyline(piece)
            for _ in range(strokes - 1):
                piece.translate(shift_x, shift_y)
                painter.drawPolyline(piece)
    painter.restore()


def draw_crowded(
    pixels: np.ndarray, scale: float, geometry: PageGeometry, rows: Sequence[Drawn], colours: Colours
) -> None:
    """As ``draw_traces``, several times as fast, on the pixels of the geometry's rectangle.

    Steep strokes are a little less smooth, which only shows where traces have room.
    """
    pen, columns = max(1, round(scale + 0.01)), pixels.shape[1]
    ranges = []
    for _, members in groupby(rows, key=lambda row: id(row.curve.times_s)):
        curves = [row.curve for row in members]
        x = (geometry.x(curves[0].times_s) - geometry.left) * scale
        values = np.ascontiguousarray(np.stack([curve.values for curve in curves]).T)
        ranges.append(raster.column_ranges(x, values, columns, pen))
    ends = ranges[0] if len(ranges) == 1 else np.concatenate(ranges, axis=2)
    centres, px_per_unit = np.array([(row.scale.centre, row.scale.px_per_unit) for row in rows]).T
    baselines, row_px = (np.array(geometry.baselines) - geometry.top) * scale, geometry.row_px * scale
    ends *= (px_per_unit * scale).astype(np.float32)
    ends += (baselines - centres * px_per_unit * scale).astype(np.float32)
    np.clip(ends, -20, len(pixels) + 20, out=ends)
    inks = np.tile(np.arange(1, len(rows) + 1, dtype=np.int32), (columns, 1))
    times_s = geometry.start_s + (np.arange(columns) + 0.5) / scale / geometry.px_per_s
    for row, trace in enumerate(geometry.traces):
        for span in [(-math.inf, math.inf)] if trace.bad else trace.bad_spans:
            bad = slice(*np.searchsorted(times_s, span))
            inks[bad, row] = 0
            ends[:, bad, row] = ends[:, bad, row].clip(baselines[row] - row_px, baselines[row] + row_px)
    rises = np.abs(ends[1] - ends[0])
    rises[np.isnan(rises)] = 0
    lengths = (rises.sum(axis=0) / (geometry.width * scale * pen)).tolist()
    too_much = _too_much_ink(geometry, lengths)
    palette, ranks = [colours.rule], [_BAD_RANK]
    for row, busier in enumerate(np.argsort(np.argsort(lengths)).tolist()):
        colour = trace_colour(geometry.traces[row], colours)
        pale = lengths[row] > too_much and _mostly_far(geometry, row, ends[..., row] / scale + geometry.top)
        palette.append(_blend(colour, colours.paper).name() if pale else colour)
        ranks.append(_PALE_RANK if pale else 255 - 64 * busier // len(rows))
    table = raster.shades([_rgb(colour) for colour in palette], ranks, _rgb(colours.paper))
    raster.draw_ranges(pixels, ends, inks, table, pen)


@cache
def _rgb(name: str) -> raster.Colour:
    colour = QColor(name)
    return colour.red(), colour.green(), colour.blue()


def _too_much_ink(geometry: PageGeometry, inks: Sequence[float]) -> float:
    return max(_SMOTHERING_ROWS * geometry.row_px, 5 * sorted(inks)[len(inks) // 2]) if inks else 0.0


def _lines(geometry: PageGeometry, rows: Sequence[Drawn], scale: float) -> Iterator[_Line]:
    """Neighbours that share their times are placed together. A bad trace is kept to its own row.

    ``scale`` is the pixels to a unit, or 0 for a surface without pixels.
    """
    for _, members in groupby(range(len(rows)), key=lambda row: id(rows[row].curve.times_s)):
        group = list(members)
        facts = [
            (
                rows[row].scale.centre,
                rows[row].scale.px_per_unit,
                geometry.baselines[row],
                geometry.traces[row].bad,
            )
            for row in group
        ]
        centres, px_per_unit, baselines, bad = np.array(facts, np.float32).T[..., None]
        y = np.stack([rows[row].curve.values for row in group])
        y -= centres
        y *= px_per_unit
        y += baselines
        reach = np.where(bad, geometry.row_px, np.inf).astype(np.float32)
        np.maximum(y, np.maximum(baselines - reach, geometry.top - 20), out=y)
        np.minimum(y, np.minimum(baselines + reach, geometry.bottom + 20), out=y)
        steps = np.abs(np.diff(y))
        lengths = steps.sum(axis=1)
        whole = ~np.isnan(lengths) & (y.shape[1] > 1)
        inks = (lengths if whole.all() else np.nansum(steps, axis=1)) / geometry.width
        x = geometry.x(rows[group[0]].curve.times_s)
        needed = _needed(y, _UNSEEN_PX / scale) if scale and y.shape[1] > geometry.width * scale else None
        for at, (row, is_whole, ink) in enumerate(zip(group, whole.tolist(), inks.tolist(), strict=True)):
            kept = slice(None) if needed is None else np.flatnonzero(needed[at])
            line = _Line(row, x[kept], y[at][kept], is_whole, ink, geometry.traces[row].bad)
            yield from _good_and_bad(geometry, line) if geometry.traces[row].bad_spans else (line,)


def _good_and_bad(geometry: PageGeometry, line: _Line) -> tuple[_Line, _Line]:
    """The two parts of a trace that is bad for part of the page."""
    bad = np.zeros(len(line.x), bool)
    for start_s, stop_s in geometry.traces[line.row].bad_spans:
        bad |= (line.x >= geometry.x(start_s)) & (line.x <= geometry.x(stop_s))
    baseline = geometry.baselines[line.row]
    in_row = np.clip(line.y, baseline - geometry.row_px, baseline + geometry.row_px)
    good = np.where(bad, np.nan, line.y)
    return (
        line._replace(y=good, whole=False, ink=float(np.nansum(np.abs(np.diff(good)))) / geometry.width),
        line._replace(y=np.where(bad, in_row, np.nan), whole=False, ink=0.0, bad=True),
    )


def _needed(y: np.ndarray, unseen: float) -> np.ndarray:
    """Which points change the picture, where they lie closer than a pixel: Qt's time goes by the point.

    Every second point may go if it lies between its neighbours, and then every fourth if it lies on the line
    between its own. A peak goes only if it stands out by less than ``unseen``.
    """
    needed = np.ones(y.shape, bool)
    ends = np.ascontiguousarray(y[:, ::2])
    inner = slice(1, 2 * ends.shape[1] - 1, 2)
    off, rise = _off_the_chord(ends, y[:, inner])
    idle = off <= rise + 2 * unseen  # false for NaN, so a break stays
    needed[:, inner] = ~idle
    ends, middles = ends[:, ::2], ends[:, 1::2]
    count = ends.shape[1] - 1
    off, rise = _off_the_chord(ends, middles[:, :count])
    both = idle[:, : 2 * count : 2] & idle[:, 1 : 2 * count : 2]
    needed[:, 2 : 4 * count : 4] = ~(both & (off <= 0.25 * rise + 2 * unseen))
    return needed


def _off_the_chord(ends: np.ndarray, middles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Twice the height of each middle over the mean of its two ends, and the height between those."""
    before, after = middles - ends[:, :-1], ends[:, 1:] - middles
    return np.abs(before - after), np.abs(before + after)


def _mostly_far(geometry: PageGeometry, row: int, y: np.ndarray) -> bool:
    return bool(np.mean(np.abs(y - geometry.baselines[row]) > 3 * geometry.row_px) > 0.5)


def _blend(colour: str, paper: str) -> QColor:
    ink, ground = QColor(colour), QColor(paper)
    return QColor(
        (ink.red() + 2 * ground.red()) // 3,
        (ink.green() + 2 * ground.green()) // 3,
        (ink.blue() + 2 * ground.blue()) // 3,
    )
