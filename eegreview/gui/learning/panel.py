"""The explanation of the patient's model, beside the current candidate."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from eegreview.detectors.explanation import Explanation, explanation_of
from eegreview.detectors.registry import patient_learner
from eegreview.errors import EegReviewError
from eegreview.gui.drawing.pens import SMALL_PX
from eegreview.gui.learning.picture import CAUTION, LEGEND, LINES, draw_explanation
from eegreview.gui.widgets.plain import plain_label, plain_tooltip
from eegreview.gui.widgets.theme import colours, theme
from eegreview.review.choices import Choices

TITLE = "What the patient's model looks for"


def explanation_in_use(choices: Choices) -> Explanation | None:
    """None without a patient's model, and for one that cannot be read: the analysis says why."""
    name = patient_learner()
    try:
        return explanation_of(choices.model(name)) if name in choices.running else None
    except EegReviewError:
        return None


class _Picture(QWidget):
    def __init__(self, spell: Callable[[str], str]) -> None:
        super().__init__()
        self._spell = spell
        self.explanation: Explanation | None = None
        self.setFixedHeight(round(LINES * SMALL_PX))
        theme().changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.explanation:
            with QPainter(self) as painter:
                draw_explanation(painter, QRectF(self.rect()), self.explanation, colours(), self._spell)


class ExplanationPanel(QWidget):
    """Hidden while there is no model."""

    shown = Signal(bool)

    def __init__(self, parent: QWidget, spell: Callable[[str], str]) -> None:
        super().__init__(parent)
        self._spell = spell
        title = plain_label(TITLE)
        title.setStyleSheet("font-weight: bold")
        self.caution = plain_label(CAUTION, wrap=True)  # above the picture, so never scrolled away from it
        self.picture = _Picture(spell)
        self.summary = plain_label(wrap=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.setSpacing(2)
        for widget in (title, self.caution, self.picture, self.summary):
            layout.addWidget(widget)
        self.hide()

    def show_explanation(self, explanation: Explanation | None) -> None:
        self.picture.explanation = explanation
        self.setVisible(explanation is not None)
        self.shown.emit(explanation is not None)
        if explanation:
            examples = [
                f"{importance.title}: {importance.waveform} in {self._spell(importance.derivation)}"
                for importance in explanation.importances
                if importance.waveform
            ]
            self.picture.setToolTip(plain_tooltip("\n\n".join([LEGEND, "\n".join(examples)]).strip()))
            self.picture.setAccessibleDescription(
                "; ".join(importance.title for importance in explanation.importances)
            )
            self.summary.setText(explanation.summary)
            self.picture.update()
