"""A small window that floats over the page, follows it, and leaves the keys to it."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from eegreview.errors import CancelledError, EegReviewError
from eegreview.gui.widgets.theme import theme
from eegreview.jobs import Progress

if TYPE_CHECKING:
    from eegreview.gui.viewer.viewer import Viewer


class ToolWindow(QWidget):
    """``result`` is what the last ``task`` gave, on a thread of its own; a string says why there is none."""

    switched = Signal()
    _finished = Signal(object)

    def __init__(self, viewer: Viewer, title: str, width: int, height: int) -> None:
        super().__init__(viewer, Qt.WindowType.Tool)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.setMinimumSize(width * 2 // 3, height * 2 // 3)
        self.resize(width, height)
        window = viewer.window()
        self.move(window.mapToGlobal(QPoint(max(0, window.width() - width - 12), 90)))
        self.addActions(viewer.actions())
        self.viewer = viewer
        self.result: Any = ""
        self._thread: threading.Thread | None = None
        self._outdated = False
        self._stopped = False
        self._soon = QTimer(self, interval=20)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self._start)
        self._finished.connect(self._take, Qt.ConnectionType.QueuedConnection)
        pointer = viewer.canvas.pointer
        for signal in (
            viewer.page_changed,
            viewer.display.changed,
            pointer.selection_changed,
            pointer.cursor_moved,
        ):
            signal.connect(self.refresh)
        theme().changed.connect(self.refresh)

    def task(self) -> Callable[[Progress], object]:
        """The work for the viewer's present state. It must not look at the viewer again."""
        raise NotImplementedError

    def refresh(self) -> None:
        self._outdated = True
        if self.isVisible() and not self._soon.isActive():
            self._soon.start()

    def shut_down(self) -> None:
        self._stopped = True
        self.hide()
        if self._thread:
            self._thread.join(2.0)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
        self.switched.emit()

    def hideEvent(self, event: QHideEvent) -> None:
        self.switched.emit()

    def _start(self) -> None:
        if self._thread is None and self._outdated and not self._stopped:
            self._outdated = False
            self._thread = threading.Thread(target=self._work, args=(self.task(),), name="tool")
            self._thread.start()

    def _work(self, task: Callable[[Progress], object]) -> None:
        def check(share: float) -> None:
            if self._stopped or (self._outdated and share > 0):
                raise CancelledError

        result: object = None
        try:
            result = task(check)
        except CancelledError:
            pass
        except EegReviewError as error:
            result = str(error)
        finally:
            with contextlib.suppress(RuntimeError):  # the window has gone
                self._finished.emit(result)

    def _take(self, result: object) -> None:
        self._thread = None
        self.result = self.result if result is None else result
        self.update()
        self._start()
