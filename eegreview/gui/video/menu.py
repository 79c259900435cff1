"""The Video menu. It builds the player when that is first asked for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QDockWidget, QFileDialog, QMenu

from eegreview.gui.host import Host
from eegreview.gui.session import Session
from eegreview.gui.video.library import MUTED, Library
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.actions import make_action
from eegreview.gui.widgets.dialogs import open_dialog
from eegreview.words import counted

if TYPE_CHECKING:
    from eegreview.gui.video.panel import VideoPanel
    from eegreview.gui.video.playback import Playback

_SHOWN = "video.shown"


class VideoMenu(QMenu):
    """``commands`` holds each action under a short name."""

    def __init__(self, host: Host, session: Session, viewer: Viewer) -> None:
        super().__init__("V&ideo", viewer)
        self.library = Library(host, session, viewer)
        self.panel: VideoPanel | None = None
        self.dock: QDockWidget | None = None
        self.commands: dict[str, QAction] = {}
        self._host, self._viewer, self._folder = host, viewer, session.recording.path.parent
        self._announced = False
        self._just_added: list[str] = []
        self._add("show", "&Show the video", self._switch, "Shift+V").setCheckable(True)
        self._add("play", "&Play or pause", lambda: self._player().switch(), "Shift+Space")
        self._add("later", "One frame &later", lambda: self._player().step(1), ".", repeat=True)
        self._add("earlier", "One frame &earlier", lambda: self._player().step(-1), ",", repeat=True)
        self._add("faster", "Play &faster", lambda: self._player().step_speed(1), ">")
        self._add("slower", "Play sl&ower", lambda: self._player().step_speed(-1), "<")
        self._add("mute", "M&ute", lambda: self._player().switch_sound()).setCheckable(True)
        self.addSeparator()
        self._add("next", "Go to the &next video", lambda: self._player().go_to_next())
        self._add("camera", "Other &camera", lambda: self._player().switch_camera())
        self.addSeparator()
        self._add("add", "&Add videos…", self._ask_files)
        self._add("match", "&Match a moment…", self.match)
        self._add("remove", "&Remove this video from the review", self._remove)
        bar = host.window.menuBar()
        bar.insertMenu(bar.actions()[-1], self)
        self.library.changed.connect(self._announce)
        self.library.surveyed.connect(self._show_added)
        host.preferences.changed.connect(self._show_states)
        self._show_states()

    def shut_down(self) -> None:
        self._host.preferences.changed.disconnect(self._show_states)
        self._host.window.menuBar().removeAction(self.menuAction())
        self.library.shut_down()
        if self.panel and self.dock:
            self._host.preferences.set(_SHOWN, not self.dock.isHidden())
            self.dock.toggleViewAction().toggled.disconnect(self._show_states)
            self.panel.shut_down()
        self.panel = self.dock = None

    def takes(self, path: Path) -> bool:
        from eegreview.video.finding import is_video

        return is_video(path)

    def add(self, paths: Sequence[Path]) -> None:
        self._just_added = self.library.add(paths)

    def match(self, key: str = "") -> None:
        from eegreview.gui.video.matching import MatchDialog

        if self.commands["match"].isEnabled():
            player = self._player()
            player.pause()
            key = key or (player.video.key if player.video else "")
            open_dialog(MatchDialog(self._host.window, self.library, self._viewer.timeline, player.at_s, key))

    def _add(
        self, name: str, text: str, run: Callable[[], object], *keys: str, repeat: bool = False
    ) -> QAction:
        action = self.commands[name] = make_action(self, text, partial(self._run, run), *keys, repeat=repeat)
        self.addAction(action)
        return action

    def _run(self, run: Callable[[], object]) -> None:
        run()
        self._show_states()

    def _player(self) -> Playback:
        """Shows the panel, since nothing may play unseen."""
        if self.panel is None or self.dock is None:
            from eegreview.gui.video.panel import VideoPanel

            self.panel = VideoPanel(self._host, self._viewer, self.library, self.commands)
            self.dock = self._host.add_dock(self.panel, "Video")
            self.dock.toggleViewAction().toggled.connect(self._show_states)
            self.panel.playback.changed.connect(self._show_states)
        self.dock.show()
        return self.panel.playback

    def _switch(self) -> None:
        if self.dock and not self.dock.isHidden():
            self.dock.hide()
        else:
            self._player()

    def _ask_files(self) -> None:
        from eegreview.video.finding import SUFFIXES

        kinds = f"Videos ({' '.join('*' + suffix for suffix in SUFFIXES)});;All files (*)"
        names, _ = QFileDialog.getOpenFileNames(self._host.window, "Add videos", str(self._folder), kinds)
        if names:
            self.add([Path(name) for name in names])

    def _remove(self) -> None:
        if video := self._player().video:
            self.library.remove(video.key)
            self._host.say(
                "The video is left out of the review, and its file is unchanged. Ctrl+Z undoes this."
            )

    def _announce(self) -> None:
        self._show_states()
        if self.library.videos and not self._announced:
            self._announced = True
            if self._host.preferences.get(_SHOWN, False):
                self._player()
            else:
                self._host.say(f"This recording has {counted(len(self.library.videos), 'video')}: Shift+V.")

    def _show_added(self) -> None:
        keys, self._just_added = self._just_added, []
        if videos := [video for video in self.library.videos if video.key in keys]:
            player = self._player()
            if unplaced := [video for video in videos if not video.placed]:
                self.match(unplaced[0].key)
            elif not videos[0].start_s <= player.at_s < videos[0].stop_s:
                player.go_to(videos[0].start_s)

    def _show_states(self) -> None:
        commands, shown = self.commands, bool(self.dock and not self.dock.isHidden())
        player = self.panel.playback if self.panel and shown else None
        usable = bool(self.library.videos) and not self._host.preferences.patient_hidden
        special = {
            "add": True,
            "show": bool(self.library.videos) or shown,
            "camera": bool(usable and player and len(player.cameras) > 1),
            "remove": bool(usable and player and player.video),
        }
        for name, action in commands.items():
            action.setEnabled(special.get(name, usable))
        commands["show"].setChecked(shown)
        commands["mute"].setChecked(self._host.preferences.get(MUTED, False))
