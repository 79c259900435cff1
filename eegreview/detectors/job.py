"""The window's analysis, as it runs in the worker process."""

from pathlib import Path
from typing import Any

import numpy as np

from eegreview.detectors.cache import WHOLE_TRENDS, Cache, split_scores
from eegreview.detectors.engine import Outcome, Watcher, analyse
from eegreview.detectors.registry import find_model
from eegreview.errors import EegReviewError, FileError, RecordingError
from eegreview.jobs import Link, Progress
from eegreview.recording.fingerprint import fingerprint
from eegreview.recording.model import ChannelSetup, Recording
from eegreview.recording.opening import open_recording
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays, store_rows
from eegreview.signals.trends import TrendStage


def analyse_file(
    path: str,
    opened: tuple[str, float],
    folders: dict[str, str | None],
    setup: dict[str, Any],
    trends: bool,
    focus_s: float,
    progress: Progress,
    link: Link,
) -> None:
    """``opened`` is the fingerprint and duration that the window has. ``folders`` names each model;
    None is the shipped one.
    """
    trend_tracks: dict[str, np.ndarray] = {}

    def tell(name: str, outcome: Outcome) -> None:
        if isinstance(outcome, EegReviewError):
            text = outcome.cause if isinstance(outcome, FileError) and outcome.path == Path(path) else outcome
            link.send({"kind": "refusal", "name": name, "text": str(text)})
        else:
            facts, arrays = split_scores(outcome)
            link.send({"kind": "scores", "facts": facts}, arrays)

    def tell_trends(start_s: int, rows: Arrays) -> None:
        store_rows(trend_tracks, eeg.seconds, start_s, rows)
        waiting.discard(start_s)
        link.send({"kind": "trends", "start_s": start_s}, rows)

    models = []
    for name, folder in folders.items():
        try:
            models.append(find_model(name, Path(folder) if folder else None))
        except EegReviewError as error:
            tell(name, error)
    with open_recording(path) as recording:
        _cut_to_opened(recording, *opened)
        eeg = AnalysisInput(recording, ChannelSetup.from_json(setup))
        waiting = {start_s for start_s, _ in eeg.spans()}
        watcher = Watcher(lambda: link.told.get("focus_s", focus_s), tell, tell_trends)
        stages = [TrendStage()] if trends and any(eeg.derivations) else []
        analyse(eeg, models, extra_stages=stages, progress=progress, watcher=watcher)
        if not waiting or (trends and not stages):
            Cache(recording, eeg.setup).save(*WHOLE_TRENDS, trend_tracks)


def _cut_to_opened(recording: Recording, opened: str, duration_s: float) -> None:
    """A file that is still being recorded is analysed as far as the window has it."""
    recording.segments = tuple(
        (start_s, min(stop_s, duration_s)) for start_s, stop_s in recording.segments if start_s < duration_s
    )
    if fingerprint(recording) != opened:
        raise RecordingError(recording.path, "the file has changed since it was opened; open it again")
