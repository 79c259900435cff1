"""The trends' scales and read-outs, on the strip."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QDialog

from eegreview.gui.drawing.trend_lanes import TRENDS
from eegreview.signals import trends
from eegreview.signals.trend_scales import USUAL_SCALES
from tests.signals.traces import recording_of, scalp_noise

SECONDS = 6000


@pytest.fixture
def reader(read):
    """All trends are up. The heart races for a second, then its lead is off, bad, and not yet analysed."""
    reader = read(recording_of(scalp_noise(SECONDS, labels=["C3-P3"], rate_hz=8), 8), size=(1100, 1000))
    rate, leads = np.full(SECONDS, 70, np.float16), np.ones(SECONDS, np.float16)
    rate[1000], rate[3000:], leads[4000:], leads[5000:] = 150, np.nan, 0, np.nan
    sides = {trends.AEEG: [316, 1], trends.ALPHA_DELTA: [1, 0.1], trends.SUPPRESSION: [0.25, np.nan]}
    tracks = {track: np.tile(np.float16(pair), (SECONDS, 1)) for track, pair in sides.items()}
    reader.viewer.set_trends(tracks | {trends.HEART_RATE: rate, trends.ECG_LEADS: leads})
    reader.press("Ctrl+Shift+T")
    return reader


def tip(reader, name, time_s):
    area = reader.viewer.strip.lanes()["trends"]
    y = area.top + (list(TRENDS).index(name) + 0.5) * area.height / len(TRENDS)
    return reader.viewer.strip.tip(QPointF(area.x(time_s), y)).splitlines()[-1]


def top_of(reader, name, start_s=500, stop_s=520):
    """The highest ink in a lane, as a share of its height."""
    strip = reader.viewer.strip
    lanes = np.split(reader.patch(strip.lanes()["trends"], start_s, stop_s, strip), len(TRENDS))
    inked = (lanes[list(TRENDS).index(name)][2:].sum(axis=2) < 600).any(axis=1)
    return 1 - inked.argmax() / len(inked)


def test_values_are_read_and_each_kind_of_unknown_is_named(reader):
    assert [tip(reader, "heart", time_s) for time_s in (500, 1000.5, 3500, 4500, 5500)] == [
        f"Heart rate: {words}"
        for words in (
            "70 bpm",
            "70 to 150 bpm",
            "No clear beats",
            "No usable ECG channel",
            "Not analysed",
        )
    ]
    assert tip(reader, "alpha_delta", 500) == "Alpha/delta: left 1, right 0.1"
    assert tip(reader, "aeeg", 500) == "aEEG: left 316 µV, right 1 µV"
    assert tip(reader, "suppression", 500) == "Suppression: left 25 %, right not known"


def test_one_fast_second_shows_and_the_ratio_is_logarithmic(reader):
    assert top_of(reader, "heart", 980, 1020) == pytest.approx((150 - 40) / 140, abs=0.04)
    assert top_of(reader, "alpha_delta") == pytest.approx(2 / 3, abs=0.04)


def test_a_typed_scale_is_drawn_at_once_and_cancel_takes_it_back(reader):
    assert top_of(reader, "aeeg") == 1
    reader.choose("Scales of the trends…")
    dialog = reader.viewer.findChild(QDialog)
    dialog.boxes[trends.AEEG][1].setValue(1000)
    assert top_of(reader, "aeeg") == pytest.approx(2.5 / 3, abs=0.04)
    dialog.boxes[trends.HEART_RATE][0].setValue(200)
    assert "Heart rate" in dialog.remark.text()
    assert reader.viewer.trend_choice.scales[trends.HEART_RATE] == USUAL_SCALES[trends.HEART_RATE]
    dialog.reject()
    assert reader.viewer.trend_choice.scales == USUAL_SCALES


def test_one_key_fits_the_scales(reader):
    reader.press("Ctrl+Shift+F")
    scales = reader.viewer.trend_choice.scales
    assert [scales[track] for track in (trends.AEEG, trends.HEART_RATE)] == [(0, 500), (60, 160)]
    assert 0.8 < top_of(reader, "aeeg") < 0.98
    reader.choose("Usual scales")
    assert top_of(reader, "aeeg") == 1
