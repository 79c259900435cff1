"""Running one detector from Python."""

from pathlib import Path

import numpy as np

from eegreview.detectors.contract import Detector, Scores
from eegreview.detectors.engine import analyse, check_input, make_scores
from eegreview.detectors.registry import Model, find_model
from eegreview.errors import EegReviewError
from eegreview.recording.model import Recording
from eegreview.signals.stream.input import CHUNK_S, AnalysisInput
from eegreview.signals.stream.stage import run_stage


def detect(recording: Recording, detector: str | None = None, *, model: str | Path | None = None) -> Scores:
    """Score every second with the named detector, the model in a folder, or the default.

    Nothing is written to disk. Raises ``EegReviewError`` if the detector cannot run on this recording.
    """
    found = find_model(detector, None if model is None else Path(model))
    outcome = analyse(AnalysisInput(recording), [found], cache=False)[found.name]
    if isinstance(outcome, EegReviewError):
        raise outcome
    return outcome


def score_input(
    model: Model, detector: Detector, eeg: AnalysisInput, chunk_s: int = CHUNK_S, *, overlays: bool = True
) -> Scores:
    """Scores from a model that is already loaded, in this thread: for evaluating many short files.

    Without ``overlays``, the stages that a detector lists under that name are not run: they are only drawn.
    """
    check_input(eeg, detector)
    tracks: dict[str, np.ndarray] = {}
    skipped = set() if overlays else {stage.key for stage in getattr(detector, "overlays", ())}
    for stage in detector.stages:
        if stage.key not in skipped:
            tracks.update(run_stage(stage, eeg, chunk_s))
    return make_scores(model, detector, eeg, tracks, complete=True)
