"""The course of an event in each derivation: where it shows first, and where it follows.

It describes the scalp EEG as one measure sees it, and is no localisation.
"""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eegreview.detectors.contract import Scores
from eegreview.signals.rise import amplitude_rises
from eegreview.signals.scalp import side
from eegreview.signals.stream.input import AnalysisInput
from eegreview.timeline.spans import Span, runs_of
from eegreview.words import counted

AROUND_S = 30
"""How much is taken before and after the event."""
LONGEST_S = 1800
"""Of a longer event, only the beginning is taken."""
_HIGH_EVIDENCE, _HIGH_RISE = 0.5, 2.0
_HELD_S, _LASTING_S = 3, 10
_TOGETHER_S = 2
_MOST_NAMED = 4
_SIDE_WORDS = {-1: "left", 0: "midline", 1: "right"}


@dataclass(frozen=True, eq=False)
class Spread:
    span: Span
    """The event's."""
    start_s: int
    values: np.ndarray
    """Shape ``(seconds, derivations)`` from ``start_s``; NaN where not analysed."""
    names: tuple[str, ...]
    detector: str = ""
    """Whose evidence it is, from 0 to 1. Without one, it is the amplitude over that before the event."""
    probability: np.ndarray | None = None
    """That detector's, for the same seconds."""

    @property
    def stop_s(self) -> int:
        return self.start_s + len(self.values)

    @property
    def level(self) -> float:
        """From which a value counts as high."""
        return _HIGH_EVIDENCE if self.detector else _HIGH_RISE

    @property
    def analysed(self) -> bool:
        """Whether anything is known of the event's own seconds."""
        first = math.floor(self.span[0]) - self.start_s
        return not np.isnan(self.values[first : max(first + 1, math.ceil(self.span[1]) - self.start_s)]).all()

    @cached_property
    def first_high_s(self) -> dict[int, int]:
        """By column, the start of its first 3 s or more at ``level`` that reach into the event."""
        return self._first_held_s(_HELD_S)

    def seen_rising(self, column: int) -> bool:
        """Whether the second before ``first_high_s`` is known. If not, the rise may have been earlier."""
        first = self.first_high_s[column] - self.start_s
        return first > 0 and not np.isnan(self.values[first - 1, column])

    def beginning(self, named: Callable[[str], str], when: Callable[[float], str]) -> str:
        """Where it is high first, in words; empty if it is nowhere. The arguments spell names and times."""
        times_s, what = self.first_high_s, "Evidence" if self.detector else "Amplitude"

        def place(columns: list[int], from_s: dict[int, int] = times_s) -> str:
            return f"in {_listed([self.names[at] for at in columns], named)} at {when(from_s[columns[0]])}"

        order = sorted(times_s, key=times_s.__getitem__)
        if not (rising := list(filter(self.seen_rising, order))):
            return f"{what} is already high {place(order)}; its rise is not seen" if order else ""
        first_s = times_s[rising[0]]
        leading = [at for at in rising if times_s[at] <= first_s + _TOGETHER_S]
        lasting_s = self._first_held_s(_LASTING_S)
        lasting = sorted(lasting_s, key=lasting_s.__getitem__)
        lasting = [at for at in lasting if lasting_s[at] <= lasting_s[lasting[0]] + _TOGETHER_S]
        if already := [at for at in order if at not in rising and times_s[at] <= first_s + _TOGETHER_S]:
            text = f"{what} is already high {place(already)}, and then rises {place(leading)}"
        elif lasting and lasting_s[lasting[0]] > first_s + _TOGETHER_S:
            # A few seconds of muscle can come first, on the other side: neither place is named alone.
            text = f"{what} rises briefly {place(leading)}, and first stays high {place(lasting, lasting_s)}"
        else:
            text = f"{what} rises {'together' if len(leading) > _MOST_NAMED else 'first'} {place(leading)}"
        if (known := int((~np.isnan(self.values[first_s - self.start_s])).sum())) < len(self.names):
            text += f"; {known} of {len(self.names)} derivations analysed"
        return text

    def _first_held_s(self, least_s: int) -> dict[int, int]:
        found: dict[int, int] = {}
        onset, end = (time_s - self.start_s for time_s in self.span)
        for column, values in enumerate(self.values.T):
            for first, stop in runs_of(values >= self.level):
                if stop - first >= least_s and stop > onset and first <= end:
                    found.setdefault(column, self.start_s + int(first))
        return found


def _listed(names: list[str], named: Callable[[str], str]) -> str:
    """A few derivations by name, and many by their count on each side."""
    if len(names) <= _MOST_NAMED:
        return ", ".join(map(named, names))
    sides = Counter(_SIDE_WORDS[side(name.partition("-")[0])] for name in names)
    by_side = ", ".join(f"{count} {word}" for word, count in sides.most_common())
    return f"{counted(len(names), 'derivation')} ({by_side})"


def has_evidence(scores: Scores) -> bool:
    """Whether a detector tells its derivations apart."""
    return "channel_evidence" in scores.tracks


def evidence_spread(scores: Scores, span: Span) -> Spread:
    """Scores that only stand in, after a change of the bad channels, count as not analysed."""
    start_s, stop_s = _window(span, LONGEST_S)
    rows = np.full((stop_s - start_s, len(scores.channels) + 1), np.nan, np.float32)
    first, stop = (min(max(time_s, 0), len(scores.probability)) for time_s in (start_s, stop_s))
    if first < stop:
        held = scores.tracks["channel_evidence"][first:stop], scores.probability[first:stop]
        rows[first - start_s : stop - start_s] = np.column_stack(held)
    seconds = np.arange(start_s, stop_s)
    for outdated in scores.outdated:
        rows[(seconds + 1 > outdated[0]) & (seconds < outdated[1])] = np.nan
    return Spread(span, start_s, rows[:, :-1], scores.channels, scores.detector, rows[:, -1])


def amplitude_spread(eeg: AnalysisInput, span: Span, longest_s: int = LONGEST_S) -> Spread:
    """It reads the recording."""
    start_s, stop_s = _window(span, longest_s)
    return Spread(span, start_s, amplitude_rises(eeg, math.floor(span[0]), start_s, stop_s), eeg.labels)


def _window(span: Span, longest_s: int) -> tuple[int, int]:
    onset_s = math.floor(span[0])
    return onset_s - AROUND_S, min(math.ceil(span[1]) + AROUND_S, onset_s + longest_s)
