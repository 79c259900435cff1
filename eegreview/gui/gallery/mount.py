"""What surrounds a card's picture: its frame, its line of facts and its status, and a group's heading."""

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from eegreview.gui.drawing import pens
from eegreview.gui.gallery.picture import CardPicture
from eegreview.gui.gallery.source import Card
from eegreview.gui.widgets.theme import Colours, tint
from eegreview.review.events import Status

HEADING_PX, TITLE_PX, BORDER_PX = 21, 19, 3
_STATUS = {Status.CANDIDATE: "?", Status.ACCEPTED: "✓ Accepted", Status.REJECTED: "✕ Rejected"}


def picture_rect(card: QRect) -> QRect:
    return card.adjusted(BORDER_PX, TITLE_PX, -BORDER_PX, -BORDER_PX)


def draw_heading(painter: QPainter, rect: QRect, title: str, count: str, first: bool, theme: Colours) -> None:
    """Over a group's cards in one row. Where the group goes on from the row above, it is fainter."""
    ink, band = theme.ink if first else theme.muted, QRectF(rect).adjusted(0, 2, 0, -4)
    painter.fillRect(QRectF(band.left(), band.bottom(), band.width(), 2 if first else 1), QColor(ink))
    title, count = title if first else f"… {title}", f"  ({count})"
    width = min(pens.text_width(title, 12, first) + 1, band.width() - pens.text_width(count, 12))
    pens.write(
        painter, QRectF(band.left(), band.top(), width, band.height()), title, ink, pens.LEFT, 12, first
    )
    pens.write(painter, band.adjusted(width, 0, 2, 0), count, theme.muted, pens.LEFT, 12)


def draw_card(
    painter: QPainter,
    rect: QRect,
    facts: str,
    status: Status,
    card: Card | None,
    picture: CardPicture | None,
    selected: bool,
    theme: Colours,
) -> None:
    inside, decided = picture_rect(rect), status is not Status.CANDIDATE
    ground = theme.accent if selected else theme.status(status) if status is Status.ACCEPTED else theme.paper
    painter.fillRect(rect, QColor(ground if ground != theme.paper else theme.rule))
    painter.fillRect(rect.adjusted(1, 1, -1, -1), QColor(ground))
    if picture and picture.image:
        painter.drawImage(inside, picture.image)
    else:
        painter.fillRect(inside, QColor(theme.paper))
        pens.write(
            painter, QRectF(inside), picture.problem if picture else "Reading…", theme.muted, pens.CENTRE
        )
    if status is Status.REJECTED:
        painter.fillRect(inside, tint(theme.window, 0.6))
    if card and card.flag:
        flag = QRectF(0, inside.top(), min(pens.plate_width(card.flag, True), inside.width()), 16)
        flag.moveRight(inside.right() + 1)
        painter.fillRect(flag, QColor(theme.note))
        pens.write(painter, flag, card.flag, theme.paper, pens.CENTRE, bold=True)
    plain, words = ground == theme.paper, _STATUS[status]
    line = QRectF(rect.left() + 6, rect.top(), rect.width() - 12, TITLE_PX)
    pens.write(painter, line, words, theme.status(status) if plain else theme.paper, pens.RIGHT, 12, True)
    line.setWidth(line.width() - pens.text_width(words, 12, True) - 6)
    ink = theme.paper if not plain else theme.muted if decided else theme.ink
    pens.write(painter, line, facts, ink, pens.LEFT, 12, selected)


def draw_vacancy(painter: QPainter, rect: QRect, text: str, selected: bool, theme: Colours) -> None:
    painter.setPen(QPen(QColor(theme.accent if selected else theme.rule), 1, Qt.PenStyle.DashLine))
    painter.drawRect(rect.adjusted(0, 0, -1, -1))
    pens.write(painter, QRectF(rect), text, theme.muted, pens.CENTRE)


def draw_focus(painter: QPainter, rect: QRect, theme: Colours) -> None:
    """Around the card from which the arrows move."""
    painter.setPen(QPen(QColor(theme.ink), 1, Qt.PenStyle.DotLine))
    painter.drawRect(rect.adjusted(-2, -2, 1, 1))
