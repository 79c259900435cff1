"""The window's analysis, as it runs in the worker process."""

from pathlib import Path

from eegreview.detectors.cache import split_scores
from eegreview.detectors.engine import Outcome, Watcher, analyse
from eegreview.detectors.registry import find_model
from eegreview.detectors.worker import Link
from eegreview.errors import EegReviewError, FileError, RecordingError
from eegreview.recording.model import ChannelSetup, Progress
from eegreview.recording.opening import open_recording
from eegreview.signals.source import Source
from eegreview.signals.trends import TrendStage


def analyse_file(
    path: str,
    duration_s: float,
    folders: dict[str, str | None],
    bad: list[int],
    assigned: list[tuple[int, str]],
    trends: bool,
    focus_s: float,
    progress: Progress,
    link: Link,
) -> None:
    """``folders`` names each detector's model; None is the shipped one."""

    def tell(name: str, outcome: Outcome) -> None:
        if isinstance(outcome, EegReviewError):
            about_recording = isinstance(outcome, FileError) and outcome.path == Path(path)
            link.send(
                {
                    "kind": "refusal",
                    "name": name,
                    "text": getattr(outcome, "cause", "") if about_recording else str(outcome),
                }
            )
        else:
            facts, arrays = split_scores(outcome)
            link.send({"kind": "scores", "facts": facts}, arrays)

    models = []
    for name, folder in folders.items():
        try:
            models.append(find_model(name, Path(folder) if folder else None))
        except EegReviewError as error:
            tell(name, error)
    with open_recording(path) as recording:
        if recording.duration_s < duration_s - 1e-6:
            raise RecordingError(path, "the file has become shorter since it was opened; open it again")
        # A file that is still being recorded is analysed as far as the window has it.
        recording.segments = tuple(
            (start_s, min(stop_s, duration_s))
            for start_s, stop_s in recording.segments
            if start_s < duration_s
        )
        source = Source(recording, ChannelSetup(frozenset(bad), dict(assigned)))
        watcher = Watcher(
            focus_s=lambda: link.told.get("focus_s", focus_s),
            outcome=tell,
            rows=lambda start_s, rows: link.send({"kind": "trends", "start_s": start_s}, rows),
        )
        stages = [TrendStage()] if trends and any(source.derivations) else []
        analyse(source, models, extra_stages=stages, progress=progress, watcher=watcher)
