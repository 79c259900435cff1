"""The background analysis of the open recording: its process, progress, and results so far."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from eegreview.detectors.cache import WHOLE_TRENDS, Cache, join_scores
from eegreview.detectors.contract import Scores
from eegreview.errors import EegReviewError
from eegreview.gui.jobs import ProcessJob
from eegreview.jobs import Progress
from eegreview.recording.fingerprint import fingerprint
from eegreview.recording.model import ChannelSetup, Recording, second_count
from eegreview.review.choices import Choices
from eegreview.signals.stream.stage import store_rows

_TRENDS_EVERY_MS = 1500


class _Job(ProcessJob):
    """Hands over what the cache holds, then starts a process for the rest."""

    def __init__(
        self,
        recording: Recording,
        setup: ChannelSetup,
        choices: Choices,
        names: list[str],
        trends: bool,
        compute: bool,
        focus_s: float,
        warm: Callable[[Scores], object],
    ) -> None:
        super().__init__("eegreview.detectors.job:analyse_file")
        self._recording, self._setup, self._choices = recording, setup, choices
        self._names, self._trends, self._compute, self._focus_s = names, trends, compute, focus_s
        self._warm = warm
        self._trends_begun = False

    def digest(self, values: dict[str, Any], arrays: dict[str, Any]) -> object:
        if values["kind"] == "scores":
            scores = join_scores(values["facts"], arrays)
            self._warm(scores)
            return values, scores
        if values["kind"] == "trends" and not self._trends_begun:
            # Filling days of rows with NaN takes too long for the window's thread.
            self._trends_begun = True
            tracks: dict[str, np.ndarray] = {}
            store_rows(tracks, second_count(self._recording.duration_s), values["start_s"], arrays)
            return {"kind": "first trends"}, tracks
        return values, arrays

    def _drive(self, progress: Progress) -> Any:
        cache = Cache(self._recording, self._setup)
        missing = [name for name in self._names if not self._from_cache(cache, name)]
        trends = cache.load(*WHOLE_TRENDS) if self._trends else {}
        if trends:
            self._post("received", ({"kind": "all trends"}, trends))
        if cache.damaged:
            self._post("received", ({"kind": "damaged"}, None))
        if not self._compute or not (missing or trends is None):
            return None
        self._post("progress", 0.0)
        self._job[1].update(
            path=str(self._recording.path.absolute()),
            opened=(fingerprint(self._recording), self._recording.duration_s),
            folders={name: self._choices.folders.get(name) for name in missing},
            setup=self._setup.as_json(),
            trends=trends is None,
            focus_s=self._focus_s,
        )
        return super()._drive(progress)

    def _from_cache(self, cache: Cache, name: str) -> bool:
        try:
            scores = cache.load_scores(self._choices.model(name))
        except EegReviewError as error:
            self._post("received", ({"kind": "refusal", "name": name, "text": str(error)}, None))
            return True
        if scores:
            self._warm(scores)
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
        self._trend_timer = QTimer(self, singleShot=True, interval=_TRENDS_EVERY_MS)
        self._trend_timer.timeout.connect(self.trends_changed)

    @property
    def running(self) -> bool:
        return self._job is not None

    def unfinished(self, choices: Choices) -> list[str]:
        done = {name for name, scores in self.results.items() if scores.complete}
        return [name for name in choices.running if name not in done and name not in self.refusals]

    def start(
        self, setup: ChannelSetup, choices: Choices, compute: bool, warm: Callable[[Scores], object]
    ) -> None:
        """Fetch what is missing. ``warm`` is called in the job's thread with each new result."""
        self.stop()
        names, trends = self.unfinished(choices), not self._has_trends
        if not self._recording.channels or not (names or trends):
            return
        self._job = job = _Job(self._recording, setup, choices, names, trends, compute, self._focus_s, warm)
        job.received.connect(self._receive)
        job.progress.connect(self._advance)
        job.succeeded.connect(lambda _: self._finish(compute))
        job.failed.connect(self._fail)
        job.start()
        self.state_changed.emit()

    def stop(self) -> None:
        """What has been analysed stays, here and in the cache."""
        if self._job:
            self._job.cancel()
            self._job = self.share = None
            self.state_changed.emit()

    def forget(self, name: str | None = None) -> None:
        """Drop one detector's results, or everything."""
        self.stop()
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

    def _advance(self, share: float) -> None:
        if self._job and share and not self.share:
            self._job.tell(focus_s=self._focus_s)
        self.share = share
        self.state_changed.emit()

    def _receive(self, message: tuple[dict[str, Any], Any]) -> None:
        values, content = message
        match values["kind"]:
            case "scores":
                self.results[content.detector] = content
                self.scores_changed.emit()
            case "refusal":
                self.refusals[values["name"]] = values["text"]
                self.results.pop(values["name"], None)
                self.scores_changed.emit()
                self.refused.emit(values["name"], values["text"])
            case "all trends":
                self.trends, self._has_trends = content, True
                self.trends_changed.emit()
            case "first trends":
                self.trends = content
                self._trend_timer.start()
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
        self.stop()

    def _fail(self, text: str) -> None:
        self.stop()
        self.failed.emit(text)
