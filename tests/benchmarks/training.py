"""Peak memory and time of training on a database, and on one four times as large.

python -m tests.benchmarks.training [--detector NAME] [--files 4] [--hours 6] [--set KEY=VALUE]
"""

import argparse
import contextlib
import os
import sys
import tempfile
import time
from pathlib import Path

import psutil

from tests.benchmarks.generate import generated_edf
from tests.training.builders import write_events

_QUICK = {"scale-mixture": ["hours=2", "epochs=2"], "mr-eegwavenet": ["hours=2", "epochs=1"]}


def measure(eeg, hours, files, words):
    """The labels are arbitrary: only the cost is measured."""
    with tempfile.TemporaryDirectory(dir=eeg.parent) as folder:
        for number in range(files):
            os.link(eeg, Path(folder, f"sub-{number}_eeg.edf"))
            seizures = [(start_s + 20, start_s + 80) for start_s in range(0, round(hours * 3600), 1800)]
            write_events(Path(folder, f"sub-{number}_events.tsv"), seizures, hours * 3600)
        began, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [sys.executable, "-m", "eegreview", "train", folder, "--out", f"{folder}/model", *words]
        )
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.05)
        if process.returncode:
            sys.exit("training failed")
        return peak / 1e6, time.perf_counter() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--detector", default="mr-eegwavenet")
    parser.add_argument("--files", type=int, default=4)
    parser.add_argument("--hours", type=float, default=6, help="of each file")
    parser.add_argument("--set", action="append", default=[])
    arguments = parser.parse_args()
    settings = [f"--set={setting}" for setting in (*_QUICK.get(arguments.detector, ()), *arguments.set)]
    eeg, sizes = generated_edf(arguments.hours), (arguments.files, 4 * arguments.files)
    found = [
        measure(eeg, arguments.hours, files, ["--detector", arguments.detector, *settings]) for files in sizes
    ]
    for files, (peak_mb, took_s) in zip(sizes, found, strict=True):
        print(f"{files * arguments.hours:g} h of EEG: {peak_mb:.0f} MB, {took_s:.0f} s")
    print(f"Four times the data takes {found[1][0] / found[0][0]:.2f} times the memory")


if __name__ == "__main__":
    main()
