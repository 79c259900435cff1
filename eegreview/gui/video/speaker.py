"""Starting and stopping a video's sound. Without it, the video plays all the same."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from eegreview.gui.jobs import LatestJob
from eegreview.video.model import Video
from eegreview.video.pace import Pace
from eegreview.video.sound import play_sound


class Speaker(QObject):
    lost = Signal()

    def __init__(self, pace: Pace, parent: QObject) -> None:
        super().__init__(parent)
        self.problem = ""
        """Why there is no sound. It is not tried again until this is cleared."""
        self._pace = pace
        self._sounding: tuple[Video, float] | None = None
        self._job = LatestJob(self)
        self._job.failed.connect(self._lose)

    def follow(self, video: Video | None, speed: float) -> None:
        """Play this video's sound at the pace's time. None is silence."""
        wanted = (video, speed) if video and video.film.has_sound and not self.problem else None
        if wanted != self._sounding:
            self.stop()
            self._sounding = wanted
            if wanted and video:
                now_s = partial(self._pace.now_s, video.start_s)
                self._job.start(partial(play_sound, video.path, video.film.first_s, speed, now_s))

    def stop(self, wait_s: float = 0.0) -> None:
        self._sounding = None
        self._job.stop(wait_s)

    def _lose(self, why: str) -> None:
        self.problem = why
        self.lost.emit()
