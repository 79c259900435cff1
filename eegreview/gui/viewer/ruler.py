"""True scale: how many pixels make a millimetre on this screen, and a ruler to correct that."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QSlider, QVBoxLayout, QWidget

from eegreview.gui.drawing import pens
from eegreview.gui.drawing.geometry import NOMINAL_PX_PER_MM
from eegreview.gui.preferences import Preferences
from eegreview.gui.widgets.plain import plain_label
from eegreview.gui.widgets.theme import colours

_LEAST_PX_PER_MM, _MOST_PX_PER_MM = 1.0, 12.0
_CARD_MM = 85.6
_SLIDER_STEPS = 200


def _key(widget: QWidget) -> str:
    screen = widget.screen()
    return f"viewer.device_px_per_mm.{screen.name()} {screen.model()}".strip()


def reported_px_per_mm(widget: QWidget) -> float:
    """What the screen says of itself, unless that is absurd, as it is from projectors and remote desktops."""
    reported = widget.screen().physicalDotsPerInchY() / 25.4
    return reported if 1.5 <= reported <= _MOST_PX_PER_MM else NOMINAL_PX_PER_MM


def px_per_mm(widget: QWidget, preferences: Preferences) -> float:
    """In the widget's own pixels. A calibration is kept in the screen's, to outlive a change of scaling."""
    calibrated = preferences.get(_key(widget), 0.0) / widget.devicePixelRatioF()
    return (
        calibrated
        if _LEAST_PX_PER_MM / 4 <= calibrated <= 4 * _MOST_PX_PER_MM
        else reported_px_per_mm(widget)
    )


class _Ruler(QWidget):
    def __init__(self, slider: QSlider) -> None:
        super().__init__()
        self._slider = slider
        self.setMinimumSize(760, 110)
        slider.valueChanged.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        scale, theme = self._slider.value() / _SLIDER_STEPS, colours()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.paper))
            for mm in range(int((self.width() - 24) / scale)):
                x = 12 + mm * scale
                painter.fillRect(
                    QRectF(x, 0, 1, 9 + 7 * (mm % 5 == 0) + 8 * (mm % 10 == 0)), QColor(theme.ink)
                )
                if mm % (10 if scale > 2.5 else 20) == 0:
                    pens.write(painter, QRectF(x - 20, 26, 40, 16), str(mm // 10), theme.ink, pens.CENTRE)
            card = QRectF(12, 62, _CARD_MM * scale, 30)
            painter.fillRect(card, QColor(theme.accent))
            pens.write(painter, card, "The long side of a bank card", theme.paper, pens.CENTRE, 12)


class RulerDialog(QDialog):
    def __init__(self, parent: QWidget, preferences: Preferences) -> None:
        super().__init__(parent)
        self.setWindowTitle("Calibrate the screen")
        self._preferences = preferences
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(round(_LEAST_PX_PER_MM * _SLIDER_STEPS), round(_MOST_PX_PER_MM * _SLIDER_STEPS))
        self.slider.setValue(round(px_per_mm(parent, preferences) * _SLIDER_STEPS))
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Save | standard.Cancel | standard.RestoreDefaults)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        buttons.button(standard.RestoreDefaults).clicked.connect(self._restore)
        text = (
            "Hold a ruler or a bank card against the screen, and move the slider until the centimetres "
            "agree. µV/mm and mm/s are then true on this screen."
        )
        layout = QVBoxLayout(self)
        for widget in (plain_label(text, wrap=True), _Ruler(self.slider), self.slider, buttons):
            layout.addWidget(widget)

    def accept(self) -> None:
        self._preferences.set(_key(self), self.slider.value() / _SLIDER_STEPS * self.devicePixelRatioF())
        super().accept()

    def _restore(self) -> None:
        self.slider.setValue(round(reported_px_per_mm(self) * _SLIDER_STEPS))
