"""Docks for tools: a column left of the traces, where they cover neither the page nor the queue."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QWidget

from eegreview.gui.widgets.wheel_guard import guard_wheel

_WIDTH_SHARE = 0.22
_NARROWEST_PX = 280


def add_dock(window: QMainWindow, tool: QWidget, title: str) -> QDockWidget:
    """A hidden dock that owns ``tool``. The user may move it to another side, or pull it off the window."""
    dock = QDockWidget(title, window)
    dock.setObjectName(title)
    dock.setWidget(tool)
    dock.setAllowedAreas(Qt.DockWidgetArea.AllDockWidgetAreas & ~Qt.DockWidgetArea.TopDockWidgetArea)
    window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, dock, Qt.Orientation.Vertical)
    dock.hide()
    guard_wheel(window)
    dock.topLevelChanged.connect(lambda: guard_wheel(dock))
    width_px = max(_NARROWEST_PX, round(_WIDTH_SHARE * window.width()))
    dock.resize(width_px, dock.sizeHint().height())
    window.resizeDocks([dock], [width_px], Qt.Orientation.Horizontal)
    return dock


def remove_docks(window: QMainWindow) -> None:
    for dock in window.findChildren(QDockWidget):
        window.removeDockWidget(dock)
        dock.deleteLater()
