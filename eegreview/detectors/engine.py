"""Runs detectors over a recording: each chunk is read once for all their stages, on several threads."""

import math
import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from eegreview.detectors.cache import Cache
from eegreview.detectors.contract import Detector, Scores
from eegreview.detectors.registry import Model
from eegreview.detectors.reuse import Memory, Reuse, digest_of_arrays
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
    memory: Memory | None = None,
    afresh: bool = False,
) -> dict[str, Outcome]:
    """Each model's scores, or the error that stopped it while the others went on.

    ``memory`` is for runs that follow a growing recording: the watcher is then told only the chunks of extra
    stages that have changed. ``afresh`` takes the references from the whole of a recording that has grown.
    """
    store = Cache(eeg.recording, eeg.setup) if cache else None
    run = _Run(eeg, store, watcher or Watcher(), progress, memory, afresh)
    for model in models:
        run.add(model)
    for stage in extra_stages:
        run.stages.setdefault(stage.key, _StageRun(stage)).extra = True
    if run.stages:
        # The libraries' own threads would only fight the chunks' for the cores.
        with threadpool_limits(1):
            run.work(threads or default_threads(), chunk_s)
        if store:
            store.trim(force=eeg.seconds > 3600 and not run.on_trust)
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
    reference_digest: str = ""
    tracks: dict[str, np.ndarray] = field(default_factory=dict)


class _Run:
    """Threads return values; only the calling thread touches this object's state."""

    def __init__(
        self,
        eeg: AnalysisInput,
        cache: Cache | None,
        watcher: Watcher,
        progress: Progress,
        memory: Memory | None,
        afresh: bool,
    ) -> None:
        self.eeg = eeg
        self._memory, self._afresh = memory, afresh
        self._reuse: Reuse | None = None
        self.cache = cache
        self.watcher = watcher
        self.progress = progress
        self.stages: dict[str, _StageRun] = {}
        self.outcomes: dict[str, Outcome] = {}
        self._detectors: list[tuple[Model, Detector, list[str]]] = []
        self._stopped = threading.Event()

    @property
    def on_trust(self) -> bool:
        return bool(self._reuse and self._reuse.checksums.on_trust)

    def add(self, model: Model) -> None:
        if refusal := self.eeg.scale.refusal:
            self._tell(model, AnalysisError(self.eeg.recording.path, refusal))
            return
        if self.cache and not self._afresh and (scores := self.cache.load_scores(model)):
            self._tell(model, scores)
            return
        try:
            loaded = self._memory.detectors if self._memory else {}
            detector = loaded[model.name] = loaded.get(model.name) or model.load()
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
        if self.cache:
            self._reuse = Reuse(self.eeg, self.cache, self._memory, afresh=self._afresh)
            self.eeg = self._reuse.eeg
        with ThreadPoolExecutor(threads, "analysis") as pool:
            try:
                self._prepare(pool)
                self._score(pool, threads, self.eeg.spans(chunk_s))
            finally:
                self._stopped.set()
                pool.shutdown(cancel_futures=True)
                if self._reuse:
                    self._reuse.checksums.save()
        self._publish(complete=True)

    def _prepare(self, pool: ThreadPoolExecutor) -> None:
        self.eeg.mains_hz  # noqa: B018 - found once, before the threads ask for it
        futures = {
            key: pool.submit(self._guarded, partial(self._reference, run.stage))
            for key, run in self.stages.items()
        }
        while wait(futures.values(), 0.1).not_done:
            self.progress(0.0)
        for key, future in futures.items():
            self._take(key, future.result(), None)

    def _reference(self, stage: Stage) -> Arrays:
        if self._reuse:
            return self._reuse.reference(stage, self._check)
        return stage.prepare(self.eeg.without_bad_spans(), self._check)

    def _score(self, pool: ThreadPoolExecutor, threads: int, spans: list[tuple[int, int]]) -> None:
        total_s, done_s = sum(stop - start for start, stop in spans), 0
        running: dict[Future[dict[str, tuple[str, Arrays | Exception]]], tuple[int, int]] = {}
        focus_s, publish_at = math.nan, time.monotonic() + _SHORTEST_PAUSE_S * self.on_trust
        while self.stages and (spans or running):
            if focus_s != (focus_s := self.watcher.focus_s()):
                spans.sort(key=partial(_distance_s, focus_s), reverse=True)
            while spans and len(running) <= threads:
                span = spans.pop()
                running[pool.submit(self._score_chunk, span, list(self.stages.values()))] = span
            finished = wait(running, 0.1, FIRST_COMPLETED).done
            for future in finished:
                start_s, stop_s = running.pop(future)
                done_s += stop_s - start_s
                for key, (proof, rows) in future.result().items():
                    self._take(key, rows, start_s)
                    if self._memory and (run := self.stages.get(key)) and not isinstance(rows, Exception):
                        self._memory.rows[key, start_s] = proof, {} if run.extra else rows
            self.progress(_PREPARING_SHARE + (1 - _PREPARING_SHARE) * done_s / total_s)
            began = time.monotonic()
            if finished and done_s < total_s and self.watcher.outcome and began >= publish_at:
                self._publish(complete=False)
                # Whole-recording updates grow with the length: keep them to a twentieth of the time.
                publish_at = began + max(_SHORTEST_PAUSE_S, 20 * (time.monotonic() - began))

    def _score_chunk(
        self, span: tuple[int, int], runs: list[_StageRun]
    ) -> dict[str, tuple[str, Arrays | Exception]]:
        """Each stage's rows with their proof."""
        chunk = Chunk(self.eeg, *span, max((run.stage.margin_s for run in runs), default=0))
        found: dict[str, tuple[str, Arrays | Exception]] = {}
        for run in runs:
            stage, proof = run.stage, ""
            compute = partial(stage.score, chunk, run.reference)
            if self._reuse:
                proof = self._reuse.proof(stage, run.reference_digest, span)
                compute = partial(self._reuse.rows, stage, span[0], proof, compute)
            held = self._memory.rows.get((stage.key, span[0])) if self._memory and proof else None
            found[stage.key] = held if held and held[0] == proof else (proof, self._guarded(compute))
        return found

    def _guarded(self, compute: Callable[[], Arrays]) -> Arrays | Exception:
        self._check(0.0)
        try:
            return compute()
        except (RecordingError, CancelledError):
            raise
        except Exception as error:
            return error

    def _check(self, share: float) -> None:
        if self._stopped.is_set():
            raise CancelledError

    def _take(self, key: str, result: Arrays | Exception, start_s: int | None) -> None:
        if (run := self.stages.get(key)) is None:
            return
        if isinstance(result, Exception):
            self._drop(key, result)
        elif start_s is None:
            run.reference, run.reference_digest = result, digest_of_arrays(result)
        elif run.extra:
            if result:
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
            if self._reuse:
                said = self._reuse.notices([self.stages[key].reference for key in keys])
                scores = replace(scores, notices=(*scores.notices, *said))
            if complete and self.cache and not self.on_trust:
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
