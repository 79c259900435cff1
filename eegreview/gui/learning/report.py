"""The explanation of the patient's model, as a section of the report."""

from dataclasses import dataclass

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from eegreview.detectors.few_shot.explanation import Explanation
from eegreview.gui.learning.panel import TITLE
from eegreview.gui.learning.picture import CAUTION, LEGEND, draw_explanation
from eegreview.gui.learning.store import explanation_in_use
from eegreview.gui.widgets.theme import LIGHT
from eegreview.review.state import ReviewState


@dataclass(frozen=True)
class ExplanationSection:
    explanation: Explanation
    title = TITLE
    aspect = 0.3

    @property
    def caption(self) -> str:
        return f"{CAUTION} {self.explanation.summary} {LEGEND}"

    def draw(self, painter: QPainter, rect: QRectF) -> None:
        draw_explanation(painter, rect, self.explanation, LIGHT)


def explanation_section(state: ReviewState) -> ExplanationSection | None:
    explanation = explanation_in_use(state.choices)
    return ExplanationSection(explanation) if explanation else None
