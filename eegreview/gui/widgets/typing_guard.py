"""Keeps what is typed for a dialog away from the window behind it, where single letters decide events.

Qt leaves three holes. It gives a new dialog's focus to the default button, which the first space presses. It
loses what is typed while a dialog is being built. And when a dialog closes, the rest of the sentence goes to
the window. The guard learns of every modal dialog from the window that it blocks, so a dialog needs no code
for this.
"""

import time
from collections.abc import Iterator

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence, QShortcutEvent, QTextCursor, QWindow
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

from eegreview.gui.widgets.repeat_guard import RepeatGuard
from eegreview.gui.widgets.wheel_guard import guard_wheel

SENTENCE_GAP_S = 0.8
"""Keys that follow each other more closely than this are one run of typing."""
_COMMAND = (
    Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.MetaModifier
)
_EDITING = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Backspace, Qt.Key.Key_Delete)
_KEYS = (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress)
_CLICKS = (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick)


class TypingGuard(QObject):
    """It filters single objects: a Python filter on the whole application would tax every page turn."""

    uncovered = Signal()
    """The last dialog over the window has closed."""
    ignored = Signal()
    """A key was dropped as the rest of what was typed in a dialog."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.blocked = False
        self._window = window
        self._typed_at = -SENTENCE_GAP_S
        self._stamp_s = 0.0
        """When the last key was pressed, by the window system's clock."""
        self._held_over = False
        self._early: list[QKeyEvent] | None = None
        self._repeats = RepeatGuard(window)
        window.installEventFilter(self)

    def open(self, dialog: QDialog) -> None:
        """Show a modal dialog, and hand it what was typed while it was being built, which Qt would drop."""
        early: list[QKeyEvent] = []
        if not self.blocked and self._early is None:
            dialog.ensurePolished()
            self._early = early
            try:
                QApplication.processEvents()
            finally:
                self._early = None
        dialog.open()
        if (field := dialog.focusWidget()) and _takes_text(field):
            for key in early:
                QApplication.sendEvent(field, key)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QShortcutEvent):  # a floating dock runs the window's keys too
            if typed := self._typing and _is_plain(event.key()):
                self._typed_at = time.monotonic()
            return typed
        if isinstance(watched, QWindow):
            if kind in _KEYS and isinstance(event, QKeyEvent):
                return self._key(watched, event)
            if kind in _CLICKS:
                self._typed_at = -SENTENCE_GAP_S
                return self._early is not None
        elif kind == QEvent.Type.WindowBlocked:
            self._adopt(QApplication.activeModalWidget())
            if watched is self._window:
                self.blocked = True
                for action in self._window.findChildren(QAction):
                    if not action.shortcut().isEmpty() and _window_of(action) is self._window:
                        action.installEventFilter(self)
        elif kind == QEvent.Type.WindowUnblocked and watched is self._window:
            self.blocked = False
            self.uncovered.emit()
        elif kind == QEvent.Type.Show and watched is self._window:
            self._window.windowHandle().installEventFilter(self._repeats)
            self._window.windowHandle().installEventFilter(self)
        return False

    @property
    def _typing(self) -> bool:
        return time.monotonic() - self._typed_at < SENTENCE_GAP_S

    def _adopt(self, dialog: QWidget | None) -> None:
        if dialog is None:
            return
        self._held_over = True
        dialog.installEventFilter(self)
        dialog.windowHandle().installEventFilter(self)
        guard_wheel(dialog)
        if dialog.focusWidget() is None and (field := next(_text_fields(dialog), None)):
            field.setFocus()
            if isinstance(field, QPlainTextEdit):
                field.moveCursor(QTextCursor.MoveOperation.End)

    def _key(self, source: QWindow, event: QKeyEvent) -> bool:
        """Whether to drop the key. It comes twice: to ask about the menus' keys, and then as a press."""
        pressed = event.type() == QEvent.Type.KeyPress
        letter = bool(event.text()) and event.text().isprintable() and not _is_command(event)
        if not self._typing and self._typed_at > 0 and event.timestamp():
            # While the window was busy, keys that were typed without a pause have waited in line.
            unbroken = 0 <= event.timestamp() / 1000 - self._stamp_s < SENTENCE_GAP_S
            self._typed_at = time.monotonic() if unbroken else -SENTENCE_GAP_S
        if pressed and letter:
            self._stamp_s = event.timestamp() / 1000
        was_typing, in_window = self._typing, source is self._window.windowHandle()
        if in_window and self._early is not None:
            if pressed and letter and not event.isAutoRepeat():
                self._early.append(QKeyEvent(event.type(), event.key(), event.modifiers(), event.text()))
                self._typed_at = time.monotonic()
            event.accept()
            return True
        self._held_over &= event.isAutoRepeat()
        if self._held_over and not in_window:  # the key that opened the dialog is still down
            event.accept()
            return True
        if event.key() == Qt.Key.Key_Escape and in_window:
            self._typed_at = -SENTENCE_GAP_S
        if not (letter or (was_typing and event.key() in _EDITING)) or (in_window and not was_typing):
            return False
        if pressed:
            self._typed_at = time.monotonic()
        if in_window:
            if pressed:
                self.ignored.emit()
        elif not (was_typing and event.key() == Qt.Key.Key_Space and _space_would_press()):
            return False
        event.accept()
        return True


def _window_of(part: QObject | None) -> QObject | None:
    """The dialog or main window that an action belongs to."""
    while part and part.parent() and not isinstance(part, QDialog):
        part = part.parent()
    return part


def _is_command(event: QKeyEvent) -> bool:
    return bool(event.modifiers() & _COMMAND)


def _is_plain(keys: QKeySequence) -> bool:
    first = keys[0]  # type: ignore[index]
    return not first.keyboardModifiers() & _COMMAND and (first.key() < 0x1000000 or first.key() in _EDITING)


def _space_would_press() -> bool:
    return isinstance(QApplication.focusWidget(), QAbstractButton)


def _takes_text(widget: QWidget) -> bool:
    return (
        isinstance(widget, QLineEdit | QPlainTextEdit)
        and not widget.isReadOnly()
        and not isinstance(widget.parentWidget(), QAbstractSpinBox | QComboBox)
    )


def _text_fields(dialog: QWidget) -> Iterator[QWidget]:
    """From the top down."""
    fields = [*dialog.findChildren(QPlainTextEdit), *dialog.findChildren(QLineEdit)]
    usable = [
        field for field in fields if _takes_text(field) and field.isEnabled() and field.isVisibleTo(dialog)
    ]
    return iter(sorted(usable, key=lambda field: field.mapTo(dialog, field.rect().topLeft()).y()))
