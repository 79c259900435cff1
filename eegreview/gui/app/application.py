"""The QApplication."""

import os
import sys

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from eegreview import __version__
from eegreview.places import resource_dir


def ensure_application(headless: bool = False) -> QApplication:
    """The running application, or a new one. A ``headless`` one needs no display."""
    if isinstance(running := QApplication.instance(), QApplication):
        return running
    arguments = ["eegreview"]
    # Elsewhere the native platform needs no display either, and only it finds the system's fonts.
    if headless and sys.platform not in ("win32", "darwin"):
        arguments += ["-platform", "offscreen"]
    application = QApplication(arguments)
    application.setApplicationName("eegreview")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("eegreview")
    return application


def has_display() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(os.environ.get(name) for name in names)


def application_icon() -> QIcon:
    return QIcon(str(resource_dir() / "icons" / "eegreview.svg"))
