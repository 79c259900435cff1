"""Opening a recording and reading a page, against MNE and against a short file.

python -m tests.benchmarks.reading --hours 24
"""

import argparse
import statistics
import time

import mne
import numpy as np

from eegreview import open_recording
from tests.benchmarks.generate import generated_edf

PAGE_S = 10


def median_ms(work, arguments):
    times = []
    for argument in arguments:
        began = time.perf_counter()
        work(argument)
        times.append(time.perf_counter() - began)
    return 1000 * statistics.median(times)


def page_starts(duration_s):
    return np.random.default_rng(0).uniform(0, duration_s - PAGE_S, 50)


def ours(path):
    recording = open_recording(path)
    every = range(len(recording.channels))
    page_ms = median_ms(lambda at: recording.read(every, at, at + PAGE_S), page_starts(recording.duration_s))
    return median_ms(open_recording, [path] * 5), page_ms


def theirs(path):
    def opened(path):
        return mne.io.read_raw_edf(path, verbose="error")

    raw = opened(path)
    page_ms = median_ms(lambda at: raw.get_data(tmin=at, tmax=at + PAGE_S), page_starts(raw.duration))
    return median_ms(opened, [path] * 3), page_ms


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=float, default=24)
    hours = parser.parse_args().hours
    for title, size in (
        ("21 channels at 256 Hz", (hours,)),
        ("128 channels at 2,048 Hz", (hours / 100, 128, 2048)),
    ):
        long, short = generated_edf(max(size[0], 0.01), *size[1:]), generated_edf(0.01, *size[1:])
        print(f"{title}, {max(size[0], 0.01):g} h")
        for name, own, small, other in zip(
            ("open", "page"), ours(long), ours(short), theirs(long), strict=True
        ):
            print(f"  {name}: {own:.2f} ms; {own / small:.2f} of a 36 s file's, {own / other:.3f} of MNE's")


if __name__ == "__main__":
    main()
