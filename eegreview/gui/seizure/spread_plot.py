"""A row for each derivation, filled as high as its evidence, against the seconds from an event's onset."""

import math
from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QMouseEvent, QPainterPath
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem, QWidget

from eegreview.detectors.spread import Spread
from eegreview.gui.widgets.plot import Plot
from eegreview.gui.widgets.theme import colours, tint
from eegreview.signals.derivation import CHAINS
from eegreview.signals.scalp import side
from eegreview.timeline.position import Timeline
from eegreview.timeline.spans import runs_of

_CHAIN_OF_ROW = [number for number, chain in enumerate(CHAINS) for _ in chain[1:]]
_CHAIN_GAP, _FILLED = 0.4, 0.9
"""In rows."""
_CLICK_PX = 4
_CLOSEST_S = 5


def full_row(spread: Spread) -> float:
    """The value that fills a row. Amplitude is drawn by its logarithm, from no rise to a power of two."""
    if spread.detector or not len(known := spread.values[~np.isnan(spread.values)]):
        return 1.0 if spread.detector else 4.0
    return float(2 ** max(2, math.ceil(math.log2(np.percentile(known, 99)))))


class SpreadPlot(Plot):
    """A click turns the page to that time, and the page's place is shaded."""

    y_axis_px = 70

    def __init__(self, parent: QWidget, timeline: Timeline, named: Callable[[str], str]) -> None:
        super().__init__(parent, "seconds from the onset")
        self.setAccessibleName("Each derivation over time")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self._timeline, self._named = timeline, named
        self.spread: Spread | None = None
        self.rows: list[tuple[str, float, np.ndarray]] = []
        """From the top: the name, the height of its foot, and its values."""
        self._items: list[QGraphicsItem] = []
        self._pressed: QPointF | None = None
        self.page = pg.LinearRegionItem(movable=False)
        self.page.setZValue(-10)
        self.add(self.page)
        self.y_axis.setStyle(tickLength=0, hideOverlappingLabels=False)
        self.read_out = self._read
        self.restyled.connect(self._draw)
        timeline.page_changed.connect(self._follow_page)

    def show_spread(self, spread: Spread | None) -> None:
        """A zoom lasts while the onset is the same."""
        same = spread and self.spread and spread.span[0] == self.spread.span[0]
        self.spread = spread
        self._draw()
        if spread:
            first, last = (time_s - spread.span[0] for time_s in (spread.start_s, spread.stop_s))
            zoomed = same and self.zoomed
            self.box.setLimits(xMin=first, xMax=last, minXRange=_CLOSEST_S)
            self.set_home((first, last), (self.rows[-1][1] - 0.2, 1.1))
            if not zoomed:
                self.go_home()

    def shut_down(self) -> None:
        self._timeline.page_changed.disconnect(self._follow_page)
        self.read_out = None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        self._pressed = event.position() if event.button() == Qt.MouseButton.LeftButton else None

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        pressed, self._pressed = self._pressed, None
        clicked = pressed is not None and (event.position() - pressed).manhattanLength() < _CLICK_PX
        if clicked and self.spread and self.box.geometry().contains(event.position()):
            self._timeline.set_playing(False)
            self._timeline.centre_on(self.spread.span[0] + self.value_at(event.position()).x())

    def _follow_page(self) -> None:
        if self.spread:
            self.page.setRegion([time_s - self.spread.span[0] for time_s in self._timeline.page])

    def _read(self, x: float, y: float) -> str:
        if (spread := self.spread) is None:
            return ""
        name, _, values = min(self.rows, key=lambda row: abs(row[1] + 0.5 - y))
        time_s = min(max(math.floor(spread.span[0] + x), spread.start_s), spread.stop_s - 1)
        value = values[time_s - spread.start_s]
        said = "not analysed" if np.isnan(value) else f"{value:.2f}" if spread.detector else f"×{value:.1f}"
        return f"{name}, {self._timeline.text(time_s)}: {said}"

    def _draw(self) -> None:
        while self._items:
            self.box.removeItem(self._items.pop())
        spread, theme, self.rows = self.spread, colours(), []
        self.page.setVisible(spread is not None)
        if spread:
            if spread.probability is not None:
                self._draw_row(spread, "Probability", 0, spread.probability, theme.candidate)
            top = -(1 + _CHAIN_GAP) * len(self.rows)
            for column, name in enumerate(spread.names):
                foot = top - column - _CHAIN_GAP * _CHAIN_OF_ROW[column]
                colour = theme.side(side(name.partition("-")[0]))
                self._draw_row(spread, self._named(name), foot, spread.values[:, column], colour)
            self._mark_rises(spread)
            for time_s in dict.fromkeys(spread.span):
                pen = pg.mkPen(theme.ink, style=Qt.PenStyle.DashLine)
                self._keep(pg.InfiniteLine(time_s - spread.span[0], pen=pen))
        self.y_axis.setTicks([[(foot + _FILLED / 2, name) for name, foot, _ in self.rows]])
        self.page.setBrush(tint(theme.accent, 0.12))
        for line in self.page.lines:
            line.setPen(tint(theme.accent, 0.7))
        self._follow_page()

    def _draw_row(self, spread: Spread, name: str, foot: float, values: np.ndarray, colour: str) -> None:
        self.rows.append((name, foot, values))
        left = spread.start_s - spread.span[0]
        shares = values if spread.detector else np.log(np.maximum(values, 1)) / math.log(full_row(spread))
        heights = _FILLED * np.clip(np.nan_to_num(shares), 0, 1)
        high = (values >= spread.level) | (values is spread.probability)
        x = left + np.repeat(np.arange(len(values) + 1), 2)
        for chosen, alpha in ((~high, 0.4), (high, 0.95)):
            y = foot + np.pad(np.repeat(heights * chosen, 2), 1)
            self._fill(pg.arrayToQPath(x, y), QBrush(tint(colour, alpha)))
        unknown = QPainterPath()
        for first, stop in runs_of(np.isnan(values)):
            unknown.addRect(left + first, foot, stop - first, 1)
        self._fill(unknown, QBrush(QColor(colours().rule), Qt.BrushStyle.BDiagPattern))
        self._keep(pg.PlotCurveItem(x[[0, -1]], np.full(2, foot), pen=colours().grid, antialias=False))

    def _mark_rises(self, spread: Spread) -> None:
        feet = [foot for _, foot, _ in self.rows[-len(spread.names) :]]
        seen = {at: time_s for at, time_s in spread.first_high_s.items() if spread.seen_rising(at)}
        x, y = [time_s - spread.span[0] for time_s in seen.values()], [feet[at] + _FILLED / 2 for at in seen]
        self._keep(pg.ScatterPlotItem(x, y, symbol="d", size=11, brush=colours().ink, pen=colours().paper))

    def _fill(self, path: QPainterPath, brush: QBrush) -> None:
        item = QGraphicsPathItem(path)
        item.setBrush(brush)
        item.setPen(pg.mkPen(None))
        self._keep(item)

    def _keep(self, item: QGraphicsItem) -> None:
        self._items.append(item)
        self.add(item)
