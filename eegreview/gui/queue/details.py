"""The current event: what it is, and why it was proposed."""

import contextlib
from itertools import chain

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from eegreview.detectors.spread import Spread, amplitude_spread, evidence_spread
from eegreview.errors import RecordingError
from eegreview.gui.queue.history import when_text
from eegreview.gui.queue.model import span_text, status_words
from eegreview.gui.queue.panel import QueuePanel
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.plain import plain_label
from eegreview.review.events import SEARCH_ORIGIN, Event, EventKind, Status
from eegreview.review.evidence import evidence, scores_by_channel
from eegreview.review.notes import is_ward_mark
from eegreview.review.seizures import joined, overlapping_seizures
from eegreview.review.vocabulary import describe
from eegreview.signals.rise import middle_rises
from eegreview.signals.stream.input import AnalysisInput
from eegreview.timeline.clock import format_duration
from eegreview.words import counted

_NOTABLE_RISE = 1.2
_BEGINNING_S = 30
_HINT = (
    "N goes to the next candidate, A accepts it and R rejects it.\n"
    "Drag across the traces and press E to mark a missed seizure. W writes a note. F1 lists every key."
)


class EventDetails(QScrollArea):
    def __init__(
        self, session: Session, queue: QueuePanel, viewer: Viewer, parent: QWidget | None = None
    ) -> None:
        super().__init__(parent)
        self._session, self._queue, self._timeline = session, queue, viewer.timeline
        self._named = viewer.display.named
        self._last_rises: tuple[object, Spread | None, list[tuple[str, float]]] = (None, None, [])
        self.title = plain_label(wrap=True)
        self.title.setStyleSheet("font-weight: bold")
        self.body = plain_label(wrap=True)
        content = QWidget()
        self._layout = QVBoxLayout(content)
        self._layout.setContentsMargins(2, 0, 2, 0)
        self._layout.setSpacing(2)
        self._layout.addWidget(self.title)
        self._layout.addWidget(self.body)
        self._layout.addStretch()
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumHeight(4 * self.fontMetrics().height())
        queue.current_changed.connect(self.refresh)
        viewer.timeline.clock_changed.connect(self.refresh)
        viewer.display.changed.connect(self.refresh)
        session.events_changed.connect(self.refresh)
        self.refresh()

    def add_explanation(self, widget: QWidget) -> None:
        self._layout.insertWidget(self._layout.count() - 1, widget)

    def refresh(self) -> None:
        event, count = self._queue.current, len(self._queue.selected)
        if count > 1:
            title, body = (
                f"{count:,} events selected",
                "A and R decide the candidates among them. Label, comment and merge act on all.",
            )
        elif event is None:
            title, body = "No event selected", _HINT
        else:
            title, body = (
                _title(event),
                "\n".join([*self._facts(event), *self._counting(event), *self._why(event)]),
            )
        self.title.setText(title)
        self.body.setText(body)

    def _facts(self, event: Event) -> list[str]:
        recording = self._session.recording
        when = span_text(self._timeline, event, 0 if event.duration_s >= 2 else 1)
        if event.duration_s:
            when += f" ({format_duration(event.duration_s)})"
        outside = event.onset_s < 0 or event.stop_s > recording.duration_s + 1e-3
        lines = [when + (", reaching outside the signal" if outside else "")]
        if event.channels:
            lines.append(f"Marked on {self._named(', '.join(event.channels))}")
        if event.comment:
            lines.append(f"“{event.comment}”")
        if event.changed:
            lines.append(f"By {event.reviewer}, {when_text(event.changed)}")
        return lines

    def _counting(self, event: Event) -> list[str]:
        """What accepting it means for the count of seizures."""
        asked = event.status is Status.CANDIDATE and is_ward_mark(event)
        if event.status is Status.REJECTED or not (asked or event.kind is EventKind.SEIZURE):
            return []
        lines = ["A: it is a seizure. R: it is none."] * asked
        if others := overlapping_seizures(event, chain(*self._session.core.seizure_groups)):
            whole = span_text(self._timeline, joined([event, *others]))
            lead = "Counts as" if event.status is Status.ACCEPTED else "If accepted, it is"
            lines.append(f"{lead} one seizure with {counted(len(others), 'other accepted event')}: {whole}")
        elif event.status is Status.ACCEPTED and not event.duration_s:
            lines.append("Its end is not marked. Click there and press Shift+E.")
        return lines

    def _why(self, event: Event) -> list[str]:
        if event.origin == SEARCH_ORIGIN and event.kind is not EventKind.SEIZURE:
            return ["A match of the search for like waveforms. It counts as no seizure."]
        session = self._session
        found = evidence(event, session.results, session.gated(s) if (s := session.screening) else None)
        if not found.peaks:
            return ["This span has not been analysed."]
        lines = [f"{name}: peak {peak:.2f}, mean {mean:.2f}" for name, (peak, mean) in found.peaks.items()]
        spread: Spread | None
        if found.channels and (scores := scores_by_channel(event, session.results)):
            spread = evidence_spread(scores, (event.onset_s, event.stop_s))
            lead, strongest = "Strongest overall in", [f"{name} {mean:.2f}" for name, mean in found.channels]
        else:
            spread, rises = self._rises(event)
            lead, strongest = "Amplitude rose most in", [f"{name} ×{rise:.1f}" for name, rise in rises]
        if spread and (beginning := spread.beginning(self._unbroken, self._timeline.text)):
            lines.append(f"{beginning}. This is no localisation.")
        if strongest:
            lines.append(f"{lead} {', '.join(map(self._unbroken, strongest))}")
        if found.anomaly is not None:
            lines.append(f"Anomaly up to {found.anomaly:.1f} SD")
        return lines + [
            f"Artifact for {seconds} s. {self._named(reason)}" for reason, seconds in found.artifacts
        ]

    def _rises(self, event: Event) -> tuple[Spread | None, list[tuple[str, float]]]:
        """At its beginning and in its middle. Read once for an event, not at every step of a slider."""
        span, setup = (event.onset_s, event.stop_s), self._session.review.setup
        if self._last_rises[0] != (span, setup):
            spread, rises, eeg = None, {}, AnalysisInput(self._session.recording, setup)
            with contextlib.suppress(RecordingError):  # the viewer reports a recording that has gone
                spread, rises = amplitude_spread(eeg, span, _BEGINNING_S), middle_rises(eeg, span)
            ranked = sorted(rises.items(), key=lambda entry: -entry[1])
            self._last_rises = ((span, setup), spread, [one for one in ranked[:4] if one[1] > _NOTABLE_RISE])
        return self._last_rises[1:]

    def _unbroken(self, words: str) -> str:
        return self._named(words).replace("-", "-\N{WORD JOINER}").replace(" ", "\N{NO-BREAK SPACE}")


def _title(event: Event) -> str:
    if event.status is Status.CANDIDATE and event.label == "sz" and event.origin != "clinician":
        return f"Candidate from {event.origin}"
    return f"{status_words(event)}: {describe(event.label)}"
