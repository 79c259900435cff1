"""Notices above the traces. They block nothing, and stay until dismissed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QSizePolicy, QWidget

from eegreview.gui.widgets.actions import make_button
from eegreview.gui.widgets.plain import menu_text, plain_label, plain_tooltip

_LONGEST_TEXT = 420


@dataclass(frozen=True)
class Notice:
    text: str
    actions: Mapping[str, Callable[[], object]]
    urgent: bool


class Banner(QFrame):
    """Shows one notice at a time, so the traces keep their room: the newest, unless an urgent one waits."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setObjectName("banner")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Maximum)
        self.notices: dict[str, Notice] = {}
        self._shown = ""
        self._label = plain_label(wrap=True)
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._dismiss = make_button("", lambda: self.dismiss(self._shown))
        self._buttons: list[QPushButton] = []
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(10, 3, 6, 3)
        self._row.addWidget(self._label, 1)
        self._row.addWidget(self._dismiss)
        self.hide()

    def show_notice(
        self,
        key: str,
        text: str,
        actions: Mapping[str, Callable[[], object]] | None = None,
        urgent: bool = False,
    ) -> None:
        """Replaces the notice with the same ``key``. Choosing one of ``actions`` dismisses it."""
        self.notices.pop(key, None)
        self.notices[key] = Notice(text, actions or {}, urgent)
        self._refresh()

    def dismiss(self, key: str) -> None:
        if self.notices.pop(key, None):
            self._refresh()

    def clear(self) -> None:
        self.notices.clear()
        self._refresh()

    def _choose(self, key: str, run: Callable[[], object]) -> None:
        self.dismiss(key)
        run()

    def _refresh(self) -> None:
        while self._buttons:
            button = self._buttons.pop()
            button.hide()
            button.deleteLater()
        self.setVisible(bool(self.notices))
        if not self.notices:
            return
        self._shown = max(reversed(self.notices), key=lambda key: self.notices[key].urgent)
        notice = self.notices[self._shown]
        long = len(notice.text) > _LONGEST_TEXT
        self._label.setText(
            ("⚠ " if notice.urgent else "") + notice.text[:_LONGEST_TEXT] + ("…" if long else "")
        )
        self._label.setToolTip(plain_tooltip(notice.text) if long else "")
        for caption, run in notice.actions.items():
            self._buttons.append(make_button(menu_text(caption), partial(self._choose, self._shown, run)))
            self._row.insertWidget(len(self._buttons), self._buttons[-1])
        more = len(self.notices) - 1
        self._dismiss.setText(f"Dismiss ({more} more)" if more else "Dismiss")
        tint = "213, 94, 0" if notice.urgent else "86, 150, 220"
        self.setStyleSheet(f"#banner {{ background: rgba({tint}, 50); border-left: 4px solid rgb({tint}); }}")
