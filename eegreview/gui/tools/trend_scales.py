"""Setting the scale of each trend. The strip follows as the numbers change."""

from functools import partial

from PySide6.QtCore import QPoint, QSignalBlocker
from PySide6.QtWidgets import QDialog, QDoubleSpinBox, QGridLayout, QWidget

from eegreview.gui.drawing.trend_lanes import TRENDS, shown_factor
from eegreview.gui.viewer.overlays import Overlays
from eegreview.gui.viewer.trend_choice import TrendChoice
from eegreview.gui.widgets.actions import make_button
from eegreview.gui.widgets.forms import button_row
from eegreview.gui.widgets.plain import plain_label
from eegreview.signals.trend_scales import (
    SCALE_LIMITS,
    USUAL_SCALES,
    TrendScale,
    fitted_scales,
    fixed_foot,
    is_scale,
)

_HINT = "They stay with this recording, and its report uses them."


class TrendScalesDialog(QDialog):
    def __init__(self, parent: QWidget, choice: TrendChoice, overlays: Overlays) -> None:
        super().__init__(parent)
        self.setWindowTitle("Scales of the trends")
        self._choice, self._before = choice, choice.scales
        self._trends = {trend.track: trend for trend in TRENDS.values()}
        self.boxes: dict[str, list[QDoubleSpinBox]] = {}
        self.remark = plain_label(_HINT, wrap=True)
        row, self._done = button_row(self, "OK")
        grid, fitted = QGridLayout(self), fitted_scales(overlays.trends)
        for place, (track, trend) in enumerate(self._trends.items()):
            low, high = self.boxes[track] = [self._box(track, end) for end in ("from", "to")]
            low.setEnabled(fixed_foot(track, 1) is None)
            fit = make_button("Fit", partial(self._show, track, fitted.get(track, USUAL_SCALES[track])))
            fit.setEnabled(track in fitted)
            usual = make_button("Usual", partial(self._show, track, USUAL_SCALES[track]))
            cells = plain_label(trend.name), low, plain_label("to"), high, plain_label(trend.unit), fit, usual
            for column, cell in enumerate(cells):
                grid.addWidget(cell, place, column)
        for widget in (self.remark, row):
            grid.addWidget(widget, grid.rowCount(), 0, 1, -1)
        for track, scale in choice.scales.items():
            self._fill(track, scale)
        # Over the traces: in the middle of the window it would cover the trends that it sets.
        self.move(parent.mapToGlobal(QPoint(max(0, (parent.width() - self.sizeHint().width()) // 2), 0)))

    def reject(self) -> None:
        self._choice.set_scales(self._before)
        super().reject()

    def _box(self, track: str, end: str) -> QDoubleSpinBox:
        lowest, highest, step = (value * shown_factor(track) for value in SCALE_LIMITS[track])
        box = QDoubleSpinBox(self)
        box.setAccessibleName(f"{self._trends[track].name}, {end}")
        box.setDecimals(3 if step < 0.1 else 2 if step < 1 else 0)
        box.setRange(lowest, highest)
        box.setSingleStep(max(step, 0.1))
        box.valueChanged.connect(self._apply)
        return box

    def _fill(self, track: str, scale: TrendScale) -> None:
        for box, value in zip(self.boxes[track], scale, strict=True):
            with QSignalBlocker(box):
                box.setValue(value * shown_factor(track))

    def _show(self, track: str, scale: TrendScale) -> None:
        self._fill(track, scale)
        self._apply()

    def _apply(self) -> None:
        scales, wrong = dict(self._choice.scales), []
        for track, (low, high) in self.boxes.items():
            if (foot := fixed_foot(track, high.value())) is not None:
                with QSignalBlocker(low):
                    low.setValue(foot)
            scale = low.value() / shown_factor(track), high.value() / shown_factor(track)
            if is_scale(track, scale):
                scales[track] = scale
            else:
                wrong.append(self._trends[track].name)
        self._choice.set_scales(scales)
        self._done.setEnabled(not wrong)
        self.remark.setText(f"{', '.join(wrong)}: the second number must be higher." if wrong else _HINT)
