"""Detection beside MNE, and at length: ``python -m tests.benchmarks.detection``.

Every run is a fresh process with an empty cache and two threads. A detector's time includes importing its
libraries and loading its model; MNE's leaves its import out. The window's analysis is the default detector
with the trends. The 10-day file takes 10 GB in the temporary folder.
"""

import argparse
import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context

from eegreview.detectors.engine import Watcher, analyse
from eegreview.detectors.registry import default_name, find_model, shipped_names
from eegreview.recording.opening import open_recording
from eegreview.signals.stream.input import AnalysisInput
from tests.benchmarks.generate import generated_edf

WINDOW = "window"


@dataclass(frozen=True)
class Run:
    wall_s: float
    cpu_s: float
    first_s: float
    """Until the first scores."""
    reopen_s: float
    peak_mb: float


def apart(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_mb():
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )


def mne_s(path):
    """Wall and CPU time of loading, band-passing and notch-filtering."""
    import mne
    import scipy.signal  # noqa: F401 - MNE would import it on the clock

    mne.set_log_level("ERROR")
    read = mne.io.read_raw_edf
    began_s, cpu_s = time.perf_counter(), time.process_time()
    read(path, preload=True).filter(1, 70).notch_filter(50)
    return time.perf_counter() - began_s, time.process_time() - cpu_s


def detect(path, name):
    def run(watcher=None, extra=()):
        model = find_model(None if name == WINDOW else name)
        with open_recording(path) as recording:
            found = analyse(AnalysisInput(recording), [model], extra_stages=extra, threads=2, watcher=watcher)
        if isinstance(found[model.name], Exception):
            raise found[model.name]

    with tempfile.TemporaryDirectory() as home:
        os.environ["EEGREVIEW_HOME"] = home
        began_s, cpu_s, told_s = time.perf_counter(), time.process_time(), []
        extra = []
        if name == WINDOW:
            from eegreview.signals.trends import TrendStage

            extra.append(TrendStage())
        run(Watcher(outcome=lambda *_: told_s.append(time.perf_counter())), extra)
        ended_s, cpu_s = time.perf_counter(), time.process_time() - cpu_s
        run()
        return Run(ended_s - began_s, cpu_s, told_s[0] - began_s, time.perf_counter() - ended_s, peak_mb())


def table(hours, names, shorter):
    """One size. ``shorter`` holds each name's seconds an hour at the first size, and the first fills it."""
    path = apart(generated_edf, hours)
    reference = None if shorter else apart(mne_s, path)
    print(
        f"\n{hours:g} h" + (f", MNE {reference[0]:.1f} s ({reference[1]:.1f} s of CPU)" if reference else "")
    )
    ratio = "over MNE" if reference else "growth"
    print(
        f"{'':24}{'time, s':>9}{ratio:>10}{'CPU, ms/s':>11}{'first, s':>10}{'reopen, s':>11}{'peak, MB':>10}"
    )
    for name in names:
        run = apart(detect, path, name)
        first = shorter.setdefault(name, run.wall_s / hours)
        times = run.wall_s / reference[0] if reference else run.wall_s / hours / first
        title = {WINDOW: "default with trends", default_name(): f"{name} (default)"}.get(name, name)
        print(
            f"{title:24}{run.wall_s:9.1f}{times:10.2f}{run.cpu_s / hours / 3.6:11.2f}{run.first_s:10.1f}"
            f"{run.reopen_s:11.2f}{run.peak_mb:10.0f}",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    everything, main_two = [WINDOW, *shipped_names()], list(dict.fromkeys([default_name(), "cascade"]))
    parser.add_argument("--hours", type=float, default=6, help="the size that is set beside MNE")
    parser.add_argument("--day-hours", type=float, default=24, help="the size for memory; 0 leaves it out")
    parser.add_argument("--long-hours", type=float, default=240, help="the size for growth; 0 leaves it out")
    parser.add_argument("--detectors", nargs="+", choices=everything, default=everything)
    parser.add_argument("--long-detectors", nargs="+", choices=everything, default=main_two)
    arguments = parser.parse_args()
    shorter = {}
    table(arguments.hours, arguments.detectors, shorter)
    for hours, names in (
        (arguments.day_hours, arguments.detectors),
        (arguments.long_hours, arguments.long_detectors),
    ):
        if hours:
            table(hours, [name for name in names if name in arguments.detectors], shorter)
    print("\nGrowth is the time an hour over that at the first size: 1 or less is linear.")


if __name__ == "__main__":
    main()
