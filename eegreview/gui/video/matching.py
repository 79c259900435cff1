"""Setting a video's time: find a frame whose moment in the EEG is known, and name that moment."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QHBoxLayout,
    QLineEdit,
    QSlider,
    QVBoxLayout,
    QWidget,
)

from eegreview.errors import EegReviewError
from eegreview.gui.video.feed import FrameFeed
from eegreview.gui.video.library import Library
from eegreview.gui.video.screen import Screen
from eegreview.gui.widgets.actions import make_button
from eegreview.gui.widgets.forms import button_row
from eegreview.gui.widgets.plain import plain_label
from eegreview.timeline.clock import format_time
from eegreview.timeline.position import Timeline
from eegreview.video.catalogue import matched
from eegreview.video.frames import Picture
from eegreview.video.model import Video
from eegreview.words import counted


class MatchDialog(QDialog):
    def __init__(self, parent: QWidget, library: Library, timeline: Timeline, at_s: float, key: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Match a moment")
        self._library, self._timeline, self._at_s = library, timeline, at_s
        self._videos = videos = list(library.videos)
        self._start_s: float | None = None
        self._in_video_s = 0.0
        self._feed = FrameFeed(self)
        self.picture = Screen(self)
        self.choice = QComboBox()
        self.choice.setAccessibleName("Video")
        self.choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.choice.addItems([one.key + ("" if one.placed else " (no time yet)") for one in videos])
        ranks = [(one.key != key, one.placed, abs(one.start_s - at_s) if one.placed else 0) for one in videos]
        self.choice.setCurrentIndex(ranks.index(min(ranks)))
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setSingleStep(1000)
        self.slider.setPageStep(10_000)
        self.slider.setAccessibleName("Place in the video")
        self.entry = QLineEdit(self._spelled(at_s))
        self.entry.setAccessibleName("Time in the EEG")
        self.entry.selectAll()
        self.others = QCheckBox()
        self.origin, self.place, self.answer = plain_label(wrap=True), plain_label(), plain_label(wrap=True)
        buttons, self.match = button_row(self, "Match")
        buttons.addButton(make_button("Remove this video", self._remove), buttons.ButtonRole.ResetRole)
        self._lay_out(buttons)
        self.choice.currentIndexChanged.connect(self._choose)
        self.slider.valueChanged.connect(self._slide)
        self.entry.textChanged.connect(self._interpret)
        self._feed.arrived.connect(self._arrive)
        self.picture.widened.connect(self._fetch)
        self._choose()

    @property
    def video(self) -> Video:
        return self._videos[self.choice.currentIndex()]

    def showEvent(self, event: QShowEvent) -> None:
        self._fetch()

    def step(self, frames: int) -> None:
        if picture := self.picture.picture:
            self._go(picture.stop_s if frames > 0 else picture.start_s - 1e-3)
        else:
            self._go(self._in_video_s + frames * 0.04)

    def accept(self) -> None:
        if self._start_s is None:
            return
        stored, video = self._library.stored, self.video
        values = matched(video, self._start_s, stored)
        for other in self._movable() if self.others.isChecked() else ():
            values |= matched(other, other.start_s + self._start_s - video.start_s, stored, itself=False)
        self._library.store("Match video", values)
        super().accept()

    def done(self, result: int) -> None:
        self._feed.stop()
        super().done(result)

    def _lay_out(self, buttons: QWidget) -> None:
        layout, finding, naming = QVBoxLayout(self), QHBoxLayout(), QHBoxLayout()
        finding.addWidget(self.slider, 1)
        finding.addWidget(self.place)
        for caption, frames in (("‹ Frame", -1), ("Frame ›", 1)):
            finding.addWidget(button := make_button(caption, partial(self.step, frames)))
            button.setAutoRepeat(True)
        naming.addWidget(plain_label("In the EEG, this frame is at"))
        naming.addWidget(self.entry, 1)
        hint = "Find a frame whose time you know: a blink, a flash, a jerk, or a clock in the picture."
        for widget in (plain_label(hint, wrap=True), self.choice, self.origin, self.picture):
            layout.addWidget(widget)
        layout.addLayout(finding)
        layout.addLayout(naming)
        for last in (self.answer, self.others, buttons):
            layout.addWidget(last)

    def _spelled(self, time_s: float) -> str:
        return self._timeline.text(time_s, 3)

    def _movable(self) -> list[Video]:
        others = [one for one in self._videos if one is not self.video and one.placed]
        return [one for one in others if not one.timing.by_hand] if self.video.placed else []

    def _choose(self) -> None:
        video, count = self.video, len(self._movable())
        self.origin.setText(video.timing.origin)
        self.others.setText(f"Move {counted(count, 'other video')}, not yet matched, by as much")
        self.others.setVisible(count > 0)
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, min(2**31 - 1, round(1000 * video.film.duration_s)))
        here = video.placed and video.start_s <= self._at_s < video.stop_s
        self.picture.present(None)
        self._go(self._at_s - video.start_s if here else 0.0)

    def _slide(self, at_ms: int) -> None:
        self._go(at_ms / 1000)

    def _go(self, time_s: float) -> None:
        self._in_video_s = max(0.0, min(time_s, self.video.film.duration_s - 2e-3))
        with QSignalBlocker(self.slider):
            self.slider.setValue(min(self.slider.maximum(), round(1000 * self._in_video_s)))
        self._fetch()

    def _fetch(self) -> None:
        if self.isVisible():
            self._feed.request(self.video, self._in_video_s, self.picture.widest_px)
        self._interpret()

    def _arrive(self, picture: Picture | None, problem: str) -> None:
        self.picture.present(
            picture, f"This video cannot be played: {problem}." if problem else "No picture here."
        )
        self._interpret()

    def _interpret(self) -> None:
        picture, video, self._start_s = self.picture.picture, self.video, None
        self.place.setText(format_time(None, picture.start_s if picture else self._in_video_s, 2))
        text = self.entry.text()
        try:
            at_s = self._at_s if text == self._spelled(self._at_s) else self._timeline.parse(text)
        except EegReviewError as error:
            self.answer.setText(str(error))
        else:
            if picture and not self._feed.waiting:
                self._start_s = at_s - picture.start_s
                self.answer.setText(self._outcome(video, self._start_s))
        self.match.setEnabled(self._start_s is not None)

    def _outcome(self, video: Video, start_s: float) -> str:
        when = f"at {self._timeline.text(start_s, 2)}" if start_s >= 0 else f"{-start_s:.2f} s before the EEG"
        by_s = start_s - video.start_s if video.placed else 0.0
        change = (
            f", {abs(by_s):.2f} s {'later' if by_s > 0 else 'earlier'} than now" if abs(by_s) > 0.005 else ""
        )
        return f"The video will start {when}{change}."

    def _remove(self) -> None:
        self._library.remove(self.video.key)
        self.reject()
