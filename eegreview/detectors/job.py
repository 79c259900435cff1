"""The window's analysis, as it runs in the worker process."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from eegreview.detectors.cache import WHOLE_TRENDS, Cache, split_scores
from eegreview.detectors.engine import Outcome, Watcher, analyse
from eegreview.detectors.registry import Model, find_model
from eegreview.detectors.reuse import Memory
from eegreview.errors import EegReviewError, FileError, RecordingError
from eegreview.jobs import Link, Progress
from eegreview.recording.fingerprint import fingerprint, origin
from eegreview.recording.model import ChannelSetup, Recording
from eegreview.recording.opening import open_recording
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays, store_rows
from eegreview.signals.trends import TrendStage
from eegreview.timeline.spans import clipped

Opened = Sequence[Any]
"""What the window has of a recording: its origin, fingerprint and duration."""


def analyse_file(
    path: str,
    opened: Opened,
    folders: dict[str, str | None],
    setup: dict[str, Any],
    trends: bool,
    focus_s: float,
    progress: Progress,
    link: Link,
    stay: bool = False,
    afresh: bool = False,
) -> None:
    """``folders`` names each model; None is the shipped one.

    With ``stay``, it says when it is ``waiting``, and runs again each time it is told what the window now
    has, as ``grown``. It keeps nothing whole: a last run, once the growth has ended, checks every sample.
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
        if not stay:
            store_rows(trend_tracks, eeg.seconds, start_s, rows)
        waiting.discard(start_s)
        link.send({"kind": "trends", "start_s": start_s, "seconds": eeg.seconds}, rows)

    models: list[Model] = []
    for name, folder in folders.items():
        try:
            models.append(find_model(name, Path(folder) if folder else None))
        except EegReviewError as error:
            tell(name, error)
    memory = Memory() if stay else None
    watcher = Watcher(lambda: link.told.get("focus_s", focus_s), tell, tell_trends)
    while True:
        with open_recording(path) as recording:
            cut_to_opened(recording, opened)
            eeg = AnalysisInput(recording, ChannelSetup.from_json(setup))
            waiting = {start_s for start_s, _ in eeg.spans()}
            stages = [TrendStage()] if trends and any(eeg.derivations) else []
            cache = None if stay else Cache(recording, eeg.setup)  # of the files as they were before the run
            analyse(
                eeg,
                models,
                extra_stages=stages,
                progress=progress,
                watcher=watcher,
                memory=memory,
                afresh=afresh,
            )
            if cache and trends and not (waiting and stages):
                cache.save(*WHOLE_TRENDS, trend_tracks)
        if memory is None:
            return
        link.send({"kind": "waiting"})
        opened, afresh, memory.only_appended = link.take("grown"), False, True


def cut_to_opened(recording: Recording, opened: Opened) -> None:
    """A file that is still being recorded is analysed as far as the window has it."""
    same_origin, same_content, duration_s = opened
    if recording.duration_s < duration_s:  # a study that could not store its new files
        recording.refresh()
    grown = recording.duration_s > duration_s and origin(recording) == same_origin
    if recording.duration_s > duration_s:
        recording.segments = clipped(recording.segments, 0, duration_s)
    if not grown and fingerprint(recording) != same_content:
        raise RecordingError(recording.path, "the file has changed since it was opened; open it again")
