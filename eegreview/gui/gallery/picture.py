"""The EEG of one card as an image: traces, scale and spectrogram. It may be made on any thread."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from eegreview.gui.drawing import pens
from eegreview.gui.drawing.cached_image import blank_image
from eegreview.gui.drawing.colour_scales import POWER, colour_values
from eegreview.gui.drawing.columns import draw_pixels
from eegreview.gui.drawing.geometry import NOMINAL_PX_PER_MM, Lane, PageGeometry
from eegreview.gui.drawing.scales import TraceScale, round_step
from eegreview.gui.drawing.traces import Drawn, draw_traces, trace_colour
from eegreview.gui.widgets.theme import Colours, tint
from eegreview.recording.model import Recording
from eegreview.signals.montage import Trace
from eegreview.signals.page.curves import Curve, read_curves, swing
from eegreview.signals.page.filters import Filters
from eegreview.signals.spectrum import spectrogram
from eegreview.timeline.spans import Span

AXIS_PX, SPECTROGRAM_PX = 13, 34
_GUTTER_PX, _BETWEEN_PX, _TEXT_PX = 50, 7, 10
_TOP_HZ, _RANGE_DB = 24, 26
_TALLEST_ROWS = 1.5
"""How tall the usual second of the largest trace may be."""


@dataclass(frozen=True)
class PictureRequest:
    event: Span
    excerpts: tuple[Span, ...]
    spectrogram: Span | None
    traces: tuple[Trace, ...]
    names: tuple[str, ...]
    leading: tuple[str, ...]
    filters: Filters
    sensitivity_uv_per_mm: float
    """The page's. A card is never more sensitive, so that suppression looks suppressed."""
    recorded_s: float
    """How much of what it shows exists: a recording may grow."""
    width: int = field(compare=False)
    height: int = field(compare=False)
    """A picture of another size stands in until this one is made, so a notice does not blank the cards."""
    scale: float
    colours: Colours

    def __hash__(self) -> int:
        """Of little, since each frame looks up every card."""
        return hash(self.event)

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height


@dataclass(frozen=True, eq=False)
class CardPicture:
    image: QImage | None
    problem: str = ""
    """Why it has no image."""
    size: tuple[int, int] | None = None


def make_picture(recording: Recording, request: PictureRequest) -> CardPicture:
    lanes = _lanes(request)
    curves = [
        read_curves(
            recording,
            request.traces,
            (lane.start_s, lane.stop_s),
            request.filters,
            math.ceil(lane.width * request.scale),
        )
        for lane in lanes
    ]
    if all(np.isnan(curve.values).all() for part in curves for curve in part):
        return CardPicture(None, "There is no EEG here.")
    image = blank_image(request.width, request.height, request.scale)
    image.fill(request.colours.paper)
    px_per_uv = _px_per_uv(request, lanes, curves)
    with QPainter(image) as painter:
        for lane, part in zip(lanes, curves, strict=True):
            _draw_excerpt(painter, request, lane, part, px_per_uv)
        _draw_names(painter, request, lanes[0])
        _draw_scale(painter, request, lanes[-1], px_per_uv)
        if request.spectrogram:
            _draw_spectrogram(painter, recording, request, request.spectrogram)
    return CardPicture(image, size=request.size)


def _lanes(request: PictureRequest) -> list[PageGeometry]:
    """One for each excerpt, all on one time scale."""
    room = request.width - _GUTTER_PX - _BETWEEN_PX * (len(request.excerpts) - 1)
    px_per_s = room / sum(stop_s - start_s for start_s, stop_s in request.excerpts)
    height = request.height - AXIS_PX - SPECTROGRAM_PX * bool(request.spectrogram)
    lanes, left = [], float(_GUTTER_PX)
    for start_s, stop_s in request.excerpts:
        place = left, 0, px_per_s * (stop_s - start_s), height, start_s, stop_s - start_s
        lanes.append(PageGeometry(*place, request.traces, NOMINAL_PX_PER_MM, request.names))
        left = lanes[-1].right + _BETWEEN_PX
    return lanes


def _px_per_uv(
    request: PictureRequest, lanes: Sequence[PageGeometry], curves: Sequence[Sequence[Curve]]
) -> float:
    """One scale for the card. It suits most seconds, so that one pop does not flatten the rest."""
    tallest = 0.0
    for row in range(len(request.traces)):
        swings = [
            swing(piece)
            for lane, part in zip(lanes, curves, strict=True)
            for piece in np.array_split(part[row].values, max(1, round(lane.length_s)))
        ]
        if known := sorted(height for height in swings if height > 0):
            tallest = max(tallest, known[2 * len(known) // 3])
    fitting = _TALLEST_ROWS * lanes[0].row_px / tallest if tallest else math.inf
    if tallest and not all(trace.calibrated for trace in request.traces):
        return fitting
    return min(fitting, NOMINAL_PX_PER_MM / request.sensitivity_uv_per_mm)


def _draw_excerpt(
    painter: QPainter, request: PictureRequest, lane: PageGeometry, curves: Sequence[Curve], px_per_uv: float
) -> None:
    theme, (onset_s, stop_s) = request.colours, request.event
    if stop_s > lane.start_s and onset_s < lane.stop_s:
        painter.fillRect(lane.span_rect(onset_s, stop_s), tint(theme.candidate, 0.05))
    for second in range(math.ceil(lane.start_s - onset_s), math.ceil(lane.stop_s - onset_s)):
        line = QRectF(math.floor(lane.x(onset_s + second)), 0, 1, lane.height)
        painter.fillRect(line, QColor(theme.grid if second else theme.candidate))
    rows = [
        Drawn(
            curve, TraceScale(px_per_uv, 0.0 if request.filters.of(trace.label).low_cut_hz else _level(curve))
        )
        for trace, curve in zip(lane.traces, curves, strict=True)
    ]
    draw_traces(painter, lane, rows, theme)
    if lane.start_s <= onset_s:
        left, text = lane.x(onset_s) - 3, "▴onset"
    else:
        left, text = lane.left, f"+{lane.start_s - onset_s:.0f} s"
        painter.fillRect(QRectF(left - _BETWEEN_PX + 2, 0, 3, lane.height + AXIS_PX), QColor(theme.muted))
    pens.write(painter, QRectF(left, lane.bottom, 70, AXIS_PX), text, theme.muted, size_px=_TEXT_PX)


def _level(curve: Curve) -> float:
    known = curve.values[~np.isnan(curve.values)]
    return float(np.median(known)) if len(known) else 0.0


def _draw_names(painter: QPainter, request: PictureRequest, lane: PageGeometry) -> None:
    """Where the card has other rows too, the leading ones are bold."""
    mixed = any(trace.label not in request.leading for trace in lane.traces)
    for row, trace in enumerate(lane.traces):
        rect = QRectF(0, lane.baselines[row] - 7, _GUTTER_PX - 3, 14)
        colour, bold = trace_colour(trace, request.colours), mixed and trace.label in request.leading
        pens.write(painter, rect, lane.name(row), colour, pens.RIGHT, _TEXT_PX + (not bold), bold)


def _draw_scale(painter: QPainter, request: PictureRequest, lane: PageGeometry, px_per_uv: float) -> None:
    """An angle in the corner: its height is the voltage, and its width the time."""
    ink = request.colours.ink
    step_uv, step_s = round_step(12 / px_per_uv), min(1.0, round_step(20 / lane.px_per_s))
    right, foot = lane.right - 2, lane.bottom + AXIS_PX - 3
    pens.line(painter, (right, foot + 1), (right, foot - step_uv * px_per_uv), ink, width=2)
    pens.line(painter, (right, foot), (right - step_s * lane.px_per_s, foot), ink, width=2)
    voltage = f"{step_uv:g} µV" if all(trace.calibrated for trace in lane.traces) else "uncalibrated"
    rect = QRectF(right - step_s * lane.px_per_s - 124, lane.bottom, 120, AXIS_PX)
    pens.write(painter, rect, f"{voltage}, {step_s:g} s", ink, pens.RIGHT, _TEXT_PX)


def _draw_spectrogram(painter: QPainter, recording: Recording, request: PictureRequest, span: Span) -> None:
    """Of the leading traces. Bars above it tell which stretches the traces show, and dashes the event."""
    theme, top = request.colours, request.height - SPECTROGRAM_PX + 3
    lane = Lane(_GUTTER_PX, top, request.width - _GUTTER_PX, SPECTROGRAM_PX - 3, span[0], span[1] - span[0])
    traces = [trace for trace in request.traces if trace.label in request.leading] or request.traces
    curves = read_curves(recording, traces, (span[0] - 1, span[1] + 1), Filters(0.5, 0.0))
    power_db = spectrogram(curves, span, max(1, min(int(lane.width / 3), int(2 * lane.length_s))), _TOP_HZ)
    if len(known := power_db[np.isfinite(power_db)]):
        high_db = float(np.percentile(known, 99.5))
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        draw_pixels(painter, lane.rect, colour_values(POWER, power_db[:0:-1], high_db - _RANGE_DB, high_db))
    for excerpt in request.excerpts:
        bar = lane.span_rect(*excerpt)
        painter.fillRect(QRectF(bar.left(), top - 3, bar.width(), 2), QColor(theme.muted))
    for edge_s in request.event:
        if lane.start_s < edge_s < lane.stop_s:
            x = round(lane.x(edge_s)) + 0.5
            pens.line(painter, (x, lane.top), (x, lane.bottom), "#ffffff", Qt.PenStyle.DashLine)
    for y, text in ((lane.top, f"{_TOP_HZ} Hz"), (lane.bottom - 11, "0")):
        pens.write(painter, QRectF(0, y, _GUTTER_PX - 3, 11), text, theme.muted, pens.RIGHT, _TEXT_PX)
