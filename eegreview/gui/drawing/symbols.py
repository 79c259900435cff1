"""The symbol of an event. Its shape tells the kind and its filling the status, so neither needs colour."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from eegreview.gui.widgets.theme import Colours
from eegreview.review.events import EventKind, Status

_CORNERS = {
    EventKind.SEIZURE: ((-4.2, -3.5), (4.2, -3.5), (0, 4)),
    EventKind.ARTIFACT: ((-3, -3), (3, -3), (3, 3), (-3, 3)),
    EventKind.NOTE: ((-3, 4.5), (-3, -4), (4, -1.5), (-3, 1)),
}


def event_colour(kind: EventKind, status: Status, colours: Colours) -> str:
    """That of its status, except that only a seizure is drawn in the colour of an accepted one."""
    by_kind = {
        EventKind.FINDING: colours.ink,
        EventKind.ARTIFACT: colours.artifact,
        EventKind.NOTE: colours.note,
    }
    return by_kind.get(kind, colours.accepted) if status is Status.ACCEPTED else colours.status(status)


def draw_symbol(
    painter: QPainter, centre: QPointF, kind: EventKind, status: Status, ink: str, paper: str
) -> None:
    """A triangle for a seizure, a circle for a finding, a square for an artifact and a pennant for a note.

    An accepted one is solid, and any other hollow.
    """
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(
        QPen(QColor(ink), 1.2, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin)
    )
    painter.setBrush(QColor(ink if status is Status.ACCEPTED else paper))
    if kind in _CORNERS:
        painter.drawPolygon([centre + QPointF(*corner) for corner in _CORNERS[kind]])
    else:
        painter.drawEllipse(centre, 3.3, 3.3)
    painter.restore()


def draw_cross(painter: QPainter, centre: QPointF, ink: str) -> None:
    """What was rejected, of any kind, where there is no room for words."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(ink), 1.3))
    for arm in (QPointF(3, 3), QPointF(3, -3)):
        painter.drawLine(centre - arm, centre + arm)
    painter.restore()
