"""Why a span was proposed: its scores and the channels that carry them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from eegreview.detectors.contract import Scores
from eegreview.detectors.gating import GatedScores
from eegreview.detectors.spread import has_evidence
from eegreview.review.events import Event
from eegreview.signals.derivation import ELECTRODES

_MOST_CHANNELS = 6
_LEADING_SHARE = 0.75


@dataclass(frozen=True)
class Evidence:
    peaks: Mapping[str, tuple[float, float]]
    """The peak and mean probability of each detector that analysed the span."""
    channels: tuple[tuple[str, float], ...]
    """The derivations with the most evidence, strongest first."""
    anomaly: float | None
    """The peak, in standard deviations."""
    artifacts: tuple[tuple[str, int], ...]
    """Each reason, with its electrode, and for how many seconds it holds."""


def evidence(event: Event, results: Mapping[str, Scores], gated: GatedScores | None) -> Evidence:
    first = max(0, math.floor(event.onset_s))
    span = slice(first, max(first + 1, math.ceil(event.stop_s)))
    peaks = {}
    for name, scores in results.items():
        if len(known := _known(scores.probability[span])):
            peaks[name] = (float(known.max()), float(known.mean()))
    source = scores_by_channel(event, results)
    channels = _leading_channels(source, span) if source else ()
    if gated is None or gated.anomaly is None:
        return Evidence(peaks, channels, None, ())
    anomaly = _known(gated.anomaly[span])
    return Evidence(peaks, channels, float(anomaly.max()) if len(anomaly) else None, _artifacts(gated, span))


def scores_by_channel(event: Event, results: Mapping[str, Scores]) -> Scores | None:
    """Of the detectors with evidence by derivation, the event's own, or else the first."""
    able = filter(has_evidence, results.values())
    return min(able, key=lambda scores: scores.detector != event.origin, default=None)


def _known(values: np.ndarray) -> np.ndarray:
    return values[~np.isnan(values)]


def _leading_channels(scores: Scores, span: slice) -> tuple[tuple[str, float], ...]:
    columns = [_known(column) for column in scores.tracks["channel_evidence"][span].astype(np.float32).T]
    means = {
        name: float(column.mean())
        for name, column in zip(scores.channels, columns, strict=True)
        if len(column)
    }
    ranked = sorted(means.items(), key=lambda entry: -entry[1])[:_MOST_CHANNELS]
    return tuple(entry for entry in ranked if entry[1] > max(0.005, _LEADING_SHARE * ranked[0][1]))


def _artifacts(gated: GatedScores, span: slice) -> tuple[tuple[str, int], ...]:
    assert gated.artifact is not None and gated.artifact_channel is not None
    pairs = np.column_stack([gated.artifact[span], gated.artifact_channel[span]]).astype(int)
    kinds, counts = np.unique(pairs[pairs[:, 0] > 0], axis=0, return_counts=True)
    return tuple(
        (gated.reasons[code] + (f" ({ELECTRODES[electrode]})" if electrode >= 0 else ""), seconds)
        for (code, electrode), seconds in zip(kinds.tolist(), counts.tolist(), strict=True)
    )
