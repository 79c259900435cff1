import json
import shutil
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QToolButton

from eegreview.detectors import registry
from eegreview.detectors.card import read_card, write_card
from eegreview.detectors.curve import MeasuredCurve, OperatingPoint
from eegreview.detectors.gating import stored_thresholds
from eegreview.recording.model import ChannelSetup
from eegreview.review.events import Status
from tests.gui.window.driving import listed, plant_scores, press

CURVE = MeasuredCurve(
    (OperatingPoint(0.04, 0.9, 61.0), OperatingPoint(0.5, 0.8, 4.2), OperatingPoint(0.97, 0.6, 0.4)),
    146,
    14.6,
    ("ward",),
)


@pytest.fixture
def carded(show, path, tmp_path, monkeypatch):
    """Opens the window with these fields on the card of the default model."""

    def opener(**fields):
        folder = shutil.copytree(registry.shipped_folder(registry.default_name()), tmp_path / "model")
        write_card(folder, replace(read_card(folder), threshold=0.5, **fields))
        monkeypatch.setattr(registry, "shipped_folder", lambda name: folder)
        plant_scores(path, (30, 36, 0.92), (100, 120, 0.99), (210, 220, 0.05))
        return show(path)

    return opener


def test_a_preset_is_one_click_and_the_words_are_only_of_what_was_measured(carded):
    window = carded(curve=CURVE, presets={"few-false-alarms": 0.97, "balanced": 0.5, "miss-least": 0.04})
    tuning = window.workspace.side.tuning
    words, buttons = tuning.tradeoff.words, tuning.tradeoff.buttons.findChildren(QToolButton)

    def state():
        return [button.isChecked() for button in buttons], len(listed(window)), words.text()

    assert state() == ([False, True, False], 2, "In tests: found 80 %, 4 false a day")
    tuning.rows["shortest_s"].move_to(15)
    assert state() == ([False] * 3, 1, "These settings were not tested")
    for _ in range(2):
        QTest.mouseClick(buttons[2], Qt.MouseButton.LeftButton)
        assert state() == ([False, False, True], 3, "In tests: found 90 %, 61 false a day")
    QTest.mouseClick(buttons[0], Qt.MouseButton.LeftButton)
    assert state() == ([True, False, False], 1, "In tests: found 60 %, 0.4 false a day")
    session = window.workspace.session
    scores = session.scores
    session.review.setup = ChannelSetup(frozenset(range(2, len(session.recording.channels))))
    tuning.tradeoff.follow(replace(scores))
    assert "whole heads only" in words.text()
    session.choices_changed.emit()
    assert window.workspace.side.detectors.status.text().startswith("100 % analysed,\non 2 of")


def test_a_model_without_a_curve_claims_nothing(carded):
    tradeoff = carded(curve=None, presets={}).workspace.side.tuning.tradeoff
    assert not (tradeoff.words.isVisible() or tradeoff.buttons.isVisible())


def test_the_histograms_line_drags_the_threshold_and_its_read_out_counts_time(window):
    tuning = window.workspace.side.tuning
    tuning.rows["probability"].move_to(0.5)
    plot = tuning.histogram.plot
    start, middle, end = (
        plot.mapFromScene(plot.box.mapViewToScene(QPointF(x, 0.5))) for x in (0.5, 0.7, 0.94)
    )
    QTest.mouseMove(plot.viewport(), start)
    QTest.mousePress(plot.viewport(), Qt.MouseButton.LeftButton, pos=start)
    for place in (middle, end):
        QTest.qWait(20)  # pyqtgraph drops moves that follow each other closely
        QTest.mouseMove(plot.viewport(), place)
    QTest.mouseRelease(plot.viewport(), Qt.MouseButton.LeftButton, pos=end)
    assert listed(window) == [(100, 120), (170, 180)]
    assert plot.line.value() == pytest.approx(0.94)
    assert plot.read_out(0.94, 0) == "30 s at 0.94 or more"


def test_a_wheel_notch_changes_no_detector_and_no_threshold(window):
    side, session = window.workspace.side, window.workspace.session
    press(window, "T")
    before = session.choices
    sliders = [row.slider for row in side.tuning.rows.values() if row.isVisible()]
    for widget in (side.detectors.chooser, *sliders, side.tuning.histogram):
        for notch in (-120, -120, 120):
            place = widget.mapTo(window, widget.rect().center())
            QTest.wheelEvent(window.windowHandle(), QPointF(place), QPoint(0, notch))
            assert session.choices == before, widget.accessibleName()
    assert len(sliders) == 7 and side.tuning.histogram.plot.zoomed


def test_a_preset_of_the_first_release_loads_and_is_stored_alike(window):
    stored = """{"probability": 0.7, "shortest_s": 8.0, "merge_gap_s": 20.0, "delta": 0.5, "rho": 4.0,
    "eta": 0.4, "gamma": 1.5, "ecod_gate": true}"""
    tuning, session = window.workspace.side.tuning, window.workspace.session
    window.preferences.set(f"presets/{session.choices.chosen}", {"Old": json.loads(stored)})
    tuning.presets.fill()
    tuning.presets.actions()[0].trigger()
    assert stored_thresholds(session.choices.thresholds(session.scores)) == json.loads(stored)
    assert session.gated(session.scores).anomaly_limit == 0.5


def test_sliders_move_the_queue_and_never_a_decision(window):
    tuning, review = window.workspace.side.tuning, window.workspace.session.review
    press(window, "N A R")
    decided = review.events
    tuning.rows["probability"].move_to(0.04)
    assert listed(window, Status.CANDIDATE) == [(170, 180), (210, 220)]
    assert window.workspace.viewer.overlays.scores.threshold == 0.04
    assert "4 candidates, 60.0 an hour" in tuning.outcome.text()
    tuning.rows["probability"].move_to(0.98)
    assert listed(window) == [(30, 36), (100, 120)] and review.events == decided
    assert "Misses 1 of 1 accepted, drops 0 of 1 rejected" in tuning.outcome.text()
    tuning.rows["delta"].move_to(-0.5)
    assert window.workspace.viewer.overlays.scores.anomaly_limit == -0.5


def test_shortest_event_merge_gap_presets_and_reset(window):
    tuning = window.workspace.side.tuning
    press(window, "T")
    assert tuning.rows["merge_gap_s"].isVisible()
    tuning.rows["merge_gap_s"].move_to(55)
    tuning.rows["shortest_s"].move_to(15)
    assert listed(window) == [(100, 180)]
    tuning.presets.save("Long & few")
    tuning.reset()
    assert len(listed(window)) == 3
    tuning.presets.fill()
    assert tuning.presets.actions()[0].text() == "Long && few"
    tuning.presets.actions()[0].trigger()
    assert listed(window) == [(100, 180)]


def test_the_suggestion_needs_an_accepted_seizure_and_then_drops_the_rejected(window):
    tuning = window.workspace.side.tuning
    press(window, "N R")
    tuning.suggest()
    assert "Accept at least one" in window.status.currentMessage()
    press(window, "A")
    tuning.suggest()
    assert "Misses 0 of 1 accepted, drops 1 of 1 rejected" in tuning.outcome.text()
