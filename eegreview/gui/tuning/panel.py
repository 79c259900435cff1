"""The thresholds of a detector, and what they would make of the queue and the decisions."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QMenu, QVBoxLayout, QWidget

from eegreview.detectors.contract import Scores
from eegreview.detectors.gating import all_settings, tunable
from eegreview.detectors.thresholds import PROBABILITY, Thresholds, ThresholdSetting
from eegreview.gui.preferences import Preferences
from eegreview.gui.session import Session
from eegreview.gui.tuning.histogram import Histogram
from eegreview.gui.tuning.presets import PresetMenu
from eegreview.gui.tuning.sliders import SliderRow, SwitchRow, setting_tooltip
from eegreview.gui.tuning.tradeoff import Tradeoff
from eegreview.gui.widgets.actions import make_action, make_button
from eegreview.gui.widgets.plain import plain_label
from eegreview.review.tuning import Consequences, consequences, suggest


class TuningPanel(QWidget):
    def __init__(self, session: Session, preferences: Preferences, say: Callable[[str], None]) -> None:
        super().__init__()
        self._session, self._preferences, self._say = session, preferences, say
        self._title = plain_label("Thresholds")
        self._title.setStyleSheet("font-weight: bold")
        self.which = QComboBox()
        self.which.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.which.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.which.activated.connect(self.refresh)
        self.histogram = Histogram()
        settings = sorted(all_settings(), key=lambda setting: not setting.prominent)
        self.rows = {one.key: SliderRow(one, one.limits) for one in settings if one.limits}
        self.switches = {one.key: SwitchRow(one) for one in settings if not one.limits}
        self._controls: list[SliderRow | SwitchRow] = [*self.rows.values(), *self.switches.values()]
        for control in self._controls:
            control.moved.connect(partial(self._set, control.setting))
        self.histogram.dragged.connect(self.rows[PROBABILITY.key].move_to)
        self.tradeoff = Tradeoff(self, session, say)
        self.outcome = plain_label(wrap=True)
        self.presets = PresetMenu(self, preferences, self._current, self._use)
        self.expanded = make_action(self, "Show every threshold", self._toggle, "T")
        self.expanded.setCheckable(True)
        self.expanded.setChecked(preferences.get("tuning/expanded", False))
        self._more = make_button(
            "", self.expanded.trigger, "Every threshold, your own presets and a suggestion (T)"
        )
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
        first, *others = self._controls
        measured = (self.tradeoff.buttons, self.histogram, first, self.tradeoff.words)
        for widget in (*measured, *others, self.outcome, self._tools):
            layout.addWidget(widget)
        session.events_changed.connect(self.refresh)
        self.refresh()

    def add_to(self, menu: QMenu) -> None:
        self.tradeoff.add_to(menu)
        menu.addSeparator()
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
        session = self._session
        better = suggest(
            session.gated(scores).probability, session.choices.thresholds(scores), session.decided
        )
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
        self._show_settings(scores, expanded)
        self.tradeoff.follow(scores)
        self._tools.setVisible(expanded)
        self._tools.setEnabled(scores is not None)
        self._more.setText("Fewer ▴" if expanded else "More ▾")
        if scores is None:
            self.histogram.show_scores(None)
            self.outcome.setText("No scores yet.")
            return
        session = self._session
        probability, thresholds = session.gated(scores).probability, session.choices.thresholds(scores)
        self.histogram.show_scores(probability, thresholds.probability)
        found = consequences(probability, thresholds, session.decided)
        self.outcome.setText(_outcome_text(found, scores.complete))

    def _show_settings(self, scores: Scores | None, expanded: bool) -> None:
        """Folded, the panel holds only what changes the queue."""
        deciding = tunable(scores, candidates_only=True) if scores else (PROBABILITY,)
        shown = (
            (tunable(scores) if scores else deciding) if expanded else [s for s in deciding if s.prominent]
        )
        for control in self._controls:
            control.setVisible(control.setting in shown)
            control.setEnabled(scores is not None)
            control.setToolTip(setting_tooltip(control.setting, control.setting not in deciding))
            if scores:
                control.show_value(self._session.choices.thresholds(scores)[control.setting])
        widest = max(self.fontMetrics().horizontalAdvance(one.caption) for one in shown if one.limits)
        for row in self.rows.values():
            row.caption.setFixedWidth(widest + 4)

    @property
    def _scores(self) -> Scores | None:
        return self._session.results.get(self.which.currentText())

    def _current(self) -> tuple[str, Thresholds] | None:
        scores = self._scores
        return (scores.detector, self._session.choices.thresholds(scores)) if scores else None

    def _use(self, thresholds: Thresholds | None) -> None:
        if scores := self._scores:
            self._session.set_thresholds(scores.detector, thresholds)

    def _set(self, setting: ThresholdSetting, value: float) -> None:
        if current := self._current():
            self._use(current[1].with_value(setting, value))

    def _nudge(self, change: float) -> None:
        if current := self._current():
            self.rows[PROBABILITY.key].move_to(current[1].probability + change)

    def _toggle(self) -> None:
        self._preferences.set("tuning/expanded", self.expanded.isChecked())
        self.refresh()

    def _make_tools(self) -> QWidget:
        tools = QWidget()
        presets = make_button("Saved", lambda: None, "Your own presets")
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
    """Always two lines, so that the first decision does not move the buttons above."""
    text = (
        f"Here: {found.candidates:,} candidate{'s' * (found.candidates != 1)}{'' if complete else ' so far'}"
    )
    text += f", {found.per_hour:,.1f} an hour"
    if found.accepted or found.rejected:
        text += f"\nMisses {found.missed} of {found.accepted} accepted"
        text += f", drops {found.dropped} of {found.rejected} rejected"
        return text
    return text + "\nNo decisions to compare with yet"
