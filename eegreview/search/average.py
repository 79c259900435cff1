"""The average of matches as a page would show it, and its voltage over the scalp."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegreview.jobs import Progress, no_progress
from eegreview.recording.model import Kind, Recording
from eegreview.signals.derivation import Wiring
from eegreview.signals.montage import Headbox, Trace
from eegreview.signals.page.curves import read_curves
from eegreview.signals.page.filters import Filters
from eegreview.signals.scalp import EARS, position

MOST_AVERAGED = 100
_MARGIN_S = 0.15
_RATE_HZ = 256
_LEAST_ELECTRODES = 6
_MINOR_WEIGHT = 0.2


@dataclass(frozen=True, eq=False)
class AverageWave:
    times_s: np.ndarray
    """From the matches' onsets, with a margin on either side."""
    count: int
    channels_uv: dict[int, np.ndarray]
    """By index, each EEG channel that is good in any of the matches."""

    def of(self, terms: Sequence[tuple[int, float]]) -> np.ndarray | None:
        """A derivation; None if it lacks a channel that does more than make up an average."""
        if any(index not in self.channels_uv and abs(weight) > _MINOR_WEIGHT for index, weight in terms):
            return None
        known = (weight * self.channels_uv[index] for index, weight in terms if index in self.channels_uv)
        return sum(known, np.zeros(len(self.times_s)))

    def over_scalp(self, headbox: Headbox) -> dict[str, np.ndarray]:
        """Each electrode against the mean of those it is joined to: in a bipolar file, its side's."""
        absent = {index for index in range(len(headbox.channels)) if index not in self.channels_uv}
        wiring = Wiring(headbox.channels, absent)
        names = [name for name in wiring.electrodes if position(name) and name not in EARS]
        means = {name: wiring.against_mean(name, names) for name in names}
        waves = {
            name: wave for name, one in means.items() if one and (wave := self.of(one.terms)) is not None
        }
        return waves if len(waves) >= _LEAST_ELECTRODES else {}


def average_wave(
    recording: Recording,
    headbox: Headbox,
    onsets_s: Sequence[float],
    length_s: float,
    filters: Filters,
    progress: Progress = no_progress,
) -> AverageWave:
    """Of all these matches, or of ``MOST_AVERAGED`` that are evenly spread among them."""
    good = [
        i for i, one in enumerate(headbox.channels) if one.kind is Kind.EEG and i not in headbox.setup.bad
    ]
    traces = [Trace("", ((index, 1.0),), (index,)) for index in good]
    times_s = np.arange(-_MARGIN_S, length_s + _MARGIN_S, 1 / _RATE_HZ)
    picks = np.linspace(0, len(onsets_s) - 1, min(len(onsets_s), MOST_AVERAGED)).round().astype(int)
    sums, counts = np.zeros((2, len(good), len(times_s)))
    for done, pick in enumerate(picks):
        progress(done / len(picks))
        own_s = times_s + onsets_s[pick]
        bad = {span.channel for span in headbox.setup.bad_within(own_s[0], own_s[-1])}
        for row, curve in enumerate(read_curves(recording, traces, (own_s[0], own_s[-1]), filters)):
            values = np.interp(own_s, curve.times_s, curve.values)
            if good[row] not in bad and (known := ~np.isnan(values)).any():
                sums[row, known] += values[known] - values[known].mean()
                counts[row] += known
    means = sums / np.maximum(counts, 1)
    margins = (times_s < 0) | (times_s > length_s)
    means -= means[:, margins].mean(axis=1, keepdims=True)
    return AverageWave(
        times_s, len(picks), {i: means[row] for row, i in enumerate(good) if counts[row].any()}
    )
