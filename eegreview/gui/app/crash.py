"""An unexpected error gets a dialog and a line in the log, and the window stays open."""

import sys
from types import TracebackType

from PySide6.QtCore import QThread
from PySide6.QtWidgets import QApplication, QMessageBox

from eegreview.errors import EegReviewError
from eegreview.gui.widgets.plain import show_message
from eegreview.log import log_error, log_path


def report_errors() -> None:
    """Take over from Python's default hook. A caller's own hook stays."""
    if sys.excepthook is sys.__excepthook__:
        sys.excepthook = show_error


def show_error(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    text = str(error)
    if not isinstance(error, EegReviewError):
        sys.__excepthook__(kind, error, trace)
        if not isinstance(error, Exception):
            return
        log_error("unexpected error", error)
        text = (
            f"Something went wrong in eegreview ({kind.__name__}: {error}).\n\n"
            f"Decisions made so far are not affected. A log without patient details is in {log_path()}."
        )
    application = QApplication.instance()
    if not isinstance(application, QApplication) or QThread.currentThread() is not application.thread():
        return
    shown = [widget for widget in application.topLevelWidgets() if widget.isVisible()]
    if shown and not any(
        isinstance(widget, QMessageBox) for widget in shown
    ):  # one is enough for a repeating error
        show_message(application.activeWindow() or shown[0], "eegreview", text)
