"""One slider for each number in ``Thresholds``."""

from dataclasses import dataclass

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QSlider, QWidget

from eegreview.gui.widgets.plain import plain_label


@dataclass(frozen=True)
class Dial:
    field: str
    caption: str
    lowest: float
    highest: float
    step: float
    pattern: str
    meaning: str


DIALS = (
    Dial("probability", "Probability", 0.01, 0.99, 0.01, "{:.2f}", "A candidate reaches this probability."),
    Dial(
        "delta", "Anomaly δ", -1, 3, 0.1, "{:.1f}", "Anomalous: this many standard deviations above the mean."
    ),
    Dial("shortest_s", "Shortest event", 1, 60, 1, "{:.0f} s", "Shorter candidates are left out."),
    Dial("merge_gap_s", "Merge gap", 0, 120, 1, "{:.0f} s", "Candidates this close are joined."),
    Dial(
        "rho",
        "Contact loss ρ",
        1.5,
        10,
        0.1,
        "{:.1f}",
        "Artifact: all electrodes this many times flatter than usual.",
    ),
    Dial(
        "eta",
        "One electrode η",
        0.15,
        0.9,
        0.01,
        "{:.2f}",
        "Artifact: one electrode has this share of all amplitude.",
    ),
    Dial(
        "gamma",
        "Low power γ",
        0,
        3,
        0.05,
        "{:.2f}",
        "Artifact: an anomaly below this multiple of the usual amplitude.",
    ),
)


class DialRow(QWidget):
    moved = Signal(float)

    def __init__(self, dial: Dial, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.dial = dial
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(round(dial.lowest / dial.step), round(dial.highest / dial.step))
        self.slider.setPageStep(max(1, (self.slider.maximum() - self.slider.minimum()) // 20))
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.slider.setObjectName(dial.field)
        self.slider.setAccessibleName(dial.caption)
        self.slider.valueChanged.connect(lambda steps: self.moved.emit(round(steps * dial.step, 6)))
        caption, self._value = plain_label(dial.caption), plain_label()
        advance = self.fontMetrics().horizontalAdvance
        caption.setFixedWidth(max(advance(other.caption) for other in DIALS) + 4)
        self._value.setFixedWidth(advance("120 s") + 4)
        self._value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.setToolTip(dial.meaning)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (caption, self.slider, self._value):
            layout.addWidget(widget)

    def show_value(self, value: float) -> None:
        self.slider.blockSignals(True)
        self.slider.setValue(round(value / self.dial.step))
        self.slider.blockSignals(False)
        self._value.setText(self.dial.pattern.format(value))

    def move_to(self, value: float) -> None:
        self.slider.setValue(round(value / self.dial.step))
