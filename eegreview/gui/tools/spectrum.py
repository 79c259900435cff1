"""The spectrum of the selection or, without one, of the page."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from eegreview.gui.drawing import pens
from eegreview.gui.drawing.geometry import Numbers
from eegreview.gui.drawing.scales import at_sensitivity
from eegreview.gui.tools.panel import ToolPanel
from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.viewer.page_widget import PageWidget
from eegreview.gui.widgets.plain import plain_label
from eegreview.gui.widgets.plot import Plot
from eegreview.gui.widgets.theme import colours
from eegreview.jobs import Progress
from eegreview.recording.model import Kind
from eegreview.signals.montage import Trace
from eegreview.signals.spectrum import BANDS_HZ, SHORTEST_S, Spectrum, mean_spectrum, trace_spectra
from eegreview.timeline.clock import format_duration
from eegreview.timeline.position import Timeline

_MOST_APART = 4
_USUAL_TOP_HZ = 30.0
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


def group_spectra(
    traces: Sequence[Trace], spectra: Sequence[Spectrum | None], name: Callable[[Trace], str]
) -> tuple[Line, ...]:
    """A line for each of a few traces; of many, the mean of each side."""
    found = [(trace, one) for trace, one in zip(traces, spectra, strict=True) if one and one.density.any()]
    if len(found) <= _MOST_APART:
        return tuple(Line(name(trace), None, one) for trace, one in found)
    sided = any(trace.side for trace, _ in found)
    names = {-1: "Left", 1: "Right", 0: "Other" if sided else "Mean"}
    groups = {side: [one for trace, one in found if trace.side == side] for side in names}
    return tuple(
        Line(f"{names[side]} ({len(group)})", side, mean_spectrum(group))
        for side, group in groups.items()
        if group
    )


class SpectrumPanel(ToolPanel):
    def __init__(
        self, parent: QWidget, display: DisplayModel, timeline: Timeline, page_widget: PageWidget
    ) -> None:
        super().__init__(parent, display, timeline)
        self._page_widget = page_widget
        self._lines: tuple[Line, ...] = ()
        self.title = plain_label(wrap=True)
        self.title.setFont(pens.font(12))
        self.title.setContentsMargins(6, 2, 6, 2)
        self.plot = Plot(self, "Hz", "dB re 1 µV²/Hz")
        self.title.setToolTip("The wheel zooms, a drag pans, and a double click goes back.")
        self.plot.setAccessibleName("Spectrum")
        for axis in (self.plot.x_axis, self.plot.y_axis):
            axis.setGrid(110)
        self.plot.read_out = self._read_out
        self.plot.box.sigXRangeChanged.connect(self._follow_zoom)
        self.curves = [pg.PlotCurveItem(antialias=True) for _ in range(_MOST_APART)]
        for curve in self.curves:
            self.plot.add(curve)
        self.table = _BandTable(self)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.title)
        layout.addWidget(self.plot, 1)
        layout.addWidget(self.table)
        page_widget.reshaped.connect(self._follow_rows)
        self._first_row = page_widget.first_row

    def task(self) -> Callable[[Progress], object]:
        display, selection = self.display, self.timeline.selection_on_page
        recording, filters, name = display.recording, display.options.filters, display.options.name
        span = (selection.start_s, selection.stop_s) if selection else self.timeline.page
        span = span[0], min(span[1], recording.duration_s)
        if selection and selection.channels:
            geometry = self._page_widget.request().geometry
            traces = [geometry.traces[row] for row in geometry.rows_of(selection.channels)]
            traces = [one for one in traces if one.calibrated and one.unit == "µV"]
        else:
            shown = self._page_widget.request().geometry.traces
            traces = [one for one in shown if at_sensitivity(one) and one.kind is Kind.EEG and not one.bad]
        start = self.timeline.text(span[0], 1)
        title = f"{'Selection' if selection else 'Page'}: {format_duration(span[1] - span[0])} from {start}"

        def work(progress: Progress) -> Spectra | str:
            lines = group_spectra(traces, trace_spectra(recording, traces, span, filters, progress), name)
            if not lines:
                return f"Select at least {SHORTEST_S:g} s of a trace that holds signal in µV."
            return Spectra(f"{title}, filtered as shown", lines)

        return work

    def show_result(self) -> None:
        shown = self.result
        self.title.setText(shown if isinstance(shown, str) else shown.title)
        self._lines = () if isinstance(shown, str) else shown.lines
        for curve in self.curves:
            curve.clear()
        for curve, line, ink in zip(self.curves, self._lines, _inks(self._lines), strict=False):
            curve.setData(line.spectrum.hz, _decibels(line.spectrum.density), pen=pg.mkPen(ink, width=1))
        if self._lines:
            top_hz = min(line.spectrum.hz[-1] for line in self._lines)
            self.plot.box.setLimits(xMin=0, xMax=top_hz, minXRange=min(1.0, top_hz))
            home = (0.0, min(_USUAL_TOP_HZ, top_hz))
            self.plot.set_home(home, self._levels_db(*home))
        self._follow_zoom()

    def _follow_rows(self) -> None:
        if self._first_row != self._page_widget.first_row:
            self._first_row = self._page_widget.first_row
            self.refresh()

    def _follow_zoom(self) -> None:
        low_hz, high_hz = self.plot.box.viewRange()[0]
        if self._lines:
            self.plot.box.setYRange(*self._levels_db(low_hz, high_hz), padding=0)
        self.table.show_lines(self._lines, (max(low_hz, BANDS_HZ["delta"][0]), high_hz))

    def _levels_db(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """A range in steps of 10 dB, so that it seldom changes from page to page."""
        spectra = [line.spectrum for line in self._lines]
        peak = max(one.density[(one.hz >= low_hz) & (one.hz <= high_hz)].max(initial=0) for one in spectra)
        top_db = 10 * math.ceil(_decibels(peak) / 10)
        return top_db - _RANGE_DB - 20 * (high_hz > _USUAL_TOP_HZ + 5), top_db

    def _read_out(self, hz: float, level_db: float) -> str:
        levels = (
            f"{line.name}: {_decibels(np.interp(hz, line.spectrum.hz, line.spectrum.density)):.0f} dB"
            for line in self._lines
        )
        return "\n".join([f"{hz:.1f} Hz", *levels]) if self._lines else ""


class _BandTable(QWidget):
    """Each line's peak within the plot, and each band's share of its power from 0.5 to 30 Hz."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.rows: list[list[str]] = []
        self._inks: list[str] = []

    def show_lines(self, lines: Sequence[Line], range_hz: tuple[float, float]) -> None:
        self.rows, self._inks = [["", "peak in view", *BANDS_HZ]], [colours().muted, *_inks(lines)]
        for line in lines:
            powers = np.array([line.spectrum.power(*band) for band in BANDS_HZ.values()])
            shares = [f"{share:.0f} %" for share in 100 * powers / max(powers.sum(), 1e-30)]
            self.rows.append([line.name, f"{line.spectrum.peak_hz(*range_hz):.1f} Hz", *shares])
        self.setFixedHeight(_ROW_PX * len(self.rows) + 4)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        edges = 6 + (self.width() - 12) * np.array([0, 0.22, 0.42, 0.565, 0.71, 0.855, 1])
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours().paper))
            for row, (cells, ink) in enumerate(zip(self.rows, self._inks, strict=True)):
                for text, left, right in zip(cells, edges, edges[1:], strict=False):
                    cell = QRectF(left, row * _ROW_PX, right - left, _ROW_PX)
                    pens.write(painter, cell, text, ink, pens.LEFT if left == edges[0] else pens.RIGHT)


def _inks(lines: Sequence[Line]) -> list[str]:
    shown = colours()
    return [shown.series[at] if one.side is None else shown.side(one.side) for at, one in enumerate(lines)]


def _decibels(density: Numbers) -> Numbers:
    return 10 * np.log10(np.maximum(density, 1e-12))
