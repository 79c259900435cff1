"""The background analysis of the open recording: its process, progress, and results so far."""

import copy
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from eegreview.detectors.cache import WHOLE_TRENDS, Cache, join_scores
from eegreview.detectors.contract import Scores
from eegreview.detectors.interim import filled_from, outdated_by
from eegreview.errors import EegReviewError
from eegreview.gui.jobs import ProcessJob
from eegreview.jobs import Progress
from eegreview.recording.fingerprint import fingerprint, origin
from eegreview.recording.model import ChannelSetup, Recording, second_count
from eegreview.review.choices import Choices

CATCH_UP_MS = 10_000
"""A growing recording is analysed at most this often."""
_TRENDS_EVERY_MS = 1500
_UNSHOWN_S = 5.0
"""Catching up shows its progress only if it takes longer."""
_SPARE_ROWS = 3600
_PATIENCE_S = 1.0


@dataclass(frozen=True)
class _Request:
    setup: ChannelSetup
    choices: Choices
    compute: bool
    warm: Callable[[Scores], object]
    afresh: bool = False


class _Job(ProcessJob):
    """Hands over what the cache holds, then starts a process for the rest. With ``stay``, that one waits."""

    def __init__(
        self,
        recording: Recording,
        request: _Request,
        names: list[str],
        trends: bool,
        stay: bool,
        focus_s: float,
        earlier: tuple[Mapping[str, Scores], Mapping[str, np.ndarray]],
    ) -> None:
        """``earlier`` holds the scores and trends that the window shows meanwhile."""
        super().__init__("eegreview.detectors.job:analyse_file", stay=stay, focus_s=focus_s)
        self._recording, self._request = recording, request
        self._names, self._trends, self._stay = names, trends, stay
        self._scores, self._tracks = dict(earlier[0]), earlier[1]
        self._wanted_again = threading.Semaphore(0)

    def run_again(self) -> None:
        self._wanted_again.release()

    def cancel(self, wait_s: float = 5.0) -> None:
        self._cancelled.set()
        self._wanted_again.release()
        super().cancel(wait_s)

    def digest(self, values: dict[str, Any], arrays: dict[str, Any]) -> object:
        if values["kind"] == "scores":
            scores = join_scores(values["facts"], arrays)
            scores = self._scores[scores.detector] = filled_from(scores, self._scores.get(scores.detector))
            self._request.warm(scores)
            return values, scores
        if values["kind"] == "trends" and any(
            len(self._tracks.get(n, ())) < values["seconds"] for n in arrays
        ):
            # Filling days of rows with NaN takes too long for the window's thread.
            count, longer = values["seconds"] + _SPARE_ROWS * self._stay, {}
            for name, rows in arrays.items():
                longer[name] = np.full((count, *rows.shape[1:]), np.nan, rows.dtype)
                if (old := self._tracks.get(name)) is not None:
                    longer[name][: len(old)] = old
            self._tracks = longer
            self._post("received", ({"kind": "longer trends"}, longer))
        if values["kind"] == "waiting":
            self._post("received", (values, None))
            self._wanted_again.acquire()
            if not self._cancelled.is_set():
                self.tell(grown=as_opened(copy.copy(self._recording)))
            return {"kind": "running again"}, None
        return values, arrays

    def _drive(self, progress: Progress) -> Any:
        request, recording = self._request, copy.copy(self._recording)  # which stays as long as it is now
        missing, trends = self._names, None
        if not (self._stay or request.afresh):
            cache = Cache(recording, request.setup)
            missing = [name for name in self._names if not self._from_cache(cache, name)]
            trends = cache.load(*WHOLE_TRENDS) if self._trends else {}
            if trends:
                self._post("received", ({"kind": "all trends"}, trends))
            if cache.damaged:
                self._post("received", ({"kind": "damaged"}, None))
        if not request.compute or not (missing or trends is None):
            return None
        self._post("progress", 0.0)
        self._job[1].update(
            path=str(recording.path.absolute()),
            opened=as_opened(recording),
            folders={name: request.choices.folders.get(name) for name in missing},
            setup=request.setup.as_json(),
            trends=trends is None,
            afresh=request.afresh,
        )
        return super()._drive(progress)

    def _from_cache(self, cache: Cache, name: str) -> bool:
        try:
            scores = cache.load_scores(self._request.choices.model(name))
        except EegReviewError as error:
            self._post("received", ({"kind": "refusal", "name": name, "text": str(error)}, None))
            return True
        if scores:
            self._request.warm(scores)
            self._post("received", ({"kind": "scores"}, scores))
        return scores is not None


class Analysis(QObject):
    scores_changed = Signal()
    trends_changed = Signal()
    state_changed = Signal()
    refused = Signal(str, str)
    """A detector's name, and why it cannot run."""
    failed = Signal(str)
    message = Signal(str)

    def __init__(self, recording: Recording, parent: QObject) -> None:
        super().__init__(parent)
        self.results: dict[str, Scores] = {}
        self.refusals: dict[str, str] = {}
        self.trends: Mapping[str, np.ndarray] = {}
        self.share: float | None = None
        """How far the worker is; None while there is none."""
        self._recording = recording
        self._has_trends = False
        self._focus_s = 0.0
        self._job: _Job | None = None
        self._request: _Request | None = None
        self._growing = self._behind = self._waiting = False
        self._shown_from_s = 0.0
        self._pace = QTimer(self, singleShot=True, interval=CATCH_UP_MS)
        self._pace.timeout.connect(self._run_if_behind)
        self._trend_timer = QTimer(self, singleShot=True, interval=_TRENDS_EVERY_MS)
        self._trend_timer.timeout.connect(self.trends_changed)

    @property
    def running(self) -> bool:
        return self._job is not None and not self._waiting

    @property
    def following(self) -> bool:
        """Whether what is recorded next will be analysed without being asked for."""
        return self._growing and bool(self._request and self._request.compute)

    def unfinished(self, choices: Choices) -> list[str]:
        seconds = second_count(self._recording.duration_s)
        done = {
            name for name, one in self.results.items() if one.complete and len(one.probability) >= seconds
        }
        return [name for name in choices.running if name not in done and name not in self.refusals]

    def start(
        self,
        setup: ChannelSetup,
        choices: Choices,
        compute: bool,
        warm: Callable[[Scores], object],
        afresh: bool = False,
    ) -> None:
        """Fetch what is missing. ``warm`` is called in the job's thread with each new result."""
        self._end_job()
        self._request = _Request(setup, choices, compute, warm, afresh)
        self._shown_from_s = 0.0
        self._launch(self._request, everything=afresh or self.following or self._behind)
        self._request = replace(self._request, afresh=False)

    def stop(self) -> None:
        """Until the next ``start``. What has been analysed stays, here and in the cache."""
        self._request = None
        self._pace.stop()
        self._end_job()

    def follow_growth(self) -> None:
        """The recording has grown."""
        self._growing = True
        self.catch_up()
        self.state_changed.emit()

    def end_growth(self) -> None:
        """A last run checks that no earlier sample has changed, and keeps the results whole."""
        self._growing = False
        self.catch_up()

    def catch_up(self) -> None:
        """Go over the recording again, as soon as the run under way has ended."""
        self._behind = True
        self._run_if_behind()

    def outdate(self, before: ChannelSetup, after: ChannelSetup) -> None:
        """Other channels are bad. Scores and trends stay until those that replace them arrive."""
        self.stop()
        self.refusals.clear()
        self.results.update({name: outdated_by(one, before, after) for name, one in self.results.items()})
        self._has_trends = False

    def forget(self, name: str | None = None) -> None:
        """Drop one detector's results, or everything."""
        self._end_job()
        for held in (self.results, self.refusals):
            for key in [key for key in held if name in (None, key)]:
                del held[key]
        if name is None:
            self.trends, self._has_trends = {}, False
            self.trends_changed.emit()

    def look_at(self, time_s: float) -> None:
        # Told only when it matters: a worker that is still starting does not read its pipe.
        if abs(time_s - self._focus_s) > 120:
            self._focus_s = time_s
            if self._job and self.share:
                self._job.tell(focus_s=time_s)

    def _launch(self, request: _Request, everything: bool) -> None:
        names = list(request.choices.running) if everything else self.unfinished(request.choices)
        trends, self._behind = everything or not self._has_trends, False
        if not self._recording.channels or not (names or trends):
            return
        earlier = self.results, self.trends
        self._job = job = _Job(
            self._recording, request, names, trends, self.following, self._focus_s, earlier
        )
        job.received.connect(self._receive)
        job.progress.connect(self._advance)
        job.succeeded.connect(lambda _: self._finish(request.compute))
        job.failed.connect(self._fail)
        job.start()
        self.state_changed.emit()

    def _run_if_behind(self) -> None:
        request = self._request
        if not (self._behind and request and request.compute) or self.running or self._pace.isActive():
            return
        self._pace.start()
        self._shown_from_s = time.monotonic() + _UNSHOWN_S
        if self._job and self._growing:
            self._behind = self._waiting = False
            self._job.run_again()
        else:
            self._end_job()
            self._launch(request, everything=True)

    def _end_job(self) -> None:
        if self._job:
            self._job.cancel(_PATIENCE_S)
            self._job = self.share = None
            self._waiting = False
            self.state_changed.emit()

    def _advance(self, share: float) -> None:
        if time.monotonic() < self._shown_from_s:
            return
        if self._job and share and not self.share:
            self._job.tell(focus_s=self._focus_s)
        self.share = share
        self.state_changed.emit()

    def _receive(self, message: tuple[dict[str, Any], Any]) -> None:
        values, content = message
        match values["kind"]:
            case "scores":
                self.results[content.detector] = content
                self.refusals.pop(content.detector, None)
                self.scores_changed.emit()
            case "refusal" if self.refusals.get(values["name"]) != values["text"]:
                self.refusals[values["name"]] = values["text"]
                self.results.pop(values["name"], None)
                self.scores_changed.emit()
                self.refused.emit(values["name"], values["text"])
            case "all trends":
                self.trends, self._has_trends = content, True
                self.trends_changed.emit()
            case "longer trends":
                self.trends = content
            case "waiting":
                self._waiting, self.share = True, None
                self.state_changed.emit()
                self._run_if_behind()
            case "trends":
                for name, rows in content.items():
                    self.trends[name][values["start_s"] : values["start_s"] + len(rows)] = rows
                if not self._trend_timer.isActive():
                    self._trend_timer.start()
            case "damaged":
                self.message.emit(
                    "The cached analysis was damaged and is being rebuilt. No decision is affected."
                )

    def _finish(self, computed: bool) -> None:
        self._has_trends |= computed
        if self._trend_timer.isActive():
            self._trend_timer.stop()
            self.trends_changed.emit()
        self._end_job()
        self._run_if_behind()

    def _fail(self, text: str) -> None:
        self._end_job()
        self.failed.emit(text)


def as_opened(recording: Recording) -> tuple[str, str, float]:
    return origin(recording), fingerprint(recording), recording.duration_s
