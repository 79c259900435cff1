"""What the window shows without a recording."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from eegreview.gui.app.about import NO_DEVICE
from eegreview.gui.widgets.actions import make_button
from eegreview.gui.widgets.plain import plain_label, plain_tooltip


class StartPage(QWidget):
    open_requested = Signal()
    folder_requested = Signal()
    demo_requested = Signal()
    recent_chosen = Signal(object)

    def __init__(self, recent: Sequence[Path], parent: QWidget | None = None) -> None:
        super().__init__(parent)
        title = plain_label("eegreview")
        title.setStyleSheet("font-size: 30pt; font-weight: 300")
        buttons = QHBoxLayout()
        for text, signal in (
            ("Open a recording…", self.open_requested),
            ("Open a folder…", self.folder_requested),
            ("Try the demo", self.demo_requested),
        ):
            button = make_button(text, signal.emit)
            button.setMinimumHeight(44)
            buttons.addWidget(button)
        self.recent = QListWidget()
        self.recent.setAccessibleName("Recent recordings")
        self.recent.setSpacing(3)
        self.recent.setFixedHeight(220)
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for path in recent:
            item = QListWidgetItem(f"{path.name}    in {path.parent}", self.recent)
            item.setToolTip(plain_tooltip(str(path)))
        self.recent.activated.connect(lambda index: self.recent_chosen.emit(recent[index.row()]))
        warning = plain_label(NO_DEVICE, wrap=True)
        warning.setEnabled(False)

        column = QWidget()
        column.setFixedWidth(600)
        layout = QVBoxLayout(column)
        layout.setSpacing(12)
        layout.addWidget(title)
        layout.addWidget(plain_label("Open an EEG recording, or drop one on this window."))
        layout.addLayout(buttons)
        for widget in (plain_label("Recent"), self.recent):
            layout.addWidget(widget)
            widget.setVisible(bool(recent))
        layout.addWidget(warning)
        QVBoxLayout(self).addWidget(column, alignment=Qt.AlignmentFlag.AlignCenter)
