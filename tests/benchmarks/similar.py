"""The search for like waveforms beside the default analysis: ``python -m tests.benchmarks.similar``.

Each run is a fresh process with two threads and an empty cache, and includes its imports. A rare waveform is
the slow case: the recording is then searched twice.
"""

import argparse
import time
from pathlib import Path

from eegreview.detectors.registry import default_name
from eegreview.recording.opening import open_recording
from eegreview.signals.stream.input import AnalysisInput
from tests.benchmarks.detection import apart, detect, peak_mb
from tests.benchmarks.generate import generated_edf


def search(path, at_s, length_s):
    began_s, cpu_s = time.perf_counter(), time.process_time()
    from eegreview.search.finding import find_similar
    from eegreview.search.matches import Pattern

    with open_recording(path) as recording:
        find_similar(AnalysisInput(recording), Pattern(at_s, length_s), threads=2)
    return time.perf_counter() - began_s, time.process_time() - cpu_s, peak_mb()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=24)
    parser.add_argument("--file", type=Path, help="in place of a generated recording")
    parser.add_argument("--at", type=float, default=1000, help="where the example begins")
    given = parser.parse_args()
    path = given.file or apart(generated_edf, given.hours)
    analysis = apart(detect, path, default_name())
    print(f"{'':20}{'time, s':>9}{'ratio':>7}{'CPU, s':>9}{'ratio':>7}{'peak, MB':>10}")
    rows = {"default analysis": (analysis.wall_s, analysis.cpu_s, analysis.peak_mb)}
    rows |= {f"search, {length_s:g} s": apart(search, path, given.at, length_s) for length_s in (0.3, 3.0)}
    for name, (wall_s, cpu_s, megabytes) in rows.items():
        print(
            f"{name:20}{wall_s:9.1f}{wall_s / analysis.wall_s:7.2f}{cpu_s:9.1f}{cpu_s / analysis.cpu_s:7.2f}"
            f"{megabytes:10.0f}"
        )


if __name__ == "__main__":
    main()
