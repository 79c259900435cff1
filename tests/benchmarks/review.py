"""A slider step on a day of scores, and what 10,000 stored annotations cost.

xvfb-run -s "-screen 0 1920x1080x24" python -m tests.benchmarks.review
"""

import argparse
import os
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from eegreview.detectors.cache import Cache
from eegreview.detectors.contract import Scores
from eegreview.detectors.registry import find_model
from eegreview.gui import open_window
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import open_recording
from eegreview.review.events import Event, Status
from eegreview.review.review import Review
from tests.benchmarks.generate import generated_edf


def busy_scores(recording):
    """Far more restless than real scores, so that low thresholds give hundreds of candidates."""
    random, seconds, model = np.random.default_rng(0), round(recording.duration_s), find_model()

    def wander():
        return np.convolve(random.normal(size=seconds), np.ones(25) / 5, "same")

    tracks = {
        "screening_anomaly": wander(),
        "screening_bilateral": np.exp(0.4 * wander()),
        "screening_amplitude": np.exp(0.4 * wander()),
        "screening_share": 0.15 + 0.06 * wander(),
        "screening_electrode": np.zeros(seconds),
    }
    probability = (1 / (1 + np.exp(4 - 2 * wander()))).astype(np.float32)
    scores = Scores(model.name, probability, 0.5, {name: v.astype(np.float16) for name, v in tracks.items()})
    Cache(recording, ChannelSetup()).save_scores(model, scores)


def timed_ms(application, step, done=lambda: True):
    began = time.perf_counter()
    step()
    application.processEvents()
    while not done():
        application.processEvents()
    return 1000 * (time.perf_counter() - began)


def measure(application, path):
    began = time.perf_counter()
    window = open_window(path, detect=False)
    window.resize(1920, 1080)
    viewer, session, side = window.workspace.viewer, window.workspace.session, window.workspace.side
    timed_ms(application, lambda: None, lambda: viewer.ready)
    found = {"open to first page": [1000 * (time.perf_counter() - began)]}
    timed_ms(application, lambda: None, lambda: session.scores and not session.analysis.running)
    found["open to cached scores"] = [1000 * (time.perf_counter() - began)]
    found["page turn"] = [
        timed_ms(application, lambda at=at: viewer.go_to(10 * at), lambda: viewer.ready)
        for at in range(1, 100)
    ]
    for name in ("probability", "delta"):
        slider = side.tuning.rows[name].slider
        middle, steps = slider.value(), range(slider.minimum(), slider.maximum() + 1)
        found[f"{name} step"] = [timed_ms(application, lambda s=slider, v=v: s.setValue(v)) for v in steps]
        slider.setValue(middle)
    side.commands.navigation.step(True, undecided=True)
    found["reject and move on"] = []
    for _ in range(9):
        timed_ms(application, lambda: None, lambda: viewer.ready)
        found["reject and move on"].append(
            timed_ms(application, lambda: side.commands.decide(Status.REJECTED))
        )
    window.close()
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=24)
    source = generated_edf(parser.parse_args().hours)
    application = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        os.environ["EEGREVIEW_HOME"] = folder
        paths = [Path(folder) / name for name in ("warm-up.edf", "plain.edf", "annotated.edf")]
        for path in paths:
            path.symlink_to(source)
        recording = open_recording(paths[-1])
        busy_scores(recording)
        onsets_s = np.linspace(0, recording.duration_s - 1, 10_000).tolist()
        Review.open(recording).add([Event("", at, 0.3, "Spike") for at in onsets_s], "Import")
        _, plain, annotated = (measure(application, path) for path in paths)
    print(f"{'ms: median (95th percentile)':30}{'plain':>16}{'10,000 events':>18}{'ratio':>8}")
    for name in plain:
        medians = [statistics.median(found[name]) for found in (plain, annotated)]
        cells = [
            f"{m:.1f} ({np.percentile(f[name], 95):.1f})"
            for m, f in zip(medians, (plain, annotated), strict=True)
        ]
        print(f"{name:30}{cells[0]:>16}{cells[1]:>18}{medians[1] / medians[0]:8.2f}")


if __name__ == "__main__":
    main()
