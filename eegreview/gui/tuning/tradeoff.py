"""The model's three presets, and what the present setting gave on test data."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QHBoxLayout, QMenu, QSizePolicy, QToolButton, QWidget

from eegreview.detectors.card import ModelCard
from eegreview.detectors.contract import Scores
from eegreview.detectors.curve import BALANCED, PRESETS, WHOLE_HEAD_DERIVATIONS
from eegreview.detectors.thresholds import PROBABILITY
from eegreview.errors import EegReviewError
from eegreview.gui.session import Session
from eegreview.gui.widgets.actions import make_action
from eegreview.gui.widgets.plain import plain_label, plain_tooltip
from eegreview.review.measured import as_measured, curve_words, measured_words
from eegreview.signals.stream.input import AnalysisInput


class Tradeoff(QObject):
    """``buttons`` and ``words`` are for the panel to place. Both hide for a model without a curve."""

    def __init__(self, parent: QWidget, session: Session, say: Callable[[str], None]) -> None:
        super().__init__(parent)
        self._session, self._say = session, say
        self._scores: Scores | None = None
        self._card: ModelCard | None = None
        self._whole_head = True
        self.words = plain_label(wrap=True)
        self.buttons = QWidget()
        row = QHBoxLayout(self.buttons)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(2)
        self.actions = {
            name: make_action(parent, caption, partial(self._use, name)) for name, caption in PRESETS.items()
        }
        for action in self.actions.values():
            action.setCheckable(True)
            button = QToolButton()
            button.setDefaultAction(action)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            row.addWidget(button)

    def add_to(self, menu: QMenu) -> None:
        menu.addActions(list(self.actions.values()))

    def follow(self, scores: Scores | None) -> None:
        if scores is not self._scores:
            self._take(scores)
        card, session = self._card, self._session
        presets = card.presets if card else {}
        matching, text = [], ""
        if scores and card:
            own = session.choices.thresholds(scores)
            matching = [name for name in presets if own == as_measured(scores, own, presets[name])]
            text = measured_words(card.curve, scores, own, self._whole_head)
        for name, action in self.actions.items():
            action.setEnabled(name in presets)
            action.setChecked(name in ([BALANCED] if BALANCED in matching else matching))
            font = action.font()
            font.setBold(action.isChecked())
            action.setFont(font)
        self.buttons.setVisible(bool(presets))
        self.words.setText(text)
        self.words.setVisible(bool(text))

    def _take(self, scores: Scores | None) -> None:
        """Other scores may come from another model, or from other channels."""
        self._scores, self._card = scores, None
        if scores is None:
            return
        with suppress(EegReviewError):
            self._card = self._session.choices.model(scores.detector).card
        if self._card is None or (curve := self._card.curve) is None:
            return
        eeg = AnalysisInput(self._session.recording, self._session.review.setup)
        self._whole_head = sum(map(bool, eeg.derivations)) >= WHOLE_HEAD_DERIVATIONS
        self.words.setToolTip(plain_tooltip(curve_words(curve)))
        for name, action in self.actions.items():
            text = "No threshold of this model reached that in tests"
            if (threshold := self._card.presets.get(name)) is not None:
                preset = as_measured(scores, self._session.choices.thresholds(scores), threshold)
                words = measured_words(curve, scores, preset, self._whole_head)
                text = f"Probability {PROBABILITY.text(threshold)}. {words}"
            action.setToolTip(f"{text}.")

    def _use(self, name: str) -> None:
        if (scores := self._scores) and self._card and name in self._card.presets:
            own = self._session.choices.thresholds(scores)
            preset = as_measured(scores, own, self._card.presets[name])
            self._session.set_thresholds(scores.detector, preset)
            self._say(f"{PRESETS[name]}. {self.actions[name].toolTip()}")
