"""A week in 168 files against one of them, in the window: ``xvfb-run -a python -m tests.benchmarks.study``.

Each file is an hour of plain EDF, 21 channels at 256 Hz. Only the minutes around its borders are written,
where pages are turned; the rest is a hole that takes no disk. Both windows have scores and trends for all
their time. ``--notes-hours`` also times the listing of an EDF+ file's notes, without and with the cache.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

_EDGE_S = 120
_TURNS = 5


def make_week(folder, files):
    import numpy as np

    from eegreview.review.study.making import make_study
    from eegreview.simulation.course import LABELS, simulate
    from tests.recording import edf_bytes

    samples = np.rint(10 * simulate(2 * _EDGE_S, 256, 0, with_seizures=False).samples_uv).astype("<i2")
    records = samples.reshape(len(samples), -1, 256).transpose(1, 0, 2)
    signals = [edf_bytes.signal(label, 256) for label in LABELS]
    for hour in range(files):
        start = datetime(2020, 6, 2) + timedelta(hours=hour)
        with (folder / f"{hour:03}.edf").open("wb") as stream:
            fields = {"date": f"{start:%d.%m.%y}", "time": f"{start:%H.%M.%S}", "patient": "1 F X Doe"}
            stream.write(edf_bytes.header(signals, records=3600, **fields) + records[_EDGE_S:].tobytes())
            stream.seek((3600 - 2 * _EDGE_S) * records[0].nbytes, os.SEEK_CUR)
            stream.write(records[:_EDGE_S].tobytes())
    began = time.process_time()
    make_study(folder / "week.eegstudy", [folder])
    print(f"Joining {files} files: {time.process_time() - began:.1f} s of CPU")


def fill_cache(path):
    """The first minute's scores and trends, repeated over all of the recording."""
    import numpy as np

    from eegreview.detectors.cache import WHOLE_TRENDS, Cache
    from eegreview.recording.opening import open_recording
    from eegreview.signals.stream.chunk import Chunk
    from eegreview.signals.stream.input import AnalysisInput
    from eegreview.signals.stream.stage import store_rows
    from eegreview.signals.trends import TrendStage
    from tests.review.builders import plant_scores

    recording = open_recording(path)
    eeg, stage, tracks = AnalysisInput(recording), TrendStage(), {}
    rows = stage.score(Chunk(eeg, 0, 60, stage.margin_s), {})
    for start_s in range(0, eeg.seconds, 3600):
        store_rows(
            tracks, eeg.seconds, start_s, {name: np.concatenate([one] * 60) for name, one in rows.items()}
        )
    Cache(recording, eeg.setup).save(*WHOLE_TRENDS, tracks)
    plant_scores(path, *((at_s, at_s + 30, 0.9) for at_s in range(1800, eeg.seconds, 3600)))


def probe(path, started):
    """One window in a process of its own. In the study, every run of turns crosses a border."""
    from PySide6.QtWidgets import QApplication

    from tests.benchmarks.viewer_probe import Ours, idle, pixels, turn_ms, wait_until

    application = QApplication([])
    window = Ours({"path": path, "detect": False})
    wait_until(window.has_page)
    application.processEvents()
    pixels(window)
    figures = {"First page, s": time.time() - started, "First page, s of CPU": time.process_time()}
    import psutil

    window.window.activateWindow()
    wait_until(window.has_overlays)
    wait_until(window.has_notes)
    idle(1.5)
    viewer, process = window.window.workspace.viewer, psutil.Process()
    hours = round(window.window.workspace.session.recording.duration_s / 3600)
    turns_ms, cpu_s, most_open = [], 0.0, 0
    for run in range(20):
        viewer.go_to(3600 * (1 + run * 37 % (hours - 1)) - 25 if hours > 1 else run)
        wait_until(window.has_page)
        idle(0.05)
        began = time.process_time()
        turns_ms += [turn_ms(window, 0) for _ in range(_TURNS)]
        cpu_s += time.process_time() - began
        most_open = max(most_open, sum(file.path.endswith(".edf") for file in process.open_files()))
    figures["Turn, median ms"] = statistics.median(turns_ms)
    figures["Turn, ms of CPU"] = 1000 * cpu_s / len(turns_ms)
    figures["Recordings open"], figures["Memory, MB"] = most_open, process.memory_info().rss / 1e6
    print(json.dumps(figures), flush=True)
    window.window.close()


def time_notes(hours):
    from eegreview.recording.opening import open_recording
    from tests.benchmarks.generate import generated_edf

    path = generated_edf(hours)
    for name in ("first", "again"):
        began, began_cpu = time.perf_counter(), time.process_time()
        count = len(open_recording(path).annotations())
        took = f"{time.perf_counter() - began:.3f} s, {time.process_time() - began_cpu:.3f} s of CPU"
        print(f"{count} notes of {hours:g} h, {name}: {took}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=168)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--notes-hours", type=float, default=0)
    parser.add_argument("--probe", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.probe:
        probe(arguments.probe[0], float(arguments.probe[1]))
        return
    with tempfile.TemporaryDirectory(prefix="eegreview-") as name:
        folder, os.environ["EEGREVIEW_HOME"] = Path(name, "eeg"), str(Path(name, "home"))
        folder.mkdir()
        make_week(folder, arguments.files)
        (alone := Path(name, "alone", "hour.edf")).parent.mkdir()
        os.link(folder / "000.edf", alone)
        results = {path: [] for path in (alone, folder / "week.eegstudy")}
        for path in results:
            fill_cache(path)
        for path, found in [*results.items()] * arguments.runs:
            words = [sys.executable, "-m", __spec__.name, "--probe", str(path), str(time.time())]
            found.append(json.loads(subprocess.run(words, check=True, stdout=subprocess.PIPE).stdout))
            for review in path.parent.glob("*.eegreview"):  # it would reopen at the last page
                review.unlink()
        print(f"{'':24}{'one file':>10}{'study':>10}{'ratio':>8}")
        for figure in results[alone][0]:
            one, study = (statistics.median(run[figure] for run in runs) for runs in results.values())
            print(f"{figure:24}{one:10.2f}{study:10.2f}" + (f"{study / one:8.2f}" if one else ""))
        if arguments.notes_hours:
            time_notes(arguments.notes_hours)


if __name__ == "__main__":
    main()
