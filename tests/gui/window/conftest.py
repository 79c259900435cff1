import gc
import shutil
import sys
import threading
import weakref

import psutil
import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QFileDialog
from shiboken6 import isValid

from eegreview.gui import open_window
from eegreview.gui.widgets.theme import apply_theme
from eegreview.simulation.demo import write_simulated
from tests.gui.window.driving import PATIENCE_MS, finish, plant_scores


@pytest.fixture(scope="session")
def simulated(tmp_path_factory):
    """Four minutes of EEG, and the spans of its two seizures."""
    path = tmp_path_factory.mktemp("simulated") / "night.edf"
    return path, write_simulated(path, 240)


@pytest.fixture
def path(simulated, tmp_path):
    shutil.copy(simulated[0], tmp_path)
    return tmp_path / "night.edf"


@pytest.fixture
def show(qtbot, qapp, request):
    """Opens windows. Once they are closed, no widget, session, thread or process of theirs may remain."""
    windows, sessions = [], weakref.WeakSet()
    gc.disable()  # it would free an orphan before the check could name it
    request.addfinalizer(gc.enable)
    earlier = qapp.topLevelWidgets()
    threads, children = set(threading.enumerate()), set(psutil.Process().children())

    def opener(path=None, detect=False):
        windows.append(window := open_window(path, detect=detect))
        window.resize(1366, 768)
        qtbot.waitExposed(window)
        qapp.processEvents()
        if path:
            sessions.add(window.workspace.session)
        if path and not detect:
            qtbot.waitUntil(lambda: window.workspace.viewer.ready, timeout=PATIENCE_MS)
            finish(qtbot, window)
        return window

    yield opener
    for window in filter(isValid, windows):
        assert window.close()
        window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    qtbot.waitUntil(lambda: set(threading.enumerate()) <= threads)
    assert set(psutil.Process().children()) <= children
    qapp.processEvents()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    orphans = [widget for widget in qapp.topLevelWidgets() if widget not in earlier and not widget.parent()]
    assert not orphans, "these widgets have no parent, and outlived the window"
    apply_theme("light")
    if sessions:
        gc.collect()
    failed = hasattr(sys, "last_traceback")  # pytest keeps the frames of a test that failed
    assert failed or not sessions, "something keeps a closed recording in memory"


@pytest.fixture
def window(show, path):
    """Candidates at 30, 100 and 170 s, a weak one at 210 s, and a loose electrode at 60 s."""
    plant_scores(path, (30, 36, 0.92), (100, 120, 0.99), (170, 180, 0.96), (210, 220, 0.05), loose=(60, 65))
    return show(path)


@pytest.fixture
def no_file_dialogs(monkeypatch):
    """The system's dialogs for files are cancelled as soon as they are asked for."""
    for name, answer in (
        ("getOpenFileName", ("", "")),
        ("getOpenFileNames", ([], "")),
        ("getSaveFileName", ("", "")),
        ("getExistingDirectory", ""),
    ):
        monkeypatch.setattr(QFileDialog, name, lambda *arguments, answer=answer, **options: answer)
