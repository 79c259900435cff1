"""Analysing one recording of an archive. It writes no result, so it may run anywhere, and run twice."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from eegreview import __version__
from eegreview.batch.receipts import EVENTS, SCORES, Receipt, checksum
from eegreview.detectors.engine import analyse
from eegreview.detectors.gating import GatedScores, gated
from eegreview.detectors.registry import find_model
from eegreview.detectors.thresholds import Thresholds
from eegreview.errors import AnalysisError, EegReviewError, FileError, ModelError, ReviewError
from eegreview.exchange.writers.szcore import write_szcore
from eegreview.jobs import Progress, no_progress
from eegreview.log import log_error
from eegreview.recording.fingerprint import fingerprint
from eegreview.recording.model import ChannelSetup, Recording
from eegreview.recording.opening import open_recording
from eegreview.recording.scale import scale_notices
from eegreview.review.candidates import find_candidates
from eegreview.review.review import Review
from eegreview.review.session import analysed_share
from eegreview.signals.coverage import channel_coverage
from eegreview.signals.stream.input import AnalysisInput


@dataclass(frozen=True)
class Settings:
    detector: str
    model_folder: str | None
    """None means the shipped model, wherever the machine that does the work has it."""
    digest: str
    threshold: float
    scores: bool
    version: str = __version__


def choose_settings(
    detector: str | None = None,
    folder: Path | None = None,
    threshold: float | str | None = None,
    scores: bool = False,
) -> Settings:
    """A model that cannot be used is an error now, and not once for each recording."""
    model = find_model(detector, folder)
    model.card.verify(model.folder)
    level = float(model.threshold(threshold))
    return Settings(model.name, str(folder.resolve()) if folder else None, model.card.digest, level, scores)


@dataclass(frozen=True)
class Task:
    recording: str
    name: str
    settings: Settings
    done_key: str = ""
    """The key of results that are already there, and whole."""


@dataclass(frozen=True)
class Result:
    receipt: Receipt | None
    """None where the results that are there still hold."""
    files: Mapping[str, bytes] = field(default_factory=dict)


def cause_for(recording: Path, error: EegReviewError) -> str:
    """The error as it stands beside the recording's name: it names a file only if that is another one."""
    return error.cause if isinstance(error, FileError) and error.path == recording else str(error)


def failure(task: Task, problem: str) -> Result:
    return Result(Receipt(task.name, task.recording, " ".join(problem.split())))


def run_task(task: Task, threads: int | None = None, progress: Progress = no_progress) -> Result:
    """Whatever goes wrong becomes this recording's problem, so that the others go on."""
    try:
        with open_recording(task.recording) as recording:
            return _detect(task, recording, threads, progress)
    except EegReviewError as error:
        return failure(task, cause_for(Path(task.recording), error))
    except Exception as error:
        log_error("a recording of an archive failed", error)
        return failure(task, f"the analysis failed: {type(error).__name__}: {error}")


def _detect(task: Task, recording: Recording, threads: int | None, progress: Progress) -> Result:
    settings = task.settings
    model = find_model(settings.detector, Path(settings.model_folder) if settings.model_folder else None)
    if (model.card.digest, __version__) != (settings.digest, settings.version):
        raise ModelError(
            model.folder, "the model or eegreview itself differs from the one that began the run"
        )
    setup, remarks = _channel_setup(recording)
    # A fingerprint reads only parts of a long file, so its size and time count as well.
    stamps = [
        (status.st_size, int(status.st_mtime))
        for status in map(Path.stat, filter(Path.exists, recording.files))
    ]
    choices = [setup.as_json(), settings.digest, settings.threshold]
    key = checksum(ascii([__version__, fingerprint(recording), stamps, choices]).encode())
    if key == task.done_key:
        return Result(None)

    scores = analyse(AnalysisInput(recording, setup), [model], threads=threads, progress=progress)[model.name]
    if isinstance(scores, EegReviewError):
        raise scores
    if np.isnan(scores.probability).all():  # a file of events would say "no seizure"
        raise AnalysisError(
            recording.path, "no second could be analysed: its EEG is flat, missing or too short"
        )
    thresholds = Thresholds(probability=settings.threshold)
    candidates, shown = find_candidates(scores, thresholds), gated(scores, thresholds)
    with TemporaryDirectory(prefix="eegreview-") as scratch:
        write_szcore(Path(scratch, EVENTS), recording, candidates)
        files = {EVENTS: Path(scratch, EVENTS).read_bytes()}
    if settings.scores:
        files[SCORES] = scores_table(shown).encode()
    coverage = channel_coverage(recording, setup)
    remarks += [*scale_notices(recording, setup), coverage.notice]
    receipt = Receipt(
        task.name,
        task.recording,
        key=key,
        files={ending: checksum(content) for ending, content in files.items()},
        detector=model.name,
        threshold=settings.threshold,
        duration_s=recording.duration_s,
        analysed_share=round(analysed_share(scores, recording), 4),
        highest_probability=round(float(np.nanmax(shown.probability)), 4),
        candidates=tuple((e.onset_s, e.duration_s, round(e.probability or 0, 4)) for e in candidates),
        notices=tuple(filter(None, dict.fromkeys((*recording.notices, *remarks, *scores.notices)))),
        channels=coverage.words,
    )
    return Result(receipt, files)


def _channel_setup(recording: Recording) -> tuple[ChannelSetup, list[str]]:
    """The channels as the recording's review has them, so that the window and this command agree."""
    try:
        setup = Review.open(recording, create=False).setup
    except ReviewError as error:
        return recording.stated_setup, [f"Its review was not used: {error.cause}."]
    stated = recording.stated_setup
    own = (setup.bad, setup.assigned, setup.bad_spans) != (stated.bad, stated.assigned, stated.bad_spans)
    return setup, ["Bad and assigned channels were taken from its review."] * own


def scores_table(shown: GatedScores) -> str:
    """One row a second, empty where unknown. ``artifact`` is 0, or a key of ``ARTIFACT_REASONS``."""

    def cells(values: np.ndarray | None, places: int) -> list[str]:
        if values is None:
            return [""] * len(shown.probability)
        return ["" if math.isnan(value) else f"{value:.{places}f}" for value in values.tolist()]

    artifact = shown.artifact
    if artifact is not None:
        artifact = np.where(np.isnan(shown.probability) & (artifact == 0), np.nan, artifact)
    columns = zip(cells(shown.probability, 5), cells(shown.anomaly, 3), cells(artifact, 0), strict=True)
    rows = (f"{second},{','.join(row)}\n" for second, row in enumerate(columns))
    return "time_s,probability,anomaly,artifact\n" + "".join(rows)
