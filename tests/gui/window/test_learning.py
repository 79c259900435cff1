import shutil

import numpy as np
import pytest
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QMessageBox

from eegreview.detectors.engine import analyse
from eegreview.detectors.registry import find_model
from eegreview.gui.learning.controller import NOTICE
from eegreview.gui.learning.report import explanation_section
from eegreview.recording.opening import open_recording
from eegreview.review.events import Status
from eegreview.review.state import load_state
from eegreview.signals.stream.input import AnalysisInput
from tests.detectors.few_shot.patient import VERSION_1, write_edf
from tests.gui.window.driving import PATIENCE_MS, plant_scores, press


@pytest.fixture
def night(tmp_path):
    """Two seizures, of which the default detector has found the first, and a false candidate."""
    path = write_edf(tmp_path / "night.edf", 150, [(20, 40), (110, 130)], seed=5)
    plant_scores(path, (20, 40, 0.99), (70, 80, 0.9))
    return path


def notice(window):
    return window.banner.notices[NOTICE].text if NOTICE in window.banner.notices else ""


def finds(window):
    events = window.workspace.session.events
    return [event for event in events if event.origin == "few-shot" and event.status is Status.CANDIDATE]


def test_one_accepted_seizure_finds_the_missed_one_and_reopening_remembers(qtbot, show, night):
    window = show(night)
    learning = window.features.learning
    assert not notice(window) and learning.panel.isHidden() and not learning.save_action.isEnabled()
    press(window, "N A R")
    window.banner.notices[NOTICE].actions["Learn this patient"]()
    assert learning.learning
    qtbot.waitUntil(lambda: not notice(window).startswith("Learn"), timeout=3 * PATIENCE_MS)
    assert notice(window) == "The patient's model added 1 candidate to the queue."
    (found,) = finds(window)
    assert (found.onset_s, found.stop_s) == pytest.approx((110, 130), abs=5)
    assert np.abs(window.workspace.viewer.overlays.snap_points_s - 110).min() < 0.3
    assert learning.panel.isVisible() and "from 1 seizure (20 s)" in learning.panel.summary.text()

    window.close()
    again = show(night)
    assert finds(again) == [found]
    assert again.features.learning.panel.isVisible()
    assert again.workspace.viewer.overlays.snap_points_s is not None


def test_it_says_what_it_needs_and_the_offer_follows_the_decisions(show, night):
    window = show(night)
    press(window, "Ctrl+L")
    assert "at least 5 s of seizure (there is none)" in notice(window) and "Accept a candidate" in notice(
        window
    )
    assert not window.features.learning.learning
    press(window, "N A")
    assert list(window.banner.notices[NOTICE].actions) == ["Learn this patient"]
    press(window, "Ctrl+Z")
    assert not notice(window)


def test_cancelling_or_closing_ends_the_process_and_changes_nothing(show, night):
    window = show(night)
    press(window, "N A Ctrl+L")
    window.banner.notices[NOTICE].actions["Cancel"]()
    assert not window.features.learning.learning and not window.workspace.session.choices.folders
    press(window, "Ctrl+L")
    assert window.features.learning.learning


def test_a_model_is_loaded_explained_saved_and_dropped(qtbot, show, night, tmp_path):
    folder = shutil.copytree(VERSION_1, tmp_path / "earlier")
    with open_recording(night) as recording:
        analyse(AnalysisInput(recording), [find_model(folder=folder)])
    window = show(night)
    learning, session = window.features.learning, window.workspace.session
    window.workspace.side.detectors.load_model(folder)
    qtbot.waitUntil(lambda: len(finds(window)) == 1, timeout=PATIENCE_MS)
    session.flush()

    section = explanation_section(load_state(session.recording))
    assert all("no localisation" in text for text in (section.title, learning.panel.caution.text()))
    image = QImage(1000, round(1000 * section.aspect), QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    with QPainter(image) as painter:
        section.draw(painter, QRectF(image.rect()))
    head = np.array(
        [[image.pixelColor(x, y).getRgb()[:3] for x in range(0, 210, 2)] for y in range(0, 210, 2)]
    )
    assert np.ptp(head, axis=2).max() < 45  # grey: nothing glows like a focus
    assert (255 - head[:, :52]).sum() > 1.2 * (255 - head[:, 53:]).sum()  # the planted seizure is on the left

    learning.save(tmp_path / "saved")
    assert find_model(folder=tmp_path / "saved").load().card.digest == find_model(folder=folder).card.digest
    learning.save(tmp_path)
    assert "no part of a model" in window.findChild(QMessageBox).text() and night.exists()

    learning.drop_action.trigger()
    assert not finds(window) and learning.panel.isHidden() and explanation_section(session.state()) is None
    assert window.workspace.viewer.overlays.snap_points_s is None
