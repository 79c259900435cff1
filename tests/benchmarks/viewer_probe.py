"""One viewer in a process of its own, for ``tests.benchmarks.viewer``. It prints its figures as JSON.

A turn is timed from the key until the display server gives back different pixels, the same way for both.
"""

import json
import sys
import time
from itertools import pairwise

from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtWidgets import QApplication

_PATIENCE_S = 300
_READING_PAUSE_S = 0.15


class Ours:
    key = (Qt.Key.Key_PageDown, Qt.KeyboardModifier.NoModifier)

    def __init__(self, case):
        from eegreview.gui import open_window

        self.window = open_window(case["path"], detect=case["detect"])
        self._viewer, self._session = self.window.workspace.viewer, self.window.workspace.session
        self.page_widget = self._viewer.page_widget

    def has_page(self):
        return self._viewer.ready and bool(self._viewer.page_widget.frame.rows)

    def has_overlays(self):
        return bool(self._viewer.overlays.scores.traces and self._viewer.overlays.trends)

    def has_notes(self):
        return not self._session.reading_notes

    def busy(self):
        return self._session.analysis.running

    def rewind_near_the_end(self):
        start_s, stop_s = self._viewer.page
        if 2 * stop_s - start_s > self._session.recording.duration_s:
            self._viewer.go_to(0)
            wait_until(self.has_page)


class Mne:
    key = (Qt.Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)

    def __init__(self, case):
        import mne

        mne.set_log_level("error")
        mne.viz.set_browser_backend("qt")
        raw = mne.io.read_raw_edf(case["path"])
        # Precomputing would load the whole file; OpenGL has no hardware under Xvfb.
        options = {"highpass": 1, "lowpass": 70, "precompute": False, "use_opengl": False, "splash": False}
        self.window = raw.plot(duration=case["page_s"], n_channels=len(raw.ch_names), show=False, **options)
        self.window.setGeometry(self.window.screen().geometry())
        self.window.show()
        self.page_widget = self.window.mne.view

    def has_page(self):
        return self.window.windowHandle().isExposed()

    def rewind_near_the_end(self):
        state = self.window.mne
        if state.t_start + 2 * state.duration > state.xmax:
            state.plt.setXRange(0, state.duration, padding=0)
            QApplication.processEvents()


def idle(seconds):
    loop = QEventLoop()
    timer = QTimer(timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(loop.quit)
    timer.start(round(1000 * seconds))
    loop.exec()


def wait_until(condition):
    deadline = time.perf_counter() + _PATIENCE_S
    QApplication.processEvents()
    while not condition():
        if time.perf_counter() > deadline:
            raise TimeoutError("the window did not get there")
        idle(0.001)


def pixels(viewer):
    """A small patch in the middle of the traces, as the display server has it."""
    page, window = viewer.page_widget, viewer.window
    corner = page.mapTo(window, QPoint(page.width() // 2, page.height() // 3))
    return window.screen().grabWindow(window.winId(), corner.x(), corner.y(), 24, 96).toImage()


def turn_ms(viewer, pause_s):
    from PySide6.QtTest import QTest

    viewer.rewind_near_the_end()
    if pause_s:
        idle(pause_s)
    before = pixels(viewer)
    began = time.perf_counter()
    QTest.keyClick(viewer.window.focusWidget() or viewer.window, *viewer.key)
    wait_until(lambda: pixels(viewer) != before)
    return 1000 * (time.perf_counter() - began)


def while_detecting(viewer, case):
    """Turns and the gaps between the beats of a 2 ms timer, until the analysis ends or time is up."""
    beats = [time.perf_counter()]
    heart = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    heart.timeout.connect(lambda: beats.append(time.perf_counter()))
    heart.start()
    wait_until(viewer.busy)
    reading, held = [], []
    while viewer.busy() and time.perf_counter() - beats[0] < case["busy_s"]:
        reading += [turn_ms(viewer, _READING_PAUSE_S) for _ in range(5)]
        held += [turn_ms(viewer, 0) for _ in range(6)][1:]
    return {
        "reading_ms": reading,
        "held_ms": held,
        "stall_ms": 1000 * max(later - earlier for earlier, later in pairwise(beats)),
        "watched_s": beats[-1] - beats[0],
    }


def main():
    case = json.loads(sys.argv[1])
    application = QApplication([])
    viewer = {"eegreview": Ours, "mne-qt-browser": Mne}[case["viewer"]](case)
    wait_until(viewer.has_page)
    application.processEvents()
    pixels(viewer)
    figures = {"first_page_s": time.time() - case["started"], "first_page_cpu_s": time.process_time()}
    viewer.window.activateWindow()
    wait_until(viewer.window.isActiveWindow)
    if case["detect"]:
        figures |= while_detecting(viewer, case)
    else:
        if isinstance(viewer, Ours):
            wait_until(viewer.has_overlays)
            figures["overlays_s"] = time.time() - case["started"]
            wait_until(viewer.has_notes)  # the scan shares the disk and the interpreter with the first turns
            figures["notes_s"] = time.time() - case["started"]
        idle(0.5)
        began = time.process_time()
        figures["held_ms"] = [turn_ms(viewer, 0) for _ in range(case["turns"] + 1)][1:]
        figures["held_cpu_ms"] = 1000 * (time.process_time() - began) / (case["turns"] + 1)
        figures["reading_ms"] = [turn_ms(viewer, _READING_PAUSE_S) for _ in range(case["turns"])]
    import psutil

    figures["memory_mb"] = psutil.Process().memory_info().rss / 1e6
    print(json.dumps(figures), flush=True)
    viewer.window.close()


if __name__ == "__main__":
    main()
