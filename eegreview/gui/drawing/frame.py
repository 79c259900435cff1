"""A page as it is asked for, and as it comes back ready to show."""

import math
from dataclasses import dataclass
from datetime import datetime

from PySide6.QtGui import QImage

from eegreview.gui.drawing.display_options import DisplayOptions
from eegreview.gui.drawing.geometry import PageGeometry
from eegreview.gui.drawing.scales import Scaler
from eegreview.gui.drawing.traces import Drawn
from eegreview.gui.widgets.theme import Colours
from eegreview.jobs import Progress, no_progress
from eegreview.recording.model import Recording
from eegreview.signals.page.curves import read_curves


@dataclass(frozen=True)
class PageRequest:
    sheet: PageGeometry
    view: DisplayOptions
    clock: datetime | None
    colours: Colours
    scale: float
    """Device pixels to one of the sheet's."""


@dataclass(frozen=True, eq=False)
class Frame:
    """A page that is ready to show. After an ``error`` it has the grid alone."""

    request: PageRequest
    rows: tuple[Drawn, ...]
    image: QImage
    error: Exception | None = None
    better_sensitivity: float | None = None
    """On the first page only, where the recording cannot be read at the sensitivity asked for."""


def read_rows(
    recording: Recording, request: PageRequest, scaler: Scaler, progress: Progress = no_progress
) -> tuple[Drawn, ...]:
    sheet, filters = request.sheet, request.view.filters
    columns = math.ceil(sheet.width * request.scale)
    curves = read_curves(recording, sheet.traces, (sheet.start_s, sheet.stop_s), filters, columns, progress)
    scales = scaler.scales(sheet, curves, request.view.sensitivity_uv_per_mm, filters.low_cut_hz > 0)
    return tuple(map(Drawn, curves, scales))
