"""A video's frame, or words in its place."""

from PySide6.QtCore import QPointF, QRectF, QSize, QSizeF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from eegreview.video.frames import Picture

_CLOSEST = 8.0


class Screen(QWidget):
    """The wheel zooms about the pointer, and a drag moves the picture."""

    widened = Signal()
    """The picture could use more pixels."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.picture: Picture | None = None
        self.words = ""
        self._zoom = 1.0
        self._middle = QPointF(0.5, 0.5)
        """The point of the picture in the middle of the widget, as shares of its sides."""
        self._grabbed = QPointF()
        self.setToolTip("Turn the wheel to zoom, and drag to move.")
        self.setAccessibleName("Video")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(200, 120)

    @property
    def widest_px(self) -> int:
        return round(self._zoom * self.width() * self.devicePixelRatioF())

    def sizeHint(self) -> QSize:
        return QSize(640, 360)

    def present(self, picture: Picture | None, words: str = "") -> None:
        if picture is not self.picture or words != self.words:
            self.picture, self.words = picture, words
            self.setAccessibleDescription(words)
            self.update()

    def place(self) -> QRectF:
        """Where the picture is drawn. It leaves no edge of the widget bare that it could cover."""
        height, width = self.picture.rgb.shape[:2] if self.picture else (1, 1)
        size = (
            QSizeF(width, height).scaled(QSizeF(self.size()), Qt.AspectRatioMode.KeepAspectRatio) * self._zoom
        )
        left = _edge(self.width(), size.width(), self._middle.x())
        return QRectF(QPointF(left, _edge(self.height(), size.height(), self._middle.y())), size)

    def wheelEvent(self, event: QWheelEvent) -> None:
        before, place, at = self._zoom, self.place(), event.position()
        self._zoom = min(max(before * 1.25 ** (event.angleDelta().y() / 120), 1.0), _CLOSEST)
        factor = self._zoom / before
        self._move_to(QRectF(at + (place.topLeft() - at) * factor, place.size() * factor))
        self.widened.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grabbed = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._move_to(self.place().translated(event.position() - self._grabbed))
        self._grabbed = event.position()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() > event.oldSize().width():
            self.widened.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor("#16181b"))
            if self.picture:
                height, width, _ = (rgb := self.picture.rgb).shape
                place = self.place()
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(
                    place, QImage(rgb.data, width, height, 3 * width, QImage.Format.Format_RGB888)
                )
            else:
                painter.setPen(QColor("#e6e6e6"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(12, 4, -12, -4), flags, self.words)

    def _move_to(self, place: QRectF) -> None:
        middle = QRectF(self.rect()).center() - place.topLeft()
        self._middle = QPointF(middle.x() / place.width(), middle.y() / place.height())
        self.update()


def _edge(room_px: float, length_px: float, middle: float) -> float:
    spare_px = room_px - length_px
    return spare_px / 2 if spare_px >= 0 else min(0.0, max(spare_px, room_px / 2 - middle * length_px))
