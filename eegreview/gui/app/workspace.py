"""One open recording in the window: wires its session to the viewer and the side panel."""

from collections.abc import Callable

from PySide6.QtCore import QPoint, Qt, QTimer, Signal
from PySide6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from eegreview.detectors.thresholds import Thresholds
from eegreview.gui.app.side_panel import SidePanel
from eegreview.gui.drawing.score_lanes import vetoed_scores
from eegreview.gui.preferences import Preferences
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.typing_guard import TypingGuard
from eegreview.review.events import Event
from eegreview.signals.trend_scales import SCALES_KEY

_LONGEST_READABLE_PAGE_S = 60
_SHOW_SEEN_MS = 400
_BEGIN_ANYWAY_MS = 500


class Workspace(QSplitter):
    seen_changed = Signal()

    def __init__(
        self, session: Session, preferences: Preferences, say: Callable[[str], None], guard: TypingGuard
    ) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        session.setParent(self)
        self.session = session
        self.say = say
        self._guard = guard
        self._turned_to_s = session.recording.duration_s
        """How long the recording was when the reader last moved. What has come since came by itself."""
        self.viewer = viewer = Viewer(session.recording, preferences)
        self.side = SidePanel(session, viewer, preferences, say)
        self.addWidget(left := QWidget())
        self.column = QVBoxLayout(left)
        """Notices go here, over the traces alone, so that the queue neither shrinks nor moves."""
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(0)
        self.column.addWidget(viewer, 1)
        self._front: QWidget = viewer
        self.addWidget(self.side)
        self.setStretchFactor(0, 1)
        self.setChildrenCollapsible(False)
        self.setSizes([1000, int(preferences.get("window/side_px", 340))])
        self.splitterMoved.connect(lambda: preferences.set("window/side_px", self.side.width()))
        self._seen_timer = QTimer(self, singleShot=True, interval=_SHOW_SEEN_MS)
        self._seen_timer.timeout.connect(self._show_seen)

        # Background work waits for the first page, but not for one that cannot be drawn.
        self._begin_timer = QTimer(self, singleShot=True, interval=_BEGIN_ANYWAY_MS)
        self._begin_timer.timeout.connect(session.begin)
        self._begin_timer.start()

        queue, commands = self.side.queue, self.side.commands
        viewer.set_setup(session.review.setup)
        viewer.display.set_own_sensitivity(session.review.recall("sensitivity_uv_per_mm"))
        viewer.display.own_sensitivity_changed.connect(
            lambda value: session.remember("sensitivity_uv_per_mm", value)
        )
        viewer.trend_choice.set_scales(session.review.recall(SCALES_KEY))
        viewer.trend_choice.scales_changed.connect(lambda scales: session.remember(SCALES_KEY, scales))
        viewer.set_events(session.events)
        viewer.go_to(session.review.recall("place_s", 0.0))
        viewer.page_changed.connect(self._turned)
        viewer.page_shown.connect(self._shown)
        viewer.event_clicked.connect(lambda key: queue.set_current(commands.find(key)))
        viewer.event_resized.connect(commands.resize)
        viewer.context_requested.connect(self._show_menu)
        viewer.setup_changed.connect(session.set_setup)
        viewer.message.connect(say)
        queue.picked.connect(self._reveal)
        queue.current_changed.connect(lambda: viewer.set_current(queue.current.id if queue.current else None))
        queue.finished_typing.connect(self._focus_front)
        session.events_changed.connect(lambda: viewer.set_events(session.events))
        session.overlay_changed.connect(self._show_overlay)
        session.setup_changed.connect(lambda: viewer.set_setup(session.review.setup))
        session.analysis.trends_changed.connect(lambda: viewer.set_trends(session.analysis.trends))
        session.analysis.message.connect(say)
        session.growth.changed.connect(self._follow_recording)
        guard.uncovered.connect(self._uncovered)

    def shut_down(self) -> None:
        self._guard.uncovered.disconnect(self._uncovered)
        self._seen_timer.stop()
        self._begin_timer.stop()
        self.viewer.shut_down()
        self.session.shut_down()

    def bring_to_front(self, widget: QWidget) -> None:
        """Show the viewer, or another widget in its place."""
        if widget is not self._front:
            if self.column.indexOf(widget) < 0:
                self.column.addWidget(widget, 1)
            self._front.hide()
            widget.show()
            self._front = widget
            self.column.activate()
            self._uncovered()
        self._focus_front()

    def _focus_front(self) -> None:
        self._front.setFocus()

    def _turned(self, start_s: float, stop_s: float) -> None:
        if not self.viewer.timeline.following:
            self._turned_to_s = self.session.recording.duration_s
        self.session.remember("place_s", start_s)
        self.session.analysis.look_at(start_s)

    def _follow_recording(self) -> None:
        if not self.session.growth.error:  # the page that is up can still be read
            self.viewer.follow_recording()

    def _shown(self, start_s: float, stop_s: float) -> None:
        if self._begin_timer.isActive():
            self._begin_timer.start(0)
        hidden = self._guard.blocked or self.window().isMinimized() or self.viewer.isHidden()
        if not hidden and stop_s - start_s <= _LONGEST_READABLE_PAGE_S + 1e-6 and start_s < self._turned_to_s:
            self.session.mark_seen(max(0.0, start_s), min(stop_s, self._turned_to_s))
        if not self._seen_timer.isActive():
            self._seen_timer.start()

    def _uncovered(self) -> None:
        if self.viewer.ready:
            self._shown(*self.viewer.page)

    def _show_seen(self) -> None:
        self.viewer.set_seen(self.session.review.seen)
        self.seen_changed.emit()

    def _reveal(self, event: Event) -> None:
        self.side.commands.navigation.reveal(event)
        self._focus_front()

    def _show_menu(self, time_s: float, event_id: str, at: QPoint) -> None:
        if event_id:
            self.side.queue.set_current(self.side.commands.find(event_id))
        self.side.menu.pop_up(at)

    def _show_overlay(self) -> None:
        session = self.session
        traces = {name: session.gated(scores).probability for name, scores in session.results.items()}
        first, screening = next(iter(session.results.values()), None), session.screening
        self.viewer.set_scores(
            traces,
            (session.choices.thresholds(first) if first else Thresholds()).probability,
            session.gated(screening) if screening else None,
            {
                name: vetoed_scores(
                    scores.probability, traces[name], session.choices.thresholds(scores).probability
                )
                for name, scores in session.results.items()
            },
        )
