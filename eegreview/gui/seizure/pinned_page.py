"""A page that is kept beside the one under review, and the headings that tell the two apart."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QWidget

from eegreview.gui.drawing import pens
from eegreview.gui.drawing.frame import PageRequest
from eegreview.gui.viewer.overlays import Overlays
from eegreview.gui.viewer.page_widget import PageWidget
from eegreview.gui.viewer.pointer import WATCHED
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.theme import colours
from eegreview.timeline.position import Timeline

_PAPER = {"light": "#f6f1e3", "dark": "#26231b"}
_BAR_PX, _MARK_PX = 24, 7


class _UnboundedTimeline(Timeline):
    """Its page may begin before the recording or end after it, so that an onset there stays aligned."""

    def _allowed(self, start_s: float) -> float:
        return round(start_s, 6)


class PinnedPage(PageWidget):
    """It copies the viewer's page in all but its time and the tint of its paper, so their scales are equal.

    It takes neither keys nor edits, and the viewer knows nothing of what it shows: none of that is seen, or
    a target for a key.
    """

    clicked = Signal()

    def __init__(self, viewer: Viewer, start_s: float) -> None:
        self._model, self._source = viewer.page_widget, viewer.overlays
        self.timeline = _UnboundedTimeline(viewer.display.recording, viewer.timeline.page_s)
        self.timeline.go_to(start_s)
        self.timeline.set_elapsed(viewer.timeline.elapsed)
        super().__init__(viewer.display, self.timeline, Overlays(viewer), viewer)
        self._overlays.setParent(self)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAccessibleName("Pinned page")
        self._model.reshaped.connect(self._reshape)

    def request(self) -> PageRequest:
        model, first = self._model.request(), self._model.first_row
        traces = self._display.traces_on(self.timeline.page)[first : first + len(model.geometry.traces)]
        geometry = replace(model.geometry, start_s=self.timeline.start_s, traces=traces)
        return replace(
            model, geometry=geometry, colours=replace(model.colours, paper=_PAPER[model.colours.name])
        )

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonPress:
            self.clicked.emit()
        return event.type() in WATCHED or super().event(event)

    def _reshape(self) -> None:
        """The overlays are the viewer's, except that no event is the current one."""
        own, source, model = self._overlays, self._source, self._model
        own.events, own.compared, own.scores = source.events, source.compared, source.scores
        self.remarks, self._compact = model.remarks, model._compact
        self.timeline.set_page_length(model._timeline.page_s)
        self.feed.ask_soon()


class PageHeading(QWidget):
    """A bar over a page, with a mark at the moment by which the pages are aligned."""

    def __init__(self, page: PageWidget, under_review: bool, parent: QWidget) -> None:
        super().__init__(parent)
        self.setFixedHeight(_BAR_PX + _MARK_PX)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._page, self._under_review = page, under_review
        self.title = "UNDER REVIEW: keys act here" if under_review else "PINNED"
        self.text = ""
        self._aligned_s: float | None = None
        self.buttons = QHBoxLayout(self)
        self.buttons.setContentsMargins(0, 1, 4, _MARK_PX + 1)
        self.buttons.setSpacing(2)
        self.buttons.addStretch()
        page.feed.shown.connect(self._repaint)

    def describe(self, text: str, aligned_s: float | None) -> None:
        self.text, self._aligned_s = text, aligned_s
        self.setAccessibleName(f"{self.title} {text}")
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, request = colours(), self._page.frame.request if self._page.frame else self._page.request()
        ground, ink = (theme.accent, theme.paper) if self._under_review else (theme.grid, theme.ink)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(request.colours.paper))
            painter.fillRect(QRectF(0, 0, self.width(), _BAR_PX), QColor(ground))
            width, title = self.width() - self.buttons.sizeHint().width(), self.title
            if 18 + pens.text_width(title, 12, True) + pens.text_width(self.text, 12) > width:
                title = title.partition(":")[0]
            left = 18 + pens.text_width(title, 12, True)
            room = width - left
            pens.write(painter, QRectF(8, 0, left, _BAR_PX), title, ink, size_px=12, bold=True)
            pens.write(painter, QRectF(left, 0, max(0, room), _BAR_PX), self.text, ink, size_px=12)
            geometry = request.geometry
            if self._aligned_s is not None and geometry.start_s <= self._aligned_s <= geometry.stop_s:
                x = geometry.x(self._aligned_s)
                corners = (x - _MARK_PX, _BAR_PX), (x + _MARK_PX, _BAR_PX), (x, self.height())
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(theme.ink))
                painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in corners]))

    def _repaint(self) -> None:
        self.update()
