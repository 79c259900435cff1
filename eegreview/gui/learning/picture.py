"""Drawing what a patient's model looks for: the derivations that it weighs, and its five chief features."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from eegreview.detectors.explanation import SHOWN_S, Explanation, Importance
from eegreview.gui.drawing import pens
from eegreview.gui.drawing.headmap import draw_derivations
from eegreview.gui.widgets.theme import Colours
from eegreview.recording.labels import identify

_ROWS = 5
_LINES_A_ROW = 3.3
LINES = _ROWS * _LINES_A_ROW + 1.3
"""The height of the picture, in heights of its lettering."""
CAUTION = "This is no localisation: muscle or late spread can outweigh the onset, even on the other side."
LEGEND = (
    "On the head, a thicker line is a derivation that the model weighs more. Beside it are the five features "
    "that matter most, each with its share of their importance, its size in seizures over its size in "
    "background, and an example from a learned seizure, where the matching waveform is drawn heavy. "
    "These are shapes, not findings: muscle and movement in a seizure match them too."
)


def draw_explanation(
    painter: QPainter,
    rect: QRectF,
    explanation: Explanation,
    theme: Colours,
    spell: Callable[[str], str] = str,
) -> None:
    """``spell`` writes a derivation's name as the reader prefers it."""
    size_px = round(rect.height() / LINES)
    side = min(0.3 * rect.width(), 12.5 * size_px)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    head = QRectF(rect.left(), rect.top(), side, side)
    weights = {_electrodes(label): size**2 for label, size in explanation.sources.items()}
    draw_derivations(painter, head, weights, QColor(theme.ink), QColor(theme.muted))
    line = QRectF(rect.left(), head.bottom() + 0.2 * size_px, side, 1.25 * size_px)
    for words, bold in (("Channels that", False), ("it weighs", False), ("Not the onset", True)):
        pens.write(painter, line, words, theme.ink, pens.CENTRE, size_px, bold)
        line.translate(0, line.height())

    height_uv = max(
        (float(np.ptp(importance.samples_uv)) for importance in explanation.importances), default=0.0
    )
    left = head.right() + 0.7 * size_px
    row = QRectF(left, rect.top(), rect.right() - left, _LINES_A_ROW * size_px)
    for importance in explanation.importances:
        _draw_importance(
            painter,
            row,
            replace(importance, derivation=spell(importance.derivation)),
            max(height_uv, 1.0),
            size_px,
            theme,
        )
        row.translate(0, row.height())
    row.setHeight(1.3 * size_px)
    scale = f"Each {SHOWN_S:g} s by {height_uv:.0f} µV, negative up"
    pens.write(painter, row, scale, theme.muted, pens.LEFT, size_px)
    painter.restore()


def _electrodes(label: str) -> tuple[str, str]:
    """A derivation against a common reference is a point at its one electrode."""
    _, first, second = identify(label)
    return first or "", second if second and not second.islower() else first or ""


def _short(text: str) -> str:
    return text.replace("left", "L").replace("right", "R")


def _draw_importance(
    painter: QPainter, row: QRectF, importance: Importance, height_uv: float, size_px: int, theme: Colours
) -> None:
    """A narrow row has its title above the trace; a wide one has all its words beside it."""
    wide = row.width() > 32 * size_px
    title, facts = (
        f"{importance.share:.0%} {importance.title}",
        f"×{importance.ratio:.{1 if importance.ratio < 10 else 0}f}",
    )
    if wide:
        trace = QRectF(row.right() - 0.4 * row.width(), row.top(), 0.4 * row.width(), 0.95 * row.height())
        words = QRectF(row.left(), row.top() + 0.3 * size_px, 0.58 * row.width(), 1.3 * size_px)
        pens.write(painter, words, f"{title}, {facts}", theme.ink, pens.LEFT, size_px)
        example = (
            f"{importance.derivation}: {importance.waveform}"
            if importance.waveform
            else importance.derivation
        )
        pens.write(painter, words.translated(0, words.height()), example, theme.muted, pens.LEFT, size_px)
    else:
        words = QRectF(row.left(), row.top(), row.width(), 1.2 * size_px)
        pens.write(painter, words, _short(title), theme.ink, pens.LEFT, size_px)
        trace = QRectF(row.left(), words.bottom(), row.width() - 7 * size_px, row.bottom() - words.bottom())
        beside = QRectF(trace.right(), trace.top(), 7 * size_px, trace.height())
        pens.write(painter, beside, f"{importance.derivation} {facts}", theme.muted, pens.RIGHT, size_px)
    samples = np.array(importance.samples_uv)
    x = np.linspace(trace.left(), trace.right(), len(samples))
    y = trace.center().y() + (samples - (samples.max() + samples.min()) / 2) * trace.height() / height_uv
    for part, colour, width in (
        (slice(None), theme.muted, 1.0),
        (slice(*importance.matched), theme.accent, 1.9),
    ):
        painter.setPen(QPen(QColor(colour), width * size_px / 11))
        painter.drawPolyline(pens.polygon(x[part], y[part]))
