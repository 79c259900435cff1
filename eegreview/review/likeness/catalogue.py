"""The descriptions of one recording's events, each made once."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from eegreview.detectors.contract import Scores
from eegreview.recording.model import ChannelSetup, Recording
from eegreview.review.events import Event
from eegreview.review.likeness.description import NO_EEG, Describer, Description
from eegreview.review.likeness.distance import vectors
from eegreview.review.likeness.groups import Group, Grouping, shared_words
from eegreview.review.likeness.order import odds, votes
from eegreview.review.likeness.stretch import Stretch, stretch_of
from eegreview.signals.stream.input import AnalysisInput


class DescriptionCatalogue:
    """Descriptions are kept by stretch of EEG, which neither a threshold nor a decision moves.

    It belongs to one thread. Another may call ``describer`` on what is ``missing``, for ``store``.
    """

    def __init__(self, recording: Recording, setup: ChannelSetup) -> None:
        self.setup = setup
        self.describer = Describer(AnalysisInput(recording, setup))
        self._segments, self._runs = recording.segments, self.describer.eeg.runs
        self._scores: dict[str, Scores] = {}
        self._stretches: dict[tuple[str, float, float], Stretch] = {}
        self._described: dict[Stretch, Description] = {}
        self._grouping = Grouping()

    def follow(self, scores: Mapping[str, Scores]) -> None:
        """Take in new scores, and the growth of the recording."""
        recording = self.describer.eeg.recording
        grown = recording.segments != self._segments
        if grown:
            self.describer = Describer(AnalysisInput(recording, self.setup))
            self._segments, self._runs = recording.segments, self.describer.eeg.runs
        if grown or scores != self._scores:
            self._scores, self._stretches = dict(scores), {}

    def get(self, event: Event) -> Description | None:
        """None until it is described."""
        return self._described.get(self.stretch(event))

    def missing(self, events: Iterable[Event]) -> list[Stretch]:
        """What has to be described for these events, in their order."""
        return [one for one in dict.fromkeys(map(self.stretch, events)) if one not in self._described]

    def store(self, described: Mapping[Stretch, Description]) -> None:
        self._described.update(described)

    def describe(self, events: Iterable[Event]) -> None:
        """Read and describe what is missing, in this thread."""
        self.store({stretch: self.describer(stretch) for stretch in self.missing(events)})

    def groups(self, events: Iterable[Event]) -> list[Group]:
        """Of those that are described. Groups, and the events in each, keep the order of ``events``."""
        members: dict[int, list[tuple[Event, Description]]] = {}
        for event in events:
            if description := self.get(event):
                key = self._grouping.key(self.stretch(event), description)
                members.setdefault(key, []).append((event, description))
        return [
            Group(key, shared_words([one for _, one in held]), tuple(event for event, _ in held))
            for key, held in members.items()
        ]

    def likely_first(
        self, candidates: Sequence[Event], accepted: Iterable[Event], rejected: Iterable[Event]
    ) -> list[Event]:
        """Equals keep their order. What is not described yet neither gives nor gets a vote."""
        described = vectors([self.get(event) or NO_EEG for event in candidates])
        votes_for, votes_against = (
            votes(described, vectors([*filter(None, map(self.get, decided))])).sum(axis=1)
            for decided in (accepted, rejected)
        )
        ranks = odds(np.array([event.probability for event in candidates]), votes_for, votes_against)
        return [candidates[at] for at in np.argsort(-ranks, kind="stable")]

    def stretch(self, event: Event) -> Stretch:
        key = (event.origin, event.onset_s, event.duration_s)
        if key not in self._stretches:
            scores = self._scores.get(event.origin)
            probability = scores.probability if scores else None
            self._stretches[key] = stretch_of(event.onset_s, event.stop_s, probability, self._runs)
        return self._stretches[key]
