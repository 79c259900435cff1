"""The gallery on 500 candidates in a day: its first cards, scrolling, turning and deciding.

xvfb-run -s "-screen 0 1920x1080x24" python -m tests.benchmarks.gallery [--recording FILE]

Nothing is given time to get ahead: G comes as soon as the candidates are listed, and scrolling begins as
soon as the first screen is drawn.
"""

import argparse
import os
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from eegreview.gui import open_window
from eegreview.recording.opening import open_recording
from eegreview.review.events import Status
from tests.benchmarks.generate import generated_edf
from tests.review.builders import plant_scores

_FRAME_MS = 16
_ROWS_PER_S = 4
_PAGE = "one candidate's page"


def now_ms():
    """By the clock, and in CPU time of all threads, which other programs on the machine do not lengthen."""
    return 1000 * np.array([time.perf_counter(), time.process_time()])


def run_until(done, each_frame=lambda: None, frame_ms=10):
    """In the real event loop, which lets the workers run."""
    loop, timer = QEventLoop(), QTimer(interval=frame_ms, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: loop.quit() if done() else each_frame())
    timer.start()
    loop.exec()
    timer.stop()


def timed_ms(step, done=lambda: True):
    began = now_ms()
    step()
    QApplication.processEvents()
    if not done():
        run_until(done, frame_ms=3)
    return now_ms() - began


def drawn(grid):
    """For each card on the screen, whether it has its traces."""
    return [grid.sight.shows(grid.board.slots[place].event) for place in grid.whole_places()]


def scroll(grid):
    """From top to bottom. Returns the ms between frames, and the share of cards that had their traces."""
    bar, times, filled = grid.verticalScrollBar(), [], []

    def frame():
        times.append(now_ms())
        bar.setValue(round((times[-1] - times[0])[0] / 1000 * _ROWS_PER_S * bar.singleStep()))
        filled.extend(drawn(grid))

    run_until(lambda: bar.value() == bar.maximum(), frame, _FRAME_MS)
    return np.diff(times, axis=0), np.mean(filled)


def measure(path):
    window = open_window(path, detect=False)
    window.showNormal()
    window.resize(1920, 1080)
    viewer, session, gallery = window.workspace.viewer, window.workspace.session, window.features.gallery
    run_until(lambda: viewer.ready and session.scores and not session.analysis.running)
    candidates, before_mb = session.core.queue(), psutil.Process().memory_info().rss / 1e6
    first_ms = timed_ms(gallery.show, lambda: any(drawn(gallery.panel.grid)))
    grid = gallery.panel.grid
    found = {
        "G to the first card": [first_ms],
        "G to the whole first screen": [first_ms + timed_ms(lambda: None, lambda: all(drawn(grid)))],
    }
    found["a frame of scrolling"], filled = scroll(grid)
    run_until(lambda: not session.describing.busy)
    gallery.panel.regroup()
    found["the next screen of cards"], found["rejecting a screen of cards"] = turns, decisions = [], []
    for _ in range(15):
        run_until(lambda: True, frame_ms=1000)  # the reader looks
        events = [grid.board.slots[place].event for place in grid.whole_places()]
        decisions.append(timed_ms(lambda events=events: grid.source.decide(events, Status.REJECTED)))
        turns.append(timed_ms(lambda: grid.turn(1), lambda: all(drawn(grid))))
    added_mb = psutil.Process().memory_info().rss / 1e6 - before_mb
    print(f"{len(candidates)} candidates, {grid.rows * grid.columns} cards a screen, {added_mb:.0f} MB more")
    print(f"Scrolling at {_ROWS_PER_S} rows a second, {100 * filled:.0f} % of the cards had their traces")
    gallery.leave()
    found[_PAGE] = [
        timed_ms(lambda e=event: viewer.reveal(e.onset_s, e.stop_s), lambda: viewer.ready)
        for event in candidates[:30]
    ]
    window.close()
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recording", type=Path, help="one file; by default a simulated day")
    source = (parser.parse_args().recording or generated_edf(24)).resolve()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["EEGREVIEW_HOME"] = folder
        (path := Path(folder, source.name)).symlink_to(source)
        random = np.random.default_rng(0)
        starts = np.linspace(60, open_recording(path).duration_s - 120, 500).astype(int)
        plant_scores(path, *((at, at + random.integers(6, 60), random.uniform(0.6, 1)) for at in starts))
        found = measure(path)
    page_ms = np.median(found[_PAGE], axis=0)[0]
    print(f"{'ms':30}{'median':>8}{'95 %':>8}{'most':>8}{'CPU':>8}{'over a page':>13}")
    for name, ms in found.items():
        (median, cpu), (high, _), (most, _) = np.percentile(ms, (50, 95, 100), axis=0)
        print(f"{name:30}{median:8.0f}{high:8.0f}{most:8.0f}{cpu:8.0f}{median / page_ms:13.2f}")


if __name__ == "__main__":
    main()
