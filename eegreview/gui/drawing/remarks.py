"""What a page must say about itself, on the screen and on paper: whose it is, and what it does not show."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from eegreview.gui.drawing import pens
from eegreview.gui.drawing.display_options import DisplayOptions
from eegreview.gui.widgets.theme import Colours, tint
from eegreview.recording.model import Recording
from eegreview.signals.montage import Headbox, Trace
from eegreview.signals.montage_files import standard_montages
from eegreview.signals.page.curves import trace_rate_hz
from eegreview.signals.page.filters import FILTER_NAMES, Filters
from eegreview.signals.page.names import with_old_names
from eegreview.words import listing

LINE_PX = 16
_MOST_LINES = 4
_BETWEEN = "   ·   "


def patient_line(recording: Recording) -> str:
    """Name, ID and age, as far as the header has them."""
    parts = [
        recording.patient_name,
        recording.patient_id and f"ID {recording.patient_id}",
        recording.patient_age,
    ]
    return _BETWEEN.join(" ".join(part.split())[:80] for part in parts if part)


def page_remarks(
    recording: Recording, headbox: Headbox, options: DisplayOptions, rows: range, name: Callable[[Trace], str]
) -> list[str]:
    """Which traces of the montage are lacking or not among ``rows``, and which filters differ or fail."""
    traces, remarks = options.traces(headbox), []
    layout = headbox.layout(montage := options.montage_on(headbox), options.others)
    if lacking_rows := layout.problem:
        if options.anonymous and montage not in standard_montages():
            lacking_rows = "The montage lacks rows"
        remarks.append(with_old_names(lacking_rows) if options.old_names else lacking_rows)
    if hidden := [name(trace) for trace in layout.traces if trace.label in options.hidden]:
        remarks.append(f"Hidden: {listing(hidden)}")
    if len(rows) < len(traces):
        remarks.append(f"Only traces {rows.start + 1} to {rows.stop} of {len(traces)}")
    filtered = [trace for trace in traces[rows.start : rows.stop] if trace.voltage]
    if own := [name(trace) for trace in filtered if options.filters.describe_own(trace.label)]:
        remarks.append(f"Filtered otherwise: {listing(own)}")
    lacking: dict[tuple[str, float], list[Trace]] = {}
    for trace in filtered:
        filters, rate_hz = options.filters.of(trace.label), trace_rate_hz(recording, trace)
        for field in filters.beyond(rate_hz):
            lacking.setdefault((filters.describe_one(field), rate_hz), []).append(trace)
    for (words, rate_hz), found in lacking.items():
        whose = "" if len(found) == len(filtered) else f" to {listing(list(map(name, found)), 3)}"
        remarks.append(f"{words[0].upper()}{words[1:]} not applied{whose}: sampled at {rate_hz:.5g} Hz")
    return remarks


def filters_in_force(recording: Recording, traces: Sequence[Trace], filters: Filters) -> Filters:
    """Without those that none of the traces can take."""
    rates_hz = {trace_rate_hz(recording, trace) for trace in traces if trace.voltage}
    unused = [field for field in FILTER_NAMES if all(field in filters.beyond(rate) for rate in rates_hz)]
    return replace(filters, **dict.fromkeys(unused, 0.0))  # type: ignore[arg-type]


def in_lines(remarks: Sequence[str], width: float, most: int = _MOST_LINES) -> tuple[str, ...]:
    """As few lines of this width as hold the remarks."""
    lines: list[str] = []
    for remark in remarks:
        remark, room = remark.removesuffix("."), max(width - 12, 50)
        if lines and pens.text_width(lines[-1] + _BETWEEN + remark) <= room:
            lines[-1] += _BETWEEN + remark
        elif (needed := pens.text_width(remark)) <= room:
            lines.append(remark)
        else:
            lines += textwrap.wrap(remark, max(1, int(0.92 * len(remark) * room / needed)))
    return tuple(lines) if len(lines) <= most else (*lines[: most - 1], _BETWEEN.join(lines[most - 1 :]))


def draw_remarks(painter: QPainter, band: QRectF, lines: Sequence[str], colours: Colours) -> None:
    """From the top of ``band``, each line ``LINE_PX`` high."""
    if lines:
        band = QRectF(band.left(), band.top(), band.width(), LINE_PX * len(lines))
        painter.fillRect(band, tint(colours.warning, 0.1))
        painter.fillRect(QRectF(band.left(), band.top(), 3, band.height()), QColor(colours.warning))
    for number, text in enumerate(lines):
        line = QRectF(band.left() + 8, band.top() + number * LINE_PX, band.width() - 10, LINE_PX)
        pens.write(painter, line, text, colours.ink)
