"""Running one detector from Python."""

from pathlib import Path

from eegreview.detectors.contract import Detector, Scores
from eegreview.detectors.registry import Model, find_model
from eegreview.errors import AnalysisError
from eegreview.recording.model import Recording
from eegreview.signals.source import CHUNK_S, Source
from eegreview.signals.stage import run_stage


def score_source(model: Model, detector: Detector, source: Source, chunk_s: int = CHUNK_S) -> Scores:
    """Scores in this thread and without the cache, for evaluation."""
    if not source.runs or not any(source.derivations):
        raise AnalysisError(source.recording.path, "it has no EEG channel that names a scalp electrode")
    notices = tuple(detector.check(source))
    tracks = {}
    for stage in detector.stages:
        tracks.update(run_stage(stage, source, chunk_s))
    kept = dict(detector.combine(tracks))
    probability = kept.pop("probability")
    return Scores(
        model.name, probability, model.card.threshold, kept, source.labels, detector.gate(source), notices
    )


def detect(recording: Recording, detector: str | None = None, *, model: Path | None = None) -> Scores:
    found = find_model(detector, model)
    return score_source(found, found.load(), Source(recording))
