"""Finding the recording to open: by dialog, recent files, the demo, or the folder's next."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from eegreview.gui.jobs import run_job
from eegreview.gui.preferences import Preferences
from eegreview.gui.widgets.actions import make_action
from eegreview.gui.widgets.plain import menu_text
from eegreview.recording.model import Recording
from eegreview.recording.opening import SUFFIXES, find_recordings

_MOST_RECENT = 10


class FileMenu(QMenu):
    chosen = Signal(object)
    """The path of a recording or a folder."""

    def __init__(self, window: QWidget, preferences: Preferences, say: Callable[[str], None]) -> None:
        super().__init__("&File", window)
        self._window, self._preferences, self._say = window, preferences, say
        self._recording: Recording | None = None
        self._extra: list[QAction] = []
        self._tried: set[Path] = set()
        self.addAction(make_action(self, "Open…", self.ask_file, "Ctrl+O"))
        self._recent_menu = self.addMenu("Open recent")
        self._recent_menu.aboutToShow.connect(self._fill_recent)
        self.addAction(make_action(self, "Open a folder as a worklist…", self.ask_folder, "Ctrl+Shift+O"))
        self.addAction(make_action(self, "Open the demo", self.open_demo))
        self._steps = [
            make_action(self, "Next file in the folder", partial(self._step, 1), "Ctrl+PgDown"),
            make_action(self, "Previous file in the folder", partial(self._step, -1), "Ctrl+PgUp"),
        ]
        self.addActions(self._steps)
        self.addSeparator()
        self._end = self.addSeparator()

    @property
    def recent(self) -> list[Path]:
        return [Path(str(name)) for name in self._preferences.get("recent", [])]

    def follow(self, recording: Recording | None, actions: Sequence[QAction] = ()) -> None:
        """The recording that is open now, and the actions that belong to it."""
        self._recording = recording
        self._tried.clear()
        for action in self._extra:
            self.removeAction(action)
        self._extra = list(actions)
        self.insertActions(self._end, self._extra)
        for action in self._steps:
            action.setEnabled(recording is not None)
        if recording:
            names = dict.fromkeys(str(path) for path in (recording.path.absolute(), *self.recent))
            self._preferences.set("recent", list(names)[:_MOST_RECENT])

    def ask_file(self) -> None:
        patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in sorted(SUFFIXES))
        kinds = f"EEG recordings ({patterns});;All files (*)"
        name, _ = QFileDialog.getOpenFileName(self._window, "Open a recording", self._folder(), kinds)
        if name:
            self.chosen.emit(Path(name))

    def ask_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self._window, "Open a folder", self._folder()):
            self.chosen.emit(Path(name))

    def open_demo(self) -> None:
        from eegreview.simulation.demo import demo_path

        if path := run_job(self._window, "Simulating a recording…", lambda progress: demo_path()):
            self.chosen.emit(path)

    def _folder(self) -> str:
        return str(self.recent[0].parent) if self.recent else ""

    def _fill_recent(self) -> None:
        menu = self._recent_menu
        menu.clear()
        for path in self.recent:
            menu.addAction(make_action(menu, menu_text(str(path)), partial(self.chosen.emit, path)))
        menu.addSeparator()
        menu.addAction(make_action(menu, "Clear this list", partial(self._preferences.set, "recent", [])))

    def _step(self, by: int) -> None:
        assert self._recording is not None
        own = {path.absolute() for path in self._recording.files}
        paths = find_recordings(self._recording.path.absolute().parent, recursive=False)[::by]
        here = next((at for at, path in enumerate(paths) if path in own), -1)
        # One that failed to open must not bar the way to those after it.
        later = [path for path in paths[here + 1 :] if path not in own and path not in self._tried]
        if later:
            self._tried.add(later[0])
            self.chosen.emit(later[0])
        else:
            self._say(f"This is the {'last' if by > 0 else 'first'} recording in its folder.")
