"""Colour scales that can be read without telling red from green, and their legends."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from eegreview.gui.drawing import pens
from eegreview.gui.drawing.columns import draw_pixels


def _scale(stops: Sequence[int]) -> np.ndarray:
    """256 opaque colours through the given ones."""
    places = np.linspace(0, 255, len(stops))
    table = np.full(256, 0xFF000000, np.uint32)
    for shift in (0, 8, 16):
        levels = np.interp(np.arange(256), places, [stop >> shift & 255 for stop in stops])
        table |= levels.round().astype(np.uint32) << shift
    return table


POWER = _scale((0x0B1035, 0x1D3F8C, 0x1F7FA6, 0x3DB591, 0xB5D94C, 0xFFF08C, 0xFFFFFF))
"""Lightness rises all the way."""
POLARITY = _scale((0x134A94, 0x6AA6D6, 0xF7F7F7, 0xEE9468, 0xA82010))
"""Blue is negative."""


def colour_values(table: np.ndarray, values: np.ndarray, low: float, high: float) -> np.ndarray:
    """As ARGB; NaN is transparent."""
    levels = np.clip(np.nan_to_num((values - low) * (255 / (high - low))), 0, 255).astype(np.uint8)
    return table[levels] * ~np.isnan(values)


def draw_legend(painter: QPainter, rect: QRectF, table: np.ndarray, low: str, high: str, ink: str) -> None:
    """A bar over the upper part of ``rect``, with its ends named below."""
    draw_pixels(painter, QRectF(rect.left(), rect.top(), rect.width(), rect.height() - 12), table[None])
    ends = QRectF(rect.left(), rect.bottom() - 12, rect.width(), 12)
    pens.write(painter, ends, low, ink, pens.LEFT, 10)
    pens.write(painter, ends, high, ink, pens.RIGHT, 10)
