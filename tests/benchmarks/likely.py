"""What a decision costs among 500 candidates in the order "likely", against the order by probability.

xvfb-run -s "-screen 0 1920x1080x24" python -m tests.benchmarks.likely
"""

import os
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from eegreview.gui import open_window
from eegreview.gui.queue.model import LIKELY, PEAK
from eegreview.review import edits
from eegreview.review.events import Status
from tests.benchmarks.generate import generated_edf
from tests.review.builders import plant_scores

CANDIDATES, DECISIONS = 500, 20


def wait(application, done):
    while not done():
        application.processEvents()
        time.sleep(0.002)


def clocks_ms():
    return 1000 * np.array([time.perf_counter(), time.thread_time()])


def decisions_ms(application, workspace):
    """From the key to the re-ordered list with the next candidate current, in each order by turns."""
    side, found = workspace.side, {PEAK: [], LIKELY: []}
    for step in range(2 * DECISIONS):
        side.queue.set_order(order := (PEAK, LIKELY)[step % 2])
        side.commands.navigation.step(True, undecided=True)
        wait(application, lambda: workspace.viewer.ready)
        before, began = len(workspace.session.review.events), clocks_ms()
        side.commands.decide(Status.REJECTED if step % 3 else Status.ACCEPTED)
        found[order].append(clocks_ms() - began)
        assert len(workspace.session.review.events) == before + 1
    return np.array([found[PEAK], found[LIKELY]])


def main():
    source, application = generated_edf(6), QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        os.environ["EEGREVIEW_HOME"] = folder
        (path := Path(folder) / "night.edf").symlink_to(source)
        peaks = np.random.default_rng(0).uniform(0.5, 1, CANDIDATES)
        plant_scores(path, *((42 * at + 10, 42 * at + 25, peak) for at, peak in enumerate(peaks)))
        window = open_window(path, detect=False)
        window.resize(1920, 1080)
        workspace, session = window.workspace, window.workspace.session
        wait(application, lambda: session.scores and not session.analysis.running)
        count, began = len(session.core.queue()), time.perf_counter()
        workspace.side.queue.set_order(LIKELY)
        wait(application, lambda: not session.describing.busy)
        print(f"Described {count} candidates in the background in {time.perf_counter() - began:.1f} s")
        print(f"{'ms: median (worst)':30}{'probability':>14}{'likely':>14}{'ratio':>8}")
        for name in ("at the start", "with half decided"):
            found = decisions_ms(application, workspace)
            for at, clock in enumerate(("clock", "processor")):
                plain, likely = (f"{np.median(one):.0f} ({one.max():.0f})" for one in found[..., at])
                ratio = np.median(found[1, :, at]) / np.median(found[0, :, at])
                print(f"{f'{name}, {clock}':30}{plain:>14}{likely:>14}{ratio:8.2f}")
            session.edit(edits.decide, session.core.queue()[CANDIDATES // 2 :], Status.REJECTED)
        window.close()
        application.sendPostedEvents(None, QEvent.Type.DeferredDelete)


if __name__ == "__main__":
    main()
