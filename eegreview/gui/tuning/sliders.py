"""The control of one setting: a slider with its value, or a switch."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QSlider, QWidget

from eegreview.detectors.thresholds import ThresholdSetting
from eegreview.gui.widgets.plain import plain_label


def setting_tooltip(setting: ThresholdSetting, overlays_only: bool = False) -> str:
    paper = f" In the paper: {setting.symbol}." if setting.symbol else ""
    return setting.meaning + " Here it moves the overlays, not the queue." * overlays_only + paper


class _StillSlider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        """A wheel that was meant for the pages or the queue must not change what is proposed."""
        event.ignore()


class SliderRow(QWidget):
    moved = Signal(float)

    def __init__(self, setting: ThresholdSetting, limits: tuple[float, float]) -> None:
        super().__init__()
        self.setting = setting
        self.slider = _StillSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(*(round(limit / setting.step) for limit in limits))
        self.slider.setPageStep(max(1, (self.slider.maximum() - self.slider.minimum()) // 20))
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.slider.setObjectName(setting.key)
        self.slider.setAccessibleName(setting.caption)
        self.slider.valueChanged.connect(lambda steps: self.moved.emit(round(steps * setting.step, 6)))
        self.caption, self._value = plain_label(setting.caption), plain_label()
        self._value.setMinimumWidth(self.fontMetrics().horizontalAdvance("120 s") + 4)
        self._value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.caption, self.slider, self._value):
            layout.addWidget(widget)

    def show_value(self, value: float) -> None:
        self.slider.blockSignals(True)
        self.slider.setValue(round(value / self.setting.step))
        self.slider.blockSignals(False)
        self._value.setText(self.setting.text(value))

    def move_to(self, value: float) -> None:
        self.slider.setValue(round(value / self.setting.step))


class SwitchRow(QCheckBox):
    moved = Signal(bool)

    def __init__(self, setting: ThresholdSetting) -> None:
        super().__init__(setting.caption)
        self.setting = setting
        self.clicked.connect(lambda: self.moved.emit(self.isChecked()))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def show_value(self, value: float) -> None:
        self.setChecked(bool(value))
