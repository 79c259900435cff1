"""The light and dark themes of the whole application.

Hues follow Okabe and Ito's set, which readers with the common colour deficiencies can tell apart, darkened or
lightened for contrast. Nothing is told by colour alone.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QActionGroup, QColor, QPalette
from PySide6.QtWidgets import QApplication, QMenu, QToolTip, QWidget

from eegreview.gui.preferences import Preferences
from eegreview.review.events import Status


@dataclass(frozen=True)
class Colours:
    """Each is ``#rrggbb``."""

    name: str
    window: str
    paper: str
    ink: str
    muted: str
    rule: str
    grid: str
    faint_grid: str
    left: str
    right: str
    polygraphy: str
    accent: str
    candidate: str
    accepted: str
    rejected: str
    note: str
    artifact: str
    warning: str
    series: tuple[str, ...]
    """For lines that are compared, such as the probabilities of several detectors."""

    def status(self, status: Status) -> str:
        by_status: Mapping[Status, str] = {
            Status.CANDIDATE: self.candidate,
            Status.ACCEPTED: self.accepted,
            Status.NOTE: self.note,
        }
        return by_status.get(status, self.rejected)

    def side(self, side: int) -> str:
        """Of the left (-1), the midline (0) or the right (1)."""
        return (self.left, self.ink, self.right)[side + 1]


LIGHT = Colours(
    name="light",
    window="#f1f2f4",
    paper="#ffffff",
    ink="#1c2127",
    muted="#5f6873",
    rule="#c5cad1",
    grid="#d5dae0",
    faint_grid="#f0f2f4",
    left="#0a4a94",
    right="#a82c10",
    polygraphy="#3d5a4c",
    accent="#1668c1",
    candidate="#a86200",
    accepted="#00795a",
    rejected="#6f7780",
    note="#96457f",
    artifact="#6d6350",
    warning="#b23a00",
    series=("#0072b2", "#b0508c", "#00866a", "#1c2127", "#4aa3d8", "#c24e00"),
)
DARK = Colours(
    name="dark",
    window="#22262c",
    paper="#14171b",
    ink="#dfe3e8",
    muted="#9aa3ae",
    rule="#434a54",
    grid="#323842",
    faint_grid="#1c2025",
    left="#86c2f7",
    right="#ffa184",
    polygraphy="#a5cbb6",
    accent="#5aa9f5",
    candidate="#f0b13c",
    accepted="#3fcb9f",
    rejected="#939ba5",
    note="#dc9bc8",
    artifact="#b9ac90",
    warning="#ff9a66",
    series=("#56b4e9", "#dc9bc8", "#3fcb9f", "#dfe3e8", "#f0e442", "#ff8a50"),
)


class Theme(QObject):
    changed = Signal()
    colours = LIGHT


@cache
def theme() -> Theme:
    """The one object whose ``changed`` tells that ``colours()`` has."""
    return Theme()


def colours() -> Colours:
    return theme().colours


def tint(colour: str, alpha: float = 1.0) -> QColor:
    made = QColor(colour)
    made.setAlphaF(alpha)
    return made


def apply_theme(name: str) -> None:
    """``dark``, or anything else for the light theme."""
    chosen = DARK if name == DARK.name else LIGHT
    switched, theme().colours = chosen is not theme().colours, chosen
    if QApplication.style().name() != "fusion":  # the one style that obeys a palette on every system
        QApplication.setStyle("fusion")
    hints = QApplication.styleHints()
    if hasattr(hints, "setColorScheme"):  # the title bar; from Qt 6.8
        hints.setColorScheme(Qt.ColorScheme.Dark if chosen is DARK else Qt.ColorScheme.Light)
    palette = _palette(chosen)
    QApplication.setPalette(palette)
    QToolTip.setPalette(palette)
    # The style outlines a box in a shade darker than the window, which cannot be seen on a dark one.
    outlined = QPalette(palette)
    if chosen is DARK:
        outlined.setColor(QPalette.ColorRole.Window, QColor(chosen.muted))
    for kind in ("QCheckBox", "QRadioButton", "QMenu", "QListView", "QTableView", "QTreeView"):
        QApplication.setPalette(outlined, kind)  # type: ignore[arg-type]  # the stubs say bytes
    for widget in QApplication.allWidgets() if switched else ():
        if sheet := widget.styleSheet():  # such a widget keeps its old colours until it is styled again
            widget.setStyleSheet(sheet)
    theme().changed.emit()


def theme_menu(parent: QWidget, preferences: Preferences) -> QMenu:
    """A menu that switches the theme and remembers it under ``theme``."""

    def choose(name: str, checked: bool = True) -> None:
        preferences.set("theme", name)
        apply_theme(name)

    def show_current() -> None:
        for action in menu.actions():
            action.setChecked(action.data() == colours().name)

    menu = QMenu("&Theme", parent)
    group = QActionGroup(menu)
    for option in (LIGHT, DARK):
        action = group.addAction(menu.addAction(f"&{option.name.capitalize()}"))
        action.setCheckable(True)
        action.setData(option.name)
        action.triggered.connect(partial(choose, option.name))
    menu.aboutToShow.connect(show_current)
    return menu


def _palette(chosen: Colours) -> QPalette:
    role = QPalette.ColorRole
    button = QColor(chosen.window).lighter(125 if chosen is DARK else 102)
    palette = QPalette(button, QColor(chosen.window))
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for roles, colour in (
        (texts, chosen.ink),
        ((role.Base, role.ToolTipBase, role.HighlightedText), chosen.paper),
        ((role.AlternateBase,), chosen.faint_grid),
        ((role.Highlight, role.Accent, role.Link), chosen.accent),
        ((role.PlaceholderText,), chosen.muted),
        ((role.Mid,), chosen.rule),
    ):
        for one in roles:
            palette.setColor(one, QColor(colour))
    for one in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, one, tint(chosen.muted, 0.7))
    return palette
