"""What stands over the matches' cards: the likeness slider, the search's commands, and the average."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from eegreview.detectors.thresholds import ThresholdSetting
from eegreview.gui.search.average_view import AverageView
from eegreview.gui.search.cards import MatchCards
from eegreview.gui.tuning.sliders import SliderRow
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.actions import make_button
from eegreview.gui.widgets.plain import menu_text, plain_label, plain_tooltip
from eegreview.review.events import Status
from eegreview.search.matches import LOWEST_LIKENESS, USUAL_LIKENESS

_HEIGHT_PX, _CONTROLS_PX = 138, 270
_NO_DETECTOR = "A search for one shape and field, not a spike detector. Matches are never seizures."
_LIKENESS = ThresholdSetting(
    "likeness",
    "Likeness",
    "Matches that are less alike are not shown (Ctrl+[ and Ctrl+]). It is no probability.",
    USUAL_LIKENESS,
    step=0.01,
    pattern="{:.2f}",
)


class MatchHeader(QWidget):
    def __init__(self, cards: MatchCards, viewer: Viewer, refine: QAction, rename: QAction) -> None:
        super().__init__(viewer)
        self._cards = cards
        self.setFixedHeight(_HEIGHT_PX)
        self.likeness = SliderRow(_LIKENESS, (LOWEST_LIKENESS, 1.0))
        self.likeness.setToolTip(_LIKENESS.meaning)
        self.likeness.moved.connect(cards.set_least)
        self.refine = make_button("", refine.trigger, refine.toolTip())
        self.rename = make_button(
            "", rename.trigger, "What accepted matches are called in reports and exports"
        )
        notices = " ".join(cards.found.notices)
        self.remark = plain_label(f"⚠ {notices}" if notices else _NO_DETECTOR, wrap=True)
        self.remark.setToolTip(plain_tooltip(notices))
        self.remark.setStyleSheet("font-size: 11px")
        self.remark.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.remark.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.average = AverageView(viewer.display, cards.search.length_s, self)
        controls = QWidget(self)
        controls.setFixedWidth(_CONTROLS_PX)
        column = QVBoxLayout(controls)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        for widget in (self.likeness, self.refine, self.rename):
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            column.addWidget(widget)
        column.addWidget(self.remark, 1)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 2, 2, 0)
        row.addWidget(controls)
        row.addWidget(self.average, 1)
        cards.relisted.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        cards = self._cards
        accepted = len(cards.search.decided_s(cards.session.review, Status.ACCEPTED))
        self.likeness.show_value(cards.search.least)
        self.refine.setText(
            f"Refine with the {accepted:,} accepted" if accepted else "Accept some, then refine"
        )
        self.refine.setEnabled(bool(accepted))
        label = self.fontMetrics().elidedText(cards.search.label, Qt.TextElideMode.ElideRight, 160)
        self.rename.setText(menu_text(f"Label: {label}…"))
        self.average.set_onsets([one.found_s for one in cards.counted])
