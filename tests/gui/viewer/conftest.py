import threading

import pytest
from PySide6.QtCore import QEvent

from eegreview.gui.widgets.theme import DARK, apply_theme, colours
from tests.gui.viewer.reader import Reader
from tests.signals.traces import recording_of, scalp_noise


@pytest.fixture
def read(qtbot, qapp):
    """Shows a recording in a viewer. Once that is shut down, no thread of its may remain."""
    readers, threads = [], set(threading.enumerate())

    def opener(recording, **options):
        readers.append(Reader(qtbot, recording, **options))
        return readers[-1]

    yield opener
    for reader in readers:
        reader.viewer.shut_down()
        reader.window.close()
        reader.window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    if colours() is DARK:
        apply_theme("light")
    qtbot.waitUntil(lambda: set(threading.enumerate()) <= threads)


@pytest.fixture
def reader(read):
    """Two minutes of quiet noise on the 19 electrodes."""
    return read(recording_of(scalp_noise(120, 3.0)))
