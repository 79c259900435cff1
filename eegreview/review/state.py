"""A snapshot of a review, from which exports, reports, the worklist and training are made."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from eegreview.detectors.contract import Scores
from eegreview.detectors.thresholds import Thresholds
from eegreview.recording.model import ChannelSetup, Recording
from eegreview.recording.scale import ScaleJudgement, judge_scale
from eegreview.review.choices import Choices
from eegreview.review.events import Event, EventKind, Status
from eegreview.review.journal import Change
from eegreview.review.notes import WardMark, is_ward_mark, note_events, ward_marks
from eegreview.review.review import Review
from eegreview.review.seizures import merged_seizures
from eegreview.review.session import ReviewSession
from eegreview.review.study.others import accepted_elsewhere
from eegreview.signals.trend_scales import SCALES_KEY, USUAL_SCALES, TrendScale, scales_from
from eegreview.timeline.spans import Span, covered_share


@dataclass(frozen=True, eq=False)
class ReviewState:
    recording: Recording
    events: tuple[Event, ...]
    """Accepted, rejected and overruled, by onset."""
    unreviewed: list[Event] | None
    """None when there is no candidate because nothing was ever analysed."""
    scores: Scores | None
    """The chosen detector's, if they are at hand."""
    thresholds: Thresholds
    detectors: tuple[str, ...]
    analysed_share: float
    seen: tuple[Span, ...]
    history: tuple[Change, ...]
    setup: ChannelSetup
    text: str
    reviewer: str
    choices: Choices
    results: Mapping[str, Scores]
    """The scores of each of ``detectors`` that are at hand."""
    undecided_at_default: int = 0
    """How many candidates the queue would hold at each detector's own thresholds, ward marks aside."""
    values: Mapping[str, Any] = field(default_factory=dict)
    """``Review.values``."""
    unsure_notice: str = ""
    """On events of version 1 whose words may mean a seizure."""
    trend_scales: Mapping[str, TrendScale] = field(default_factory=lambda: USUAL_SCALES)

    @cached_property
    def seizures(self) -> list[Event]:
        """The accepted seizures by onset. Those that overlap are one."""
        return merged_seizures(self.events)

    @property
    def findings(self) -> list[Event]:
        """The accepted events of every other kind."""
        return [e for e in self.events if e.status is Status.ACCEPTED and e.kind is not EventKind.SEIZURE]

    @property
    def undecided(self) -> int:
        """How many candidates are in the queue, ward marks aside."""
        return sum(not is_ward_mark(event) for event in self.unreviewed or ())

    @cached_property
    def ward_marks(self) -> list[WardMark]:
        """With their answers. The first use may scan the file."""
        return ward_marks(self.notes, [*self.events, *(self.unreviewed or ())], self.history)

    @cached_property
    def scale(self) -> ScaleJudgement:
        """The first use reads some samples."""
        return judge_scale(self.recording, self.setup)

    @cached_property
    def accepted_elsewhere(self) -> dict[Path, int]:
        """By other study of this EEG, its seizures that are not accepted here. The first use reads them."""
        return accepted_elsewhere(self.recording, self.events)

    @property
    def seen_share(self) -> float:
        return covered_share(self.seen, self.recording.segments)

    @property
    def notes(self) -> tuple[Event, ...]:
        """The file's own annotations. The first use may scan the file."""
        return note_events(self.recording.annotations())


def load_state(recording: Recording) -> ReviewState:
    """The review as stored, with cached scores. It changes nothing and analyses nothing."""
    return snapshot(ReviewSession.from_cache(recording, Review.open(recording, create=False)))


def snapshot(session: ReviewSession) -> ReviewState:
    review, proposals = session.review, session.proposals()
    edited = [event for event in review.events if event.status is Status.CANDIDATE]
    found = proposals.candidates + edited
    history = tuple(review.history())
    return ReviewState(
        recording=session.recording,
        events=tuple(event for event in review.events if event.status is not Status.CANDIDATE),
        unreviewed=sorted(found, key=lambda event: event.onset_s) if found or proposals.detectors else None,
        scores=session.scores,
        thresholds=proposals.thresholds,
        detectors=proposals.detectors,
        analysed_share=proposals.analysed_share,
        seen=review.seen,
        history=history,
        setup=review.setup,
        text=review.text,
        reviewer=history[-1].reviewer if history else review.reviewer,
        choices=session.choices,
        results=session.queued,
        values=review.values,
        unsure_notice=review.unsure_notice,
        trend_scales=scales_from(review.recall(SCALES_KEY)),
        undecided_at_default=len(proposals.at_default) + sum(not is_ward_mark(event) for event in edited),
    )
