"""The voltage over the scalp at the cursor."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent

from eegreview.gui.drawing import pens
from eegreview.gui.drawing.colour_scales import POLARITY, draw_legend
from eegreview.gui.drawing.headmap import draw_head
from eegreview.gui.drawing.scales import round_step
from eegreview.gui.tools.panel import ToolPanel
from eegreview.gui.widgets.theme import colours
from eegreview.jobs import Progress
from eegreview.signals.page.voltages import scalp_voltages


@dataclass(frozen=True)
class VoltageMap:
    when: str
    voltages_uv: dict[str, float]


class MapPanel(ToolPanel):
    def task(self) -> Callable[[Progress], object]:
        display, timeline = self.display, self.timeline
        if (time_s := timeline.cursor_on_page_s) is None:
            timeline.place_cursor(
                time_s := (timeline.start_s + min(timeline.page[1], timeline.duration_s)) / 2
            )
        when = timeline.text(time_s, 3)
        arguments = (
            display.recording,
            display.headbox,
            time_s,
            replace(display.options.filters, remove_muscle=False, own=()),
        )
        return lambda progress: VoltageMap(when, scalp_voltages(*arguments))

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, shown, area = colours(), self.result, QRectF(self.rect()).adjusted(10, 6, -10, -8)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.paper))
            if isinstance(shown, str):
                painter.drawText(area, pens.CENTRE | Qt.TextFlag.TextWordWrap.value, shown)
                return
            voltages_uv = shown.voltages_uv
            limit_uv = round_step(max(5.0, 0.8 * np.abs(list(voltages_uv.values())).max()))
            line = QRectF(area.left(), area.top(), area.width(), 16)
            pens.write(painter, line, f"{shown.when}, against the average", theme.ink, pens.CENTRE, 12)
            draw_head(
                painter,
                area.adjusted(0, 18, 0, -48),
                voltages_uv,
                limit_uv,
                QColor(theme.ink),
                len(voltages_uv) < 36,
                spell=self.display.named,
            )
            line.moveBottom(area.bottom() - 28)
            low, high = (pick(voltages_uv, key=voltages_uv.__getitem__) for pick in (min, max))
            for name, align in ((low, pens.LEFT), (high, pens.RIGHT)):
                text = f"{self.display.named(name)} {voltages_uv[name]:+.0f} µV".replace("-", "−")
                pens.write(painter, line, text, theme.ink, align, 12)
            legend = QRectF(area.left(), area.bottom() - 24, area.width(), 24)
            draw_legend(painter, legend, POLARITY, f"−{limit_uv:g} µV", f"+{limit_uv:g} µV", theme.muted)
