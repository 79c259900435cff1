"""Runs detectors over a recording: each chunk is read once for all their stages, on several threads."""

import math
import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from eegreview.detectors.cache import Cache
from eegreview.detectors.contract import Detector, Scores
from eegreview.detectors.registry import Model
from eegreview.errors import AnalysisError, CancelledError, EegReviewError, RecordingError
from eegreview.jobs import Progress, no_progress
from eegreview.log import log_error
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import CHUNK_S, AnalysisInput
from eegreview.signals.stream.stage import Arrays, Stage, store_rows

_PREPARING_SHARE = 0.03
_SHORTEST_PAUSE_S = 1.0

Outcome = Scores | EegReviewError


@dataclass(frozen=True)
class Watcher:
    """Follows a run. Every call comes from the thread that called ``analyse``."""

    focus_s: Callable[[], float] = lambda: 0.0
    """Where the clinician is looking: the chunks nearest to it go first."""
    outcome: Callable[[str, Outcome], None] | None = None
    """Told each detector's scores as they fill in, or why it cannot run."""
    rows: Callable[[int, Arrays], None] = lambda start_s, rows: None
    """Told each chunk of the extra stages."""


def default_threads() -> int:
    return max(1, min(4, os.cpu_count() or 1))


def analyse(
    eeg: AnalysisInput,
    models: Sequence[Model],
    *,
    extra_stages: Sequence[Stage] = (),
    cache: bool = True,
    threads: int | None = None,
    progress: Progress = no_progress,
    watcher: Watcher | None = None,
    chunk_s: int = CHUNK_S,
) -> dict[str, Outcome]:
    """Each model's scores, or the error that stopped it while the others went on."""
    store = Cache(eeg.recording, eeg.setup) if cache else None
    run = _Run(eeg, store, watcher or Watcher(), progress)
    for model in models:
        run.add(model)
    for stage in extra_stages:
        run.stages.setdefault(stage.key, _StageRun(stage)).extra = True
    if run.stages:
        # The libraries' own threads would only fight the chunks' for the cores.
        with threadpool_limits(1):
            run.work(threads or default_threads(), chunk_s)
        if store:
            store.trim(force=eeg.seconds > 3600)
    progress(1.0)
    return {model.name: run.outcomes[model.name] for model in models}


def check_input(eeg: AnalysisInput, detector: Detector) -> tuple[str, ...]:
    """The notices for a run. Raises ``AnalysisError`` where there can be none."""
    path = eeg.recording.path
    if not any(eeg.derivations):
        raise AnalysisError(path, "no channel is recognised as scalp EEG; assign electrodes to the labels")
    if not eeg.runs:
        raise AnalysisError(path, "it holds no stretch of a second or more")
    return tuple(detector.check(eeg))


def make_scores(
    model: Model, detector: Detector, eeg: AnalysisInput, tracks: Arrays, complete: bool
) -> Scores:
    kept = dict(detector.combine(tracks))
    probability = np.asarray(kept.pop("probability"), np.float32)
    return Scores(
        detector=model.name,
        probability=probability,
        threshold=model.card.threshold,
        tracks=kept,
        channels=eeg.labels,
        gate=detector.gate(eeg),
        notices=tuple(detector.check(eeg)),
        complete=complete,
        duration_s=eeg.recording.duration_s,
    )


@dataclass
class _StageRun:
    stage: Stage
    extra: bool = False
    reference: Arrays = field(default_factory=dict)
    tracks: dict[str, np.ndarray] = field(default_factory=dict)


class _Run:
    """Threads return values; only the calling thread touches this object's state."""

    def __init__(self, eeg: AnalysisInput, cache: Cache | None, watcher: Watcher, progress: Progress) -> None:
        self.eeg = eeg
        self.cache = cache
        self.watcher = watcher
        self.progress = progress
        self.stages: dict[str, _StageRun] = {}
        self.outcomes: dict[str, Outcome] = {}
        self._detectors: list[tuple[Model, Detector, list[str]]] = []
        self._stopped = threading.Event()

    def add(self, model: Model) -> None:
        if refusal := self.eeg.scale.refusal:
            self._tell(model, AnalysisError(self.eeg.recording.path, refusal))
            return
        if self.cache and (scores := self.cache.load_scores(model)):
            self._tell(model, scores)
            return
        try:
            detector = model.load()
            check_input(self.eeg, detector)
        except RecordingError:
            raise
        except Exception as error:
            self._tell(model, self._explained(error, model.name))
            return
        stages = list(detector.stages)
        self._detectors.append((model, detector, [stage.key for stage in stages]))
        for stage in stages:
            self.stages.setdefault(stage.key, _StageRun(stage))

    def work(self, threads: int, chunk_s: int) -> None:
        with ThreadPoolExecutor(threads, "analysis") as pool:
            try:
                self._prepare(pool)
                self._score(pool, threads, self.eeg.spans(chunk_s))
            finally:
                self._stopped.set()
                pool.shutdown(cancel_futures=True)
        self._publish(complete=True)

    def _prepare(self, pool: ThreadPoolExecutor) -> None:
        self.eeg.mains_hz  # noqa: B018 - found once, before the threads ask for it
        futures = {
            key: pool.submit(
                self._cached, key, "reference", partial(run.stage.prepare, self.eeg, self._check)
            )
            for key, run in self.stages.items()
        }
        while wait(futures.values(), 0.1).not_done:
            self.progress(0.0)
        for key, future in futures.items():
            self._take(key, future.result(), None)

    def _score(self, pool: ThreadPoolExecutor, threads: int, spans: list[tuple[int, int]]) -> None:
        total_s, done_s = sum(stop - start for start, stop in spans), 0
        running: dict[Future[dict[str, Arrays | Exception]], tuple[int, int]] = {}
        focus_s, publish_at = math.nan, 0.0
        while self.stages and (spans or running):
            if focus_s != (focus_s := self.watcher.focus_s()):
                spans.sort(key=partial(_distance_s, focus_s), reverse=True)
            while spans and len(running) <= threads:
                stages = [(run.stage, run.reference) for run in self.stages.values()]
                span = spans.pop()
                running[pool.submit(self._score_chunk, span, stages)] = span
            finished = wait(running, 0.1, FIRST_COMPLETED).done
            for future in finished:
                start_s, stop_s = running.pop(future)
                done_s += stop_s - start_s
                for key, rows in future.result().items():
                    self._take(key, rows, start_s)
            self.progress(_PREPARING_SHARE + (1 - _PREPARING_SHARE) * done_s / total_s)
            began = time.monotonic()
            if finished and done_s < total_s and self.watcher.outcome and began >= publish_at:
                self._publish(complete=False)
                # Whole-recording updates grow with the length: keep them to a twentieth of the time.
                publish_at = began + max(_SHORTEST_PAUSE_S, 20 * (time.monotonic() - began))

    def _score_chunk(
        self, span: tuple[int, int], stages: list[tuple[Stage, Arrays]]
    ) -> dict[str, Arrays | Exception]:
        chunk = Chunk(self.eeg, *span, max((stage.margin_s for stage, _ in stages), default=0))
        part = f"{span[0]}-{span[1]}"
        return {
            s.key: self._cached(s.key, part, partial(s.score, chunk, reference)) for s, reference in stages
        }

    def _cached(self, key: str, part: str, compute: Callable[[], Arrays]) -> Arrays | Exception:
        self._check(0.0)
        if self.cache and (held := self.cache.load(key, part)) is not None:
            return held
        try:
            arrays = compute()
        except (RecordingError, CancelledError):
            raise
        except Exception as error:
            return error
        if self.cache:
            self.cache.save(key, part, arrays)
        return arrays

    def _check(self, share: float) -> None:
        if self._stopped.is_set():
            raise CancelledError

    def _take(self, key: str, result: Arrays | Exception, start_s: int | None) -> None:
        if (run := self.stages.get(key)) is None:
            return
        if isinstance(result, Exception):
            self._drop(key, result)
        elif start_s is None:
            run.reference = result
        elif run.extra:
            self.watcher.rows(start_s, result)
        else:
            store_rows(run.tracks, self.eeg.seconds, start_s, result)

    def _drop(self, key: str, error: Exception) -> None:
        """End the detectors that need a failed stage, and the stages that only they needed."""
        if self.stages.pop(key).extra:
            log_error("an extra stage failed", error)
        for model, _, keys in self._detectors:
            if key in keys:
                self._tell(model, self._explained(error, model.name))
        self._detectors = [entry for entry in self._detectors if key not in entry[2]]
        needed = {name for _, _, keys in self._detectors for name in keys}
        self.stages = {name: run for name, run in self.stages.items() if run.extra or name in needed}

    def _publish(self, *, complete: bool) -> None:
        for model, detector, keys in self._detectors:
            tracks = {name: values for key in keys for name, values in self.stages[key].tracks.items()}
            if not complete:  # the rows go on changing after they are handed over
                tracks = {name: values.copy() for name, values in tracks.items()}
            try:
                scores = make_scores(model, detector, self.eeg, tracks, complete)
            except Exception as error:
                if complete:
                    self._tell(model, self._explained(error, model.name))
                continue
            if complete and self.cache:
                self.cache.save_scores(model, scores)
            self._tell(model, scores)

    def _tell(self, model: Model, outcome: Outcome) -> None:
        self.outcomes[model.name] = outcome
        if self.watcher.outcome:
            self.watcher.outcome(model.name, outcome)

    def _explained(self, error: Exception, name: str) -> EegReviewError:
        if isinstance(error, EegReviewError):
            return error
        log_error(f"{name} failed", error)
        explained = AnalysisError(self.eeg.recording.path, f"{name} failed: {type(error).__name__}: {error}")
        explained.__cause__ = error
        return explained


def _distance_s(focus_s: float, span: tuple[int, int]) -> float:
    """People read forwards, so what lies behind counts as three times as far."""
    return max(span[0] - focus_s, 3 * (focus_s - span[1] + 1), 0)
