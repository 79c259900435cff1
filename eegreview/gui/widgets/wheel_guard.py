"""The wheel changes a slider or a number only while that has the focus, and a choice from a list never.

A list keeps the focus after a choice, so the next notch would undo it. The wheel scrolls what is behind.
"""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QWheelEvent, QWindow
from PySide6.QtWidgets import QAbstractSpinBox, QComboBox, QSlider, QTabBar, QWidget

_BOXES = (QComboBox, QAbstractSpinBox, QSlider, QTabBar)


def guard_wheel(window: QWidget) -> None:
    """Guard every box in a window or dialog, also those that are added to it later."""
    guard = window.findChild(_WheelGuard, options=Qt.FindChildOption.FindDirectChildrenOnly)
    (guard or _WheelGuard(window)).take_boxes()


class _WheelGuard(QObject):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window

    def take_boxes(self) -> None:
        if handle := self._window.windowHandle():
            handle.installEventFilter(self)
        for kind in _BOXES:
            for box in self._window.findChildren(kind):
                box.installEventFilter(self)
                if box.focusPolicy() == Qt.FocusPolicy.WheelFocus:
                    box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QWheelEvent):
            return False
        if isinstance(watched, QWindow):  # it passes here first, on its way to the widget under the pointer
            under = self._window.childAt(event.position().toPoint())
            if under and (isinstance(under, _BOXES) or isinstance(under.parentWidget(), _BOXES)):
                self.take_boxes()
        elif isinstance(watched, QWidget) and (isinstance(watched, QComboBox) or not watched.hasFocus()):
            event.ignore()
            return True
        return False
