import gc
import json
import shutil
import sqlite3
import weakref
from pathlib import Path

import pytest
from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, QRect, QSize, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QDialog,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QMessageBox,
)

from eegreview import EegReviewError
from eegreview.cli.main import main
from eegreview.gui import open_window
from eegreview.gui.app.crash import show_error
from eegreview.gui.app.recording_facts import RecordingFacts
from eegreview.gui.preferences import Preferences
from eegreview.gui.queue.labels import own_labels
from eegreview.gui.widgets.theme import apply_theme
from eegreview.log import log_path
from eegreview.recording.opening import open_recording
from eegreview.review.events import Status
from eegreview.review.state import load_state
from tests.gui.window.driving import PATIENCE_MS, finish, listed, notices, press, shown
from tests.recording.edf_bytes import signal, write


def test_the_start_page_takes_a_drop_and_remembers_it(show, path):
    window, data = show(), QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    window.dropEvent(QDropEvent(QPointF(), Qt.CopyAction, data, Qt.LeftButton, Qt.NoModifier))
    assert "night.edf (simulated)" in window.windowTitle()
    press(window, "Ctrl+W")
    recent = shown(window, QListWidget)
    recent.activated.emit(recent.model().index(0, 0))
    assert window.workspace.session.recording.path == path


def test_a_bad_file_gets_one_message_and_the_open_one_stays(window, path, capsys):
    bad = path.with_name("<b>broken.edf")
    bad.write_bytes(b"0       nonsense")
    window.open_path(bad)
    box = shown(window, QMessageBox)
    assert bad.name in box.text() and box.textFormat() == Qt.TextFormat.PlainText
    assert window.workspace.session.recording.path == path
    with pytest.raises(EegReviewError, match="broken"):
        open_window(bad)
    assert main([str(bad)]) == 1 and capsys.readouterr().err.count("\n") == 1


def test_the_next_file_by_key_goes_past_a_bad_one(window, path):
    path.with_name("ward2.edf").write_bytes(b"nonsense")
    write(path.with_name("ward10.edf"))
    press(window, "N A Ctrl+PgDown")
    shown(window, QMessageBox).accept()
    press(window, "Ctrl+PgDown")
    assert window.workspace.session.recording.path.name == "ward10.edf"
    assert len(load_state(open_recording(path)).events) == 1


def test_a_repair_shows_as_a_notice(show, tmp_path):
    window = show(write(tmp_path / "cut.edf", length=7, records=10))
    (notice,) = window.workspace.session.recording.notices
    assert notice in notices(window)
    window.banner.notices["recording"].actions["Details"]()
    assert notice in shown(window, RecordingFacts).text.toPlainText()


def test_one_second_with_flat_and_saturated_channels(show, qtbot, tmp_path):
    path = write(tmp_path / "second.edf", [signal(name, 200) for name in ("Fp1", "F7", "T3", "T5")], length=1)
    raw = path.read_bytes()
    path.write_bytes(raw[:-1200] + b"\xff\x7f" * 200 + bytes(800))
    window = show(path, detect=True)
    finish(qtbot, window)
    press(window, "PgDown N A End")
    analysis = window.workspace.session.analysis
    assert (analysis.results or analysis.refusals) and not log_path().exists()


def test_a_recording_removed_while_open(window, qtbot, path):
    press(window, "N")
    path.rename(moved := path.with_name("elsewhere.edf"))
    press(window, "A End")
    qtbot.waitUntil(lambda: path.name in notices(window), timeout=PATIENCE_MS)
    window.close()
    assert len(load_state(open_recording(moved)).events) == 1


def test_two_windows_on_one_review(window, show, path):
    other = show(path)
    press(window, "N A")
    other.workspace.session._look_for_edits()
    assert listed(other, Status.ACCEPTED) == [(30, 36)]


def test_a_review_that_cannot_be_saved_holds_the_window_open(window, path, monkeypatch):
    def full(*arguments, **options):
        error = sqlite3.OperationalError("database or disk is full")
        error.sqlite_errorcode = sqlite3.SQLITE_FULL
        raise error

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", full)
        patch.setattr("eegreview.gui.app.notices.ask", lambda *arguments: None)
        press(window, "N A")
        assert "disk is full" in notices(window) and "NOT SAVED" in window.status.facts.text()
        assert not window.close()
    window.workspace.session._look_for_edits()
    assert "disk is full" not in notices(window) and len(load_state(open_recording(path)).events) == 1


def test_what_remains_is_known_without_the_cache(window, path, user_home):
    press(window, "N A")
    window.close()
    shutil.rmtree(user_home / "cache")
    state = load_state(open_recording(path))
    assert state.scores is None and [event.onset_s for event in state.unreviewed] == [100, 170]


def test_an_unexpected_error_gets_a_dialog_and_a_log_without_patient_fields(window, path):
    try:
        raise KeyError(f"{path} Doe^Jane")
    except KeyError as error:
        show_error(KeyError, error, error.__traceback__)
    assert str(log_path()) in shown(window, QMessageBox).text()
    logged = log_path().read_text()
    assert "KeyError" in logged and "Doe" not in logged and "night" not in logged


def test_it_fits_a_small_screen_with_every_threshold_shown(window):
    press(window, "T")
    window.banner.show_notice("long", "word " * 80, {"Do it": print})
    assert window.minimumSizeHint().width() <= 1366 and window.minimumSizeHint().height() <= 720
    window.resize(1366, 720)
    window.workspace.side.make_room_for_details(True)
    QApplication.processEvents()
    table = window.workspace.side.queue.table
    assert table.viewport().height() >= 8 * table.rowHeight(0) and window.height() == 720


def test_one_switch_hides_the_patient_and_is_remembered(show, tmp_path):
    fields = {"patient": "MRN48151 F 02-MAY-1951 <b>Doe_Jane", "recording": "Startdate 02-MAR-2020 X X X"}
    window = show(path := write(tmp_path / "bed12.edf", **fields))
    assert window.patient.text() == "<b>Doe Jane  ·  ID MRN48151  ·  68 years"
    assert window.patient.isVisible() and window.patient.width() >= window.patient.sizeHint().width()
    press(window, "Ctrl+Shift+H")
    assert window.patient.text() == show(path).patient.text() == "Patient hidden"


def test_settings_version_1_open_and_others_are_not_overwritten(tmp_path):
    path = Path(shutil.copy(Path(__file__).parent / "data/settings-1.json", tmp_path))
    settings = Preferences(path)
    assert own_labels(settings) == {"F2": "sz_foc", "F9": "Arousal"} and settings.get("theme", "") == "dark"
    assert settings.get("presets/cascade", {})["Few"]["probability"] == 0.8
    path.write_text(newer := json.dumps({"format_version": 2, "other": []}))
    settings.set("theme", "light")
    assert path.read_text() == newer and "newer version" in settings.notice
    path.write_text("{cut")
    Preferences(path).set("theme", "light")
    assert next(tmp_path.glob("*.damaged-*")).read_text() == "{cut"


def test_a_folder_is_a_worklist_to_which_closing_a_recording_returns(show, qtbot, path):
    window = show()
    window.open_path(path.parent)
    view = window.worklist.view
    qtbot.waitUntil(lambda: view.model().rowCount() == 1, timeout=PATIENCE_MS)
    view.activated.emit(view.model().index(0, 0))
    assert window.workspace.session.recording.path == path and not window.worklist.isVisible()
    press(window, "Ctrl+W")
    assert window.workspace is None and window.worklist.isVisible()


def test_every_label_follows_a_change_of_theme(window, qapp):
    window.banner.show_notice("note", "A notice")
    apply_theme("dark")
    qapp.processEvents()
    inks = [
        label.palette().windowText().color() for label in window.findChildren(QLabel) if label.isVisible()
    ]
    apply_theme("light")
    assert inks and min(ink.lightness() for ink in inks) > 128


def test_a_closed_window_is_freed_once_its_caller_lets_go(qtbot, qapp, path):
    window = open_window(path, detect=False)
    qtbot.waitUntil(lambda: window.workspace.viewer.ready, timeout=PATIENCE_MS)
    assert not gc.isenabled()  # in a worker thread, it would free widgets there
    press(window, "F1")
    shown(window, QDialog).reject()
    assert window.close() and not window.isVisible() and gc.isenabled()
    gone, window = weakref.ref(window), None
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    assert gone() is None


def test_garbage_is_collected_while_a_window_is_open(qtbot, qapp):
    class Cycle:
        def __init__(self):
            self.itself = self

    window = open_window()
    made = [weakref.ref(Cycle()) for _ in range(5000)]
    qtbot.waitUntil(lambda: not any(cycle() for cycle in made))
    window.close()


def test_no_notice_covers_another_or_takes_rows_from_the_queue(window, qapp):
    table = window.workspace.side.queue.table
    height = table.height()
    for key in "abc":
        window.banner.show_notice(key, f"Notice {key}. " * 12, urgent=key == "c")
    qapp.processEvents()
    qapp.processEvents()
    labels = sorted(window.banner.findChildren(QLabel), key=lambda label: label.mapTo(window, QPoint()).y())
    assert [label.text().split(".")[0] for label in labels] == ["⚠ Notice c", "Notice a", "Notice b"]
    assert all(label.visibleRegion().boundingRect() == label.rect() for label in labels)
    assert table.height() == height


def test_the_first_window_leaves_room_for_its_frame(qapp):
    window = open_window()
    assert window.height() < window.screen().size().height() - 40
    window.show_as_left()
    assert window.isMaximized()
    window.close()


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_an_unticked_box_can_be_seen(window, theme):
    apply_theme(theme)
    box, listing = QCheckBox(window), QListWidget(window)
    QListWidgetItem("", listing).setCheckState(Qt.CheckState.Unchecked)
    for widget in (box, listing):
        widget.show()
        image = window.grab(QRect(widget.pos() + QPoint(3, 3), QSize(16, 16))).toImage()
        levels = [image.pixelColor(x, y).lightness() for x in range(16) for y in range(16)]
        assert max(levels) - min(levels) > 50
        widget.hide()
