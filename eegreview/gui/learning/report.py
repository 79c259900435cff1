"""The explanation of the patient's model, as a section of the report."""

from dataclasses import dataclass

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from eegreview.detectors.explanation import Explanation
from eegreview.gui.learning.panel import TITLE, explanation_in_use
from eegreview.gui.learning.picture import CAUTION, LEGEND, draw_explanation
from eegreview.gui.widgets.theme import LIGHT
from eegreview.review.state import ReviewState
from eegreview.signals.page.names import with_old_names


@dataclass(frozen=True)
class ExplanationSection:
    explanation: Explanation
    old_names: bool = False
    title = f"{TITLE} (no localisation)"
    aspect = 0.3

    @property
    def caption(self) -> str:
        return f"{CAUTION} {self.explanation.summary} {LEGEND}"

    def draw(self, painter: QPainter, rect: QRectF) -> None:
        draw_explanation(painter, rect, self.explanation, LIGHT, with_old_names if self.old_names else str)


def explanation_section(state: ReviewState, old_names: bool = False) -> ExplanationSection | None:
    explanation = explanation_in_use(state.choices)
    return ExplanationSection(explanation, old_names) if explanation else None
