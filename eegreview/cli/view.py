"""``eegreview [FILE]`` and ``eegreview --demo``: the window."""

import argparse
import os
import signal
import sys
from pathlib import Path

from eegreview.errors import EegReviewError
from eegreview.gui.startup import collection_paused
from eegreview.recording.opening import is_recording_folder, open_recording


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group()
    what.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a recording, or a folder of them")
    what.add_argument("--demo", action="store_true", help="open a simulated recording")


def run(arguments: argparse.Namespace) -> int:
    path: Path | None = arguments.file
    # Started from an icon there is no terminal to read, so the window must tell of a bad file.
    from_desktop = sys.stderr is None or "GIO_LAUNCHED_DESKTOP_FILE" in os.environ or hasattr(sys, "frozen")
    worklist = path and path.is_dir() and not is_recording_folder(path)
    recording = open_recording(path) if path and not worklist and not from_desktop else None
    try:
        with collection_paused():
            from eegreview.gui.app.application import ensure_application, has_display
            from eegreview.gui.app.main_window import MainWindow
    except ImportError as error:
        raise EegReviewError(f"Qt cannot be loaded; a system library may be missing: {error}") from error
    if not has_display():
        raise EegReviewError("There is no display for the window. `eegreview --help` lists what needs none.")
    application = ensure_application()
    window = MainWindow()
    if recording:
        window.show_recording(recording)
    window.show_as_left()
    if arguments.demo:
        window.file_menu.open_demo()
    elif path and not recording:
        window.open_path(path)
    # Every decision is already on disk, and the worker ends with its parent.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return application.exec() if window.isVisible() else 0
