"""The cascade's sliders, and the decisions of its first two stages that they move.

Those are equations 8 to 16 of Hassan and others 2024. They judge the tracks of the screening stage, which
other detectors also run for its overlays.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eegreview.detectors.contract import Scores
from eegreview.detectors.declaration import Declaration, Gate, GatedScores
from eegreview.detectors.gating import moving_mean
from eegreview.detectors.thresholds import Thresholds, ThresholdSetting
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


ANOMALY = ThresholdSetting(
    "delta",
    "Anomaly",
    "Unusual: this many standard deviations above the recording's mean.",
    1.0,
    (-1, 3),
    0.1,
    "{:.1f}",
    "δ",
    prominent=True,
)
ALL_FLAT = ThresholdSetting(
    "rho",
    "Flat artifact",
    "Artifact: all electrodes this many times flatter than usual.",
    3.0,
    (1.5, 10),
    0.1,
    "{:.1f}",
    "ρ",
)
ONE_SIDED = ThresholdSetting(
    "eta",
    "One-sided artifact",
    "Artifact: one electrode has more than this share of all amplitude.",
    0.3,
    (0.15, 0.9),
    0.01,
    "{:.2f}",
    "η",
)
WEAK = ThresholdSetting(
    "gamma",
    "Weak artifact",
    "Artifact: an anomaly below this multiple of the usual amplitude.",
    1.25,
    (0, 3),
    0.05,
    "{:.2f}",
    "γ",
)


def _screened(scores: Scores) -> bool:
    return all(name in scores.tracks for name in SCREENING_TRACKS)


def _vetoes(scores: Scores) -> bool:
    return scores.gate == "cascade"


def _screen(
    shown: GatedScores, scores: Scores, thresholds: Thresholds, overruled: Sequence[Span]
) -> GatedScores:
    anomaly, limit = _smooth(scores.tracks["screening_anomaly"]), thresholds[ANOMALY]
    ictal = (shown.probability >= scores.threshold) & (not _vetoes(scores))
    artifact = _artifacts(scores.tracks, anomaly > limit, thresholds, ictal)
    for start_s, stop_s in overruled:
        artifact[max(0, int(start_s)) : max(0, int(np.ceil(stop_s)))] = 0
    if _vetoes(scores):
        shown = shown.with_veto((anomaly <= limit) | (artifact > 0))
    channel = np.full(len(artifact), -1, np.int8)
    named = artifact == ONE_ELECTRODE
    channel[named] = scores.tracks["screening_electrode"][named]
    return replace(
        shown,
        anomaly=anomaly,
        anomaly_limit=limit,
        artifact=artifact,
        artifact_channel=channel,
        reasons=ARTIFACT_REASONS,
    )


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
    artifact[tracks["screening_share"].astype(np.float32) > thresholds[ONE_SIDED]] = ONE_ELECTRODE

    # A flat window and the swing back that follows it. The paper takes their whole group, and with it the
    # seizure before a suppression or after a flat onset.
    flat = (bilateral == 0) | (anomalous & (bilateral * thresholds[ALL_FLAT] < 1))
    recently = np.convolve(flat, np.ones(WINDOW_S + 1))[: len(flat)] > 0
    artifact[flat | (anomalous & recently)] = ALL_ELECTRODES

    seconds = np.flatnonzero(anomalous)
    group = np.cumsum(np.diff(seconds, prepend=-2) > 1) - 1
    amplitude = tracks["screening_amplitude"][seconds].astype(np.float32)
    left = (artifact[seconds] == 0) & ~np.isnan(amplitude)
    weak = np.bincount(group, np.where(left, amplitude - thresholds[WEAK], 0)) < 0
    # This rule knows only that the amplitude is low, so it gives way to a detector that knows more.
    weak &= np.bincount(group, ictal[seconds]) == 0
    artifact[seconds[left & weak[group]]] = GENERAL
    return artifact


DECLARATION = Declaration(gates=(Gate((ANOMALY, ALL_FLAT, ONE_SIDED, WEAK), _screened, _vetoes, _screen),))
