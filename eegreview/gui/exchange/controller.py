"""The actions for import, export and a second reader. Their dialogs are loaded on first use."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QFileDialog

from eegreview.gui.host import Host
from eegreview.gui.jobs import ThreadJob
from eegreview.gui.queue.panel import QueuePanel
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.actions import make_action
from eegreview.gui.widgets.dialogs import open_dialog
from eegreview.jobs import Progress
from eegreview.recording.model import Recording
from eegreview.review.events import Event
from eegreview.review.notes import moved_notes

if TYPE_CHECKING:
    from eegreview.exchange.reading import Imported
    from eegreview.gui.exchange.comparison import ComparisonDock

NOTICE = "annotation files"
_LOOK_AFTER_MS = 400
_PATTERNS = "*.tsv *.csv *.csv_bi *.txt *.xlsx *.lay *.edf *.bdf *.json *.eegreview *.vmrk"
_FILTERS = f"Annotations ({_PATTERNS});;All files (*)"


class ExchangeController(QObject):
    def __init__(self, host: Host, session: Session, viewer: Viewer, queue: QueuePanel) -> None:
        super().__init__(session)
        self._host, self._session, self._viewer = host, session, viewer
        self._queue = queue
        self.comparison: ComparisonDock | None = None
        self.import_action = make_action(self, "Import annotations…", partial(self._ask, False), "Ctrl+I")
        self.export_action = make_action(self, "Export…", self.export, "Ctrl+E")
        self.compare_action = make_action(self, "Compare with a second reader…", partial(self._ask, True))
        self.step_actions = [
            make_action(self, "Next difference", partial(self._step, 1), "D"),
            make_action(self, "Previous difference", partial(self._step, -1), "Shift+D"),
        ]
        self.actions = [self.import_action, self.export_action, self.compare_action, *self.step_actions]
        self._stop_comparing()
        self._search: ThreadJob | None = None
        self._timer = QTimer(self, singleShot=True, interval=_LOOK_AFTER_MS)
        self._timer.timeout.connect(self._look_beside)
        self._timer.start()
        session.notes_read.connect(self._check_answers)

    def shut_down(self) -> None:
        self._timer.stop()
        if self._search:
            self._search.cancel()
        self._stop_comparing()

    def export(self) -> None:
        from eegreview.gui.exchange.export_dialog import ExportDialog

        open_dialog(ExportDialog(self._host, self._session, self._viewer, self._queue))

    def preview(self, path: Path, compare: bool = False) -> None:
        """Show what a file holds, to import it or to compare with it."""
        from eegreview.gui.exchange.import_dialog import ImportDialog

        dialog = ImportDialog(self._host.window, self._session, path, compare)
        dialog.to_import.connect(partial(self._import, path))
        dialog.to_compare.connect(self.compare)
        open_dialog(dialog)

    def compare(self, second: "Imported") -> None:
        from eegreview.gui.exchange.comparison import ComparisonDock

        self._stop_comparing()
        self.comparison = ComparisonDock(self._host, self._session, self._viewer, self._queue, second)
        self.comparison.closed.connect(self._stop_comparing)
        for action in self.step_actions:
            action.setEnabled(True)

    def _stop_comparing(self) -> None:
        if self.comparison:
            self.comparison.put_away()
            self.comparison = None
        for action in self.step_actions:
            action.setEnabled(False)

    def _step(self, by: int) -> None:
        if self.comparison:
            self.comparison.step(by)

    def _ask(self, compare: bool) -> None:
        title = "The second reader's review or annotations" if compare else "Import annotations"
        name, _ = QFileDialog.getOpenFileName(
            self._host.window, title, str(self._session.recording.path.parent), _FILTERS
        )
        if name:
            self.preview(Path(name), compare)

    def _import(self, path: Path, events: list[Event]) -> None:
        self._session.add(events, f"Import {path.name}")
        self._host.say(f"Imported from {path.name}: {len(events):,}. Ctrl+Z takes all of it back.")

    def _check_answers(self, error: str) -> None:
        session, review = self._session, self._session.review
        if not error and (text := moved_notes(session.core.notes.events, review.events, review.history())):
            session.notes_read.disconnect(self._check_answers)
            self._host.banner.show_notice("moved notes", text, urgent=True)

    def _look_beside(self) -> None:
        review = self._session.review
        self._search = ThreadJob(
            partial(_find, self._session.recording, review.events, review.recall("exported", []))
        )
        self._search.succeeded.connect(self._offer)
        self._search.start()

    def _offer(self, paths: list[Path]) -> None:
        for path in reversed(paths):
            self._host.banner.show_notice(
                f"{NOTICE}: {path.name}",
                f"Annotations for this recording lie beside it: {path.name}",
                {"Import…": partial(self.preview, path), "Compare…": partial(self.preview, path, True)},
            )


def _find(
    recording: Recording, held: tuple[Event, ...], exported: list[str], progress: Progress
) -> list[Path]:
    from eegreview.exchange.importing import files_to_offer

    return files_to_offer(recording, held, exported, progress)
