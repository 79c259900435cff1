"""The spectrum of the selection or, without one, of the page."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from eegreview.gui.drawing import pens
from eegreview.gui.drawing.scales import at_sensitivity
from eegreview.gui.tools.tool_window import ToolWindow
from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.viewer.page_widget import PageWidget
from eegreview.gui.widgets.theme import colours
from eegreview.jobs import Progress
from eegreview.recording.model import Kind
from eegreview.signals.montage import Trace
from eegreview.signals.spectrum import BANDS_HZ, SHORTEST_S, Spectrum, mean_spectrum, trace_spectra
from eegreview.timeline.clock import format_duration
from eegreview.timeline.position import Timeline

_MOST_APART = 4
_TOPS_HZ = (30.0, 70.0, math.inf)
_RANGE_DB = 50
_ROW_PX = 16


@dataclass(frozen=True)
class Line:
    name: str
    side: int | None
    """None for a single trace, which takes the next colour."""
    spectrum: Spectrum


@dataclass(frozen=True)
class Spectra:
    title: str
    lines: tuple[Line, ...]


def group_spectra(traces: Sequence[Trace], spectra: Sequence[Spectrum | None]) -> tuple[Line, ...]:
    """A line for each of a few traces; of many, the mean of each side."""
    found = [(trace, one) for trace, one in zip(traces, spectra, strict=True) if one and one.density.any()]
    if len(found) <= _MOST_APART:
        return tuple(Line(trace.label, None, one) for trace, one in found)
    sided = any(trace.side for trace, _ in found)
    names = {-1: "Left", 1: "Right", 0: "Midline, other" if sided else "Mean"}
    groups = {side: [one for trace, one in found if trace.side == side] for side in names}
    return tuple(
        Line(f"{names[side]} ({len(group)})", side, mean_spectrum(group))
        for side, group in groups.items()
        if group
    )


class SpectrumWindow(ToolWindow):
    def __init__(
        self, parent: QWidget, display: DisplayModel, timeline: Timeline, page_widget: PageWidget
    ) -> None:
        super().__init__(parent, display, timeline, "Spectrum", 540, 360)
        self._page_widget = page_widget
        self.setToolTip("Click to change the range of frequencies.")
        self._range = 0

    def task(self) -> Callable[[Progress], object]:
        display, selection = self.display, self.timeline.selection_on_page
        recording, filters = display.recording, display.options.filters
        span = (selection.start_s, selection.stop_s) if selection else self.timeline.page
        span = span[0], min(span[1], recording.duration_s)
        if selection and selection.channels:
            traces = [one for one in display.traces if one.label in selection.channels]
            traces = [one for one in traces if one.calibrated and one.unit == "µV"]
        else:
            shown = self._page_widget.request().geometry.traces
            traces = [one for one in shown if at_sensitivity(one) and one.kind is Kind.EEG and not one.bad]
        start = self.timeline.text(span[0], 1)
        title = f"{'Selection' if selection else 'Page'}: {format_duration(span[1] - span[0])} from {start}"

        def work(progress: Progress) -> Spectra | str:
            lines = group_spectra(traces, trace_spectra(recording, traces, span, filters, progress))
            if not lines:
                return f"Select at least {SHORTEST_S:g} s of a trace that holds signal in µV."
            return Spectra(f"{title}, filtered as shown", lines)

        return work

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._range = (self._range + 1) % len(_TOPS_HZ)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, shown, area = colours(), self.result, QRectF(self.rect()).adjusted(8, 6, -14, -6)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.paper))
            if isinstance(shown, str):
                painter.drawText(area, pens.CENTRE | Qt.TextFlag.TextWordWrap.value, shown)
                return
            pens.write(
                painter, QRectF(area.left(), area.top(), area.width(), 16), shown.title, theme.ink, size_px=12
            )
            inks = [
                theme.series[at] if one.side is None else theme.side(one.side)
                for at, one in enumerate(shown.lines)
            ]
            table_px = _ROW_PX * (len(inks) + 1)
            top_hz = min(_TOPS_HZ[self._range], *(one.spectrum.hz[-1] for one in shown.lines))
            _draw_plot(painter, area.adjusted(30, 38, 0, -table_px - 24), shown.lines, inks, top_hz)
            _draw_table(painter, area.adjusted(0, area.height() - table_px, 0, 0), shown.lines, inks, top_hz)


def _draw_plot(
    painter: QPainter, plot: QRectF, lines: Sequence[Line], inks: Sequence[str], top_hz: float
) -> None:
    theme = colours()
    levels_db = [
        10 * np.log10(np.maximum(one.spectrum.density[one.spectrum.hz <= top_hz], 1e-12)) for one in lines
    ]
    top_db = 10 * math.ceil(max(level.max() for level in levels_db) / 10)
    range_db = _RANGE_DB if top_hz <= _TOPS_HZ[0] else _RANGE_DB + 20
    px_per_hz, px_per_db = plot.width() / top_hz, plot.height() / range_db
    for below_db in range(0, range_db + 1, 10):
        y = round(plot.top() + below_db * px_per_db)
        pens.line(painter, (plot.left(), y), (plot.right(), y), theme.grid)
        label = str(top_db - below_db).replace("-", "−")
        pens.write(painter, QRectF(plot.left() - 34, y - 7, 30, 14), label, theme.muted, pens.RIGHT)
    step_hz = next((step for step in (2, 5, 10, 20, 50, 100, 200, 500) if step * px_per_hz >= 30), 2000)
    for hz in range(0, int(top_hz) + 1, step_hz):
        x = round(plot.left() + hz * px_per_hz)
        pens.line(painter, (x, plot.top()), (x, plot.bottom()), theme.grid)
        text = str(hz) if hz else "0 Hz"
        pens.write(painter, QRectF(x - 20, plot.bottom() + 2, 40, 14), text, theme.muted, pens.CENTRE)
    pens.write(
        painter, QRectF(plot.left() - 30, plot.top() - 21, 200, 14), "Power, dB re 1 µV²/Hz", theme.muted
    )
    painter.save()
    painter.setClipRect(plot)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for one, level_db, ink in zip(lines, levels_db, inks, strict=True):
        painter.setPen(QPen(QColor(ink), 1.5 if len(level_db) < 1200 else 0))
        x_px = plot.left() + one.spectrum.hz[: len(level_db)] * px_per_hz
        painter.drawPolyline(pens.polygon(x_px, plot.top() + (top_db - level_db) * px_per_db))
    painter.restore()


def _draw_table(
    painter: QPainter, area: QRectF, lines: Sequence[Line], inks: Sequence[str], top_hz: float
) -> None:
    """The peak, and each band's share of the power from 0.5 to 30 Hz."""
    rows = [(["", "peak", *BANDS_HZ], colours().muted)]
    for one, ink in zip(lines, inks, strict=True):
        powers = np.array([one.spectrum.power(*band) for band in BANDS_HZ.values()])
        shares = [f"{share:.0f} %" for share in 100 * powers / max(powers.sum(), 1e-30)]
        rows.append(([one.name, f"{one.spectrum.peak_hz(0.5, top_hz):.1f} Hz", *shares], ink))
    width = area.width() / 7
    for row, (cells, ink) in enumerate(rows):
        top = area.top() + row * _ROW_PX
        pens.write(painter, QRectF(area.left(), top, 2 * width, _ROW_PX), cells[0], ink, size_px=12)
        for column, text in enumerate(cells[1:], 2):
            pens.write(
                painter, QRectF(area.left() + column * width, top, width, _ROW_PX), text, ink, pens.RIGHT, 12
            )
