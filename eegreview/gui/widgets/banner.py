"""Notices above the traces. They block nothing, and stay until dismissed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from eegreview.gui.widgets.actions import make_button
from eegreview.gui.widgets.fitting_area import FittingArea
from eegreview.gui.widgets.plain import menu_text, plain_label, plain_tooltip

_LONGEST_TEXT = 420
_MOST_OF_WINDOW = 0.28


@dataclass(frozen=True)
class Notice:
    text: str
    actions: Mapping[str, Callable[[], object]]
    urgent: bool


class Banner(FittingArea):
    """Every notice has a row of its own, the urgent ones first. Many scroll, to leave the traces room."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(QWidget(), parent)
        self.notices: dict[str, Notice] = {}
        self._rows: dict[str, QFrame] = {}
        self._column = QVBoxLayout(self._content)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(1)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Maximum)
        self.hide()

    def show_notice(
        self,
        key: str,
        text: str,
        actions: Mapping[str, Callable[[], object]] | None = None,
        urgent: bool = False,
    ) -> None:
        """Replaces the notice with the same ``key``. Choosing one of ``actions`` dismisses it."""
        self.dismiss(key)
        place = sum(other.urgent or not urgent for other in self.notices.values())
        self.notices[key] = notice = Notice(text, actions or {}, urgent)
        self._rows[key] = row = self._make_row(key, notice)
        self._column.insertWidget(place, row)
        row.show()
        self._fit()

    def dismiss(self, key: str) -> None:
        if self.notices.pop(key, None):
            row = self._rows.pop(key)
            row.hide()
            row.deleteLater()
            self._fit()

    def clear(self) -> None:
        for key in list(self.notices):
            self.dismiss(key)

    def sizeHint(self) -> QSize:
        return QSize(0, min(super().sizeHint().height(), round(_MOST_OF_WINDOW * self.window().height())))

    def _fit(self) -> None:
        self.setVisible(bool(self.notices))
        self.updateGeometry()

    def _choose(self, key: str, run: Callable[[], object]) -> None:
        self.dismiss(key)
        run()

    def _make_row(self, key: str, notice: Notice) -> QFrame:
        row = QFrame(self._content)
        row.setObjectName("notice")
        tint = "213, 94, 0" if notice.urgent else "86, 150, 220"
        row.setStyleSheet(f"#notice {{ background: rgba({tint}, 50); border-left: 4px solid rgb({tint}); }}")
        long = len(notice.text) > _LONGEST_TEXT
        label = plain_label("⚠ " * notice.urgent + notice.text[:_LONGEST_TEXT] + "…" * long, wrap=True)
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        label.setMinimumWidth(1)  # a long path must not push the buttons out of sight
        label.setToolTip(plain_tooltip(notice.text) if long else "")
        layout = QHBoxLayout(row)
        layout.setContentsMargins(10, 2, 6, 2)
        layout.addWidget(label, 1)
        for caption, run in notice.actions.items():
            layout.addWidget(make_button(menu_text(caption), partial(self._choose, key, run)))
        layout.addWidget(make_button("Dismiss", partial(self.dismiss, key)))
        return row
