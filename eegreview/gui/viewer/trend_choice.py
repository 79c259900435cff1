"""Which trends are shown, on which scales, and how much of the window they may take."""

from collections.abc import Mapping

from PySide6.QtCore import QObject, Signal

from eegreview.gui.drawing.trend_lanes import TRENDS
from eegreview.gui.preferences import Preferences
from eegreview.signals.trend_scales import USUAL_SCALES, TrendScale, scales_from

_LEAST_LANE_PX, _USUAL_LANE_PX = 26, 46


class TrendChoice(QObject):
    changed = Signal()
    scales_changed = Signal(object)
    """Those that are not the usual ones, as the review stores them."""

    def __init__(self, preferences: Preferences, has_ecg: bool, parent: QObject) -> None:
        super().__init__(parent)
        self._preferences = preferences
        self._compact = False
        self._has_ecg = has_ecg
        self.tall = False
        self.scales: Mapping[str, TrendScale] = USUAL_SCALES

    @property
    def shown(self) -> bool:
        """Until the user says otherwise, a small screen is left to the traces."""
        return self.tall or self._preferences.get("viewer.trends_shown", not self._compact)

    def includes(self, name: str) -> bool:
        usual = ["left", "right"] if self._compact else ["left", "right", "aeeg", *["heart"] * self._has_ecg]
        return name in self._preferences.get("viewer.trends", usual)

    def arrangement(self, height_px: int, compact: bool) -> tuple[tuple[str, ...], int]:
        """The trends for a viewer of this height, and the height of each."""
        self._compact = compact
        names = tuple(name for name in TRENDS if self.tall or (self.shown and self.includes(name)))
        if self.tall:
            return names, max(_LEAST_LANE_PX, round(0.48 * height_px / len(names)))
        share = 0.09 if compact else 0.14
        return names, max(_LEAST_LANE_PX, min(round(share * height_px / max(len(names), 1)), _USUAL_LANE_PX))

    def set_scales(self, scales: object) -> None:
        """By track. One that is missing or cannot be drawn is the usual one."""
        if (checked := scales_from(scales)) != self.scales:
            self.scales = checked
            self.scales_changed.emit(
                {key: list(one) for key, one in checked.items() if one != USUAL_SCALES[key]}
            )

    def switch(self) -> None:
        self._show(not self.shown)

    def switch_tall(self) -> None:
        self.tall = not self.tall
        self.changed.emit()

    def switch_one(self, name: str) -> None:
        self._preferences.set("viewer.trends", [one for one in TRENDS if self.includes(one) != (one == name)])
        self._show(True)

    def _show(self, shown: bool) -> None:
        self.tall = False
        self._preferences.set("viewer.trends_shown", shown)
        self.changed.emit()
