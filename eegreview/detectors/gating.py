"""From raw statistics and thresholds to what is shown: anomaly, artifacts and the gated probability.

These are the decisions of the cascade's first two stages (Hassan and others 2024, equations 8 to 16). They
need no signal, so a threshold moves without a new analysis.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from eegreview.detectors.contract import Scores
from eegreview.detectors.thresholds import Thresholds
from eegreview.signals.stream.stage import Arrays
from eegreview.timeline.spans import Span

WINDOW_S = 5
SMOOTHED_WINDOWS = 7

SCREENING_TRACKS = (
    "screening_anomaly",  # the outlier score of the second's window, in SDs from the recording's mean
    "screening_bilateral",  # B over its usual value; 0 where there is no signal at all
    "screening_amplitude",  # E over its usual value
    "screening_share",  # the largest R of any window that covers the second
    "screening_electrode",  # whose R that is
)

ALL_ELECTRODES, ONE_ELECTRODE, GENERAL = 1, 2, 3
ARTIFACT_REASONS = {
    ALL_ELECTRODES: "All electrodes nearly flat: lost contact, or suppression",
    ONE_ELECTRODE: "One electrode far above the rest: poor contact",
    GENERAL: "Unusual, but of low amplitude: likely a general artifact",
}


@dataclass(frozen=True, eq=False)
class GatedScores:
    """One row a second. The last three are None for scores that hold no screening."""

    probability: np.ndarray
    """Zero where the gate vetoes it, NaN where nothing was analysed."""
    anomaly: np.ndarray | None = None
    """Smoothed, in standard deviations from the mean: a second is anomalous above ``delta``."""
    artifact: np.ndarray | None = None
    """A key of ``ARTIFACT_REASONS``, or 0."""
    artifact_channel: np.ndarray | None = None
    """An index into ``ELECTRODES``, or -1."""


def stored_thresholds(thresholds: Thresholds) -> dict[str, float]:
    """Every setting by its key, as reviews, presets and exports hold them."""
    return asdict(thresholds)


def tunable(scores: Scores) -> tuple[str, ...]:
    """The fields of ``Thresholds`` that change the gated scores or the candidates of these scores."""
    names = ("probability", "shortest_s", "merge_gap_s")
    screening = ("delta", "rho", "eta", "gamma") if _screened(scores) else ()
    return names + screening + (("ecod_gate",) if _has_ecod(scores) else ())


def gated(scores: Scores, thresholds: Thresholds, overruled: Sequence[Span] = ()) -> GatedScores:
    """Apply the thresholds. Within an ``overruled`` span no artifact is declared, and none vetoes."""
    probability = scores.probability
    if thresholds.ecod_gate and _has_ecod(scores):
        probability = _veto(probability, scores.tracks["ecod_gate"] < 0.5)
    if not _screened(scores):
        return GatedScores(probability)

    anomaly = _smooth(scores.tracks["screening_anomaly"])
    ictal = (probability >= scores.threshold) & (scores.gate != "cascade")
    artifact = _artifacts(scores.tracks, anomaly > thresholds.delta, thresholds, ictal)
    for start_s, stop_s in overruled:
        artifact[max(0, int(start_s)) : max(0, int(np.ceil(stop_s)))] = 0
    if scores.gate == "cascade":
        probability = _veto(probability, (anomaly <= thresholds.delta) | (artifact > 0))
    channel = np.full(len(artifact), -1, np.int8)
    named = artifact == ONE_ELECTRODE
    channel[named] = scores.tracks["screening_electrode"][named]
    return GatedScores(probability, anomaly, artifact, channel)


def _screened(scores: Scores) -> bool:
    return all(name in scores.tracks for name in SCREENING_TRACKS)


def _has_ecod(scores: Scores) -> bool:
    return scores.gate == "ecod" and "ecod_gate" in scores.tracks


def _veto(probability: np.ndarray, vetoed: np.ndarray) -> np.ndarray:
    return probability * ~vetoed  # a product keeps NaN


def moving_mean(values: np.ndarray, width: int) -> np.ndarray:
    """The centred mean of the known values among ``width`` (odd); NaN stays NaN."""
    if not len(values):
        return values
    known = ~np.isnan(values)
    middle = slice(width // 2, width // 2 + len(values))
    sums = np.convolve(np.where(known, values, 0), np.ones(width))[middle]
    counts = np.convolve(known, np.ones(width))[middle]
    return np.where(known, sums / np.maximum(counts, 1), np.nan).astype(np.float32)


def _smooth(track: np.ndarray) -> np.ndarray:
    """A of equation 9: the moving average over whole windows, given back second by second."""
    seconds = np.full(-(-len(track) // WINDOW_S) * WINDOW_S, np.nan, np.float32)
    seconds[: len(track)] = track
    windows = np.fmax.reduce(np.ascontiguousarray(seconds.reshape(-1, WINDOW_S).T))
    smoothed = np.repeat(moving_mean(windows, SMOOTHED_WINDOWS), WINDOW_S)
    smoothed[np.isnan(seconds)] = np.nan
    return smoothed[: len(track)]


def _artifacts(
    tracks: Arrays, anomalous: np.ndarray, thresholds: Thresholds, ictal: np.ndarray
) -> np.ndarray:
    """The three rules in turn. ``ictal`` marks what another detector has called a seizure."""
    bilateral = tracks["screening_bilateral"].astype(np.float32)
    artifact = np.zeros(len(anomalous), np.uint8)
    artifact[tracks["screening_share"].astype(np.float32) > thresholds.eta] = ONE_ELECTRODE

    # A flat window and the swing back that follows it. The paper takes their whole group, and with it the
    # seizure before a suppression or after a flat onset.
    flat = (bilateral == 0) | (anomalous & (bilateral * thresholds.rho < 1))
    recently = np.convolve(flat, np.ones(WINDOW_S + 1))[: len(flat)] > 0
    artifact[flat | (anomalous & recently)] = ALL_ELECTRODES

    seconds = np.flatnonzero(anomalous)
    group = np.cumsum(np.diff(seconds, prepend=-2) > 1) - 1
    amplitude = tracks["screening_amplitude"][seconds].astype(np.float32)
    left = (artifact[seconds] == 0) & ~np.isnan(amplitude)
    weak = np.bincount(group, np.where(left, amplitude - thresholds.gamma, 0)) < 0
    # This rule knows only that the amplitude is low, so it gives way to a detector that knows more.
    weak &= np.bincount(group, ictal[seconds]) == 0
    artifact[seconds[left & weak[group]]] = GENERAL
    return artifact
