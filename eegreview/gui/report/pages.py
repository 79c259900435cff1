"""The order and look of the report: findings first, then the trends, then pages of EEG."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import partial

import numpy as np
from PySide6.QtCore import QSizeF

from eegreview.detectors.gating import gated
from eegreview.gui.drawing.display_options import DisplayOptions
from eegreview.gui.drawing.picture import draw_trends
from eegreview.gui.learning.report import explanation_section
from eegreview.gui.report.eeg_pages import add_eeg_pages
from eegreview.gui.report.flow import BODY, MM, MUTED, Flow, PaperSheet, Style, one_line
from eegreview.gui.widgets.theme import LIGHT
from eegreview.report.content import Report
from eegreview.review.candidates import overruled_spans
from eegreview.review.events import Event
from eegreview.timeline.clock import format_date

_SMALL = Style(7.5, colour=LIGHT.muted)


def lay_out(
    report: Report, paper: QSizeF, trends: Mapping[str, np.ndarray], options: DisplayOptions
) -> list[PaperSheet]:
    flow = Flow(paper)
    _findings(flow, report)
    _signature(flow, report)
    _learned(flow, report, options.old_names)
    if trends:
        _trends(flow, report, trends)
    add_eeg_pages(flow, report, options)
    for number, sheet in enumerate(flow.sheets, 1):
        _margins(sheet, report, f"Page {number} of {len(flow.sheets)}")
    return flow.sheets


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
    for title, text in report.sections:
        flow.heading(title)
        flow.paragraph(text, Style(9.5))
    _events(flow, report, "Accepted seizures", "Type", report.seizures)
    if report.ward_marks:
        flow.heading("The ward's marks")
        flow.table(("Time", "Marked as", "Clinician's answer"), (0.3, 0.39, 0.31), report.ward_marks)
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
        probability = gated(state.scores, state.thresholds, overruled_spans(state.events)).probability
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
            scales=state.trend_scales,
        ),
    )


def _margins(sheet: PaperSheet, report: Report, page: str) -> None:
    area, right = sheet.area, sheet.area.right()
    sheet.write(
        area.left(), area.top() - 8 * MM, one_line(report.subject, area.width() - 26 * MM, _SMALL), _SMALL
    )
    if report.preliminary:
        sheet.write(
            right, area.top() - 8 * MM, "PRELIMINARY", Style(7.5, True, LIGHT.warning), ends_at_x=True
        )
    made = "Made with eegreview" + (
        "" if report.choices.anonymous else f" on {format_date(datetime.now(), 0)}"
    )
    sheet.write(area.left(), area.bottom() + 3 * MM, f"{made}. Not a certified medical device.", _SMALL)
    sheet.write(right, area.bottom() + 3 * MM, page, _SMALL, ends_at_x=True)
