"""A page or the trends on any surface: for pictures, the printer and the report. Always dark ink on white."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QRect, QRectF
from PySide6.QtGui import QColor, QPainter

from eegreview.exchange.anonymity import Anonymiser
from eegreview.gui.drawing import pens, score_lanes, strip_events
from eegreview.gui.drawing.axes import (
    AXIS_PX,
    FLAGS_PX,
    draw_labels,
    draw_margins,
    draw_muscle_warning,
    draw_time_axis,
    gutter_px,
)
from eegreview.gui.drawing.display_options import DisplayOptions
from eegreview.gui.drawing.frame import PageRequest, read_rows
from eegreview.gui.drawing.geometry import NOMINAL_PX_PER_MM, Lane, PageGeometry
from eegreview.gui.drawing.page_events import EventIndex, draw_events
from eegreview.gui.drawing.remarks import LINE_PX, draw_remarks, filters_in_force, in_lines, page_remarks
from eegreview.gui.drawing.scales import Scaler, fitting_sensitivity, may_open_at
from eegreview.gui.drawing.score_lanes import ScoreLanes
from eegreview.gui.drawing.traces import draw_grid, draw_traces
from eegreview.gui.drawing.trend_lanes import LEGEND_PX, NAMES_PX, TRENDS, draw_trend_lanes
from eegreview.gui.widgets.theme import LIGHT
from eegreview.jobs import Progress, no_progress
from eegreview.recording.model import ChannelSetup, Recording
from eegreview.recording.scale import judge_scale, scale_notices
from eegreview.review.events import Event
from eegreview.signals.montage import Headbox, Trace
from eegreview.signals.montage_files import standard_montages
from eegreview.signals.trend_scales import USUAL_SCALES, TrendScale

_CAPTION_PX = 18
_HEADING_PX = 22
_UNITS_PER_MM = 4.4
"""Lettering on paper is a little smaller than on a screen."""
_USUAL_OPTIONS, _NO_SETUP, _NO_SCORES = DisplayOptions(), ChannelSetup(), ScoreLanes()


@contextlib.contextmanager
def _in_units(painter: QPainter, rect: QRect | QRectF, px_per_mm: float) -> Iterator[tuple[int, int]]:
    """Scale the painter so that sizes meant for a screen suit the surface; gives the width and height."""
    scale = px_per_mm / _UNITS_PER_MM
    painter.save()
    try:
        painter.fillRect(rect, QColor(LIGHT.paper))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.translate(rect.left(), rect.top())
        painter.scale(scale, scale)
        yield int(rect.width() / scale), int(rect.height() / scale)
    finally:
        painter.restore()


def draw_page(
    painter: QPainter,
    rect: QRect | QRectF,
    recording: Recording,
    start_s: float,
    options: DisplayOptions = _USUAL_OPTIONS,
    events: Sequence[Event] = (),
    setup: ChannelSetup = _NO_SETUP,
    px_per_mm: float = NOMINAL_PX_PER_MM,
    *,
    fit: bool = False,
    rows: range | None = None,
    scores: ScoreLanes = _NO_SCORES,
    heading: str = "",
    progress: Progress = no_progress,
) -> None:
    """Labels, traces, events and time axis, between the page's remarks and a line of its settings.

    ``px_per_mm`` is in the painter's units. With ``fit``, traces too tall to read are made smaller. ``rows``
    are the traces to draw, by default all. Of ``scores`` it tells those that were vetoed.
    """
    headbox = Headbox(recording.channels, setup)
    traces = options.traces(headbox)
    rows = range(len(traces)) if rows is None else rows
    traces = traces[rows.start : rows.stop]
    judgement = judge_scale(recording, setup)
    name, notices, montage = (
        options.name,
        scale_notices(recording, setup, judgement),
        options.montage_on(headbox),
    )
    if options.anonymous:
        rule = Anonymiser(recording, options.free_text)
        name, notices = partial(_anonymous_name, rule, options), list(map(rule.with_channels, notices))
        traces = tuple(replace(trace, unit=rule.unit(trace.unit)) for trace in traces)
        events = [replace(rule.event(event), channels=event.channels) for event in events]
        scores = replace(scores, vetoed={rule.detector(key): one for key, one in scores.vetoed.items()})
        if montage not in standard_montages():
            montage = replace(montage, name="Own montage")
        heading = ""
    names = tuple(map(name, traces))
    clock = None if options.elapsed or options.anonymous else recording.start
    with _in_units(painter, rect, px_per_mm) as (width, height):
        left = gutter_px(names)
        length_s = options.length_s(max(20, width - left) / _UNITS_PER_MM)
        remarks = notices + page_remarks(recording, headbox, options, rows, name)
        lines = in_lines(remarks + scores.vetoes(start_s, start_s + length_s), width - left, most=8)
        heading_px = _HEADING_PX if heading else 0
        pens.write(
            painter, QRectF(left, 0, width - left, heading_px), heading, LIGHT.ink, size_px=14, bold=True
        )
        draw_remarks(painter, QRectF(left, heading_px, width - left, 0), lines, LIGHT)
        top = heading_px + LINE_PX * len(lines) + FLAGS_PX
        plot = left, top, max(20, width - left), max(20, height - top - AXIS_PX - _CAPTION_PX)
        on_page = options.traces_on(headbox, (start_s, start_s + length_s))[rows.start : rows.stop]
        traces = tuple(replace(one, unit=trace.unit) for one, trace in zip(on_page, traces, strict=True))
        geometry = PageGeometry(*plot, start_s, length_s, traces, _UNITS_PER_MM, names)
        request = PageRequest(geometry, options, clock, LIGHT, scale=2.0)
        scaler = Scaler(recording)
        drawn = read_rows(recording, request, scaler, progress)
        curves, sensitivity = [row.curve for row in drawn], options.sensitivity_uv_per_mm
        if fit:
            sensitivity = max(sensitivity, fitting_sensitivity(geometry, curves, rows_tall=2.2) or 0)
        elif options.montage is None:
            better = scaler.opening_sensitivity(geometry, curves, sensitivity)
            sensitivity = better if may_open_at(better, sensitivity, judgement) else sensitivity
        if sensitivity != options.sensitivity_uv_per_mm:
            request = replace(request, options=replace(options, sensitivity_uv_per_mm=sensitivity))
            drawn = read_rows(recording, request, scaler, progress)
        draw_grid(painter, geometry, request.clock, LIGHT)
        draw_traces(painter, geometry, drawn, LIGHT)
        draw_labels(painter, geometry, 0, LIGHT)
        draw_margins(painter, recording, request, drawn, 0)
        draw_events(painter, geometry, EventIndex(events).within(geometry.start_s, geometry.stop_s), LIGHT)
        draw_muscle_warning(painter, request)
        speed = geometry.px_per_s / _UNITS_PER_MM
        caption = f"{montage.name}, {sensitivity:g} µV/mm, {speed:.3g} mm/s, negative up"
        caption = f"{caption}; {filters_in_force(recording, traces, options.filters).describe()}" + (
            "; SIMULATED EEG" if recording.simulated else ""
        )
        line = QRectF(left, geometry.bottom + AXIS_PX, geometry.width, _CAPTION_PX)
        pens.write(painter, line, caption if traces else "There are no traces to show.", LIGHT.ink)


def _anonymous_name(rule: Anonymiser, options: DisplayOptions, trace: Trace) -> str:
    label = rule.channel(trace.label) or "-".join(rule.channel_labels[index] for index in trace.inputs[:2])
    return options.name(replace(trace, label=label))


def draw_trends(
    painter: QPainter,
    rect: QRect | QRectF,
    recording: Recording,
    tracks: Mapping[str, np.ndarray],
    events: Sequence[Event] = (),
    probability: np.ndarray | None = None,
    threshold: float | None = None,
    px_per_mm: float = NOMINAL_PX_PER_MM,
    *,
    elapsed: bool = False,
    scales: Mapping[str, TrendScale] = USUAL_SCALES,
) -> None:
    """The whole recording: its events, the probability if there is one, and every trend."""
    with _in_units(painter, rect, px_per_mm) as (width, height):
        first = lane = Lane(
            NAMES_PX, 0, width - NAMES_PX - LEGEND_PX, 16, 0.0, max(recording.duration_s, 1.0)
        )
        pens.write(painter, QRectF(4, 0, NAMES_PX, lane.height), "Events", LIGHT.ink)
        strip_events.draw_event_marks(painter, lane, index := EventIndex(events), LIGHT)
        strip_events.draw_key(painter, lane, index, 66, LIGHT)
        if probability is not None:
            lane = lane.below(36, 2)
            pens.write(painter, QRectF(4, lane.top, NAMES_PX, lane.height), "Probability", LIGHT.ink)
            score_lanes.draw_probability(painter, lane, ScoreLanes({"": probability}, threshold), LIGHT)
        area = lane.below((height - AXIS_PX - lane.bottom) // len(TRENDS) * len(TRENDS))
        draw_trend_lanes(painter, area, tracks, tuple(TRENDS), scales, LIGHT)
        strip_events.draw_gaps(painter, first.below(area.bottom - first.bottom), recording, LIGHT)
        draw_time_axis(painter, area.below(AXIS_PX), None if elapsed else recording.start, LIGHT)
