"""A page as it is asked for, and as it comes back ready to show."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from PySide6.QtGui import QImage, QPainter

from eegreview.gui.drawing.cached_image import blank_image
from eegreview.gui.drawing.display_options import DisplayOptions
from eegreview.gui.drawing.geometry import PageGeometry
from eegreview.gui.drawing.scales import Scaler
from eegreview.gui.drawing.traces import CROWDED_ROWS, Drawn, draw_crowded, draw_grid, draw_traces
from eegreview.gui.widgets.theme import Colours
from eegreview.jobs import Progress, no_progress
from eegreview.recording.model import Recording
from eegreview.signals.page.curves import read_curves


@dataclass(frozen=True)
class PageRequest:
    geometry: PageGeometry
    options: DisplayOptions
    clock: datetime | None
    colours: Colours
    scale: float
    """Device pixels to one unit of the geometry."""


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
    geometry, filters = request.geometry, request.options.filters
    columns = math.ceil(geometry.width * request.scale)
    curves = read_curves(
        recording, geometry.traces, (geometry.start_s, geometry.stop_s), filters, columns, progress
    )
    scales = scaler.scales(geometry, curves, request.options.sensitivity_uv_per_mm, filters)
    return tuple(map(Drawn, curves, scales))


def render(request: PageRequest, rows: tuple[Drawn, ...], reusable: QImage | None = None) -> QImage:
    """The grid and traces as an image, painted over the pixels of ``reusable`` if its size fits."""
    geometry = request.geometry
    line, image = (blank_image(geometry.width, height, request.scale) for height in (1, geometry.height))
    if reusable is not None and (reusable.size(), reusable.devicePixelRatio()) == (
        image.size(),
        request.scale,
    ):
        image = reusable
    line.fill(request.colours.paper)
    with QPainter(line) as painter:
        painter.translate(-geometry.left, -geometry.top)
        draw_grid(painter, geometry, request.clock, request.colours)
    # Copying one row of the grid down the page is several times faster than drawing its lines.
    pixels = np.frombuffer(image.bits(), np.uint32).reshape(image.height(), -1)
    pixels[:] = np.frombuffer(line.constBits(), np.uint32, image.width())
    if len(rows) >= CROWDED_ROWS:
        draw_crowded(pixels, request.scale, geometry, rows, request.colours)
        return image
    with QPainter(image) as painter:
        painter.translate(-geometry.left, -geometry.top)
        draw_traces(painter, geometry, rows, request.colours)
    return image
