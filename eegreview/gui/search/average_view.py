"""The matches' average in the page's montage, and its scalp map at one moment."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QShowEvent
from PySide6.QtWidgets import QWidget

from eegreview.gui.drawing import pens
from eegreview.gui.drawing.colour_scales import POLARITY, draw_legend
from eegreview.gui.drawing.geometry import Lane
from eegreview.gui.drawing.headmap import draw_head
from eegreview.gui.drawing.scales import round_step
from eegreview.gui.drawing.traces import trace_colour
from eegreview.gui.jobs import LatestJob
from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.widgets.theme import colours, theme
from eegreview.recording.model import Kind
from eegreview.search.average import AverageWave, average_wave
from eegreview.signals.montage import Trace

_ROWS, _MOST_COLUMNS, _NARROWEST_PX = 4, 6, 78
_LINE_PX, _NAME_PX, _MAP_PX, _TEXT_PX = 15, 42, 140, 10
_PAUSE_MS = 250


class AverageView(QWidget):
    """It reads only while it is on the screen. A click on the traces moves the map to that moment."""

    def __init__(self, display: DisplayModel, length_s: float, parent: QWidget) -> None:
        super().__init__(parent)
        self._display, self._length_s = display, length_s
        self._onsets_s: Sequence[float] = ()
        self._asked: object = None
        self.average: AverageWave | None = None
        self.scalp_uv: dict[str, np.ndarray] = {}
        self.sample = 0
        """That of the map."""
        self._problem = ""
        self._job = LatestJob(self)
        self._job.succeeded.connect(self._take)
        self._job.failed.connect(self._go_without)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._read)
        display.changed.connect(self._read)
        theme().changed.connect(self.update)
        self.setAccessibleName("Average of the matches")
        self.setToolTip("The average of the matches that are not rejected. Click a moment to see its map.")
        self.setMinimumWidth(_MAP_PX + _NARROWEST_PX)

    def set_onsets(self, onsets_s: Sequence[float]) -> None:
        self._onsets_s = onsets_s
        self._pause.start()

    def shut_down(self) -> None:
        self._pause.stop()
        self._job.stop(2.0)

    def showEvent(self, event: QShowEvent) -> None:
        self._read()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        for lane, _, _ in self._lay_out():
            if self.average and lane.left <= event.position().x() <= lane.right:
                self.sample = int(np.abs(self.average.times_s - lane.time_at(event.position().x())).argmin())
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, area = colours(), QRectF(self.rect())
        with QPainter(self) as painter:
            painter.fillRect(area, QColor(theme.paper))
            if not (self.average and (rows := self._lay_out())):
                pens.write(painter, area, self._problem or "Averaging…", theme.muted, pens.CENTRE)
                return
            self._draw_traces(painter, self.average, rows)
            self._draw_map(painter, QRectF(area.right() - _MAP_PX, 0, _MAP_PX - 4, area.height() - 2))

    def _read(self) -> None:
        display = self._display
        filters = replace(display.options.filters, remove_muscle=False, own=())
        if self.isVisible() and self._asked != (asked := (self._onsets_s, filters, display.headbox.setup)):
            self._asked, length_s = asked, self._length_s
            self._job.start(
                partial(average_wave, display.recording, display.headbox, asked[0], length_s, filters)
            )
        self.update()

    def _take(self, average: AverageWave) -> None:
        self.average, self.scalp_uv = average, average.over_scalp(self._display.headbox)
        self._problem = "There is nothing to average in this montage."
        if self.scalp_uv:
            inside = (average.times_s >= 0) & (average.times_s <= self._length_s)
            self.sample = int((np.square(list(self.scalp_uv.values())).sum(axis=0) * inside).argmax())
        self.update()

    def _go_without(self, problem: str) -> None:
        self.average, self._problem, self._asked = None, problem, None
        self.update()

    def _lay_out(self) -> list[tuple[Lane, Trace, np.ndarray]]:
        """The traces in the page's order, four to a column. Of more than fit, the largest."""
        if (average := self.average) is None:
            return []
        eeg = [trace for trace in self._display.traces if trace.kind is Kind.EEG and not trace.bad]
        waves = {trace: wave for trace in eeg if (wave := average.of(trace.terms)) is not None}
        room_px = self.width() - _MAP_PX
        most = _ROWS * max(1, min(_MOST_COLUMNS, room_px // _NARROWEST_PX))
        largest = sorted(waves, key=lambda trace: -np.ptp(waves[trace]))[:most]
        shown = [trace for trace in waves if trace in largest]
        column_px = room_px / max(2, math.ceil(len(shown) / _ROWS))
        row_px = (self.height() - 2 * _LINE_PX) / min(_ROWS, len(shown) or 1)
        times_s = float(average.times_s[0]), float(np.ptp(average.times_s))
        places = ((at // _ROWS * column_px + _NAME_PX, _LINE_PX + at % _ROWS * row_px) for at in range(most))
        return [
            (Lane(*place, column_px - _NAME_PX - 3, row_px, *times_s), trace, waves[trace])
            for place, trace in zip(places, shown, strict=False)
        ]

    def _draw_traces(
        self, painter: QPainter, average: AverageWave, rows: Sequence[tuple[Lane, Trace, np.ndarray]]
    ) -> None:
        theme, last = colours(), rows[-1][0]
        px_per_uv = min(0.85 * last.height, 30) / max(1e-9, *(np.abs(wave).max() for _, _, wave in rows))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for lane, trace, wave in rows:
            colour, name = trace_colour(trace, theme), self._display.options.name(trace)
            if self.scalp_uv:
                x = lane.x(float(average.times_s[self.sample]))
                pens.line(painter, (x, lane.top), (x, lane.bottom), theme.rule)
            rect = QRectF(lane.left - _NAME_PX, lane.top, _NAME_PX - 2, lane.height)
            pens.write(painter, rect, name, colour, pens.RIGHT, _TEXT_PX)
            painter.setPen(QPen(QColor(colour), 1))
            painter.drawPolyline(pens.polygon(lane.x(average.times_s), rect.center().y() + px_per_uv * wave))
        some = f" of {len(self._onsets_s):,}" * (average.count < len(self._onsets_s))
        pens.write(
            painter, QRectF(4, 0, 200, _LINE_PX), f"Average of {average.count}{some}", theme.ink, bold=True
        )
        step_uv, step_s = round_step(10 / px_per_uv), round_step(last.length_s / 5)
        corner = QPointF(self.width() - _MAP_PX - 4, self.height() - 4)
        left = corner.x() - step_s * last.px_per_s
        pens.line(
            painter, (corner.x(), corner.y() - step_uv * px_per_uv), (corner.x(), corner.y()), theme.ink
        )
        pens.line(painter, (left, corner.y()), (corner.x(), corner.y()), theme.ink)
        words = f"{self._voltage(step_uv) or 'uncalibrated'}, {step_s:g} s"
        pens.write(
            painter, QRectF(left - 124, corner.y() - 9, 120, 12), words, theme.ink, pens.RIGHT, _TEXT_PX
        )

    def _draw_map(self, painter: QPainter, rect: QRectF) -> None:
        theme = colours()
        if not self.scalp_uv:
            painter.setPen(QColor(theme.muted))
            wrapped = pens.CENTRE | Qt.TextFlag.TextWordWrap.value
            painter.drawText(rect, wrapped, "Too few scalp electrodes for a map")
            return
        voltages_uv = {name: float(wave[self.sample]) for name, wave in self.scalp_uv.items()}
        limit_uv = round_step(max(1e-9, 0.7 * np.abs(list(self.scalp_uv.values())).max()))
        peak = max(voltages_uv, key=lambda name: abs(voltages_uv[name]))
        words = f"{self._display.named(peak)} {self._voltage(round(voltages_uv[peak]), '+')}"
        line = QRectF(rect.left(), 0, rect.width(), _LINE_PX)
        pens.write(painter, line, words, theme.ink, pens.CENTRE, bold=True)
        reference = "against the average" if self._display.headbox.averaged else "against each side's mean"
        pens.write(painter, line.translated(0, _LINE_PX - 3), reference, theme.muted, pens.CENTRE, _TEXT_PX)
        head = rect.adjusted(0, 2 * _LINE_PX - 4, 0, -17)
        draw_head(painter, head, voltages_uv, limit_uv, QColor(theme.ink), named=False)
        ends = self._voltage(-limit_uv) or "−", self._voltage(limit_uv, "+") or "+"
        draw_legend(
            painter,
            QRectF(rect.left() + 8, head.bottom(), rect.width() - 16, 17),
            POLARITY,
            *ends,
            theme.muted,
        )

    def _voltage(self, value_uv: float, sign: str = "") -> str:
        """Empty where the file does not give the unit."""
        channels, indices = self._display.headbox.channels, self.average.channels_uv if self.average else ()
        known = all(channels[index].calibrated for index in indices)
        return f"{value_uv:{sign}g} µV".replace("-", "−") * known
