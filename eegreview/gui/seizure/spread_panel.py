"""The panel that shows the current event in each derivation over time."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QVBoxLayout, QWidget

from eegreview.detectors.spread import LONGEST_S, Spread, amplitude_spread, evidence_spread
from eegreview.gui.jobs import LatestJob
from eegreview.gui.queue.panel import QueuePanel
from eegreview.gui.seizure.spread_plot import SpreadPlot, full_row
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.plain import plain_label
from eegreview.review.evidence import scores_by_channel
from eegreview.signals.stream.input import AnalysisInput
from eegreview.timeline.clock import format_duration

_EVIDENCE, _AMPLITUDE = range(2)
_LEGEND = (
    "◆ first reaches {level} for 3\N{NO-BREAK SPACE}s. Hatched: not analysed. Shaded: the page. "
    "This is no localisation."
)


class SpreadPanel(QWidget):
    def __init__(self, session: Session, viewer: Viewer, queue: QueuePanel) -> None:
        super().__init__(viewer)
        self.setMinimumSize(250, 300)
        self._session, self._queue = session, queue
        self._timeline, self._named = viewer.timeline, viewer.display.named
        self._asked: object = None
        """What the plot shows or waits for."""
        self.measure = QComboBox(self)
        self.measure.addItems(["The detector's evidence", "Amplitude, against before the event"])
        self.measure.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.measure.setAccessibleName("What is plotted")
        self.summary, self.legend = plain_label(parent=self, wrap=True), plain_label(parent=self, wrap=True)
        self.summary.setStyleSheet("font-weight: bold")
        self.summary.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.legend.setStyleSheet("font-size: 11px")
        self.plot = SpreadPlot(self, viewer.timeline, self._named)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 2, 4, 2)
        layout.setSpacing(3)
        for widget in (self.measure, self.summary, self.plot, self.legend):
            layout.addWidget(widget, int(widget is self.plot))
        self._job = LatestJob(self)
        self._job.succeeded.connect(self._show)
        self._job.failed.connect(self._show)
        self._soon = QTimer(self, interval=20, singleShot=True)
        self._soon.timeout.connect(self._update)
        self._wanted = _EVIDENCE
        self.measure.activated.connect(self._choose)
        for changed in (queue.current_changed, session.overlay_changed, session.setup_changed):
            changed.connect(self._refresh)
        viewer.display.changed.connect(self._respell)
        self._timeline.length_changed.connect(self._refresh)
        self._timeline.clock_changed.connect(self._respell)

    def shut_down(self) -> None:
        self._timeline.length_changed.disconnect(self._refresh)
        self._timeline.clock_changed.disconnect(self._respell)
        self.plot.shut_down()
        self.hide()
        self._soon.stop()
        self._job.stop(2.0)

    def showEvent(self, event: QShowEvent) -> None:
        self._update()

    def _choose(self, index: int) -> None:
        self._wanted, self._asked = index, None
        self._update()

    def _refresh(self) -> None:
        if self.isVisible() and not self._soon.isActive():
            self._soon.start()

    def _respell(self) -> None:
        if self.isVisible() and self.plot.spread:
            self._show(self.plot.spread)

    def _update(self) -> None:
        session, event = self._session, self._queue.current
        scores = scores_by_channel(event, session.results) if event else None
        self.measure.setEnabled(scores is not None)
        scores = scores if self._wanted == _EVIDENCE else None
        self.measure.setCurrentIndex(_AMPLITUDE if event and not scores else self._wanted)
        if event is None:
            self._asked = None
            self._job.stop(0)
            self._show("No event is selected. N goes to the next candidate.")
            return
        span, setup = (event.onset_s, event.stop_s), session.review.setup
        recorded_s = min(session.recording.duration_s, event.stop_s + LONGEST_S)
        before, self._asked = self._asked, (span, scores or (setup, recorded_s))
        if self._asked == before:
            return
        self._job.stop(0)
        if scores:
            self._show(evidence_spread(scores, span))
        elif any((eeg := AnalysisInput(session.recording, setup)).derivations):
            if not (self.plot.spread and self.plot.spread.span == span):
                self._show("Reading…")
            self._job.start(lambda progress: amplitude_spread(eeg, span))
        else:
            self._show("No channel is recognised as scalp EEG.")

    def _show(self, result: Spread | str) -> None:
        """Words say why there is nothing to plot."""
        if isinstance(result, str):
            self.plot.show_spread(None)
            self.summary.setText(result)
            self.legend.clear()
            return
        self.plot.show_spread(result)
        self.summary.setText(result.beginning(self._named, self._timeline.text) or _why_nowhere(result))
        if result.detector:
            text = f"From {result.detector}, 0 to 1. It reads the seconds around, so times are rough. "
        else:
            text = "" if self.measure.isEnabled() else "No detector here gives evidence for each derivation. "
            text += f"From ×1 to ×{full_row(result):g}; artifacts count too. "
        if result.stop_s < result.span[1]:
            text += f"Only the first {format_duration(LONGEST_S)} are shown. "
        self.legend.setText(text + _LEGEND.format(level=_level(result)))


def _level(spread: Spread) -> str:
    return f"{'' if spread.detector else '×'}{spread.level:g}"


def _why_nowhere(spread: Spread) -> str:
    if spread.analysed:
        return f"No derivation stays at {_level(spread)} in what is analysed of this event"
    if spread.detector:
        return "This event has not been analysed"
    return "This event, or the time before it, holds no EEG to compare"
