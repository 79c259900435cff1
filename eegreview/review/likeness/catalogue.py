"""The descriptions of one recording's events, each made once."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Mapping

import numpy as np

from eegreview.detectors.contract import Scores
from eegreview.recording.model import ChannelSetup, Recording
from eegreview.review.events import Event
from eegreview.review.likeness.description import SHORTEST_S, Describer, Description, Stretch
from eegreview.review.likeness.groups import Group, Grouping, shared_words
from eegreview.signals.stream.input import AnalysisInput

_REACH_S = 30
_OF_PEAK = 0.6


class Catalogue:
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

    def stretch(self, event: Event) -> Stretch:
        """The EEG that stands for an event: 4 s to a minute of one segment.

        For a detector's candidate, that is the time around its peak in which the probability stays above
        60 % of the peak. For any other event it is its first minute.
        """
        key = (event.origin, event.onset_s, event.duration_s)
        if key not in self._stretches:
            self._stretches[key] = self._find_stretch(event)
        return self._stretches[key]

    def _find_stretch(self, event: Event) -> Stretch:
        start = math.floor(event.onset_s)
        stop = max(start + 1, math.ceil(event.stop_s))
        scores = self._scores.get(event.origin)
        within = scores.probability[max(0, start) : max(0, stop)] if scores else np.zeros(0)
        if scores and (top := np.fmax.reduce(within, initial=0)) > 0:
            anchor = max(0, start) + int((within == top).argmax())
            before = scores.probability[max(0, anchor - _REACH_S) : anchor][::-1]
            after = scores.probability[anchor : anchor + _REACH_S]
            start, stop = anchor - _kept_up(before, top), anchor + _kept_up(after, top)
        else:
            anchor, stop = start, min(stop, start + 2 * _REACH_S)
        at = bisect_right(self._runs, anchor, key=lambda run: run[1])
        if at == len(self._runs) or self._runs[at][0] >= stop:
            return (0, 0)
        first, last = self._runs[at]
        start, stop = max(start, first), min(stop, last)
        if (lacking := SHORTEST_S - (stop - start)) > 0:
            start = max(first, min(start - lacking // 2, last - SHORTEST_S))
            stop = min(last, start + SHORTEST_S)
        return start, stop


def _kept_up(probability: np.ndarray, top: float) -> int:
    """For how many seconds from its start it stays near the peak."""
    high = probability >= _OF_PEAK * top
    return len(high) if high.all() else int(high.argmin())
