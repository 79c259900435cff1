"""The viewer's menus and keys."""

import math
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QToolBar, QWidget

from eegreview.gui.drawing.display_options import recall, stepped
from eegreview.gui.drawing.trend_lanes import TRENDS
from eegreview.gui.viewer.dialogs import MAP, SPECTRUM, Tools
from eegreview.gui.viewer.display_model import ROW_CHOICES, DisplayModel
from eegreview.gui.viewer.page_widget import PageWidget
from eegreview.gui.viewer.strip import Strip
from eegreview.gui.viewer.toolbar import Setting, add_setting_menu, page_settings
from eegreview.gui.viewer.trend_choice import TrendChoice
from eegreview.gui.widgets.plain import menu_text
from eegreview.gui.widgets.theme import theme_menu
from eegreview.signals.montage_files import standard_montages
from eegreview.timeline.position import PAGES_PER_S, Timeline

_BUTTONS = {
    "Muscle filter": "Remove muscle (BSS-CCA)",
    "Measure": "Measure",
    "Spectrum": "Spectrum of the selection",
    "Map": "Voltage map at the cursor",
    "Trends": "Show trends",
    "Play": "Page automatically",
}


class Menus(QObject):
    """``actions`` holds each action under its caption, without the mnemonic."""

    def __init__(
        self,
        parent: QWidget,
        display: DisplayModel,
        timeline: Timeline,
        tools: Tools,
        page_widget: PageWidget,
        strip: Strip,
        trend_choice: TrendChoice,
    ) -> None:
        """The keys work wherever ``parent`` is shown."""
        super().__init__(parent)
        self._parent = parent
        self._display = display
        self._timeline = timeline
        self._page_widget = page_widget
        self._strip = strip
        self._trend_choice = trend_choice
        self.tools = tools
        self.actions: dict[str, QAction] = {}
        self._states: list[tuple[QAction, Callable[[], bool]]] = []
        self._own_actions: list[QAction] = []
        timeline.set_speed(recall(display.preferences, "pages_per_s", PAGES_PER_S, 1))
        self.menus = [QMenu(title, parent) for title in ("&View", "&Montage", "&Go", "T&ools")]
        self._fill_view(self.menus[0])
        self._fill_montage(self.menus[1])
        self._fill_go(self.menus[2])
        self._fill_tools(self.menus[3])
        self.file_actions = [
            self._add(None, "Save this page as a picture…", "Ctrl+Shift+S", self.tools.save_page),
            self._add(None, "Save this page anonymously…", "", partial(tools.save_page, anonymous=True)),
            self._add(None, "&Print this page…", "Ctrl+P", self.tools.print_page),
        ]
        for signal in (self._display.changed, tools.switched, trend_choice.changed):
            signal.connect(self.show_states)
        self._display.montages_changed.connect(self._list_own_montages)
        timeline.playing_changed.connect(self._tell_playing)
        timeline.following_changed.connect(self._tell_following)

    def add_buttons(self, toolbar: QToolBar) -> None:
        toolbar.addSeparator()
        for short, caption in _BUTTONS.items():
            action = self.actions[caption]
            action.setIconText(short)
            action.setToolTip(
                f"{caption} ({action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})"
            )
            toolbar.addAction(action)

    def _add(
        self,
        menu: QMenu | None,
        caption: str,
        keys: str,
        act: Callable[[], object],
        on: Callable[[], bool] | None = None,
    ) -> QAction:
        """``keys`` are separated by spaces. With ``on``, the action carries a tick."""
        action = self.actions[caption.replace("&", "")] = QAction(caption, self)
        if menu is not None:
            menu.addAction(action)
        action.setShortcuts([QKeySequence(key) for key in keys.split()])
        action.triggered.connect(lambda: act())
        if on:
            action.setCheckable(True)
            action.setAutoRepeat(False)
            self._states.append((action, on))
        self._parent.addAction(action)
        return action

    def show_states(self) -> None:
        for action, on in self._states:
            action.setChecked(on())
        for action in self._own_actions:
            action.setChecked(action.data() == self._display.montage.name)

    def _fill_view(self, menu: QMenu) -> None:
        display, add = self._display, self._add
        add(menu, "&Larger traces", "Up", partial(display.step_sensitivity, -1))
        add(menu, "&Smaller traces", "Down", partial(display.step_sensitivity, 1))
        add(menu, "&Fit traces to their rows", "0", self._page_widget.fit_sensitivity)
        add(menu, "S&horter page", "+ =", partial(display.step_timebase, -1))
        add(menu, "L&onger page", "-", partial(display.step_timebase, 1))
        menu.addSeparator()
        for setting in page_settings(display):
            add_setting_menu(menu, setting)
        add(
            menu,
            "&Notch the mains hum",
            "H",
            self.tools.switch_notch,
            lambda: display.options.filters.notch_hz > 0,
        )
        add(
            menu,
            "Remove &muscle (BSS-CCA)",
            "B",
            lambda: display.change_filters(remove_muscle=not display.options.filters.remove_muscle),
            lambda: display.options.filters.remove_muscle,
        )
        menu.addSeparator()
        trends = QMenu("&Trends", menu)
        menu.addMenu(trends)
        choice = self._trend_choice
        add(trends, "&Show trends", "Ctrl+T", choice.switch, lambda: choice.shown)
        add(trends, "&All trends, tall", "Ctrl+Shift+T", choice.switch_tall, lambda: choice.tall)
        trends.addSeparator()
        for name, trend in TRENDS.items():
            caption = trend.name if trend.side is None else f"{trend.name}, {name}"
            add(trends, caption, "", partial(choice.switch_one, name), partial(choice.includes, name))
        trends.addSeparator()
        add(
            trends,
            "&Fit the scales to this recording",
            "Ctrl+Shift+F",
            partial(self.tools.fit_trends, choice),
        )
        add(trends, "&Usual scales", "", partial(choice.set_scales, None))
        add(trends, "S&cales of the trends…", "", partial(self.tools.edit_trend_scales, choice))
        self._strip.menu_requested.connect(trends.popup)
        add(menu, "&Zoom in on the recording", "Z", partial(self._strip.zoom, 0.5))
        add(menu, "Zoom o&ut", "Shift+Z", partial(self._strip.zoom, 2.0))
        add(menu, "&Whole recording", "Ctrl+0", partial(self._strip.zoom, math.inf))
        menu.addSeparator()
        add(
            menu,
            "Time &elapsed, not clock time",
            "",
            lambda: display.change(elapsed=not display.options.elapsed),
            lambda: display.options.elapsed or display.recording.start is None,
        ).setEnabled(display.recording.start is not None)
        menu.addMenu(theme_menu(menu, display.preferences))
        add(menu, "&Calibrate the screen…", "", self.tools.calibrate)

    def _fill_montage(self, menu: QMenu) -> None:
        display, add = self._display, self._add
        for number, montage in enumerate(standard_montages(), 1):
            chosen = partial(lambda one: display.montage == one, montage)
            add(menu, montage.name, str(number), partial(display.choose_montage, montage), chosen)
        self._next_own = add(menu, "Next of your &own", "9", self._choose_next_own)
        self._list_own_montages()
        add(menu, "&Edit montages…", "Ctrl+Shift+M", self.tools.edit_montages)
        menu.addSeparator()
        add(menu, "&Channels: bad ones and electrodes…", "Ctrl+K", self.tools.edit_channels)
        self.menus[1].addMenu(bad := QMenu("&Bad for part of the time", menu))
        bad.aboutToShow.connect(partial(self.tools.fill_bad_span_menu, bad))
        add(menu, "Sca&le…", "", self.tools.edit_scale)
        add(
            menu,
            "Show other &signals too",
            "",
            lambda: display.change(others=not display.options.others),
            lambda: display.options.others,
        )
        add(menu, "Show &hidden traces", "", lambda: display.change(hidden=frozenset()))
        add(menu, "&Reset each trace's gain and filters", "", display.reset_traces)
        add(
            menu,
            "Old &names: T3, T4, T5, T6",
            "",
            lambda: display.change(old_names=not display.options.old_names),
            lambda: display.options.old_names,
        )
        menu.addSeparator()
        add(menu, "Scroll traces &up", "Shift+Up", partial(self._page_widget.scroll_rows, -1))
        add(menu, "Scroll traces &down", "Shift+Down", partial(self._page_widget.scroll_rows, 1))
        names = {0: "As many as can be read", ROW_CHOICES[-1]: "All"}
        steps = [(names.get(count, str(count)), count) for count in ROW_CHOICES]
        add_setting_menu(
            menu,
            Setting(
                "Traces on the screen", steps, lambda: display.rows_on_screen, display.set_rows_on_screen
            ),
        )

    def _fill_go(self, menu: QMenu) -> None:
        go, add = self._timeline, self._add
        add(menu, "&Next page", "PgDown", partial(go.turn, 1))
        add(menu, "&Previous page", "PgUp", partial(go.turn, -1))
        add(menu, "&Forward a second", "Right", partial(go.step, 1))
        add(menu, "&Back a second", "Left", partial(go.step, -1))
        add(menu, "&Start", "Home", partial(go.go_to, 0.0))
        add(menu, "&End", "End", go.go_to_end)
        add(
            menu,
            "F&ollow the end",
            "Shift+End",
            lambda: go.set_following(not go.following),
            lambda: go.following,
        )
        add(menu, "Go to a &time…", "Ctrl+G", self.tools.go_to_time)
        menu.addSeparator()
        add(menu, "Page &automatically", "Space", lambda: go.set_playing(not go.playing), lambda: go.playing)
        add(menu, "Page faster", "]", lambda: self._set_speed(stepped(PAGES_PER_S, go.pages_per_s, 1)))
        add(menu, "Page slower", "[", lambda: self._set_speed(stepped(PAGES_PER_S, go.pages_per_s, -1)))
        steps = [(_speed_text(speed).capitalize(), speed) for speed in PAGES_PER_S]
        add_setting_menu(menu, Setting("Paging speed", steps, lambda: go.pages_per_s, self._set_speed))

    def _fill_tools(self, menu: QMenu) -> None:
        tools, pointer, add = self.tools, self._page_widget.pointer, self._add
        add(menu, "&Measure", "M", tools.switch_measuring, lambda: pointer.measuring)
        add(menu, "&Spectrum of the selection", "F", tools.switch_spectrum, partial(tools.is_open, SPECTRUM))
        add(menu, "&Voltage map at the cursor", "V", tools.switch_map, partial(tools.is_open, MAP))
        add(menu, "Cursor one sample later", "Shift+Right", partial(tools.step_cursor, 1))
        add(menu, "Cursor one sample earlier", "Shift+Left", partial(tools.step_cursor, -1))
        add(menu, "&Clear the selection and cursor", "Esc", tools.clear)

    def _set_speed(self, pages_per_s: float) -> None:
        self._display.preferences.set("viewer.pages_per_s", pages_per_s)
        self._timeline.set_speed(pages_per_s)
        self._display.message.emit(f"Automatic paging: {_speed_text(pages_per_s)}.")

    def _tell_playing(self) -> None:
        self.show_states()
        text = f"Paging at {_speed_text(self._timeline.pages_per_s)}. Space stops; [ and ] change the speed."
        self._display.message.emit(text if self._timeline.playing else "")

    def _tell_following(self) -> None:
        self.show_states()
        text = "Following the end. Pages that come by themselves do not count as seen."
        self._display.message.emit(text if self._timeline.following else "No longer following the end.")

    def _list_own_montages(self) -> None:
        for action in self._own_actions:
            self.menus[1].removeAction(action)
            action.deleteLater()
        self._own_actions = []
        for montage in self._display.montages[len(standard_montages()) :]:
            action = QAction(menu_text(montage.name), self, checkable=True)
            action.setData(montage.name)
            action.triggered.connect(lambda checked=False, one=montage: self._display.choose_montage(one))
            self.menus[1].insertAction(self._next_own, action)
            self._own_actions.append(action)

    def _choose_next_own(self) -> None:
        display = self._display
        own = [
            one for one in display.montages[len(standard_montages()) :] if display.headbox.layout(one).traces
        ]
        if own:
            display.choose_montage(
                own[(own.index(display.montage) + 1) % len(own) if display.montage in own else 0]
            )
        else:
            display.message.emit(
                "You have no montage of your own that fits this file. See Montage, Edit montages."
            )


def _speed_text(pages_per_s: float) -> str:
    if pages_per_s > 1:
        return f"{pages_per_s:g} pages a second"
    return "a page a second" if pages_per_s == 1 else f"a page every {1 / pages_per_s:g} s"
