"""The docked player: the picture, its controls, and where the video's time comes from."""

from collections.abc import Mapping

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QAction, QHideEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from eegreview.gui.host import Host
from eegreview.gui.video.library import Library
from eegreview.gui.video.playback import Playback
from eegreview.gui.video.screen import Screen
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.plain import plain_label, plain_tooltip
from eegreview.video.pace import SPEEDS
from eegreview.words import counted


class VideoPanel(QWidget):
    def __init__(self, host: Host, viewer: Viewer, library: Library, commands: Mapping[str, QAction]) -> None:
        super().__init__(host.window)
        self._timeline, self._library, self._commands = viewer.timeline, library, commands
        self.picture = Screen(self)
        self.playback = playback = Playback(self.picture, host, viewer, library)
        self.time, self.name, self.origin = plain_label(), plain_label(), plain_label(wrap=True)
        self.time.setStyleSheet("font-weight: bold")
        self.name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.speed = QComboBox()
        self.speed.setAccessibleName("Speed")
        self.speed.setToolTip("Speed (< and >)")
        self.speed.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.speed.addItems([f"{speed:g}×" for speed in SPEEDS])
        self.speed.activated.connect(self._choose_speed)
        captions = {"earlier": "‹", "play": "Pause", "later": "›", "mute": "Mute"}
        captions |= {"match": "Match…", "next": "Next video", "camera": "Other camera"}
        self.buttons = {name: self._button(name, caption) for name, caption in captions.items()}
        self.buttons["play"].setMinimumWidth(self.buttons["play"].sizeHint().width())
        layout, (top, controls, more) = QVBoxLayout(self), (QHBoxLayout() for _ in range(3))
        layout.setContentsMargins(4, 2, 4, 4)
        layout.setSpacing(3)
        top.addWidget(self.time)
        top.addSpacing(6)
        top.addWidget(self.name, 1)
        for name, button in self.buttons.items():
            if name == "mute":
                controls.addWidget(self.speed)
            (more if name in ("match", "next", "camera") else controls).addWidget(button)
        layout.addLayout(top)
        layout.addWidget(self.picture, 1)
        layout.addWidget(self.origin)
        for row in (controls, more):
            row.addStretch()
            layout.addLayout(row)
        for signal in (playback.changed, library.changed, *(action.changed for action in commands.values())):
            signal.connect(self._show_state)
        playback.moved.connect(self._show_time)
        self._timeline.clock_changed.connect(self._show_time)
        self._show_state()

    def shut_down(self) -> None:
        self._timeline.clock_changed.disconnect(self._show_time)
        self.hide()
        self.playback.shut_down()

    def showEvent(self, event: QShowEvent) -> None:
        self.playback.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.playback.sleep()

    def _button(self, name: str, caption: str) -> QToolButton:
        action, button = self._commands[name], QToolButton(self)
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        button.setText(caption)
        button.setAccessibleName(words := action.text().replace("&", ""))
        button.setToolTip(f"{words}  ( {keys} )" if keys else words)
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        button.setCheckable(action.isCheckable())
        button.setAutoRepeat(action.autoRepeat())
        button.clicked.connect(action.trigger)
        return button

    def _choose_speed(self, index: int) -> None:
        self.playback.set_speed(SPEEDS[index])

    def _show_time(self) -> None:
        self.time.setText(self._timeline.text(self.playback.at_s, 2))
        self.buttons["camera"].setVisible(several := len(self.playback.cameras) > 1)
        self.buttons["next"].setVisible(not self.playback.video and not several)

    def _show_state(self) -> None:
        playback, video = self.playback, self.playback.video
        for name, button in self.buttons.items():
            button.setEnabled(self._commands[name].isEnabled())
            button.setChecked(self._commands[name].isChecked())
        self.buttons["play"].setText("Pause" if playback.playing else "Play")
        with QSignalBlocker(self.speed):
            self.speed.setCurrentIndex(SPEEDS.index(playback.speed))
        lines = ["⚠ " * video.timing.doubtful + video.timing.origin] if video else []
        if video and (playback.speaker.problem or not video.film.has_sound):
            lines.append(
                f"No sound: {playback.speaker.problem if video.film.has_sound else 'the video has none'}."
            )
        if waiting := sum(not one.placed for one in self._library.videos):
            lines.append(f"⚠ Not shown until a moment is matched: {counted(waiting, 'video')}.")
        self.origin.setText("\n".join(lines))
        self.name.setText(video.path.name if video else "")
        self.name.setToolTip(plain_tooltip(str(video.path) if video else ""))
        self._show_time()
