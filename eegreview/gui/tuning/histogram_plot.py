"""The plot of seconds by probability. Import it only after the first page, since it needs pyqtgraph."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from eegreview.detectors.thresholds import PROBABILITY
from eegreview.gui.widgets.plot import Plot
from eegreview.gui.widgets.theme import colours, tint
from eegreview.timeline.clock import format_duration

_HEADROOM = 1.05
_NARROWEST = 0.1


class HistogramPlot(Plot):
    """Heights are logarithmic, or a minute of seizure would not show beside a day of background."""

    dragged = Signal(float)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._counts = np.zeros(0, int)
        self.y_axis.hide()
        self.box.setLimits(xMin=0, xMax=1, minXRange=_NARROWEST)
        self._below, self._above = (pg.PlotCurveItem(fillLevel=0, pen=None) for _ in "ba")
        self.line = pg.InfiniteLine(PROBABILITY.default, movable=True, bounds=PROBABILITY.limits)
        self.line.addMarker("<|>", 0.5, 7)
        self.line.setCursor(Qt.CursorShape.SizeHorCursor)
        self.line.sigDragged.connect(lambda: self.dragged.emit(self.line.value()))
        self.line.sigPositionChangeFinished.connect(self._settle)
        self._threshold = PROBABILITY.default
        for item in (self._below, self._above, self.line):
            self.add(item)
        self.read_out = self._describe
        self.restyled.connect(self._colour)
        self._colour()
        self.set_home((0, 1), (0, 1))

    def show_counts(self, counts: np.ndarray, threshold: float) -> None:
        self._counts, self._threshold = counts, threshold
        edges = np.linspace(0, 1, len(counts) + 1)
        heights = np.log1p(counts) / (_HEADROOM * max(1.0, np.log1p(counts.max(initial=0))))
        first = round(threshold * len(counts))
        self._below.setData(edges[: first + 1], heights[:first], stepMode="center")
        self._above.setData(edges[first:], heights[first:], stepMode="center")
        self.line.setVisible(len(counts) > 0)
        if not self.line.moving:
            self._settle()

    def _settle(self) -> None:
        """The pointer moves freely, and the threshold in steps."""
        self.line.setValue(self._threshold)

    def _describe(self, probability: float, _: float) -> str:
        if not len(self._counts):
            return ""
        first = int(np.clip(round(probability * len(self._counts)), 0, len(self._counts) - 1))
        seconds = int(self._counts[first:].sum())
        return (
            f"{format_duration(seconds) if seconds else 'Nothing'} at {first / len(self._counts):.2f} or more"
        )

    def _colour(self) -> None:
        shown = colours()
        self._below.setBrush(tint(shown.muted, 0.55))
        self._above.setBrush(shown.candidate)
        self.line.setPen(shown.ink, width=2)
        self.line.setHoverPen(shown.accent, width=3)
