"""A head seen from above, nose up: coloured by a value at each electrode, or with a montage drawn on it."""

from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from eegreview.gui.drawing import pens
from eegreview.gui.drawing.colour_scales import POLARITY, colour_values
from eegreview.gui.drawing.columns import draw_pixels
from eegreview.signals import scalp

_HEAD_RADIUS = 1.28
_GRID = 96
_REACH = 0.62
"""In head radii. Further than this from every electrode nothing is known, and nothing is drawn."""
_DARK = "#1c2127"


@lru_cache(maxsize=4)
def _weights(electrodes: tuple[str, ...]) -> np.ndarray:
    steps = ((np.arange(_GRID) + 0.5) / _GRID * 2 - 1) * _HEAD_RADIUS
    points = np.stack(np.meshgrid(steps, -steps), axis=-1).reshape(-1, 2)
    places = np.array([scalp.position(name) for name in electrodes])
    # A spline runs away beyond the last electrodes, so the rim repeats the value on their ring.
    inward = np.minimum(1, np.linalg.norm(places, axis=1).max() / np.linalg.norm(points, axis=1))
    weights = scalp.spline_weights(electrodes, points * inward[:, None]).astype(np.float32)
    weights[np.linalg.norm(points[:, None] - places, axis=-1).min(axis=1) > _REACH] = np.nan
    return weights


def draw_head(
    painter: QPainter,
    rect: QRectF,
    values: Mapping[str, float],
    limit: float,
    ink: QColor,
    named: bool = True,
    spell: Callable[[str], str] = str,
) -> None:
    """Blue at ``-limit``, white at 0 and red at ``limit``. Electrodes with no place or value are left out."""
    known = {name: value for name, value in values.items() if scalp.position(name) and np.isfinite(value)}
    centre, radius = _circle_in(rect)
    circle = QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)
    head = QPainterPath()
    head.addEllipse(circle)
    painter.save()
    painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
    painter.fillPath(head, QColor("#d5dae0"))
    if len(known) >= 3:
        field = _weights(tuple(known)) @ np.array(list(known.values()), np.float32)
        # Where electrodes are missing the spline overshoots, and would paint a peak that nobody measured.
        field = field.clip(min(known.values()), max(known.values()))
        painter.save()
        painter.setClipPath(head, Qt.ClipOperation.IntersectClip)
        draw_pixels(painter, circle, colour_values(POLARITY, field.reshape(_GRID, _GRID), -limit, limit))
        painter.restore()
    _draw_outline(painter, centre, radius, ink)
    size_px = _lettering_px(radius)
    for name, value in known.items():
        place = _place(name, centre, radius)
        colour = "#ffffff" if abs(value) > 0.7 * limit else _DARK
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawEllipse(place, radius / 60, radius / 60)
        if named:
            label = QRectF(place.x() - 3 * size_px, place.y() + radius / 50, 6 * size_px, 1.2 * size_px)
            pens.write(painter, label, spell(name), colour, pens.CENTRE, size_px)
    painter.restore()


def draw_derivations(
    painter: QPainter, rect: QRectF, weights: Mapping[tuple[str, str], float], ink: QColor, line: QColor
) -> None:
    """A line between each pair of electrodes, thicker for a greater weight (0 to 1).

    It has no colours and no field between the lines, which a reader would take for a focus.
    """
    centre, radius = _circle_in(rect)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    _draw_outline(painter, centre, radius, ink)
    placed = {pair: weight for pair, weight in weights.items() if all(map(scalp.position, pair))}
    for pair, weight in placed.items():
        width = radius * (0.012 + 0.07 * weight)
        painter.setPen(QPen(line, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
        painter.drawLine(*(_place(name, centre, radius) for name in pair))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(ink)
    for name in {name for pair in placed for name in pair}:
        painter.drawEllipse(_place(name, centre, radius), radius / 32, radius / 32)
    painter.restore()


def _circle_in(rect: QRectF) -> tuple[QPointF, float]:
    """The head's centre and radius, with room for nose and ears."""
    radius = min(rect.width() / 2.3, rect.height() / 2.2)
    return rect.center() + QPointF(0, 0.06 * radius), radius


def _place(electrode: str, centre: QPointF, radius: float) -> QPointF:
    x, y = scalp.position(electrode) or (0.0, 0.0)
    return centre + QPointF(x, -y) * (radius / _HEAD_RADIUS)


def _lettering_px(radius: float) -> int:
    return max(8, round(radius / 11))


def _draw_outline(painter: QPainter, centre: QPointF, radius: float, ink: QColor) -> None:
    painter.setPen(QPen(ink, max(1.5, radius / 70)))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawEllipse(centre, radius, radius)
    painter.drawPolyline(
        [centre + QPointF(x, y) * radius for x, y in ((-0.11, -0.994), (0, -1.13), (0.11, -0.994))]
    )
    size_px = _lettering_px(radius)
    for sign, letter in ((-1, "L"), (1, "R")):
        ear = QRectF(
            centre.x() + (sign - 0.09) * radius, centre.y() - 0.17 * radius, 0.18 * radius, 0.34 * radius
        )
        painter.setPen(QPen(ink, max(1.5, radius / 70)))
        painter.drawArc(ear, -sign * 90 * 16, 180 * 16)
        corner = centre + QPointF(sign * 0.95 * radius - size_px, -radius)
        pens.write(
            painter,
            QRectF(corner, corner + QPointF(2, 2) * size_px),
            letter,
            ink.name(),
            pens.CENTRE,
            size_px + 2,
        )
