"""The cards on the screen: their places, painting, scrolling and the pointer."""

import math
from dataclasses import dataclass, replace
from itertools import groupby

from PySide6.QtCore import QEvent, QPoint, QRect, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QToolTip, QWidget

from eegreview.gui.gallery import mount
from eegreview.gui.gallery.board import Board
from eegreview.gui.gallery.picture import PictureRequest
from eegreview.gui.gallery.pictures import PictureStore
from eegreview.gui.gallery.rows import CardRows
from eegreview.gui.gallery.sight import Sight, look_of
from eegreview.gui.gallery.source import Card, CardSource
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.plain import plain_tooltip
from eegreview.gui.widgets.theme import colours, theme
from eegreview.review.events import Event
from eegreview.timeline.clock import format_duration

_GAP_PX = 8
_SIZE_KEY = "gallery/size"
_ROWS_SLACK = 0.7
"""Over a half, so that a notice which comes or goes seldom changes the number of rows."""


@dataclass(frozen=True)
class CardSize:
    """Cards stretch from this, so that whole rows and columns fill the screen."""

    width: int
    height: int
    traces: int


SIZES = (CardSize(270, 170, 3), CardSize(360, 215, 4), CardSize(520, 320, 8), CardSize(760, 520, 18))


class CardGrid(QAbstractScrollArea):
    """It paints only the rows on the screen, from pictures that a thread makes."""

    moved = Signal()
    """The selection has changed."""
    opened = Signal()
    """A card was double-clicked."""
    unused_key = Signal(object)

    def __init__(self, viewer: Viewer, source: CardSource, parent: QWidget) -> None:
        super().__init__(parent)
        self.source, self.board = source, Board()
        self.sight = Sight(self.viewport())
        self._display, self._timeline = viewer.display, viewer.timeline
        self.pictures = PictureStore(self._display.recording, self)
        self._size = max(0, min(int(self._display.preferences.get(_SIZE_KEY, 1)), len(SIZES) - 1))
        self.columns = self.rows = self._pitch_x = self._pitch_y = 1
        self._known: dict[int, tuple[Card, PictureRequest] | None] = {}
        self._asked: list[Event] = []
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumSize(320, 200)
        self.setAccessibleName("Gallery")
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.pictures.arrived.connect(self._repaint)
        for changed in (self._display.changed, theme().changed):
            changed.connect(self._follow_display)
        self._follow_display()

    def show_board(self, source: CardSource, board: Board) -> None:
        """Also after the board has changed."""
        self.source, self.board = source, board
        self._arrange()

    def step_size(self, by: int) -> None:
        self._size = max(0, min(self._size + by, len(SIZES) - 1))
        self._display.preferences.set(_SIZE_KEY, self._size)
        self.rows = 0
        self._arrange()
        self.reveal(self.board.current)

    def card_rect(self, place: int) -> QRect:
        row, column = divmod(place, self.columns)
        top = row * self._pitch_y - self.verticalScrollBar().value() + mount.HEADING_PX
        return QRect(
            _GAP_PX + column * self._pitch_x,
            top,
            self._pitch_x - _GAP_PX,
            self._pitch_y - mount.HEADING_PX - 3,
        )

    def whole_places(self) -> list[int]:
        """Those whose cards are on the screen from top to bottom."""
        return [place for place in self._places() if self.viewport().rect().contains(self.card_rect(place))]

    def card_at(self, place: int) -> Card | None:
        return known[0] if (known := self._lookup(place)) else None

    def go(self, place: int, extend: bool = False, keep: bool = False, to_top: bool = False) -> None:
        """Make it the current card. See ``Board.move`` and ``reveal``."""
        self.board.move(place, extend, keep)
        self.reveal(self.board.current, to_top)
        self.show_selection()

    def show_selection(self) -> None:
        self._repaint()
        self.moved.emit()

    def reveal(self, place: int, to_top: bool = False) -> None:
        """Scroll as little as shows the card. With ``to_top``, any scrolling brings a fresh screen."""
        if place not in self.whole_places():
            row, bar = place // self.columns, self.verticalScrollBar()
            above = row * self._pitch_y < bar.value()
            bar.setValue(self._pitch_y * (row if above or to_top else row - self.rows + 1))

    def turn(self, screens: int, extend: bool = False) -> None:
        bar = self.verticalScrollBar()
        bar.setValue(self._pitch_y * (round(bar.value() / self._pitch_y) + screens * self.rows))
        self.go(self.board.current + screens * self.rows * self.columns, extend)

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._arrange()
        elif event.type() == QEvent.Type.Hide:
            self.sight.painted({})
        elif isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            place = self._place_at(event.pos())
            card = None if place is None else self.card_at(place)
            lines = filter(None, (card.words, card.flag, card.page_only)) if card else ()
            QToolTip.showText(event.globalPos(), plain_tooltip(self._display.named("\n".join(lines))), self)
            return True
        return super().viewportEvent(event)

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        self.board.scrolled_rows = self.verticalScrollBar().value() / self._pitch_y
        self._repaint()

    def wheelEvent(self, event: QWheelEvent) -> None:
        bar = self.verticalScrollBar()
        bar.setValue(bar.value() - round(event.angleDelta().y() / 120 * self._pitch_y))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.unused_key.emit(event.keyCombination())
        event.ignore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Nothing scrolls, so that a second click meets the same card."""
        place, keys = self._place_at(event.position().toPoint()), event.modifiers()
        if place is None or event.button() != Qt.MouseButton.LeftButton:
            return
        if keys & Qt.KeyboardModifier.ControlModifier:
            self.board.toggle(place)
        else:
            self.board.move(place, extend=bool(keys & Qt.KeyboardModifier.ShiftModifier))
        self.show_selection()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)
        on_a_card = self._place_at(event.position().toPoint()) is not None
        if on_a_card and event.button() == Qt.MouseButton.LeftButton and not event.modifiers():
            self.opened.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        places, whole, theme = self._places(), self.viewport().rect(), colours()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(whole, QColor(theme.window))
            if not places:
                painter.setPen(QColor(theme.muted))
                painter.drawText(whole, Qt.AlignmentFlag.AlignCenter, self.source.emptiness())
            self._paint_headings(painter, places)
            drawn = [place for place in places if self._paint_card(painter, place)]
            if self.board.current in places and self.board.selected != {self.board.current}:
                mount.draw_focus(painter, self.card_rect(self.board.current), theme)
        if drawn:
            self.board.fix(drawn[-1])
        if event.rect().contains(whole):
            rects = {look_of(self.board.slots[place].event): self.card_rect(place) for place in drawn}
            self.sight.painted({look: rect for look, rect in rects.items() if whole.contains(rect)})
        self._ask(places)

    def _paint_headings(self, painter: QPainter, places: range) -> None:
        slots = self.board.slots
        for (_, section), run in groupby(places, lambda at: (at // self.columns, slots[at].section)):
            first, *others = run
            band = self.card_rect(first).united(self.card_rect(others[-1] if others else first))
            band = QRect(band.left(), band.top() - mount.HEADING_PX, band.width(), mount.HEADING_PX)
            title, count = self.board.heading(first)
            begins = first == 0 or slots[first - 1].section != section
            mount.draw_heading(painter, band, self._display.named(title), count, begins, colours())

    def _paint_card(self, painter: QPainter, place: int) -> bool:
        """Whether it has its traces."""
        slot, rect, selected = self.board.slots[place], self.card_rect(place), place in self.board.selected
        event = slot.event
        when = self._timeline.text(event.onset_s)
        if slot.gone:
            mount.draw_vacancy(painter, rect, f"{when}: no longer a {self.source.noun}", selected, colours())
            return False
        card, request = self._lookup(place) or (None, None)
        picture = self.pictures.get(request) if request else None
        length = format_duration(event.duration_s) if event.duration_s else ""
        facts = "  ·  ".join(filter(None, (when, length, card.score if card else "")))
        mount.draw_card(painter, rect, facts, event.status, card, picture, selected, colours())
        return bool(picture and picture.image)

    def _ask(self, places: range) -> None:
        """For what is on the screen, then for the next screen, and for the last."""
        slots, count = self.board.slots, self.columns * (self.rows + 1)
        near = [
            *range(places.start, min(places.stop + count, len(slots))),
            *range(places.start - 1, max(places.start - count, 0) - 1, -1),
        ]
        self.pictures.want([known[1] for place in near if (known := self._lookup(place))], count)
        unknown = [slots[at].event for at in places if not (slots[at].gone or self._lookup(at))]
        if unknown != self._asked:
            self._asked = unknown
            self.source.want(unknown)

    def _lookup(self, place: int) -> tuple[Card, PictureRequest] | None:
        if place not in self._known:
            slot = self.board.slots[place]
            card = None if slot.gone else self.source.card(slot.event)
            self._known[place] = (card, self._request(slot.event, card)) if card else None
        return self._known[place]

    def _request(self, event: Event, card: Card) -> PictureRequest:
        options, size = self._display.options, mount.picture_rect(self.card_rect(0)).size()
        spans = [*card.excerpts, *filter(None, [card.spectrogram])]
        reach = min(span[0] for span in spans), max(span[1] for span in spans)
        traces = self._rows.traces(card.leading, SIZES[self._size].traces, reach)
        return PictureRequest(
            (event.onset_s, event.stop_s),
            card.excerpts,
            card.spectrogram,
            traces,
            tuple(map(options.name, traces)),
            card.leading,
            replace(options.filters, remove_muscle=False),  # it needs the whole head
            options.sensitivity_uv_per_mm,
            min(self._timeline.duration_s, reach[1] + 2),
            size.width(),
            size.height(),
            self.devicePixelRatioF(),
            colours(),
        )

    def _places(self) -> range:
        """Those of which anything is on the screen."""
        top = self.verticalScrollBar().value()
        stop = math.ceil((top + self.viewport().height() - mount.HEADING_PX) / self._pitch_y) * self.columns
        return range(top // self._pitch_y * self.columns, min(stop, len(self.board.slots)))

    def _place_at(self, point: QPoint) -> int | None:
        return next((place for place in self._places() if self.card_rect(place).contains(point)), None)

    def _follow_display(self) -> None:
        self._rows = CardRows(self._display.recording, self._display.headbox, self._display.traces)
        self._known.clear()
        self._repaint()

    def _arrange(self) -> None:
        """The first row on the screen keeps its first card."""
        size, room, bar = SIZES[self._size], self.viewport().size(), self.verticalScrollBar()
        columns, scrolled = max(1, round(room.width() / size.width)), self.board.scrolled_rows
        if columns != self.columns:
            scrolled = round(scrolled) * self.columns // columns
        self.columns = columns
        if not self.rows or abs(room.height() / size.height - self.rows) > _ROWS_SLACK:
            self.rows = max(1, round(room.height() / size.height))
        self._pitch_x = max(200, (room.width() - _GAP_PX) // columns)
        self._pitch_y = max(140, room.height() // self.rows)
        bar.setRange(0, max(0, math.ceil(len(self.board.slots) / columns) - 1) * self._pitch_y)
        bar.setSingleStep(self._pitch_y)
        bar.setPageStep(self.rows * self._pitch_y)
        bar.setValue(round(scrolled * self._pitch_y))
        self.scrollContentsBy(0, 0)
        self._known.clear()

    def _repaint(self) -> None:
        self.viewport().update()
