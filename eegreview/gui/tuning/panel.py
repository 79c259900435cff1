"""The thresholds of a detector, and what they would make of the queue and the decisions."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QMenu, QVBoxLayout, QWidget

from eegreview.detectors.contract import Scores
from eegreview.detectors.gating import tunable
from eegreview.detectors.thresholds import Thresholds
from eegreview.gui.preferences import Preferences
from eegreview.gui.session import Session
from eegreview.gui.tuning.histogram import Histogram
from eegreview.gui.tuning.presets import PresetMenu
from eegreview.gui.tuning.sliders import DIALS, DialRow
from eegreview.gui.widgets.actions import make_action, make_button
from eegreview.gui.widgets.plain import plain_label
from eegreview.review.tuning import Consequences, consequences, histogram, suggest

_ALWAYS_SHOWN = ("probability", "delta")


class TuningPanel(QWidget):
    def __init__(self, session: Session, preferences: Preferences, say: Callable[[str], None]) -> None:
        super().__init__()
        self._session, self._preferences, self._say = session, preferences, say
        self._counted: np.ndarray | None = None
        self._title = plain_label("Thresholds")
        self._title.setStyleSheet("font-weight: bold")
        self.which = QComboBox()
        self.which.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.which.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.which.activated.connect(self.refresh)
        self.histogram = Histogram()
        self.rows = {dial.field: DialRow(dial) for dial in DIALS}
        for field, row in self.rows.items():
            row.moved.connect(partial(self._set, field))
        self.histogram.dragged.connect(self.rows["probability"].move_to)
        self.gate = QCheckBox("Only outlying windows (ECOD gate)")
        self.gate.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.gate.clicked.connect(lambda: self._set("ecod_gate", self.gate.isChecked()))
        self.outcome = plain_label(wrap=True)
        self.presets = PresetMenu(self, preferences, self._current, self._use)
        self.expanded = make_action(self, "Show every threshold", self._toggle, "T")
        self.expanded.setCheckable(True)
        self.expanded.setChecked(preferences.get("tuning/expanded", False))
        self._more = make_button("", self.expanded.trigger, "Every threshold, presets and a suggestion (T)")
        self._more.setFlat(True)
        self._tools = self._make_tools()

        heading = QHBoxLayout()
        heading.addWidget(self._title)
        heading.addWidget(self.which)
        heading.addStretch()
        heading.addWidget(self._more)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(heading)
        for widget in (self.histogram, *self.rows.values(), self.gate, self.outcome, self._tools):
            layout.addWidget(widget)
        session.events_changed.connect(self.refresh)
        self.refresh()

    def add_to(self, menu: QMenu) -> None:
        menu.addAction(self.expanded)
        for text, change, key in (("Lower", -0.05, "Ctrl+Down"), ("Raise", 0.05, "Ctrl+Up")):
            nudge = partial(self._nudge, change)
            menu.addAction(make_action(self, f"{text} the probability threshold", nudge, key, repeat=True))
        menu.addAction(make_action(self, "Suggest from my decisions", self.suggest))
        menu.addMenu(self.presets)
        menu.addAction(make_action(self, "Reset the thresholds", self.reset))

    def suggest(self) -> None:
        if not (scores := self._scores):
            return
        better = suggest(scores, self._session.choices.thresholds(scores), self._session.decided)
        if better is None:
            self._say("Accept at least one seizure first: a suggestion must know what to keep.")
        else:
            self._use(better)
            self._say(f"Suggested probability {better.probability:.2f}. It may miss unseen seizures.")

    def reset(self) -> None:
        self._use(None)

    def refresh(self) -> None:
        names = [name for name in self._session.choices.queued if name in self._session.results]
        if names != [self.which.itemText(at) for at in range(self.which.count())]:
            self.which.clear()
            self.which.addItems(names)
        self.which.setVisible(len(names) > 1)
        scores, expanded = self._scores, self.expanded.isChecked()
        fields = tunable(scores) if scores else _ALWAYS_SHOWN
        thresholds = self._session.choices.thresholds(scores) if scores else None
        for field, row in self.rows.items():
            row.setVisible(field in fields and (expanded or field in _ALWAYS_SHOWN))
            row.setEnabled(thresholds is not None)
            if thresholds:
                row.show_value(getattr(thresholds, field))
        self.gate.setVisible(expanded and "ecod_gate" in fields)
        self._tools.setVisible(expanded)
        self._tools.setEnabled(scores is not None)
        self._more.setText("Fewer ▴" if expanded else "More ▾")
        if scores is None or thresholds is None:
            self._counted = None
            self.histogram.show_counts(np.zeros(0), 0)
            self.outcome.setText("No scores yet.")
            return
        self.gate.setChecked(thresholds.ecod_gate)
        delta = self.rows["delta"]
        vetoes = scores.gate == "cascade"
        delta.setToolTip(
            delta.dial.meaning + ("" if vetoes else " Here it moves the overlays, not the queue.")
        )
        probability, counts = self._session.gated(scores).probability, self.histogram.counts
        if probability is not self._counted:
            self._counted, counts = probability, histogram(probability)
        self.histogram.show_counts(counts, thresholds.probability)
        self.outcome.setText(
            _outcome_text(consequences(scores, thresholds, self._session.decided), scores.complete)
        )

    @property
    def _scores(self) -> Scores | None:
        return self._session.results.get(self.which.currentText())

    def _current(self) -> tuple[str, Thresholds] | None:
        scores = self._scores
        return (scores.detector, self._session.choices.thresholds(scores)) if scores else None

    def _use(self, thresholds: Thresholds | None) -> None:
        if scores := self._scores:
            self._session.set_thresholds(scores.detector, thresholds)

    def _set(self, field: str, value: Any) -> None:
        if current := self._current():
            self._use(replace(current[1], **{field: value}))

    def _nudge(self, change: float) -> None:
        if current := self._current():
            self.rows["probability"].move_to(current[1].probability + change)

    def _toggle(self) -> None:
        self._preferences.set("tuning/expanded", self.expanded.isChecked())
        self.refresh()

    def _make_tools(self) -> QWidget:
        tools = QWidget()
        presets = make_button("Presets", lambda: None)
        presets.setMenu(self.presets)
        row = QHBoxLayout(tools)
        row.setContentsMargins(0, 2, 0, 0)
        row.setSpacing(4)
        row.addWidget(make_button("Suggest from my decisions", self.suggest), 1)
        for button in (presets, make_button("Reset", self.reset, "The model's own thresholds")):
            button.setMinimumWidth(self.fontMetrics().horizontalAdvance(button.text()) + 20)
            row.addWidget(button)
        return tools


def _outcome_text(found: Consequences, complete: bool) -> str:
    text = f"{found.candidates:,} candidate{'s' * (found.candidates != 1)}{'' if complete else ' so far'}"
    text += f", {found.per_hour:,.1f} an hour"
    if found.accepted or found.rejected:
        text += f"\nMisses {found.missed} of {found.accepted} accepted"
        text += f", drops {found.dropped} of {found.rejected} rejected"
    return text
