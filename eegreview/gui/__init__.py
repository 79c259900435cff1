"""The window. ``open_window`` is the public interface; every module in here is internal."""

from __future__ import annotations

from typing import TYPE_CHECKING

from eegreview.gui.startup import collection_paused

if TYPE_CHECKING:
    from pathlib import Path

    from PySide6.QtWidgets import QMainWindow

__all__ = ["open_window"]


def open_window(path: str | Path | None = None, detect: bool = True) -> QMainWindow:
    """Show the main window inside the caller's ``QApplication``, with a recording open if one is named.

    With ``detect`` false nothing is analysed until the user asks, and cached scores still show. Raises
    ``EegReviewError`` for a recording that cannot be opened.
    """
    with collection_paused():
        from eegreview.gui.app.application import ensure_application
        from eegreview.gui.app.main_window import MainWindow
        from eegreview.recording.opening import open_recording

    recording = None if path is None else open_recording(path)
    ensure_application()
    window = MainWindow(detect=detect)
    if recording:
        window.show_recording(recording)
    window.show()
    return window
