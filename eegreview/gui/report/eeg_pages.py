"""The report's pages of EEG: those of each seizure, then those that the reader chose."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from eegreview.gui.drawing.display_options import DisplayOptions
from eegreview.gui.drawing.picture import draw_page
from eegreview.gui.drawing.score_lanes import ScoreLanes
from eegreview.gui.report.flow import BODY, MM, Flow, one_line
from eegreview.report.content import Report
from eegreview.report.draft import ChosenPage
from eegreview.review.events import Event
from eegreview.review.notes import comment_beside_label
from eegreview.review.vocabulary import describe
from eegreview.signals.montage_files import all_montages
from eegreview.timeline.clock import format_duration

_MOST_LINES = 3
_LEAD_IN = 0.2
"""The share of a page that lies before an onset, or after an end."""


def add_eeg_pages(flow: Flow, report: Report, options: DisplayOptions) -> None:
    page_s = options.page_s if 5 <= options.page_s <= 30 else 10.0
    options = replace(
        options,
        elapsed=report.start is None,
        anonymous=report.choices.anonymous,
        free_text=report.choices.free_text,
        page_s=page_s,
        mm_per_s=0,
    )
    add = partial(_add_page, flow, report, ScoreLanes.of_state(report.state))
    for number, seizure in enumerate(report.seizures, 1):
        length = f"lasting {format_duration(seizure.duration_s)}" if seizure.duration_s else "end not marked"
        onset = report.moment(seizure.onset_s)
        about = f"{describe(seizure.label)}. Onset at {onset}, {length}. {comment_beside_label(seizure)}"
        starts = page_starts(seizure, page_s, report.state.recording.duration_s)
        for part, start_s in starts[: report.choices.eeg_pages]:
            title = f"Seizure {number} of {len(report.seizures)}: {part}"
            add(title, about, start_s, options, fit=True)
    for number, page in enumerate(report.pages, 1):
        title = f"Chosen page {number} of {len(report.pages)}"
        about = f"From {report.moment(page.start_s)}. {page.caption}"
        add(title, about, page.start_s, _as_seen(page, options), fit=page.sensitivity_uv_per_mm is None)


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


def _as_seen(page: ChosenPage, options: DisplayOptions) -> DisplayOptions:
    """What is hidden or enlarged on the screen now was not so when the page was chosen."""
    return replace(
        options,
        page_s=page.length_s,
        montage=next((one for one in all_montages() if one.name == page.montage), options.montage),
        sensitivity_uv_per_mm=page.sensitivity_uv_per_mm or options.sensitivity_uv_per_mm,
        filters=page.filters or options.filters,
        gains=(),
        hidden=frozenset(),
    )


def _add_page(
    flow: Flow,
    report: Report,
    scores: ScoreLanes,
    title: str,
    about: str,
    start_s: float,
    options: DisplayOptions,
    fit: bool,
) -> None:
    flow.new_sheet(landscape=True)
    flow.heading(title)
    flow.paragraph(one_line(about, _MOST_LINES * (flow.sheet.area.width() - 20 * MM), BODY))
    flow.y += MM

    def draw(painter: QPainter, rect: QRectF) -> None:
        state = report.state
        events = sorted([*report.seizures, *report.others], key=lambda event: event.onset_s)
        draw_page(
            painter, rect, state.recording, start_s, options, events, state.setup, MM, fit=fit, scores=scores
        )

    flow.picture(flow.room, draw)
