"""Drawing the trends. Each lane has its name and axis on the left, and its legend on the right."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from eegreview.gui.drawing import columns, pens
from eegreview.gui.drawing.colour_scales import POWER, colour_values, draw_legend
from eegreview.gui.drawing.geometry import Lane
from eegreview.gui.widgets.theme import Colours, tint
from eegreview.signals import trends

NAMES_PX = 112
LEGEND_PX = 76
_POWER_DB = (-10, 35)
_TICK_PX = 10


@dataclass(frozen=True)
class Trend:
    name: str
    detail: str
    """The second line of its name, with the unit of its axis."""
    track: str
    ticks: tuple[tuple[float, str], ...]
    """Share of the height, and label; the more important first."""
    draw: Callable[[QPainter, Lane, np.ndarray, Colours], np.ndarray]
    """Returns which columns it knew nothing of."""
    side: int | None = None
    """The column of the track, for a lane that shows one hemisphere."""


def aeeg_height(amplitude_uv: np.ndarray) -> np.ndarray:
    """The usual scale: linear up to 10 µV in the lower half, logarithmic to 100 µV in the upper."""
    return np.where(amplitude_uv < 10, amplitude_uv / 10, np.log10(np.maximum(amplitude_uv, 10))) / 2


def _spectrogram(painter: QPainter, lane: Lane, values: np.ndarray, colours: Colours) -> np.ndarray:
    power_db = columns.known_mean(columns.samples(values, lane, 8))
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    columns.draw_pixels(painter, lane.rect, colour_values(POWER, power_db.T[::-1], *_POWER_DB))
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, False)
    return np.isnan(power_db[:, 0])


def _aeeg(painter: QPainter, lane: Lane, values: np.ndarray, colours: Colours) -> np.ndarray:
    """The band from the 10th to the 90th percentile of 15 s, or of a column where that is longer."""
    ranked = np.sort(columns.samples(values, lane, 30, least_s=15), axis=1)  # NaN goes last
    last = np.maximum((~np.isnan(ranked)).sum(axis=1, keepdims=True) - 1, 0)
    low, high = (
        aeeg_height(np.take_along_axis(ranked, np.round(last * share).astype(np.intp), axis=1)[:, 0])
        for share in (0.1, 0.9)
    )
    for side, colour in enumerate((colours.left, colours.right)):
        columns.draw_bars(painter, lane, low[:, side], high[:, side], tint(colour, 0.7 - 0.2 * side))
    return np.isnan(high).all(axis=1)


def _both_sides(least_s: float) -> Callable[[QPainter, Lane, np.ndarray, Colours], np.ndarray]:
    def draw(painter: QPainter, lane: Lane, values: np.ndarray, colours: Colours) -> np.ndarray:
        shares = columns.known_mean(columns.samples(values, lane, 60, least_s))
        x = lane.left + np.arange(len(shares)) + 0.5
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for side, colour in enumerate((colours.left, colours.right)):
            painter.setPen(QPen(QColor(colour), 0))
            for piece in pens.polylines(x, lane.bottom - 0.5 - shares[:, side] * (lane.height - 1)):
                painter.drawPolyline(piece)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        return np.isnan(shares).all(axis=1)

    return draw


def _asymmetry(painter: QPainter, lane: Lane, values: np.ndarray, colours: Colours) -> np.ndarray:
    heights = 0.5 + columns.known_mean(columns.samples(values, lane, 60, least_s=8)) / 100
    columns.draw_bars(painter, lane, 0.5, np.where(heights >= 0.5, heights, np.nan), QColor(colours.right))
    columns.draw_bars(painter, lane, heights, np.where(heights < 0.5, 0.5, np.nan), QColor(colours.left))
    return np.isnan(heights)


_HERTZ = ((1.0, "20"), (0.0, "0"), (9.75 / 20, "10"))
_AEEG_UV = ((1.0, "100"), (0.0, "0"), (0.5, "10"), (0.25, "5"), (float(np.log10(25)) / 2, "25"))
TRENDS = {
    "left": Trend("Spectrogram", "left, Hz", trends.SPECTROGRAM, _HERTZ, _spectrogram, 0),
    "right": Trend("Spectrogram", "right, Hz", trends.SPECTROGRAM, _HERTZ, _spectrogram, 1),
    "aeeg": Trend("aEEG", "µV", trends.AEEG, _AEEG_UV, _aeeg),
    "rhythmicity": Trend(
        "Rhythmicity", "index", trends.RHYTHMICITY, ((1.0, "1"), (0.0, "0"), (0.5, "0.5")), _both_sides(8)
    ),
    "asymmetry": Trend(
        "Asymmetry", "%", trends.ASYMMETRY, ((1.0, "+50"), (0.0, "−50"), (0.5, "0")), _asymmetry
    ),
    "suppression": Trend(
        "Suppression",
        "ratio, %",
        trends.SUPPRESSION,
        ((1.0, "100"), (0.0, "0"), (0.5, "50")),
        _both_sides(60),
    ),
}


def draw_trend_lanes(
    painter: QPainter, area: Lane, tracks: Mapping[str, np.ndarray], names: Sequence[str], colours: Colours
) -> None:
    """The named ``TRENDS`` share ``area``. They write ``NAMES_PX`` before it and ``LEGEND_PX`` after."""
    lane = Lane(area.left, area.top, area.width, 0, area.start_s, area.length_s)
    for name in names:
        trend, lane = TRENDS[name], lane.below(area.height // len(names) - 2, 2)
        painter.fillRect(lane.rect, QColor(colours.paper))
        _draw_axis(painter, lane, trend, colours)
        unknown = np.ones(int(lane.width), bool)
        if len(values := tracks.get(trend.track, np.empty(0))):
            unknown = trend.draw(
                painter, lane, values if trend.side is None else values[:, trend.side], colours
            )
        columns.draw_unknown(painter, lane, unknown, colours, "Not analysed")
        _draw_key(painter, lane, trend, colours)


def _draw_axis(painter: QPainter, lane: Lane, trend: Trend, colours: Colours) -> None:
    left, middle = lane.left - NAMES_PX + 4, lane.top + lane.height / 2
    pens.write(painter, QRectF(left, middle - 12, NAMES_PX - 28, 12), trend.name, colours.ink)
    pens.write(painter, QRectF(left, middle, NAMES_PX - 28, 12), trend.detail, colours.muted, size_px=10)
    tops: list[float] = []
    for share, text in trend.ticks:
        y = round(lane.bottom - 1 - share * (lane.height - 1))
        if 0 < share < 1:
            painter.fillRect(QRectF(lane.left, y, lane.width, 1), QColor(colours.grid))
        top = min(max(y - _TICK_PX / 2, lane.top), lane.bottom - _TICK_PX)
        if all(abs(top - other) >= _TICK_PX - 1 for other in tops):
            tops.append(top)
            painter.fillRect(QRectF(lane.left - 3, y, 3, 1), QColor(colours.muted))
            pens.write(painter, QRectF(lane.left - 34, top, 29, _TICK_PX), text, colours.muted, pens.RIGHT, 9)


def _draw_key(painter: QPainter, lane: Lane, trend: Trend, colours: Colours) -> None:
    rect = QRectF(lane.right + 6, lane.top + lane.height / 2 - 11, LEGEND_PX - 10, 22)
    if trend.track == trends.SPECTROGRAM:
        draw_legend(
            painter,
            rect.adjusted(0, 2, 0, 0),
            POWER,
            f"−{-_POWER_DB[0]}",
            f"{_POWER_DB[1]} dB",
            colours.muted,
        )
        return
    entries = [("left", colours.left), ("right", colours.right)]
    if trend.track == trends.ASYMMETRY:
        entries = [("more right", colours.right), ("more left", colours.left)]
    for place, (text, colour) in enumerate(entries):
        top = rect.top() + 11 * place
        painter.fillRect(QRectF(rect.left(), top + 4, 8, 4), QColor(colour))
        pens.write(
            painter, QRectF(rect.left() + 11, top, rect.width() - 7, 11), text, colours.muted, size_px=10
        )
