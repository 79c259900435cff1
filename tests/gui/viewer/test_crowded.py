"""Pages of many traces, which NumPy draws in place of Qt."""

from dataclasses import replace

import numpy as np
import pytest

from eegreview.gui.drawing import frame
from eegreview.gui.drawing.display_options import DisplayOptions
from eegreview.gui.drawing.geometry import PageGeometry
from eegreview.gui.drawing.scales import Scaler
from eegreview.gui.widgets.theme import DARK, LIGHT
from eegreview.signals.montage import Trace
from eegreview.signals.page.filters import Filters
from tests.gui.viewer.reader import like, pixels
from tests.signals.traces import recording_of, sine

pytestmark = pytest.mark.usefixtures("qapp")
PX_PER_UV = 0.5


def page_of(signals, rate_hz, filters, scale=1, colours=LIGHT, changes=()):
    """The first 10 s as pixels, and each trace's baseline among them."""
    recording = recording_of({f"G{row}": one for row, one in enumerate(signals)}, rate_hz)
    traces = [Trace(f"G{row}", ((row, 1.0),), (row,)) for row in range(len(signals))]
    for row, change in changes:
        traces[row] = replace(traces[row], **change)
    geometry = PageGeometry(80, 30, 1400, 900, 0, 10, tuple(traces), 7 * PX_PER_UV)
    request = frame.PageRequest(geometry, DisplayOptions(filters=filters), None, colours, scale)
    image = frame.render(request, frame.read_rows(recording, request, Scaler(recording)))
    return pixels(image), (np.array(geometry.baselines) - geometry.top) * scale


@pytest.mark.parametrize(
    ("filters", "half_width_s", "least"), [(Filters(0, 0), 1 / 2048, 0.98), (Filters(), 0.01, 0.75)]
)
def test_no_spike_is_dropped_from_128_channels_at_2048_hz(filters, half_width_s, least):
    """Unfiltered, a single sample. Behind the usual high cut, the 20 ms of the shortest spike."""
    times_s = np.arange(11 * 2048) / 2048
    peaks_s = times_s[300 + 157 * np.arange(128)]
    signals = [-80 * np.maximum(0, 1 - np.abs(times_s - at_s) / half_width_s) for at_s in peaks_s]
    picture, baselines = page_of(signals, 2048, filters)
    flat, _ = page_of(np.zeros((128, len(times_s))), 2048, filters)
    added = (flat - picture).max(axis=-1) > 40
    for at_s, baseline in zip(peaks_s, baselines, strict=True):
        if baseline > 45:
            top = np.flatnonzero(added[:, round(140 * at_s) - 1 : round(140 * at_s) + 2].any(axis=1))[0]
            assert least * 80 * PX_PER_UV - 1.5 <= baseline - top <= 80 * PX_PER_UV + 1.5


@pytest.mark.parametrize(("scale", "colours"), [(1, LIGHT), (1.5, DARK), (2, LIGHT)])
def test_the_picture_is_that_of_qt(monkeypatch, scale, colours):
    signals = [sine(1 + row / 5, 12, 11) + sine(23, 2, 11) for row in range(48)]
    signals[5][700:1200] = np.nan
    signals[20] = signals[30] = sine(2, 300, 11)
    changes = (20, {"bad": True}), (30, {"bad_spans": ((0, 6.25),)})
    ours, _ = page_of(signals, 256, Filters(), scale, colours, changes)
    monkeypatch.setattr(frame, "CROWDED_ROWS", 1000)
    theirs, _ = page_of(signals, 256, Filters(), scale, colours, changes)
    for one, other in ((ours, theirs), (theirs, ours)):
        ink, near = like(one, colours.side(0), 90), ~like(other, colours.paper, 50)
        for axis in (0, 1):
            near = near | np.roll(near, 1, axis) | np.roll(near, -1, axis)
        assert ink.mean() > 0.01 and (ink & ~near).sum() < ink.sum() / 1000
    assert ours.mean() == pytest.approx(theirs.mean(), abs=8)
