"""The main job, with the real detectors in their own process."""

import csv
import shutil

import numpy as np
import psutil
import pytest
from PySide6.QtWidgets import QApplication

import eegreview
from eegreview.cli.main import main
from eegreview.detectors.registry import default_name, shipped_folder
from eegreview.gui.exchange.export_dialog import ExportDialog
from eegreview.gui.report.dialog import ReportDialog
from eegreview.review.events import Status
from eegreview.review.progress import open_points
from eegreview.simulation.demo import write_simulated
from eegreview.timeline.position import Timeline
from tests.gui.window.driving import PATIENCE_MS, click, finish, listed, notices, point, press, settle, shown
from tests.gui.window.test_report import pages_of


def test_a_whole_review_with_the_default_detector(show, qtbot, tmp_path):
    path = tmp_path / "ward.edf"
    seizures = write_simulated(path, 400)
    window = show(path, detect=True)
    finish(qtbot, window)
    session, queue = window.workspace.session, window.workspace.side.queue
    qtbot.waitUntil(lambda: not session.reading_notes)
    assert session.scores.detector == default_name() and open_points(session.state())

    press(window, "N")
    for _ in listed(window, Status.CANDIDATE):
        event = queue.current
        true = any(event.onset_s < last and event.stop_s > first for first, last in seizures)
        press(window, "A" if true else "R")
    assert "No candidate is left" in window.status.currentMessage()
    press(window, "Home")
    settle(window)
    click(window, point(window, 3, row=1))
    press(window, "F4 Ctrl+E")
    export = shown(window, ExportDialog)
    qtbot.waitUntil(export.button.isEnabled)
    export.button.click()
    qtbot.waitUntil((table := tmp_path / "ward_events.tsv").exists, timeout=PATIENCE_MS)
    qtbot.waitUntil(lambda: QApplication.activeModalWidget() is None)
    press(window, "Ctrl+R")
    shown(window, ReportDialog).button.click()
    qtbot.waitUntil(lambda: any(tmp_path.glob("*.pdf")), timeout=PATIENCE_MS)
    qtbot.waitUntil(lambda: QApplication.activeModalWidget() is None)
    state, events = session.state(), session.events
    window.close()

    assert open_points(state) == [] and [event.label for event in state.findings] == ["Spike"]
    assert all(any(s.onset_s < last and s.stop_s > first for s in state.seizures) for first, last in seizures)
    rows = csv.DictReader(table.read_text().splitlines(), delimiter="\t")
    assert [float(row["onset"]) for row in rows] == [seizure.onset_s for seizure in state.seizures]
    with eegreview.open_review(path) as script:
        assert script.events == events and script.queue() == []
    text, timeline = pages_of(next(tmp_path.glob("*.pdf")))[0], Timeline(state.recording)
    assert "PRELIMINARY" not in text and all(timeline.text(s.onset_s) in text for s in state.seizures)


def test_open_detect_review_export_close_reopen(show, qtbot, tmp_path, capsys):
    path = tmp_path / "ward.edf"
    seizures = write_simulated(path, 900)
    window = show(path, detect=True)
    session, side = window.workspace.session, window.workspace.side
    press(window, "PgDown PgDown")
    assert window.workspace.viewer.page[0] == 20 and session.analysis.running
    side.detectors.choose("cascade")
    finish(qtbot, window)
    found = listed(window, Status.CANDIDATE)
    assert all(any(start < last and stop > first for start, stop in found) for first, last in seizures)
    overlay = window.workspace.viewer.overlays.scores
    assert np.isfinite(overlay.gated.anomaly).all() and window.workspace.viewer.overlays.trends

    press(window, "N A")
    side.tuning.rows["probability"].move_to(0.4)
    side.tuning.rows["delta"].move_to(0.6)
    qtbot.waitUntil(lambda: window.workspace.viewer.ready, timeout=PATIENCE_MS)
    before = (listed(window), session.review.events, session.choices, window.workspace.viewer.page)
    remaining = len(listed(window, Status.CANDIDATE))
    window.close()

    assert main(["export", str(path), "--to", str(tmp_path / "out.tsv")]) == 0
    assert remaining and f"{remaining} unreviewed candidate" in "".join(capsys.readouterr())
    (row,) = csv.DictReader((tmp_path / "out.tsv").read_text().splitlines(), delimiter="\t")
    assert (float(row["onset"]), row["eventType"]) == (found[0][0], "sz")

    again = show(path)  # with detection off, so the scores are the cache's
    session = again.workspace.session
    assert (listed(again), session.review.events, session.choices, again.workspace.viewer.page) == before
    assert session.review.seen and again.workspace.viewer.overlays.trends


def test_a_real_seizure_is_found_and_detectors_compare(show, qtbot, shared, tmp_path):
    path = shutil.copy(
        shared / "corpus/chbmit/sub-chb01/eeg/sub-chb01_task-szMonitoring_run-09_eeg.edf", tmp_path
    )
    window = show(path, detect=True)
    finish(qtbot, window)
    assert any(start < 100 for start, _ in listed(window, Status.CANDIDATE))
    first = window.workspace.session.scores
    window.workspace.side.detectors.compare("tangent-space")
    finish(qtbot, window)
    assert list(window.workspace.viewer.overlays.scores.traces) == [default_name(), "tangent-space"]
    assert window.workspace.session.scores is first


def started(qtbot, window):
    before = set(psutil.Process().children())
    window.workspace.side.detectors.button.click()
    qtbot.waitUntil(lambda: bool(set(psutil.Process().children()) - before), timeout=PATIENCE_MS)
    return (set(psutil.Process().children()) - before).pop()


@pytest.mark.parametrize("how", ["cancel", "close"])
def test_stopping_mid_run_ends_the_worker(show, qtbot, path, how):
    window = show(path)
    worker = started(qtbot, window)
    window.close() if how == "close" else press(window, "Ctrl+D")
    assert not worker.is_running()
    assert how == "close" or window.workspace.side.detectors.button.text() == "Analyse"


def test_a_worker_that_dies_leaves_the_viewer_usable(show, qtbot, path):
    window = show(path)
    started(qtbot, window).kill()
    finish(qtbot, window)
    press(window, "PgDown")
    assert "analysis stopped" in notices(window) and window.workspace.viewer.page[0] == 10


def test_a_loaded_model_that_is_damaged_says_so(show, qtbot, path, tmp_path):
    folder = shutil.copytree(shipped_folder("cascade"), tmp_path / "model")
    next(file for file in folder.iterdir() if file.name != "card.json").write_bytes(b"cut")
    window = show(path)
    window.workspace.side.detectors.load_model(folder)
    finish(qtbot, window)
    assert "cascade cannot run" in notices(window) and "damaged" in notices(window)
