"""The settings of the page that have a list of steps. Each appears in the toolbar and in a menu."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QComboBox, QMenu, QToolBar

from eegreview.gui.drawing import display_options
from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.widgets.plain import menu_text, plain_tooltip
from eegreview.signals.montage import Trace
from eegreview.signals.page.filters import FILTER_NAMES, TIME_CONSTANTS_S
from eegreview.timeline.clock import format_duration


@dataclass(frozen=True)
class Setting:
    name: str
    steps: Sequence[tuple[str, Any]]
    """Caption and value."""
    get: Callable[[], Any]
    set: Callable[[Any], None]


def _filter_steps(field: str) -> list[tuple[str, float]]:
    name = FILTER_NAMES[field].capitalize()
    return [
        (
            f"TC {TIME_CONSTANTS_S[hz]:g} s"
            if hz in TIME_CONSTANTS_S
            else f"{name} {hz:g} Hz"
            if hz
            else f"{name} off",
            hz,
        )
        for hz in display_options.FILTER_STEPS_HZ[field]
    ]


def own_filter_settings(display: DisplayModel, trace: Trace) -> list[Setting]:
    """The filters of one trace."""

    def of_filter(field: str) -> Setting:
        return Setting(
            f"{FILTER_NAMES[field].capitalize()} of {menu_text(display.options.name(trace))}",
            [("As the other traces", None), *_filter_steps(field)],
            lambda: next(
                (hz for *which, hz in display.options.filters.own if which == [trace.label, field]), None
            ),
            lambda hz: display.change(filters=display.options.filters.with_own(trace.label, field, hz)),
        )

    return list(map(of_filter, FILTER_NAMES))


def page_settings(display: DisplayModel) -> list[Setting]:
    def of_filter(field: str) -> Setting:
        return Setting(
            FILTER_NAMES[field].capitalize(),
            _filter_steps(field),
            lambda: getattr(display.options.filters, field),
            lambda hz: display.change_filters(**{field: hz}),
        )

    timebases = [(format_duration(page_s), (page_s, 0)) for page_s in display_options.PAGES_S]
    timebases += [(f"{speed} mm/s", (0, speed)) for speed in display_options.SPEEDS_MM_PER_S]
    return [
        Setting(
            "Sensitivity",
            [(f"{step} µV/mm", step) for step in display_options.SENSITIVITIES_UV_PER_MM],
            lambda: display.options.sensitivity_uv_per_mm,
            lambda step: display.change(sensitivity_uv_per_mm=step),
        ),
        Setting(
            "Timebase",
            timebases,
            lambda: (
                (0, display.options.mm_per_s) if display.options.mm_per_s else (display.options.page_s, 0)
            ),
            lambda pair: display.change(page_s=pair[0] or display.options.page_s, mm_per_s=pair[1]),
        ),
        *map(of_filter, FILTER_NAMES),
    ]


def add_setting_menu(parent: QMenu, setting: Setting) -> QMenu:
    def choose(value: Any, checked: bool = True) -> None:
        setting.set(value)

    def show_current() -> None:
        for action, (_, value) in zip(group.actions(), setting.steps, strict=True):
            action.setChecked(value == setting.get())

    menu = QMenu(setting.name, parent)
    parent.addMenu(menu)
    group = QActionGroup(menu)
    for caption, value in setting.steps:
        action = group.addAction(menu.addAction(menu_text(caption)))
        action.setCheckable(True)
        action.triggered.connect(partial(choose, value))
    menu.aboutToShow.connect(show_current)
    return menu


class PageToolbar(QToolBar):
    """Its boxes take no focus, so the keys go on turning pages."""

    def __init__(self, display: DisplayModel) -> None:
        super().__init__("Page")
        self.setObjectName("page_controls")
        self.setMovable(False)
        self._display = display
        self.montage_box = self._add_box("Montage")
        self.montage_box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.montage_box.setMinimumContentsLength(12)
        self.montage_box.activated.connect(self._choose_montage)
        self._settings = page_settings(display)
        self.boxes = {setting.name: self._add_box(setting.name) for setting in self._settings}
        for setting in self._settings:
            self.boxes[setting.name].addItems([caption for caption, _ in setting.steps])
            self.boxes[setting.name].activated.connect(partial(_choose_step, setting))
        display.changed.connect(self._show_current)
        display.montages_changed.connect(self._list_montages)
        self._list_montages()

    def _add_box(self, name: str) -> QComboBox:
        box = QComboBox()
        box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        box.setToolTip(name)
        box.setAccessibleName(name)
        box.setMaxVisibleItems(24)
        self.addWidget(box)
        return box

    def _choose_montage(self, index: int) -> None:
        self._display.choose_montage(self._display.montages[index])

    def _list_montages(self) -> None:
        self.montage_box.clear()
        self.montage_box.addItems([montage.name for montage in self._display.montages])
        self._show_current()

    def _show_current(self) -> None:
        display = self._display
        names = [montage.name for montage in display.montages]
        self.montage_box.setCurrentIndex(
            names.index(display.montage.name) if display.montage.name in names else -1
        )
        self.montage_box.setToolTip(
            plain_tooltip(display.headbox.layout(display.montage).problem or "Montage")
        )
        self.boxes["Sensitivity"].setPlaceholderText(f"{display.options.sensitivity_uv_per_mm:g} µV/mm")
        low_cut = display.options.filters.describe_one("low_cut_hz")
        self.boxes["Low cut"].setToolTip(f"Low cut, in Hz or as a time constant (TC). Now: {low_cut}")
        for setting in self._settings:
            values = [value for _, value in setting.steps]
            self.boxes[setting.name].setCurrentIndex(
                values.index(setting.get()) if setting.get() in values else -1
            )


def _choose_step(setting: Setting, index: int) -> None:
    setting.set(setting.steps[index][1])
