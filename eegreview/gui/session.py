"""A ``ReviewSession`` for the window: it runs the background work and tells the views what has changed."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QTimer, Signal

from eegreview.detectors.contract import Scores
from eegreview.detectors.gating import GatedScores
from eegreview.detectors.registry import find_model, learns_patient
from eegreview.detectors.thresholds import Thresholds
from eegreview.gui.analysis import Analysis
from eegreview.gui.growth import Growth
from eegreview.gui.jobs import ThreadJob
from eegreview.jobs import Progress
from eegreview.recording.model import Annotation, ChannelSetup, Recording
from eegreview.review.choices import Choices
from eegreview.review.events import Event
from eegreview.review.notes import FileNotes, file_notes
from eegreview.review.review import Review
from eegreview.review.session import ReviewSession
from eegreview.review.state import ReviewState, snapshot
from eegreview.review.tuning import Decided
from eegreview.signals.stream.input import AnalysisInput

if TYPE_CHECKING:
    from eegreview.gui.describing import Describing

_SAVE_STATE_MS = 3000


class Session(QObject):
    changed = Signal()
    """The stored decisions have changed."""
    events_changed = Signal()
    overlay_changed = Signal()
    """Scores, thresholds or the choice of detectors have changed."""
    choices_changed = Signal()
    """Other detectors or models were chosen."""
    setup_changed = Signal()
    saved = Signal()
    notes_read = Signal(str)
    """The file's notes are in ``events``, or else why not."""

    def __init__(
        self, recording: Recording, reviewer: str, detect: bool, parent: QObject | None = None
    ) -> None:
        super().__init__(parent)
        self.recording = recording
        self.review = Review.open(recording, reviewer)
        self.analysis = Analysis(recording, self)
        self.core = ReviewSession(recording, self.review, self.analysis.results)
        self.matches: Sequence[Event] = ()
        """The undecided matches of a search. They are on the pages, but not in the queue."""
        self.begun = False
        self._detect = detect
        self._describing: Describing | None = None
        self._setup = self.review.setup
        self._notes_job = ThreadJob(partial(_read_notes, recording))
        self._notes_job.succeeded.connect(self._take_first_notes)
        self._notes_job.failed.connect(self._go_without_notes)
        self.analysis.scores_changed.connect(self._assess)
        self._queue_moved = False
        self._save_timer = QTimer(self, singleShot=True, interval=_SAVE_STATE_MS)
        self._save_timer.timeout.connect(self._flush_if_reachable)
        self.growth = growth = Growth(recording, self.review, self)
        growth.polled.connect(self._look_for_edits)
        growth.notes_changed.connect(self._take_notes)
        growth.grown.connect(self.analysis.follow_growth)
        growth.ended.connect(self.analysis.end_growth)
        growth.returned.connect(self._resume)

    def begin(self) -> None:
        """Start the background work, once the first page is up."""
        self.begun = True
        self.growth.start()
        self._notes_job.start()
        if not self.analysis.running:
            self._fetch()

    def shut_down(self) -> None:
        self._save_timer.stop()
        self.growth.stop()
        self._notes_job.cancel()
        if self._describing:
            self._describing.stop()
        self.analysis.stop()
        self.flush()
        self.review.close()

    @property
    def describing(self) -> "Describing":
        """What the events look like, and which are alike."""
        if self._describing is None:
            from eegreview.gui.describing import Describing

            self._describing = Describing(self.core, self)
        return self._describing

    @property
    def reading_notes(self) -> bool:
        return self._notes_job.running

    @property
    def events(self) -> list[Event]:
        """Stored events, candidates and the file's notes, by onset."""
        return self.core.events

    @property
    def choices(self) -> Choices:
        return self.core.choices

    @property
    def decided(self) -> Decided:
        return self.core.decided

    @property
    def results(self) -> Mapping[str, Scores]:
        """The running detectors' scores so far, the chosen one first."""
        return self.core.results

    @property
    def scores(self) -> Scores | None:
        return self.core.scores

    @property
    def screening(self) -> Scores | None:
        """The scores whose anomaly and artifacts are shown."""
        return self.core.screening

    def gated(self, scores: Scores) -> GatedScores:
        return self.core.gated(scores)

    def state(self) -> ReviewState:
        return snapshot(self.core)

    def edit(self, change: Callable[..., Any], *arguments: Any) -> Any:
        """Apply ``change(review, *arguments)``, which commits it, and tell every view."""
        result = change(self.review, *arguments)
        self.reload()
        return result

    def add(self, events: Iterable[Event], action: str) -> list[Event]:
        return self.edit(Review.add, events, action)

    def set_setup(self, setup: ChannelSetup) -> None:
        self.review.setup = setup
        self.reload()

    def reload(self) -> None:
        """Follow a change that was made to ``review``."""
        overruled = self.decided.overruled
        self.core.update()
        if self._setup != self.review.setup:
            before, self._setup = self._setup, self.review.setup
            alike = (before.assigned, before.scale) == (self._setup.assigned, self._setup.scale)
            if alike and any(AnalysisInput(self.recording, self._setup).derivations):
                self.analysis.outdate(before, self._setup)
            else:
                self.analysis.forget()
            self.setup_changed.emit()
            self._fetch()
            self._assess()
        else:
            if overruled != self.decided.overruled:
                self.overlay_changed.emit()
            self._announce_events()
        self.changed.emit()
        self.saved.emit()

    def set_thresholds(self, name: str, thresholds: Thresholds | None) -> None:
        self._choose(self.choices.with_thresholds(name, thresholds))

    def use_detectors(self, chosen: str, others: Iterable[str]) -> None:
        self._choose(
            replace(
                self.choices, chosen=chosen, others=tuple(n for n in dict.fromkeys(others) if n != chosen)
            )
        )
        self.choices_changed.emit()
        self.analyse()

    def run_model(self, folder: Path) -> None:
        """Use the model in ``folder``. A patient's model adds its finds; any other fills the queue."""
        name = find_model(folder=Path(folder)).name
        self.use_folder(name, Path(folder).absolute())
        if learns_patient(name):
            self.use_detectors(self.choices.chosen, (*self.choices.others, name))
        else:
            self.use_detectors(name, self.choices.others)

    def use_folder(self, name: str, folder: Path | None) -> None:
        """Which model a detector uses from its next run on. None is the shipped one."""
        folders = {key: value for key, value in self.choices.folders.items() if key != name}
        self.analysis.forget(name)
        folders |= {name: str(folder)} if folder else {}
        self._choose(replace(self.choices.with_thresholds(name, None), folders=folders))

    def analyse(self) -> None:
        """Start or resume whatever is unfinished."""
        self._detect = True
        self._fetch()

    def analyse_afresh(self) -> None:
        """Judge the background from all of a recording that has grown, and analyse what depends on it."""
        self._detect = True
        self._fetch(afresh=True)

    def remember(self, key: str, value: Any) -> None:
        self.review.remember(key, value)
        self._save_soon()

    def mark_seen(self, start_s: float, stop_s: float) -> None:
        self.review.mark_seen(start_s, stop_s)
        self._save_soon()

    def flush(self) -> None:
        if self._queue_moved:
            self.core.remember_proposals()
        self._queue_moved = False
        self.review.flush()
        self.saved.emit()

    def _flush_if_reachable(self) -> None:
        """The place and the pages seen can wait for a share that does not answer."""
        if self.growth.error and self.growth.growing:
            self._save_timer.start()
        else:
            self.flush()

    def _save_soon(self) -> None:
        if not self._save_timer.isActive():
            self._save_timer.start()

    def _choose(self, choices: Choices) -> None:
        self.core.choose(choices)
        self._save_soon()
        self._assess()

    def _fetch(self, afresh: bool = False) -> None:
        core = self.core

        def warm(scores: Scores) -> None:
            core.memo(scores, core.choices.thresholds(scores), core.decided.overruled)

        self.analysis.start(self._setup, self.choices, self._detect, warm, afresh)

    def _resume(self) -> None:
        if self.analysis.unfinished(self.choices):
            self.analysis.catch_up()

    def _look_for_edits(self, file_changed: bool = True) -> None:
        if self.review.waiting:
            self.flush()
        if (file_changed and self.review.refresh()) or self.core.outdated:
            self.reload()

    def _take_first_notes(self, read: tuple[tuple[Annotation, ...], FileNotes]) -> None:
        self.growth.annotations, notes = read
        self._take_notes(notes)

    def _go_without_notes(self, error: str) -> None:
        self.growth.annotations = ()  # each look at the file now tries them again
        self.notes_read.emit(error)

    def _take_notes(self, notes: FileNotes) -> None:
        self.core.take_notes(notes)
        self.core.update()
        self._announce_events()
        self.notes_read.emit("")

    def _assess(self) -> None:
        self.core.update()
        self.overlay_changed.emit()
        self._announce_events()

    def _announce_events(self) -> None:
        if self.core.queued:
            self._queue_moved = True
            self._save_soon()
        self.events_changed.emit()


def _read_notes(recording: Recording, progress: Progress) -> tuple[tuple[Annotation, ...], FileNotes]:
    annotations = recording.annotations(progress)
    return annotations, file_notes(annotations)
