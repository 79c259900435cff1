"""Keeping video and EEG at one moment. At rest the picture follows the timeline, and in play it leads."""

import math

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication

from eegreview.gui.drawing.display_options import stepped
from eegreview.gui.host import Host
from eegreview.gui.video.feed import FrameFeed
from eegreview.gui.video.library import MUTED, Library
from eegreview.gui.video.moment import meant_s
from eegreview.gui.video.screen import Screen
from eegreview.gui.video.speaker import Speaker
from eegreview.gui.viewer.viewer import Viewer
from eegreview.video.frames import Picture
from eegreview.video.model import Video, next_start_s, videos_at
from eegreview.video.pace import SPEEDS, Pace

_TICK_MS = 33
_REST_MS = 90
"""After a page turn the frame waits this long, so that a held key decodes nothing."""
_SLOW_FRAME_S = 0.5
_SHORT_HOLE_S = 10.0
_USUAL_FRAME_S = 0.04
_MOST_STEPS = 5


class Playback(QObject):
    """The cursor moves only as a frame arrives, so the two agree however slow the decoding is."""

    changed = Signal()
    moved = Signal()

    def __init__(self, screen: Screen, host: Host, viewer: Viewer, library: Library) -> None:
        super().__init__(screen)
        self.at_s = viewer.timeline.start_s
        """The moment that the screen stands for."""
        self.video: Video | None = None
        self.speed = 1.0
        self._screen, self._host, self._viewer, self._library = screen, host, viewer, library
        self._timeline = timeline = viewer.timeline
        self._pace = Pace()
        self._asked: tuple[float, Video | None, float] | None = None
        """The moment and video of the frame on its way, and when it was asked for."""
        self._leading = self._snapping = self._moving = False
        self._steps = 0
        self._event_id, self._event_picked = viewer.overlays.current_id, True
        self._feed, self.speaker = FrameFeed(self), Speaker(self._pace, self)
        self._ticks = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._rest = QTimer(self, singleShot=True)
        self._ticks.timeout.connect(self.tick)
        self._rest.timeout.connect(self._fetch)
        self._feed.arrived.connect(self._arrive)
        self.speaker.lost.connect(self.changed)
        self._followed = (
            (timeline.page_changed, self._follow_page),
            (timeline.cursor_changed, self._follow_cursor),
            (timeline.selection_changed, self._follow_selection),
            (timeline.playing_changed, self._follow_paging),
            (viewer.overlays.current_changed, self._follow_event),
            (library.changed, self.refresh),
            (screen.widened, self._sharpen),
            (host.preferences.changed, self._follow_preferences),
        )
        for signal, follower in self._followed:
            signal.connect(follower)
        if isinstance(application := QGuiApplication.instance(), QGuiApplication):
            application.applicationStateChanged.connect(self._follow_application)
        self._hidden = host.preferences.patient_hidden

    @property
    def playing(self) -> bool:
        return self._ticks.isActive()

    @property
    def busy(self) -> bool:
        """Whether a frame is still to come."""
        return bool(self._asked) or self._rest.isActive()

    @property
    def cameras(self) -> list[Video]:
        return videos_at(self._library.videos, self.at_s)

    def shut_down(self) -> None:
        for signal, follower in self._followed:
            signal.disconnect(follower)
        self.sleep(2.0)

    def sleep(self, wait_s: float = 0.0) -> None:
        """Stop all work, and let go of the file."""
        self.pause()
        self._forget()
        self._screen.present(None)
        self._feed.stop(wait_s)
        self.speaker.stop(wait_s)

    def switch(self) -> None:
        if self.playing:
            self.pause()
        elif self.video is None:
            self._host.say("There is no video at this time.")
        else:
            self._timeline.set_playing(False)
            self._forget()
            self.speaker.problem = ""
            self._pace.hold(self.at_s)
            self._ticks.start()
            self._lead(self.at_s)
            self.changed.emit()

    def pause(self) -> None:
        if self.playing:
            self._ticks.stop()
            self._forget()
            self._follow_sound()
            self.changed.emit()
            self._sharpen()

    def step(self, frames: int) -> None:
        self.pause()
        self._timeline.set_playing(False)
        if self.busy:
            self._steps = max(-_MOST_STEPS, min(self._steps + frames, _MOST_STEPS))
            return
        to_s = self.at_s + frames * _USUAL_FRAME_S
        if (picture := self._screen.picture) and self.video:
            to_s = self.video.start_s + (picture.stop_s if frames > 0 else picture.start_s - 1e-3)
        if 0 <= to_s <= self._timeline.duration_s:
            self._lead(to_s, snap=True)

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        if self._pace.running:
            self._pace.run(self._pace.now_s(), speed)
        self._follow_sound()
        self.changed.emit()

    def step_speed(self, steps: int) -> None:
        self.set_speed(stepped(SPEEDS, self.speed, steps))

    def switch_sound(self) -> None:
        self._host.preferences.set(MUTED, not self._host.preferences.get(MUTED, False))

    def switch_camera(self) -> None:
        if self.video in (cameras := self.cameras):
            self.video = cameras[(cameras.index(self.video) + 1) % len(cameras)]
            self._screen.present(None)
            self.refresh()

    def go_to(self, time_s: float) -> None:
        self.pause()
        self._timeline.reveal(time_s := max(0.0, time_s), time_s)
        self._timeline.place_cursor(time_s)

    def go_to_next(self) -> None:
        start_s = next_start_s(self._library.videos, self.at_s)
        if start_s is None or start_s > self._timeline.duration_s:
            self._host.say("No video starts later than this.")
        else:
            self.go_to(start_s)

    def refresh(self, wait_ms: int = 0) -> None:
        """Show the moment that the reader means. A picture of another moment goes at once."""
        if not self._screen.isVisible():
            return
        self._forget()
        self.at_s = meant_s(self._viewer, self.at_s, self._event_picked)
        video, picture = self._video_at(self.at_s), self._screen.picture
        same = video and self.video and (video.path, video.start_s) == (self.video.path, self.video.start_s)
        if not (video and same and picture and picture.start_s <= self.at_s - video.start_s < picture.stop_s):
            picture = None
        self._present(video, picture, "")
        self._pace.hold(self.at_s)
        if video and not self.playing:
            self._rest.start(wait_ms)

    def tick(self) -> None:
        """Pages that pass count as seen, so none is skipped, and none turns where nobody can read it."""
        if self._viewer.unreadable:
            self.pause()
        elif self._asked:
            if self._pace.wall_s() - self._asked[2] > _SLOW_FRAME_S:
                self._pace.hold(self._asked[0])
        else:
            self._play_on()
        self._follow_sound()

    def _play_on(self) -> None:
        timeline, now_s = self._timeline, self._pace.now_s()
        later_s = next_start_s(self._library.videos, self.at_s)
        end_s = min(self.video.stop_s if self.video else self.at_s, timeline.duration_s)
        goes_on = later_s is not None and later_s < min(end_s + _SHORT_HOLE_S, timeline.duration_s)
        if now_s >= end_s and not goes_on and (end_s == timeline.duration_s or not self._video_at(end_s)):
            self.pause()
            self._host.say(
                "The recording ends here." if end_s == timeline.duration_s else "The video ends here."
            )
            self._lead(max(self.at_s, end_s - 2e-3), snap=True)
            return
        furthest_s = timeline.page[1] + self._turn_s * self._viewer.ready - 1e-3
        if now_s > furthest_s:
            self._pace.hold(now_s := furthest_s)
        elif not self._pace.running and self._viewer.ready:
            self._pace.run(now_s, self.speed)
        self._lead(min(now_s, timeline.duration_s))

    @property
    def _turn_s(self) -> float:
        return math.floor(self._timeline.page_s) or self._timeline.page_s

    def _video_at(self, time_s: float) -> Video | None:
        videos = [] if self._hidden else videos_at(self._library.videos, time_s)
        return next(
            (one for one in videos if self.video and one.key == self.video.key), next(iter(videos), None)
        )

    def _forget(self) -> None:
        self._asked, self._steps = None, 0
        self._rest.stop()
        self._feed.drop()

    def _fetch(self) -> None:
        self._ask(self.at_s, leading=False, snap=False)

    def _lead(self, time_s: float, snap: bool = False) -> None:
        self._ask(time_s, leading=True, snap=snap)

    def _ask(self, time_s: float, leading: bool, snap: bool) -> None:
        video = self._video_at(time_s)
        self._rest.stop()
        self._event_picked &= not leading
        self._asked, self._leading, self._snapping = (time_s, video, self._pace.wall_s()), leading, snap
        if video:
            self._feed.request(video, time_s - video.start_s, self._screen.widest_px)
        else:
            self._arrive(None, "")

    def _arrive(self, picture: Picture | None, problem: str) -> None:
        if self._asked is None:
            return
        (self.at_s, video, _), self._asked = self._asked, None
        if picture and video and self._snapping:
            self.at_s = max(0.0, video.start_s + picture.start_s)
        if self._leading:
            self._move_timeline()
        if problem:
            self._ticks.stop()
            self._follow_sound()
            self.changed.emit()
        words = (
            f"This video cannot be played: {problem}."
            if problem
            else "The video has no picture at this time."
        )
        self._present(video, picture, "" if picture else words)
        if steps := self._steps:
            self._steps -= (one := 1 if steps > 0 else -1)
            self.step(one)

    def _move_timeline(self) -> None:
        timeline, self._moving = self._timeline, True
        try:
            if self.at_s >= timeline.page[1]:
                timeline.shift(self._turn_s)
            elif self.at_s < timeline.start_s:
                timeline.shift(-self._turn_s)
            timeline.place_cursor(self.at_s)
        finally:
            self._moving = False

    def _present(self, video: Video | None, picture: Picture | None, words: str) -> None:
        before, self.video = self.video, video
        self._screen.present(picture, words if video else self._why_none())
        if video != before:
            self.changed.emit()
        self.moved.emit()

    def _why_none(self) -> str:
        if self._hidden:
            return "The patient is hidden, and so are picture and sound."
        later_s = next_start_s(self._library.videos, self.at_s)
        later = "" if later_s is None else f"\nThe next starts at {self._timeline.text(later_s)}."
        return f"No video at this time.{later}"

    def _sharpen(self) -> None:
        if self.video and self._screen.isVisible() and not (self.playing or self._asked):
            self._rest.start(_REST_MS)

    def _follow_sound(self) -> None:
        audible = self.playing and self._pace.running and not self._host.preferences.get(MUTED, False)
        self.speaker.follow(self.video if audible else None, self.speed)

    def _follow_page(self) -> None:
        if not self._moving and not (self.playing and self._timeline.cursor_on_page_s is not None):
            self.pause()
            self.refresh(_REST_MS)

    def _follow_cursor(self) -> None:
        if not self._moving:
            if self._timeline.cursor_on_page_s is None:
                self.pause()
            else:
                self._event_picked = False
            self.refresh()

    def _follow_selection(self) -> None:
        if self._timeline.selection:
            self.pause()
        if not self.playing:
            self.refresh(_REST_MS)

    def _follow_event(self) -> None:
        if self._event_id != (current_id := self._viewer.overlays.current_id):
            self._event_id, self._event_picked = current_id, True
            if not self.playing:
                self.refresh(_REST_MS)

    def _follow_paging(self) -> None:
        """Whoever presses Space during a video means it to stop, and not the pages to start turning."""
        if self._timeline.playing and self.playing:
            self.pause()
            self._timeline.set_playing(False)

    def _follow_preferences(self) -> None:
        if self._hidden != self._host.preferences.patient_hidden:
            self._hidden = not self._hidden
            self.pause()
            self.refresh()
            self.changed.emit()
        self._follow_sound()

    def _follow_application(self, state: Qt.ApplicationState) -> None:
        if state is not Qt.ApplicationState.ApplicationActive:
            self.pause()
