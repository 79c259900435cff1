"""Keeps a key that is held, or bounces, from acting twice: the second A would decide an event unread.

``QAction.setAutoRepeat`` is not enough. Under X11 a repeat arrives as a release and a press, and a busy Qt
takes some of those for new presses. The events' own timestamps tell them apart however late they are handled.
"""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QWidget

SHORTEST_LOOK_MS = 250
"""Nobody reads a page faster than this."""
_REPEAT_MS = 5
"""From the release to the press of one repeat."""


class RepeatGuard(QObject):
    """A filter for the window's ``QWindow``. It concerns the keys of actions that do not repeat."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._key = 0
        self._pressed_ms = self._released_ms = 0

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent):
            return False
        if event.type() == QEvent.Type.KeyRelease and event.key() == self._key:
            self._released_ms = event.timestamp()
        elif (
            event.type() == QEvent.Type.ShortcutOverride and self._is_repeat(event) and self._acts_once(event)
        ):
            event.accept()  # the key then goes to the focused widget, and to no action
            return True
        return False

    def _is_repeat(self, event: QKeyEvent) -> bool:
        same, now_ms = event.key() == self._key, event.timestamp()
        held = 0 <= now_ms - self._released_ms <= _REPEAT_MS
        command = event.modifiers() & Qt.KeyboardModifier.ControlModifier
        bounced = 0 <= now_ms - self._pressed_ms < SHORTEST_LOOK_MS and not command
        self._key, self._pressed_ms = event.key(), now_ms
        return same and not event.isAutoRepeat() and (held or bounced)

    def _acts_once(self, event: QKeyEvent) -> bool:
        if event.key() in (Qt.Key.Key_PageDown, Qt.Key.Key_PageUp):  # spares a held turn the search below
            return False
        keys = QKeySequence(event.keyCombination())
        actions = filter(QAction.isVisible, self._window.findChildren(QAction))
        return any(not action.autoRepeat() and keys in action.shortcuts() for action in actions)
