"""Strokes and lettering that pages, lanes and dialogs share. All text is drawn as plain text."""

import threading
from functools import lru_cache
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QGuiApplication, QPainter, QPen, QPolygonF
from shiboken6 import VoidPtr

from eegreview.timeline.spans import runs_of

LEFT = (Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter).value
RIGHT = (Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter).value
CENTRE = Qt.AlignmentFlag.AlignCenter.value
SMALL_PX = 11
_fonts = threading.local()
_memory: Any = VoidPtr  # its stubs lack the form that takes a size
_ONE_LINE = Qt.TextFlag.TextSingleLine.value | Qt.TextFlag.TextDontClip.value


def font(size_px: int = SMALL_PX, bold: bool = False) -> QFont:
    """Each thread has its own: a ``QFont`` must not be used by two at once."""
    fonts = vars(_fonts)
    if (key := f"{size_px} {bold}") not in fonts:
        made = fonts[key] = QFont(QGuiApplication.font())
        made.setPixelSize(size_px)
        made.setBold(bold)
    return fonts[key]


@lru_cache(maxsize=2048)
def text_width(text: str, size_px: int = SMALL_PX, bold: bool = False) -> float:
    return QFontMetricsF(font(size_px, bold)).horizontalAdvance(text)


def write(
    painter: QPainter,
    rect: QRectF,
    text: str,
    colour: str,
    align: int = LEFT,
    size_px: int = SMALL_PX,
    bold: bool = False,
) -> None:
    """One line, shortened with an ellipsis if it is too wide."""
    if len(text) * size_px > rect.width():
        text = _shortened(text[:400], size_px, bold, rect.width())
    painter.setFont(font(size_px, bold))
    painter.setPen(QColor(colour))
    painter.drawText(rect, align | _ONE_LINE, text)


@lru_cache(maxsize=512)
def _shortened(text: str, size_px: int, bold: bool, width: float) -> str:
    return QFontMetricsF(font(size_px, bold)).elidedText(text, Qt.TextElideMode.ElideRight, width + 0.5)


def plate(painter: QPainter, corner: QPointF, text: str, ink: str, paper: QColor, bold: bool = False) -> None:
    """Text on a backing, with its top left at ``corner``."""
    rect = QRectF(corner.x(), corner.y(), plate_width(text, bold), SMALL_PX + 5)
    painter.fillRect(rect, paper)
    write(painter, rect, text, ink, CENTRE, bold=bold)


def plate_width(text: str, bold: bool = False) -> float:
    return round(text_width(text, bold=bold)) + 10


def line(
    painter: QPainter,
    start: tuple[float, float],
    end: tuple[float, float],
    colour: str | QColor,
    style: Qt.PenStyle = Qt.PenStyle.SolidLine,
    width: float = 1.0,
) -> None:
    painter.setPen(QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap))
    painter.drawLine(QPointF(*start), QPointF(*end))


def polygon(x: np.ndarray, y: np.ndarray) -> QPolygonF:
    """Filled through its memory: making a ``QPointF`` for each point would take longer than drawing it."""
    made = QPolygonF()
    made.resize(len(x))
    if len(x):
        points = np.frombuffer(_memory(made.data(), 16 * len(x), True), np.float64)
        points[0::2], points[1::2] = x, y
    return made


def polylines(x: np.ndarray, y: np.ndarray) -> list[QPolygonF]:
    """The line through the points, broken wherever ``y`` is NaN. A lone point becomes a dot."""
    return [
        polygon(x[first:stop], y[first:stop])
        if stop - first > 1
        else polygon(x[first] + np.array([-1.0, 1.0]), y[[first, first]])
        for first, stop in runs_of(~np.isnan(y))
    ]


def device_scale(painter: QPainter) -> float:
    """Device pixels to one unit of the painter."""
    return painter.deviceTransform().m11()
