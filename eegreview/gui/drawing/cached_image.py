"""Parts of a widget that are drawn once and then copied."""

import math
from collections.abc import Callable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter


def blank_image(width: float, height: float, scale: float) -> QImage:
    """With ``scale`` pixels to a unit. Its content is undefined."""
    image = QImage(math.ceil(width * scale), math.ceil(height * scale), QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(scale)
    return image


class CachedImage:
    def __init__(self) -> None:
        self._key: object = None
        self._image = QImage()

    def forget(self) -> None:
        self._key = None

    def paint(
        self, painter: QPainter, rect: QRectF, ground: str, key: object, draw: Callable[[QPainter], None]
    ) -> None:
        """``draw`` works in the widget's coordinates, and is called again only when the rest has changed."""
        scale = painter.device().devicePixelRatioF()
        if (key := (rect, ground, scale, key)) != self._key:
            self._image = blank_image(rect.width(), rect.height(), scale)
            self._image.fill(ground)
            with QPainter(self._image) as own:
                own.translate(-rect.topLeft())
                draw(own)
            self._key = key
        painter.drawImage(rect.topLeft(), self._image)
