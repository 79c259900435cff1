"""The viewer beside mne-qt-browser: ``python -m tests.benchmarks.viewer``.

Each viewer runs in a process of its own on a 1920x1080 Xvfb screen (without Xvfb, the real one), with
1-70 Hz filters. eegreview is opened through ``open_window`` and finds scores and trends in its cache: those
of half an hour, repeated to the file's length. "Held" turns follow each other at once; "reading" turns come
150 ms apart, which lets eegreview read ahead. Dense pages are prepared two at a time, so their held turns
are uneven: judge them by the mean. Memory is the resident set after the turns.
"""

import argparse
import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from eegreview.detectors.api import score_input
from eegreview.detectors.cache import WHOLE_TRENDS, Cache
from eegreview.detectors.registry import find_model
from eegreview.gui.preferences import Preferences
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import open_recording
from eegreview.review.events import Event, Status
from eegreview.review.review import Review
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import run_stage
from eegreview.signals.trends import TrendStage
from tests.benchmarks.generate import generated_edf

OURS, THEIRS = "eegreview", "mne-qt-browser"
COLUMNS = {
    "first_page_s": 2,
    "first_page_cpu_s": 2,
    "overlays_s": 2,
    "notes_s": 2,
    "held": 1,
    "held_mean": 1,
    "held_95": 1,
    "held_cpu_ms": 1,
}
COLUMNS |= {"reading": 1, "reading_95": 1, "memory_mb": 0}


@dataclass(frozen=True)
class Case:
    title: str
    hours: float
    channels: int = 21
    rate_hz: int = 256
    page_s: int = 10
    scaling: int = 1
    annotations: int = 0
    detect: bool = False
    beside_mne: bool = False
    share_of_turns: float = 1.0


def cases(hours):
    day = Case(f"{hours:g} h, 21 channels", hours)
    return {
        "day": replace(day, beside_mne=True),
        "long-pages": replace(day, title="5-minute pages", page_s=300, beside_mne=True, share_of_turns=0.2),
        "dense": Case("128 channels, 2,048 Hz", hours / 48, 128, 2048, beside_mne=True, share_of_turns=0.4),
        "scaled": replace(day, title="200 % scaling", scaling=2, beside_mne=True, share_of_turns=0.4),
        "ten-days": Case(f"{10 * hours:g} h", 10 * hours),
        "annotations": replace(day, title="10,000 annotations", annotations=10_000),
        "detecting": replace(day, title="detectors running", detect=True),
    }


@cache
def half_hour_analysis():
    model, path = find_model(), generated_edf(0.5)
    os.environ["EEGREVIEW_HOME"] = str(path.parent)
    with open_recording(path) as recording:
        eeg, store = AnalysisInput(recording), Cache(recording, ChannelSetup())
        if (scores := store.load_scores(model)) is None:
            store.save_scores(model, scores := score_input(model, model.load(), eeg))
        return model, scores, run_stage(TrendStage(), eeg)


def prepare(case, folder):
    """A link to the recording in ``folder``, with its settings, review and cache."""
    model, scores, trends = half_hour_analysis()
    path = folder / "recording.edf"
    os.link(generated_edf(case.hours, case.channels, case.rate_hz), path)
    os.environ["EEGREVIEW_HOME"] = str(folder)
    preferences = Preferences()
    preferences.set("viewer.page_s", case.page_s)
    preferences.set("viewer.trends_shown", True)
    if case.channels > 32:
        preferences.set("viewer.montage", "As recorded")
        preferences.set("viewer.rows_on_screen", 1024)
    with open_recording(path) as recording:
        seconds = round(recording.duration_s)
        if not case.detect:

            def repeated(tracks):
                return {name: np.resize(rows, (seconds, *rows.shape[1:])) for name, rows in tracks.items()}

            probability = np.resize(scores.probability, seconds)
            store = Cache(recording, ChannelSetup())
            store.save_scores(model, replace(scores, probability=probability, tracks=repeated(scores.tracks)))
            store.save(*WHOLE_TRENDS, repeated(trends))
        if case.annotations:
            onsets_s = np.linspace(0, seconds - 2, case.annotations).tolist()
            statuses = (Status.ACCEPTED, Status.REJECTED)
            events = [Event("", onset_s, 1.5, "sz", statuses[at % 2]) for at, onset_s in enumerate(onsets_s)]
            Review.open(recording, "benchmark").add(events, "import")
    return path


@contextlib.contextmanager
def screen(scaling):
    """The environment of a process that draws on a screen of its own."""
    environment = {**os.environ, "QT_SCALE_FACTOR": str(scaling), "QT_API": "pyside6"}
    if not shutil.which("Xvfb"):
        yield environment
        return
    size = f"{1920 * scaling}x{1080 * scaling}x24"
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", size]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield {**environment, "DISPLAY": f":{server.stdout.readline().strip()}", "QT_QPA_PLATFORM": "xcb"}
        finally:
            server.terminate()


def measure(case, viewer, arguments):
    with tempfile.TemporaryDirectory() as folder:
        path = prepare(case, Path(folder))
        turns = max(4, round(arguments.turns * case.share_of_turns))
        with screen(case.scaling) as environment:
            task = {"viewer": viewer, "path": str(path), "page_s": case.page_s, "detect": case.detect}
            task |= {"turns": turns, "busy_s": arguments.busy_seconds, "started": time.time()}
            command = [sys.executable, "-m", "tests.benchmarks.viewer_probe", json.dumps(task)]
            done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if not done.stdout.strip():
        raise SystemExit(f"{viewer} failed on {case.title}:\n{done.stderr}")
    figures = json.loads(done.stdout.splitlines()[-1])
    for pace in ("held", "reading"):
        figures[pace], figures[f"{pace}_95"] = np.percentile(figures[f"{pace}_ms"], (50, 95))
    figures["held_mean"] = np.mean(figures["held_ms"])
    cells = (
        f"{figures[key]:8.{decimals}f}" if key in figures else f"{'-':>8}"
        for key, decimals in COLUMNS.items()
    )
    print(f"{case.title:24}{viewer:16}{''.join(cells)}", flush=True)
    return figures


def ratios(above, below, keys):
    names = {
        "first_page_s": "first page",
        "held": "held turn",
        "reading": "reading turn",
        "memory_mb": "memory",
    }
    names |= {"held_mean": "its mean", "held_cpu_ms": "its CPU time"}
    names |= {"held_95": "held turn", "reading_95": "reading turn"}
    return ", ".join(f"{names[key]} {above[key] / below[key]:.2f}" for key in keys)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=float, default=24, help="the other files scale with it")
    parser.add_argument("--turns", type=int, default=100)
    parser.add_argument("--busy-seconds", type=float, default=60, help="how long to page while detecting")
    parser.add_argument("--cases", nargs="+", choices=cases(1), default=list(cases(1)))
    parser.add_argument("--no-mne", action="store_true", help="measure eegreview alone")
    arguments = parser.parse_args()
    print(f"{'':40}   first page, s overlay   notes        held turn, ms           reading, ms   memory")
    print(f"{'':40}    wall     CPU       s       s  median    mean     95%     CPU  median     95%      MB")
    usual, lines, day = ("first_page_s", "held", "held_mean", "held_cpu_ms", "reading", "memory_mb"), [], None
    for name, case in cases(arguments.hours).items():
        if name not in arguments.cases:
            continue
        ours = measure(case, OURS, arguments)
        day = ours if name == "day" else day
        found = []
        if case.beside_mne and not arguments.no_mne:
            aims = {"day": " (aim for a held turn: 10)", "dense": " (aim for a held turn: 5)"}.get(name, "")
            found.append(f"{THEIRS} over ours: {ratios(measure(case, THEIRS, arguments), ours, usual)}{aims}")
        if case.detect:
            found.append(f"longest stall in {ours['watched_s']:.0f} s: {ours['stall_ms']:.0f} ms (aim: 100)")
        if day and case.detect:
            found.append(
                f"95th percentile over idle: {ratios(ours, day, ('held_95', 'reading_95'))} (aim: 2)"
            )
        elif day and not case.beside_mne:
            found.append(f"over {arguments.hours:g} h: {ratios(ours, day, usual)}")
        lines += [f"{case.title}, {text}" for text in found]
    print("", *lines, sep="\n")


if __name__ == "__main__":
    main()
