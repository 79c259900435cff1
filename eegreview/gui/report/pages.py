"""The order and look of the report: findings first, then the trends, then EEG pages of each seizure."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QPainter

from eegreview.gui.drawing.display_options import DisplayOptions
from eegreview.gui.drawing.picture import draw_page, draw_trends
from eegreview.gui.learning.report import explanation_section
from eegreview.gui.report.flow import BODY, MM, MUTED, Flow, PaperSheet, Style, wrapped
from eegreview.gui.widgets.theme import LIGHT
from eegreview.report.content import Report
from eegreview.review.candidates import gated_scores, overruled_spans
from eegreview.review.events import Event
from eegreview.review.vocabulary import describe
from eegreview.timeline.clock import format_date, format_duration

_SMALL = Style(7.5, colour=LIGHT.muted)
_LEAD_IN = 0.2
"""The share of a page that lies before an onset, or after an end."""


def lay_out(
    report: Report, paper: QSizeF, trends: Mapping[str, np.ndarray], view: DisplayOptions, eeg_pages: int
) -> list[PaperSheet]:
    flow = Flow(paper)
    _findings(flow, report)
    _signature(flow, report)
    _learned(flow, report, view.old_names)
    if trends:
        _trends(flow, report, trends)
    view = replace(
        view, elapsed=report.start is None, page_s=view.page_s if 5 <= view.page_s <= 30 else 10.0, mm_per_s=0
    )
    for number, seizure in enumerate(report.seizures, 1):
        for part, start_s in page_starts(seizure, view.page_s, report.state.recording.duration_s)[:eeg_pages]:
            _eeg_page(flow, report, number, part, start_s, view)
    for number, sheet in enumerate(flow.sheets, 1):
        _margins(sheet, report, f"Page {number} of {len(flow.sheets)}")
    return flow.sheets


def page_starts(seizure: Event, page_s: float, duration_s: float) -> list[tuple[str, float]]:
    """The onset; for a seizure that outlasts that page, also its middle and its end."""
    onset_s = seizure.onset_s - _LEAD_IN * page_s
    middle_s = max(onset_s + page_s, seizure.onset_s + (seizure.duration_s - page_s) / 2)
    end_s = seizure.stop_s - (1 - _LEAD_IN) * page_s
    starts = [("onset", onset_s)]
    if middle_s + page_s < seizure.stop_s:
        starts.append(("middle", middle_s))
    if seizure.stop_s > onset_s + page_s:
        starts.append(("end", end_s))
    return [(part, max(0.0, min(round(start_s), duration_s - page_s))) for part, start_s in starts]


def _findings(flow: Flow, report: Report) -> None:
    flow.paragraph("EEG review report", Style(17, True))
    for caution in report.cautions:
        flow.y += MM
        flow.paragraph(caution, Style(9, True, LIGHT.warning))
    flow.heading("Recording")
    flow.facts_in_two_columns(report.recording)
    flow.heading("Findings")
    flow.paragraph(report.finding, Style(10, True))
    flow.y += MM
    flow.facts(report.burden)
    if report.text:
        flow.heading("Clinician's interpretation")
        flow.paragraph(report.text, Style(9.5))
    _events(flow, report, "Accepted seizures", "Type", report.seizures)
    _events(flow, report, "Other accepted events", "Label", report.others)
    flow.heading("Extent of the review and method", 52 * MM)  # the signature never stands alone
    flow.facts([*report.review, *report.method])


def _events(flow: Flow, report: Report, title: str, kind: str, events: Sequence[Event]) -> None:
    if events:
        onset = 0.18 if "day" in report.time(0) else 0.115
        flow.heading(title)
        flow.table(
            ("No.", "Onset", "End", "Length", kind, "Comment"),
            (0.07, onset, 0.115, 0.14, 0.23, 0.445 - onset),
            [report.row(number, event) for number, event in enumerate(events, 1)],
        )


def _signature(flow: Flow, report: Report) -> None:
    flow.need(22 * MM)
    flow.y += 10 * MM
    area, shares = flow.sheet.area, (0.4, 0.4, 0.2)
    flow.row((report.reviewers or " ", "", ""), shares, [BODY] * 3)
    for column, share in enumerate(shares):
        left = area.left() + area.width() * sum(shares[:column])
        flow.sheet.rule(
            flow.y + MM / 2, LIGHT.muted, left, left + area.width() * share - 6 * MM * (column < 2)
        )
    flow.y += MM
    flow.row(("Reviewed by", "Signature", "Date"), shares, [MUTED] * 3)


def _learned(flow: Flow, report: Report, old_names: bool) -> None:
    if section := explanation_section(report.state, old_names):
        height = flow.sheet.area.width() * section.aspect
        flow.heading(section.title, height + 16 * MM)
        flow.picture(height, section.draw)
        flow.paragraph(section.caption, MUTED)


def _trends(flow: Flow, report: Report, trends: Mapping[str, np.ndarray]) -> None:
    state, probability = report.state, None
    if state.scores:
        probability = gated_scores(state.scores, state.thresholds, overruled_spans(state.events)).probability
    events = sorted([*report.seizures, *(state.unreviewed or ())], key=lambda event: event.onset_s)
    flow.new_sheet(landscape=True)
    flow.heading("Trends over the whole recording")
    flow.picture(
        flow.room,
        partial(
            draw_trends,
            recording=state.recording,
            tracks=trends,
            events=events,
            probability=probability,
            threshold=state.thresholds.probability,
            px_per_mm=MM,
            elapsed=report.start is None,
        ),
    )


def _eeg_page(
    flow: Flow, report: Report, number: int, part: str, start_s: float, view: DisplayOptions
) -> None:
    state, seizure = report.state, report.seizures[number - 1]
    flow.new_sheet(landscape=True)
    flow.heading(f"Seizure {number} of {len(report.seizures)}: {part}")
    onset, length = report.moment(seizure.onset_s), format_duration(seizure.duration_s)
    about = f"{describe(seizure.label)}. Onset at {onset}, lasting {length}."
    flow.paragraph(_one_line(f"{about} {seizure.comment}", flow.sheet.area.width() - 4 * MM, BODY))
    flow.y += MM

    def draw(painter: QPainter, rect: QRectF) -> None:
        events = sorted([*report.seizures, *report.others], key=lambda event: event.onset_s)
        draw_page(painter, rect, state.recording, start_s, view, events, state.setup, MM, fit=True)

    flow.picture(flow.room, draw)


def _one_line(text: str, width: float, style: Style) -> str:
    first, *more = wrapped(" ".join(text.split())[:1000], width - 5 * MM, style)
    return f"{first.rstrip()}…" if more else first


def _margins(sheet: PaperSheet, report: Report, page: str) -> None:
    area, right = sheet.area, sheet.area.right()
    sheet.write(
        area.left(), area.top() - 8 * MM, _one_line(report.subject, area.width() - 26 * MM, _SMALL), _SMALL
    )
    if report.state.unreviewed:
        sheet.write(
            right, area.top() - 8 * MM, "PRELIMINARY", Style(7.5, True, LIGHT.warning), ends_at_x=True
        )
    made = "Made with eegreview" + ("" if report.anonymous else f" on {format_date(datetime.now(), 0)}")
    sheet.write(area.left(), area.bottom() + 3 * MM, f"{made}. Not a certified medical device.", _SMALL)
    sheet.write(right, area.bottom() + 3 * MM, page, _SMALL, ends_at_x=True)
