"""How the probabilities are spread, with the threshold across them."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget


class Histogram(QWidget):
    dragged = Signal(float)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.counts = np.zeros(0)
        self.threshold = 0.5
        self.setFixedHeight(3 * self.fontMetrics().height())
        self.setToolTip(
            "Analysed seconds by probability, on a logarithmic scale. Drag to move the threshold."
        )
        self.setAccessibleName("Histogram of probabilities")

    def show_counts(self, counts: np.ndarray, threshold: float) -> None:
        self.counts, self.threshold = counts, threshold
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.dragged.emit(event.position().x() / self.width())

    def paintEvent(self, event: QPaintEvent) -> None:
        palette, width = self.palette(), self.width()
        with QPainter(self) as painter:
            font = painter.font()
            font.setPointSizeF(font.pointSizeF() * 0.85)
            painter.setFont(font)
            floor = self.height() - painter.fontMetrics().height()
            painter.fillRect(0, 0, width, floor, palette.base())
            heights = np.log1p(self.counts) / max(1.0, np.log1p(self.counts.max(initial=0))) * (floor - 2)
            step = width / max(1, len(heights))
            for at, height in enumerate(heights):
                above = (at + 0.5) / len(heights) >= self.threshold
                brush = palette.highlight() if above else palette.placeholderText()
                painter.fillRect(QRectF(at * step, floor - height, step - 1, height), brush)
            painter.setPen(palette.placeholderText().color())
            axis, align = QRectF(0, floor, width, self.height() - floor), Qt.AlignmentFlag
            for side, text in (
                (align.AlignLeft, "0"),
                (align.AlignHCenter, "seconds by probability (log)"),
                (align.AlignRight, "1"),
            ):
                painter.drawText(axis, side, text)
            if len(self.counts):
                painter.setPen(QPen(palette.text(), 1.5))
                painter.drawLine(QPointF(self.threshold * width, 0), QPointF(self.threshold * width, floor))
