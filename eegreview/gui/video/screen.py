"""A video's frame, or words in its place."""

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from eegreview.video.frames import Picture


class Screen(QWidget):
    widened = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.picture: Picture | None = None
        self.words = ""
        self.setAccessibleName("Video")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(200, 120)

    @property
    def widest_px(self) -> int:
        return round(self.width() * self.devicePixelRatioF())

    def sizeHint(self) -> QSize:
        return QSize(640, 360)

    def present(self, picture: Picture | None, words: str = "") -> None:
        if picture is not self.picture or words != self.words:
            self.picture, self.words = picture, words
            self.setAccessibleDescription(words)
            self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() > event.oldSize().width():
            self.widened.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor("#16181b"))
            if self.picture:
                height, width, _ = (rgb := self.picture.rgb).shape
                size = QSize(width, height).scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
                place = QRect(self.rect().topLeft(), size)
                place.moveCenter(self.rect().center())
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(
                    place, QImage(rgb.data, width, height, 3 * width, QImage.Format.Format_RGB888)
                )
            else:
                painter.setPen(QColor("#e6e6e6"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(12, 4, -12, -4), flags, self.words)
