"""Drawing and reading the trends. A lane has its name and axis on the left, and its legend on the right."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from eegreview.gui.drawing import columns, pens
from eegreview.gui.drawing.colour_scales import POWER, colour_values, draw_legend
from eegreview.gui.drawing.geometry import Lane
from eegreview.gui.widgets.theme import Colours, tint
from eegreview.signals import trends
from eegreview.signals.trend_scales import TrendScale, scale_height

NAMES_PX = 112
LEGEND_PX = 76
_TICK_PX = 10
_NOT_ANALYSED = "Not analysed"


@dataclass(frozen=True)
class Trend:
    name: str
    detail: str
    """The second line of its name, with the unit of its axis."""
    track: str
    unit: str
    """Of its values and its scale."""
    by_column: Callable[[np.ndarray, Lane], np.ndarray]
    """From the track's rows to a row for each pixel column."""
    draw: Callable[[QPainter, Lane, np.ndarray, Colours], None]
    """Takes those rows as shares of the scale."""
    side: int | None = None
    """The column of the track, for a lane that shows one hemisphere."""

    def values(self, tracks: Mapping[str, np.ndarray], lane: Lane) -> np.ndarray:
        """What each column of the lane shows; NaN where nothing is known."""
        if not len(rows := tracks.get(self.track, np.empty(0))):
            return np.full(int(lane.width), np.nan)
        return self.by_column(rows if self.side is None else rows[:, self.side], lane)


def _mean(most: int, least_s: float, rows: np.ndarray, lane: Lane) -> np.ndarray:
    return columns.known_mean(columns.samples(rows, lane, most, least_s))


def _ranked(shares: Sequence[float], least_s: float, rows: np.ndarray, lane: Lane) -> np.ndarray:
    """Quantiles of ``least_s``, or of a column where that is longer, along a new last axis."""
    ranked = np.sort(columns.samples(rows, lane, 30, least_s), axis=1)  # NaN goes last
    last = np.maximum((~np.isnan(ranked)).sum(axis=1, keepdims=True) - 1, 0)
    places = (np.round(last * share).astype(np.intp) for share in shares)
    return np.stack([np.take_along_axis(ranked, place, axis=1)[:, 0] for place in places], axis=-1)


def _extremes(rows: np.ndarray, lane: Lane) -> np.ndarray:
    """The lowest and highest of every second in a column, so that a brief change shows in a day."""
    first = max(0, int(lane.start_s))
    held, shifted = (
        rows[first : int(lane.stop_s) + 2].astype(np.float32),
        replace(lane, start_s=lane.start_s - first),
    )
    return np.column_stack([-columns.peaks(-held, shifted), columns.peaks(held, shifted)])


def _spectrogram(painter: QPainter, lane: Lane, shares: np.ndarray, colours: Colours) -> None:
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    columns.draw_pixels(painter, lane.rect, colour_values(POWER, shares.T[::-1], 0, 1))
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, False)


def _bands(painter: QPainter, lane: Lane, shares: np.ndarray, colours: Colours) -> None:
    for side, colour in enumerate((colours.left, colours.right)):
        low, high = shares[:, side].T
        columns.draw_bars(painter, lane, low, high, tint(colour, 0.7 - 0.2 * side))


def _lines(painter: QPainter, lane: Lane, shares: np.ndarray, colours: Colours) -> None:
    for side, colour in enumerate((colours.left, colours.right)):
        _draw_line(painter, lane, shares[:, side].ravel(), colour)


def _draw_line(painter: QPainter, lane: Lane, shares: np.ndarray, colour: str) -> None:
    x = lane.left + np.arange(len(shares)) + 0.5
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(colour), 0))
    for piece in pens.polylines(x, lane.bottom - 0.5 - shares * (lane.height - 1)):
        painter.drawPolyline(piece)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def _heart_rate(painter: QPainter, lane: Lane, shares: np.ndarray, colours: Colours) -> None:
    columns.draw_bars(painter, lane, shares[:, 0], shares[:, 1], tint(colours.polygraphy, 0.6))
    _draw_line(painter, lane, shares.mean(axis=1), colours.polygraphy)


def _asymmetry(painter: QPainter, lane: Lane, shares: np.ndarray, colours: Colours) -> None:
    columns.draw_bars(painter, lane, 0.5, np.where(shares >= 0.5, shares, np.nan), QColor(colours.right))
    columns.draw_bars(painter, lane, shares, np.where(shares < 0.5, 0.5, np.nan), QColor(colours.left))


TRENDS = {
    "left": Trend("Spectrogram", "left, Hz", trends.SPECTROGRAM, "dB", partial(_mean, 8, 0), _spectrogram, 0),
    "right": Trend(
        "Spectrogram", "right, Hz", trends.SPECTROGRAM, "dB", partial(_mean, 8, 0), _spectrogram, 1
    ),
    "aeeg": Trend("aEEG", "µV", trends.AEEG, "µV", partial(_ranked, (0.1, 0.9), 15), _bands),
    "rhythmicity": Trend("Rhythmicity", "index", trends.RHYTHMICITY, "", partial(_mean, 60, 8), _lines),
    "asymmetry": Trend("Asymmetry", "%", trends.ASYMMETRY, "%", partial(_mean, 60, 8), _asymmetry),
    "suppression": Trend("Suppression", "ratio, %", trends.SUPPRESSION, "%", partial(_mean, 60, 60), _lines),
    "alpha_delta": Trend(
        "Alpha/delta", "ratio", trends.ALPHA_DELTA, "", partial(_ranked, (0.5,), 30), _lines
    ),
    "heart": Trend("Heart rate", "bpm", trends.HEART_RATE, "bpm", _extremes, _heart_rate),
}


def shown_factor(track: str) -> int:
    """From a track's values to those that are written: the suppression ratio is stored as a share."""
    return 100 if track == trends.SUPPRESSION else 1


def draw_trend_lanes(
    painter: QPainter,
    area: Lane,
    tracks: Mapping[str, np.ndarray],
    names: Sequence[str],
    scales: Mapping[str, TrendScale],
    colours: Colours,
) -> None:
    """The named ``TRENDS`` share ``area``. They write ``NAMES_PX`` before it and ``LEGEND_PX`` after."""
    for trend, lane in _lanes(area, names):
        scale = scales[trend.track]
        painter.fillRect(lane.rect, QColor(colours.paper))
        _draw_axis(painter, lane, trend, scale, colours)
        values = trend.values(tracks, lane)
        unknown = np.isnan(values).reshape(len(values), -1).all(axis=1)
        if not unknown.all():
            trend.draw(painter, lane, scale_height(trend.track, scale, values), colours)
        for reason, where in _reasons(trend, tracks, lane, unknown).items():
            columns.draw_unknown(painter, lane, where, colours, reason)
        _draw_key(painter, lane, trend, scale, colours)


def read_trend(area: Lane, tracks: Mapping[str, np.ndarray], names: Sequence[str], place: QPointF) -> str:
    """The values that are drawn at a place, in words; empty outside the lanes."""
    for trend, lane in _lanes(area, names):
        if lane.top - 2 <= place.y() < lane.bottom:
            left_s = lane.time_at(int(min(place.x(), lane.right - 1)))
            column = replace(lane, width=1, start_s=left_s, length_s=1 / lane.px_per_s)
            values = trend.values(tracks, column)[0] * shown_factor(trend.track)
            if np.isnan(values).all():
                reasons = _reasons(trend, tracks, column, np.ones(1, bool))
                return f"{trend.name}: {next(reason for reason, where in reasons.items() if where[0])}"
            return _in_words(trend, values, (lane.bottom - place.y()) / lane.height)
    return ""


def _in_words(trend: Trend, values: np.ndarray, height: float) -> str:
    def written(numbers: np.ndarray) -> str:
        if np.isnan(numbers).any():
            return "not known"
        ends = (
            _number(round(float(one)) if trend.unit else float(f"{one:.2g}")) for one in np.ravel(numbers)
        )
        return f"{' to '.join(dict.fromkeys(ends))} {trend.unit}".strip()

    if trend.side is not None:
        at, hz = min(max(int(height * len(values)), 0), len(values) - 1), trends.SPECTROGRAM_HZ
        here = f"{written(values[at])} at {hz[at]:g} Hz; most at {hz[values.argmax()]:g} Hz"
        return f"{trend.name}, {('left', 'right')[trend.side]}: {here}"
    if trend.track == trends.ASYMMETRY:
        return f"{trend.name}: {written(abs(values))} more {'right' if values > 0 else 'left'}"
    if trend.track == trends.HEART_RATE:
        return f"{trend.name}: {written(values)}"
    return f"{trend.name}: left {written(values[0])}, right {written(values[1])}"


def _lanes(area: Lane, names: Sequence[str]) -> list[tuple[Trend, Lane]]:
    found, lane = [], Lane(area.left, area.top, area.width, 0, area.start_s, area.length_s)
    for name in names:
        found.append((TRENDS[name], lane := lane.below(area.height // len(names) - 2, 2)))
    return found


def _reasons(
    trend: Trend, tracks: Mapping[str, np.ndarray], lane: Lane, unknown: np.ndarray
) -> dict[str, np.ndarray]:
    """Why columns are unknown, and which for each reason."""
    if trend.track != trends.HEART_RATE or trends.ECG_LEADS not in tracks:
        return {_NOT_ANALYSED: unknown}
    leads = columns.peaks(tracks[trends.ECG_LEADS], lane)
    return {
        _NOT_ANALYSED: unknown & np.isnan(leads),
        "No usable ECG channel": unknown & (leads == 0),
        "No clear beats": unknown & (leads > 0),
    }


def _number(value: float) -> str:
    return f"{value + 0.0:g}".replace("-", "−")


def _ticks(track: str, scale: TrendScale) -> list[tuple[float, str]]:
    """Share of the height, and label; the more important first."""
    if track == trends.SPECTROGRAM:
        return [(1.0, "20"), (0.0, "0"), (9.75 / 20, "10")]
    low, high = scale
    between = {
        trends.AEEG: (10, 5, 25) if high <= 100 else (10, 100),
        trends.ALPHA_DELTA: (1, 0.1, 10, 0.01),
    }.get(track, ((low + high) / 2,))
    values = np.array([high, low, *(value for value in between if low < value < high)])
    return [
        (share, "+" * (track == trends.ASYMMETRY and value > 0) + _number(value * shown_factor(track)))
        for share, value in zip(scale_height(track, scale, values).tolist(), values.tolist(), strict=True)
    ]


def _draw_axis(painter: QPainter, lane: Lane, trend: Trend, scale: TrendScale, colours: Colours) -> None:
    left, middle = lane.left - NAMES_PX + 4, lane.top + lane.height / 2
    pens.write(painter, QRectF(left, middle - 12, NAMES_PX - 28, 12), trend.name, colours.ink)
    pens.write(painter, QRectF(left, middle, NAMES_PX - 28, 12), trend.detail, colours.muted, size_px=10)
    tops: list[float] = []
    for share, text in _ticks(trend.track, scale):
        y = round(lane.bottom - 1 - share * (lane.height - 1))
        if 0 < share < 1:
            painter.fillRect(QRectF(lane.left, y, lane.width, 1), QColor(colours.grid))
        top = min(max(y - _TICK_PX / 2, lane.top), lane.bottom - _TICK_PX)
        if all(abs(top - other) >= _TICK_PX - 1 for other in tops):
            tops.append(top)
            painter.fillRect(QRectF(lane.left - 3, y, 3, 1), QColor(colours.muted))
            pens.write(painter, QRectF(lane.left - 34, top, 29, _TICK_PX), text, colours.muted, pens.RIGHT, 9)


def _draw_key(painter: QPainter, lane: Lane, trend: Trend, scale: TrendScale, colours: Colours) -> None:
    rect = QRectF(lane.right + 6, lane.top + lane.height / 2 - 11, LEGEND_PX - 10, 22)
    if trend.track == trends.SPECTROGRAM:
        low, high = map(_number, scale)
        draw_legend(painter, rect.adjusted(0, 2, 0, 0), POWER, low, f"{high} dB", colours.muted)
        return
    entries = [("left", colours.left), ("right", colours.right)]
    if trend.track == trends.ASYMMETRY:
        entries = [("more right", colours.right), ("more left", colours.left)]
    elif trend.track == trends.HEART_RATE:
        entries = [("from ECG", colours.polygraphy)]
    for place, (text, colour) in enumerate(entries):
        top = rect.top() + 11 * place
        painter.fillRect(QRectF(rect.left(), top + 4, 8, 4), QColor(colour))
        pens.write(
            painter, QRectF(rect.left() + 11, top, rect.width() - 7, 11), text, colours.muted, size_px=10
        )
