"""The panel beside the traces: detector, queue, the current event, thresholds."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSplitter, QVBoxLayout, QWidget

from eegreview.gui.preferences import Preferences
from eegreview.gui.queue.commands import Commands
from eegreview.gui.queue.details import EventDetails
from eegreview.gui.queue.menu import ReviewMenu
from eegreview.gui.queue.panel import QueuePanel
from eegreview.gui.session import Session
from eegreview.gui.tuning.detector_bar import DetectorBar
from eegreview.gui.tuning.panel import TuningPanel
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.actions import make_button
from eegreview.gui.widgets.fitting_area import FittingArea
from eegreview.review.events import Status

_FEWEST_ROWS = 8


class SidePanel(QWidget):
    def __init__(
        self, session: Session, viewer: Viewer, preferences: Preferences, say: Callable[[str], None]
    ) -> None:
        super().__init__()
        self.detectors = DetectorBar(session, say)
        self.queue = QueuePanel(session, viewer.timeline)
        table = self.queue.table
        rows_px = _FEWEST_ROWS * table.verticalHeader().defaultSectionSize()
        table.setMinimumHeight(
            rows_px + table.horizontalHeader().sizeHint().height() + 2 * table.frameWidth()
        )
        self.commands = Commands(session, self.queue, viewer, say)
        self.menu = ReviewMenu(self, session, self.queue, self.commands, preferences)
        self.details = EventDetails(session, self.queue, viewer)
        self.tuning = TuningPanel(session, preferences, say)
        self.tuning.add_to(self.detectors.menu)

        self.buttons = QWidget()
        buttons = QHBoxLayout(self.buttons)
        buttons.setContentsMargins(0, 0, 0, 0)
        buttons.setSpacing(4)
        step, decide = self.commands.navigation.step, self.commands.decide
        for text, run, tooltip, stretch in (
            ("◂", partial(step, False), "Previous candidate (P)", 0),
            ("✓ Accept", partial(decide, Status.ACCEPTED), "Accept, and go to the next undecided (A)", 1),
            ("✕ Reject", partial(decide, Status.REJECTED), "Reject, and go to the next undecided (R)", 1),
            ("Label", self.menu.pop_up_labels, "Seizure type, or your own label (L)", 0),
            ("▸", partial(step, True), "Next candidate (N)", 0),
        ):
            button = make_button(text, run, tooltip, once=bool(stretch))
            button.setAccessibleName(tooltip)
            if not stretch:
                button.setFixedWidth(self.fontMetrics().horizontalAdvance(text) + 22)
            buttons.addWidget(button, stretch)

        lower = QWidget()
        below = QVBoxLayout(lower)
        below.setContentsMargins(0, 0, 0, 0)
        below.addWidget(self.buttons)
        below.addWidget(self.details)
        self._splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._splitter.addWidget(self.queue)
        self._splitter.addWidget(lower)
        self.make_room_for_details(False)

        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 8, 2)
        layout.setSpacing(5)
        layout.addWidget(self.detectors)
        layout.addWidget(self._splitter, 1)
        layout.addWidget(QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken))
        layout.addWidget(FittingArea(self.tuning))
        self.queue.menu_requested.connect(self.menu.pop_up)

    def make_room_for_details(self, much: bool) -> None:
        self._splitter.setSizes([4000, 6000] if much else [6200, 3800])  # shares, once scaled to fit
