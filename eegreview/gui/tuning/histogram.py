"""The place of the histogram in the panel, which is kept free until there are scores to plot."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from eegreview.review.tuning import histogram

if TYPE_CHECKING:
    from eegreview.gui.tuning.histogram_plot import HistogramPlot


class Histogram(QWidget):
    dragged = Signal(float)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.plot: HistogramPlot | None = None
        self.counts = np.zeros(0, int)
        self._counted: np.ndarray | None = None
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self.setFixedHeight(round(3.6 * self.fontMetrics().height()))
        self.setToolTip(
            "Analysed time by probability, on a logarithmic scale.\n"
            "Drag the line to move the threshold. The wheel zooms, and a double click zooms out."
        )
        self.setAccessibleName("Histogram of probabilities")

    def show_scores(self, probability: np.ndarray | None, threshold: float = 0.0) -> None:
        if probability is not self._counted:
            self._counted = probability
            self.counts = np.zeros(0, int) if probability is None else histogram(probability)
        if self.plot is None and probability is not None:
            from eegreview.gui.tuning.histogram_plot import HistogramPlot

            self.plot = HistogramPlot(self)
            self.plot.dragged.connect(self.dragged)
            self._layout.addWidget(self.plot)
        if self.plot is not None:
            self.plot.show_counts(self.counts, threshold)
