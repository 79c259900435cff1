"""What lies over the recording: events, scores, trends and the pages seen. Pages and the strip follow it."""

from collections.abc import Mapping, Sequence

import numpy as np
from PySide6.QtCore import QObject, Signal

from eegreview.gui.drawing.page_events import EventIndex
from eegreview.gui.drawing.score_lanes import ScoreLanes
from eegreview.review.events import Event
from eegreview.search.rates import MatchRates
from eegreview.timeline.spans import Span


class Overlays(QObject):
    changed = Signal()
    """Of the events, the second reader's, the matches, the scores, or the videos."""
    current_changed = Signal()
    trends_changed = Signal()
    seen_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.events = EventIndex()
        self.compared = EventIndex()
        self.matches = EventIndex()
        self.match_rates: MatchRates | None = None
        self.current_id: str | None = None
        self.scores = ScoreLanes()
        self.trends: Mapping[str, np.ndarray] = {}
        self.seen_s = np.empty((0, 2))
        self.videos_s = np.empty((0, 2))
        self.snap_points_s: np.ndarray | None = None

    def set_events(self, events: Sequence[Event]) -> None:
        self.events = EventIndex(events)
        self.changed.emit()

    def events_within(self, start_s: float, stop_s: float) -> list[Event]:
        """With a search's undecided matches."""
        return self.events.within(start_s, stop_s) + self.matches.within(start_s, stop_s)

    def set_matches(self, undecided: Sequence[Event], rates: MatchRates | None) -> None:
        self.matches, self.match_rates = EventIndex(undecided), rates
        self.changed.emit()

    def set_compared(self, events: Sequence[Event]) -> None:
        self.compared = EventIndex(events)
        self.changed.emit()

    def set_current(self, event_id: str | None) -> None:
        self.current_id = event_id
        self.current_changed.emit()

    def set_scores(self, scores: ScoreLanes) -> None:
        self.scores = scores
        self.changed.emit()

    def set_trends(self, tracks: Mapping[str, np.ndarray]) -> None:
        self.trends = tracks
        self.trends_changed.emit()

    def set_videos(self, spans: Sequence[Span]) -> None:
        self.videos_s = np.array(spans, float).reshape(-1, 2)
        self.changed.emit()

    def set_seen(self, spans: Sequence[Span]) -> None:
        self.seen_s = np.array(spans, float).reshape(-1, 2)
        self.seen_changed.emit()
