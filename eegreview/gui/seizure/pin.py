"""Keeping a pinned page in step with the one under review."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Qt

from eegreview.gui.queue.model import status_words
from eegreview.gui.queue.navigation import place_of
from eegreview.gui.queue.panel import QueuePanel
from eegreview.gui.seizure.pinned_page import PageHeading, PinnedPage
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.actions import make_button
from eegreview.review.events import Event, Status
from eegreview.review.vocabulary import describe
from eegreview.timeline.position import LEAD_IN
from eegreview.timeline.spans import Span

_NEAR_S = 120
"""This far from an event, or a page's length if that is more, pages no longer belong to it."""
_NUDGE = 0.02
"""Of a page."""


class Pin(QObject):
    """Each side has an anchor, usually an event's onset, and both pages begin equally far from theirs.

    The pinned anchor follows its event's edits, and the other is the current event's onset.
    """

    def __init__(
        self,
        session: Session,
        viewer: Viewer,
        queue: QueuePanel,
        say: Callable[[str], None],
        unpin: Callable[[], None],
    ) -> None:
        """Pins the current event if it is on the page, or else the cursor, or else the page as it is."""
        super().__init__(viewer)
        self._session, self._viewer, self._queue, self._say = session, viewer, queue, say
        timeline, current = viewer.timeline, queue.current
        self._event = current if current and timeline.on_page(*place_of(current, timeline)) else None
        cursor_s = timeline.cursor_on_page_s
        at_s = timeline.start_s + LEAD_IN * timeline.page_s if cursor_s is None else cursor_s
        self._pinned: Span = (self._event.onset_s, self._event.stop_s) if self._event else (at_s, at_s)
        self._nudged_s = 0.0
        self._chosen_s = None if self._event else at_s
        """The reader's own anchor for the page under review, until another event is picked."""
        self._current_id = current.id if current else None
        self.page = PinnedPage(viewer, timeline.start_s)
        self.headings = PageHeading(self.page, False, viewer), PageHeading(viewer.page_widget, True, viewer)
        for text, run, tooltip in (
            ("◂", partial(self.nudge, 1), "Move the pinned traces left"),
            ("▸", partial(self.nudge, -1), "Move the pinned traces right"),
            ("✕", unpin, "Unpin (K)"),
        ):
            button = make_button(text, run, tooltip)
            button.setAccessibleName(tooltip)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.setAutoRepeat(run is not unpin)
            button.setFixedSize(24, 22)
            self.headings[0].buttons.addWidget(button)
        viewer.show_beside(self.page, *self.headings)
        self.page.clicked.connect(self._explain)
        queue.current_changed.connect(self._follow_current)
        session.events_changed.connect(self._follow_events)
        timeline.page_changed.connect(self._align)
        timeline.clock_changed.connect(self._align)
        timeline.length_changed.connect(self._follow_recording)
        self._align()

    def align_at(self, time_s: float) -> None:
        self._chosen_s = time_s
        self._align()

    def nudge(self, steps: int) -> None:
        self._nudged_s += steps * _NUDGE * self._viewer.timeline.page_s
        self._align()

    def shut_down(self) -> None:
        timeline = self._viewer.timeline
        self._queue.current_changed.disconnect(self._follow_current)
        self._session.events_changed.disconnect(self._follow_events)
        timeline.page_changed.disconnect(self._align)
        timeline.clock_changed.disconnect(self._align)
        timeline.length_changed.disconnect(self._follow_recording)
        self.page.shut_down()
        self._viewer.remove_beside(self.page, *self.headings)
        self.deleteLater()

    def _explain(self) -> None:
        self._say("The pinned page is only to look at. Keys and the mouse act on the page on the right.")

    def _follow_recording(self) -> None:
        self.page.timeline.follow_recording()

    def _follow_current(self) -> None:
        current = self._queue.current
        if current and current.id != self._current_id:
            self._current_id, self._chosen_s = current.id, None
        self._align()

    def _follow_events(self) -> None:
        """An event that has gone, such as a candidate under a new threshold, leaves its time pinned."""
        if pinned := self._event:
            self._event = next((event for event in self._session.events if event.id == pinned.id), None)
            if self._event:
                self._pinned = self._event.onset_s, self._event.stop_s
        self._align()

    def _anchor_s(self) -> float | None:
        """Of the page under review; None once that has left for elsewhere."""
        timeline, current = self._viewer.timeline, self._queue.current
        spans = [(self._chosen_s, self._chosen_s)] if self._chosen_s is not None else []
        spans += [(current.onset_s, current.stop_s)] if current else []
        near_s, pinned_s = max(_NEAR_S, timeline.page_s), self._pinned[1] - self._pinned[0]
        length_s = max([pinned_s, *(stop_s - start_s for start_s, stop_s in spans)])
        return next(
            (at_s for at_s, _ in spans if -near_s <= timeline.start_s - at_s <= length_s + near_s), None
        )

    def _align(self) -> None:
        timeline, anchor_s = self._viewer.timeline, self._anchor_s()
        pinned_s = self._pinned[0] + self._nudged_s
        from_s = -LEAD_IN * timeline.page_s if anchor_s is None else timeline.start_s - anchor_s
        self.page.timeline.set_elapsed(timeline.elapsed)
        self.page.timeline.go_to(pinned_s + from_s, 1 if timeline.next_start_s >= timeline.start_s else -1)
        moved = f", moved {abs(self._nudged_s):.2g} s" if abs(self._nudged_s) > 1e-6 else ""
        self.headings[0].describe(f"{_name(self._event)}{timeline.text(self._pinned[0])}{moved}", pinned_s)
        if anchor_s is None:
            text = "Not aligned. Press N, or click and Shift+K."
        else:
            anchor = timeline.text(anchor_s, 1) if anchor_s == self._chosen_s else "the onset"
            text = f"From {abs(round(from_s, 1)):g} s {'before' if from_s < 0 else 'after'} {anchor}"
        self.headings[1].describe(text, anchor_s)


def _name(event: Event | None) -> str:
    if event is None:
        return ""
    if event.status is Status.CANDIDATE and event.label == "sz":
        return "Candidate, "
    return f"{status_words(event)}: {describe(event.label)[:24]}, "
