"""Writing the report as a PDF. It needs an application but no window, and may run in any thread."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QByteArray, QLocale, QMarginsF
from PySide6.QtGui import QPageLayout, QPageSize, QPainter, QPdfWriter

from eegreview.atomic import atomic_path
from eegreview.detectors.cache import WHOLE_TRENDS, Cache
from eegreview.detectors.engine import Watcher, analyse
from eegreview.exchange.target import check_target
from eegreview.gui.drawing.display_options import DisplayOptions
from eegreview.gui.drawing.printing import without_dates
from eegreview.gui.report.flow import MM, PaperSheet
from eegreview.gui.report.pages import lay_out
from eegreview.jobs import Progress, no_progress, part_of
from eegreview.report.content import make_report
from eegreview.report.draft import Draft
from eegreview.report.wording import ReportChoices
from eegreview.review.state import ReviewState
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import store_rows
from eegreview.signals.trends import TrendStage

_TRENDS_SHARE = 0.5
_NO_XMP = b'<x:xmpmeta xmlns:x="adobe:ns:meta/"/>'


def write_report(
    state: ReviewState,
    path: Path,
    options: DisplayOptions,
    choices: ReportChoices,
    progress: Progress = no_progress,
    draft: Draft | None = None,
) -> int:
    """``options`` are those of the seizures' pages. Returns the number of pages."""
    check_target(path, state.recording)
    trends = _whole_trends(state, lambda share: progress(_TRENDS_SHARE * share))
    letter = QLocale.system().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada)
    paper = QPageSize(QPageSize.PageSizeId.Letter if letter else QPageSize.PageSizeId.A4)
    size = paper.size(QPageSize.Unit.Millimeter) * MM
    sheets = lay_out(make_report(state, choices, draft), size, trends, options)
    content = _painted(sheets, paper, part_of(progress, _TRENDS_SHARE, 1))
    if choices.anonymous:
        content = without_dates(content)
    with atomic_path(path) as temporary:
        temporary.write_bytes(content)
    return len(sheets)


def _whole_trends(state: ReviewState, progress: Progress) -> dict[str, np.ndarray]:
    """From the cache, or computed now. Empty for a recording without EEG."""
    eeg = AnalysisInput(state.recording, state.setup)
    if not eeg.runs or not any(eeg.derivations):
        return {}
    tracks = Cache(state.recording, state.setup).load(*WHOLE_TRENDS) or {}
    if not tracks:
        watcher = Watcher(rows=lambda start_s, rows: store_rows(tracks, eeg.seconds, start_s, rows))
        analyse(eeg, [], extra_stages=[TrendStage()], progress=progress, watcher=watcher)
    return tracks


def _painted(sheets: list[PaperSheet], paper: QPageSize, progress: Progress) -> bytes:
    content = QBuffer()
    content.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(content)
    writer.setTitle("EEG review report")
    writer.setCreator("eegreview")
    writer.setDocumentXmpMetadata(QByteArray(_NO_XMP))
    writer.setResolution(round(25.4 * MM))
    writer.setPageLayout(QPageLayout(paper, QPageLayout.Orientation.Portrait, QMarginsF()))
    with QPainter(writer) as painter:
        for number, sheet in enumerate(sheets):
            progress(number / len(sheets))
            if number:
                turned = (
                    QPageLayout.Orientation.Landscape if sheet.landscape else QPageLayout.Orientation.Portrait
                )
                writer.setPageOrientation(turned)
                writer.newPage()
            for draw in sheet.drawings:
                draw(painter)
    return bytes(content.data().data())
