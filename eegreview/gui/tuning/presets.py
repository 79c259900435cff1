"""Named settings of the thresholds, kept for each detector."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QMenu, QWidget

from eegreview.detectors.gating import parse_thresholds, stored_thresholds
from eegreview.detectors.thresholds import Thresholds
from eegreview.gui.preferences import Preferences
from eegreview.gui.widgets.actions import make_action
from eegreview.gui.widgets.dialogs import ask_text
from eegreview.gui.widgets.plain import menu_text


class PresetMenu(QMenu):
    """``current`` gives the detector being tuned and its thresholds."""

    def __init__(
        self,
        parent: QWidget,
        preferences: Preferences,
        current: Callable[[], tuple[str, Thresholds] | None],
        use: Callable[[Thresholds], object],
    ) -> None:
        super().__init__("Saved presets", parent)
        self._owner, self._preferences, self._current, self._use = parent, preferences, current, use
        self.aboutToShow.connect(self.fill)

    def fill(self) -> None:
        self.clear()
        if (current := self._current()) is None:
            return
        presets = self._stored(current[0])
        for name, values in sorted(presets.items()):
            self.addAction(make_action(self, menu_text(name), partial(self._use, parse_thresholds(values))))
        self.addSeparator()
        ask = partial(ask_text, self._owner, "Save preset", "Name:", "", self.save)
        self.addAction(make_action(self, "Save these thresholds…", ask))
        if presets:
            removal = self.addMenu("Delete")
            for name in sorted(presets):
                removal.addAction(
                    make_action(removal, menu_text(name), partial(self._delete, current[0], name))
                )

    def save(self, name: str) -> None:
        if name.strip() and (current := self._current()):
            detector, thresholds = current
            self._preferences.set(
                f"presets/{detector}", {**self._stored(detector), name.strip(): stored_thresholds(thresholds)}
            )

    def _delete(self, detector: str, name: str) -> None:
        kept = {key: values for key, values in self._stored(detector).items() if key != name}
        self._preferences.set(f"presets/{detector}", kept)

    def _stored(self, detector: str) -> dict[str, Any]:
        return self._preferences.get(f"presets/{detector}", {})
