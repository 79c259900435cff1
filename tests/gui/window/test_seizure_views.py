"""The plot of onset and spread, the pinned page, and the trends' scales, in the real window."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from eegreview.detectors.cache import Cache
from eegreview.detectors.registry import find_model
from eegreview.gui.drawing.page_events import caption
from eegreview.gui.drawing.picture import draw_trends
from eegreview.gui.report import pages
from eegreview.gui.report.pdf import write_report
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import open_recording
from eegreview.report.wording import ReportChoices
from eegreview.review.events import Event, EventKind, Status
from eegreview.review.state import load_state
from eegreview.signals import trends
from eegreview.signals.derivation import LONGITUDINAL
from tests.gui.window.driving import PATIENCE_MS, click, listed, plant_scores, point, press, settle


@pytest.fixture
def until(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)


@pytest.fixture
def geometries(until):
    """Of the pinned page and of the one under review, as they are on the screen."""

    def both(window):
        widgets = window.features.seizure.pin.page, window.workspace.viewer.page_widget
        until(lambda: all(widget.feed.up_to_date for widget in widgets))
        return [widget.frame.request.geometry for widget in widgets]

    return both


def test_the_plot_follows_the_event_and_a_click_goes_there(show, path, until):
    plant_scores(path, (100, 120, 0.99), (170, 180, 0.96))
    cache, evidence = Cache(open_recording(path), ChannelSetup()), np.zeros((240, 18), np.float16)
    evidence[101:112, 1], evidence[108:120, 14], evidence[160:] = 0.6, 1, np.nan
    scores = cache.load_scores(find_model())
    tracks, labels = {**scores.tracks, "channel_evidence": evidence}, tuple(map("-".join, LONGITUDINAL))
    cache.save_scores(find_model(), replace(scores, tracks=tracks, channels=labels))
    window = show(path)
    press(window, "N I")
    panel, timeline = window.features.seizure.panel, window.workspace.viewer.timeline
    plot = panel.plot
    assert panel.summary.text() == f"Evidence rises first in F7-T7 at {timeline.text(101)}"
    assert "rises first in F7" in window.workspace.side.details.body.text()
    foot = next(foot for name, foot, _ in plot.rows if name == "C4-P4")
    assert plot.read_out(10.5, foot + 0.3) == f"C4-P4, {timeline.text(110)}: 1.00"
    place = plot.mapFromScene(plot.box.mapViewToScene(QPointF(15, foot)))
    QTest.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert timeline.page == (110, 120) and plot.page.getRegion() == (10, 20)
    press(window, "N")
    until(lambda: panel.summary.text() == "This event has not been analysed")
    assert plot.read_out(1, foot).endswith("not analysed")


def test_without_evidence_by_channel_it_says_so_and_plots_amplitude(window, until):
    press(window, "I")
    panel = window.features.seizure.panel
    assert "No event is selected" in panel.summary.text()
    press(window, "N N")
    until(lambda: panel.plot.spread and panel.plot.spread.span == (100, 120))
    assert "No detector here gives evidence" in panel.legend.text()
    assert panel.measure.currentText().startswith("Amplitude") and not panel.plot.spread.detector


def test_pages_stay_aligned_at_their_onsets_and_alike(window, geometries):
    press(window, "N K")
    for keys, onset_s in (("N", 100), ("PgDown Right", 100), ("N", 170), ("3 Down - PgUp PgUp PgUp", 170)):
        press(window, keys)
        pinned, own = geometries(window)
        assert pinned.start_s - 30 == own.start_s - onset_s
        assert replace(pinned, start_s=own.start_s) == own
    assert pinned.start_s < 0
    pin, viewer = window.features.seizure.pin, window.workspace.viewer
    assert pin.page.frame.request.options == viewer.options
    assert abs(pin.page.width() - viewer.page_widget.width()) <= 1
    press(window, "K")
    settle(window)
    assert window.features.seizure.pin is None and viewer.page_widget.width() == viewer.width()


def test_nothing_acts_on_the_pinned_page_and_it_is_not_seen(window, geometries):
    press(window, "N K N PgDown")
    pinned, _ = geometries(window)
    assert pinned.start_s == 38
    assert not any(start_s < 47 and stop_s > 39 for start_s, stop_s in window.workspace.session.review.seen)
    press(window, "PgUp")
    geometries(window)
    QTest.mouseClick(window.features.seizure.pin.page, Qt.MouseButton.LeftButton, pos=point(window, 102))
    assert window.workspace.viewer.cursor_s is None
    press(window, "A")
    assert listed(window, Status.ACCEPTED) == [(100, 120)] and (30, 36) in listed(window, Status.CANDIDATE)


def test_the_alignment_follows_an_edit_the_cursor_and_leaves_off_far_away(window, geometries):
    press(window, "N K")
    geometries(window)
    click(window, point(window, 32))
    press(window, "Shift+S N")
    pinned, own = geometries(window)
    assert pinned.x(32) == pytest.approx(own.x(100), abs=2)
    click(window, point(window, 104))
    press(window, "Shift+K")
    pinned, own = geometries(window)
    assert pinned.x(32) == pytest.approx(own.x(104), abs=2)
    press(window, "N Home")
    pinned, _ = geometries(window)
    assert (
        "Not aligned" in window.features.seizure.pin.headings[1].text and pinned.start_s < 32 < pinned.stop_s
    )


def test_a_trend_s_scale_stays_with_its_recording_and_reaches_the_report(window, show, path, monkeypatch):
    window.workspace.viewer.trend_choice.set_scales({trends.AEEG: (0, 500)})
    options = window.workspace.viewer.options
    window.close_recording()
    assert show(path).workspace.viewer.trend_choice.scales[trends.AEEG] == (0, 500)
    drawn = []
    monkeypatch.setattr(pages, "draw_trends", lambda *on, **how: drawn.append(how) or draw_trends(*on, **how))
    with open_recording(path) as recording:
        write_report(load_state(recording), path.with_suffix(".pdf"), options, ReportChoices())
    assert drawn[0]["scales"][trends.AEEG] == (0, 500)


@pytest.mark.parametrize(("comment", "ending"), [("seizure", ""), ("Seizure; left arm", " – left arm")])
def test_an_accepted_ward_mark_does_not_say_seizure_twice(comment, ending):
    event = Event("a", 1, 0, "sz", status=Status.ACCEPTED, comment=comment, kind=EventKind.SEIZURE)
    assert caption(event) == f"Accepted: Seizure{ending}"
