"""The base of every plot with axes. Import it only after the first page: pyqtgraph takes 0.3 s to load."""

from collections.abc import Callable

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFont, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QGraphicsItem, QWidget

from eegreview.gui.widgets.theme import colours, theme, tint

Range = tuple[float, float]
_X_AXIS_PX, _LABEL_PX, _MARGIN_PX = 18, 12, 10


class Plot(pg.GraphicsView):
    """Two axes in the theme's colours. The wheel zooms, a drag pans, and a double click goes back.

    ``box`` is the pyqtgraph ``ViewBox`` that holds the items. Set ``read_out`` to a function of x and y, and
    its text follows the pointer. The plot takes no keys, so they stay with the page.

    It is put together from a box and axes because ``PlotWidget`` and the graphics layouts make widgets
    without a parent, which can outlive the window. An axis that is hidden takes no room.
    """

    restyled = Signal()
    """The theme has changed: give the items their colours again."""
    y_axis_px = 32

    def __init__(self, parent: QWidget | None = None, x_label: str = "", y_label: str = "") -> None:
        super().__init__(parent)
        self.centralWidget.setLayout(None)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAntialiasing(True)
        self.read_out: Callable[[float, float], str] | None = None
        self.box = pg.ViewBox(enableMenu=False, defaultPadding=0.0)
        self.box.setMouseEnabled(x=True, y=False)
        self.x_axis = pg.AxisItem("bottom", linkView=self.box, maxTickLength=3)
        self.y_axis = pg.AxisItem("left", linkView=self.box, maxTickLength=3)
        self._labels = (x_label, y_label)
        self._home: tuple[Range, Range] | None = None
        self._font = QFont(self.font())
        self._font.setPixelSize(11)
        for item in (self.box, self.x_axis, self.y_axis):
            self.scene().addItem(item)
        self.reading = pg.TextItem(anchor=(1, 0))
        self.reading.setFont(self._font)
        self.reading.setParentItem(self.box)
        self.reading.setZValue(1000)
        self.reading.hide()
        self._restyle()
        theme().changed.connect(self._restyle)

    def add(self, item: QGraphicsItem) -> None:
        self.box.addItem(item)

    def set_home(self, x_range: Range, y_range: Range) -> None:
        """What the plot shows until it is zoomed. A zoom along x outlasts new data."""
        zoomed = self.zoomed
        self._home = (x_range, y_range)
        self.box.setRange(xRange=None if zoomed else x_range, yRange=y_range, padding=0)

    @property
    def zoomed(self) -> bool:
        if self._home is None:
            return False
        (low, high), shown = self._home[0], self.box.viewRange()[0]
        return bool(abs(shown[0] - low) + abs(shown[1] - high) > 1e-6 * (high - low))

    def go_home(self) -> None:
        if self._home:
            self.box.setRange(xRange=self._home[0], yRange=self._home[1], padding=0)

    def value_at(self, place: QPointF) -> QPointF:
        """The x and y of a place in the widget."""
        return QPointF(self.box.mapSceneToView(self.mapToScene(place.toPoint())))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event is None:  # pyqtgraph's own call, before the parts exist
            return
        x_label, y_label = self._labels
        left = self.y_axis_px + _LABEL_PX * bool(y_label) if self.y_axis.isVisible() else _MARGIN_PX
        below = _X_AXIS_PX + _LABEL_PX * bool(x_label) if self.x_axis.isVisible() else 0
        area = QRectF(self.rect()).adjusted(left, _MARGIN_PX / 2, -_MARGIN_PX, -below)
        self.box.setGeometry(area)
        self.x_axis.setHeight(below)
        self.x_axis.setGeometry(QRectF(area.left(), area.bottom(), area.width(), below))
        self.y_axis.setWidth(left - 5)  # pyqtgraph sets the label this far outside the axis
        self.y_axis.setGeometry(QRectF(5, area.top(), left - 5, area.height()))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.go_home()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        inside = self.box.sceneBoundingRect().contains(self.mapToScene(event.position().toPoint()))
        value = self.value_at(event.position())
        text = self.read_out(value.x(), value.y()) if self.read_out and inside else ""
        self.reading.setPlainText(text)
        self.reading.setPos(self.box.width(), 0)
        self.reading.setVisible(bool(text))

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.reading.hide()

    def _restyle(self) -> None:
        shown = colours()
        self.setBackground(shown.paper)
        for axis, label in zip((self.x_axis, self.y_axis), self._labels, strict=True):
            axis.setPen(shown.rule)
            axis.setTextPen(shown.muted)
            axis.setStyle(tickFont=self._font, maxTextLevel=1, maxTickLevel=1)
            axis.enableAutoSIPrefix(False)
            if label:
                axis.setLabel(label, **{"color": shown.muted, "font-size": "11px"})
        self.reading.setColor(shown.ink)
        self.reading.fill = pg.mkBrush(tint(shown.paper, 0.85))
        self.restyled.emit()
