"""One page by itself: saved as a picture or a PDF, or printed."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF
from PySide6.QtGui import QImage, QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter
from PySide6.QtWidgets import QWidget

from eegreview.atomic import atomic_path
from eegreview.errors import EegReviewError, FileError
from eegreview.exchange.target import check_target
from eegreview.gui.drawing.display_options import DisplayOptions
from eegreview.gui.drawing.picture import draw_page
from eegreview.gui.drawing.remarks import patient_line
from eegreview.gui.drawing.score_lanes import ScoreLanes
from eegreview.gui.preferences import Preferences
from eegreview.gui.widgets.forms import ask_file_name, may_replace
from eegreview.gui.widgets.plain import show_message
from eegreview.jobs import Progress, no_progress
from eegreview.recording.model import ChannelSetup, Recording
from eegreview.review.events import Event

_PICTURE_FORMATS = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG"}
SUFFIXES = (*_PICTURE_FORMATS, ".pdf")
_PICTURE_PX = (1920, 1080)
_PICTURE_PX_PER_MM = 4.4
_DATES = re.compile(rb'/(?:Creation|Mod)Date \(D:[^)]*\)|xmp:\w+Date="[^"]*"')
_FILTERS = {"PNG picture (*.png)": ".png", "PDF (*.pdf)": ".pdf", "JPEG picture (*.jpg)": ".jpg"}


@dataclass(frozen=True)
class PrintedPage:
    recording: Recording
    start_s: float
    options: DisplayOptions = field(default_factory=DisplayOptions)
    events: tuple[Event, ...] = ()
    setup: ChannelSetup = field(default_factory=ChannelSetup)
    named: bool = True
    """Whether the patient stands at its head. On an anonymous page none ever does."""
    scores: ScoreLanes = field(default_factory=ScoreLanes)
    rows: range | None = None

    def draw(self, painter: QPainter, rect: QRectF, px_per_mm: float, progress: Progress) -> None:
        recording, start_s = self.recording, self.start_s
        draw_page(
            painter,
            rect,
            recording,
            start_s,
            self.options,
            self.events,
            self.setup,
            px_per_mm,
            rows=self.rows,
            scores=self.scores,
            heading=patient_line(recording) if self.named else "",
            progress=progress,
        )


def save_page(page: PrintedPage, path: Path, progress: Progress = no_progress) -> Path:
    """As PNG, JPEG or PDF, by the ending of ``path``."""
    _check(page, path)
    suffix = path.suffix.lower()
    content = QBuffer()
    content.open(QBuffer.OpenModeFlag.WriteOnly)
    if suffix == ".pdf":
        writer = QPdfWriter(content)
        writer.setCreator("eegreview")
        writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
        _set_up_paper(writer)
        draw_on_paper(page, writer, progress)
    else:
        _picture(page, progress).save(content, _PICTURE_FORMATS[suffix], 95 if suffix != ".png" else -1)  # type: ignore[call-overload]
    written = bytes(content.data().data())
    with atomic_path(path) as temporary:
        temporary.write_bytes(
            without_dates(written) if suffix == ".pdf" and page.options.anonymous else written
        )
    return path


def without_dates(pdf: bytes) -> bytes:
    """Qt always dates a PDF. Spaces take the dates' place, which keeps every offset in the file right."""
    return _DATES.sub(lambda found: b" " * len(found[0]), pdf)


def draw_on_paper(page: PrintedPage, device: QPagedPaintDevice, progress: Progress = no_progress) -> None:
    painter = QPainter()
    if not painter.begin(device):
        raise EegReviewError("The printer did not accept the page.")
    try:
        page.draw(
            painter, QRectF(0, 0, device.width(), device.height()), device.logicalDpiX() / 25.4, progress
        )
    finally:
        painter.end()


def print_page(parent: QWidget, page: PrintedPage) -> None:
    from PySide6.QtPrintSupport import QPrintDialog, QPrinter

    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setDocName("EEG page")
    _set_up_paper(printer)
    dialog = QPrintDialog(printer, parent)
    accepted = dialog.exec()
    dialog.deleteLater()
    if accepted:
        draw_on_paper(page, printer)


def ask_where_to_save(parent: QWidget, page: PrintedPage, preferences: Preferences) -> Path | None:
    folder = Path(preferences.get("viewer.picture_folder", str(page.recording.path.parent)))
    proposed = (
        folder / f"{'page' if page.options.anonymous else page.recording.path.stem}_{page.start_s:.0f}s.png"
    )
    name, chosen = ask_file_name(parent, "Save this page", str(proposed), ";;".join(_FILTERS))
    if not name:
        return None
    path = Path(name)
    preferences.set("viewer.picture_folder", str(path.parent))
    if path.suffix.lower() not in SUFFIXES and not path.is_file():
        path = path.with_name(path.name + _FILTERS.get(chosen, ".png"))
    try:
        _check(page, path)
    except FileError as error:
        show_message(parent, "Save this page", str(error))
        return None
    return path if may_replace(parent, [path]) else None


def _check(page: PrintedPage, path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise FileError(path, "a page is saved as .png, .jpg or .pdf")
    check_target(path, page.recording)


def _set_up_paper(device: QPagedPaintDevice) -> None:
    device.setPageOrientation(QPageLayout.Orientation.Landscape)
    device.setPageMargins(QMarginsF(10, 10, 10, 10), QPageLayout.Unit.Millimeter)


def _picture(page: PrintedPage, progress: Progress) -> QImage:
    image = QImage(*_PICTURE_PX, QImage.Format.Format_RGB32)
    image.fill("white")
    with QPainter(image) as painter:
        page.draw(painter, QRectF(image.rect()).adjusted(6, 8, -12, -6), _PICTURE_PX_PER_MM, progress)
    image.setDotsPerMeterX(round(1000 * _PICTURE_PX_PER_MM))
    image.setDotsPerMeterY(round(1000 * _PICTURE_PX_PER_MM))
    return image
