"""A default threshold for few false marks, from seizure-free minutes of subjects that a model never saw."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eegreview.detectors.common.sampling import sample_pieces
from eegreview.detectors.contract import Detector, Example
from eegreview.detectors.rhythm.model import MARGIN_S
from eegreview.detectors.thresholds import Thresholds
from eegreview.jobs import Progress, no_progress
from eegreview.timeline.spans import runs_of

_MINUTE_S = 60
_AWAY_S = 180
_BUDGET_S = 24 * 3600
_FEWEST_MINUTES = 20
_LOWEST, _HIGHEST = 0.2, 0.99


def choose_threshold(
    examples: Sequence[Example],
    strangers: Mapping[str, Detector],
    marked: float,
    progress: Progress = no_progress,
) -> tuple[float, str]:
    """The threshold at which the share ``marked`` of minutes gets a candidate, and a note for the card."""
    peaks = minute_peaks(examples, strangers, progress)
    if len(peaks) < _FEWEST_MINUTES:
        return 0.5, "There was too little held-out background to choose a threshold, so it is one half."
    threshold = round(float(np.clip(np.quantile(peaks, 1 - marked), _LOWEST, _HIGHEST)), 2)
    return threshold, (
        f"The threshold is set for few false marks: it was reached in {np.sum(peaks >= threshold)} of "
        f"{len(peaks)} seizure-free minutes of training subjects, each scored by models that left them out."
    )


def minute_peaks(
    examples: Sequence[Example], strangers: Mapping[str, Detector], progress: Progress = no_progress
) -> np.ndarray:
    """For each minute far from seizures, the highest probability held for a candidate's least length."""
    calm = [_far_from_seizures(example) for example in examples if example.subject in strangers]
    peaks = []
    for piece in sample_pieces(calm, _BUDGET_S, piece_s=_MINUTE_S, margin_s=MARGIN_S, progress=progress):
        if np.sum(piece.labels == 0) == _MINUTE_S and piece.chunk.usable().any():
            detector = strangers[piece.example.subject]
            tracks: dict[str, np.ndarray] = {}
            for stage in detector.stages:
                tracks.update(stage.score(piece.chunk, stage.prepare(piece.chunk.eeg, no_progress)))
            probability = np.nan_to_num(detector.combine(tracks)["probability"])
            peaks.append(sliding_window_view(probability, round(Thresholds().shortest_s)).min(axis=1).max())
    return np.array(peaks)


def _far_from_seizures(example: Example) -> Example:
    calm = example.labels(int(example.duration_s)) == 0
    for start_s, stop_s in example.seizures:
        calm[max(0, int(start_s) - _AWAY_S) : int(stop_s) + _AWAY_S] = False
    return replace(example, seizures=(), known=tuple(runs_of(calm)))
