"""Writing and reading many annotations, and exporting a long EDF+.

python -m tests.benchmarks.annotations [--count 1000000] [--hours 24]
"""

import argparse
import csv
import shutil
import tempfile
import time
from pathlib import Path

from eegreview.exchange.formats import FORMATS
from eegreview.exchange.reading import read_annotations
from eegreview.recording.opening import open_recording
from eegreview.review.events import Event
from tests.benchmarks.generate import generated_edf
from tests.exchange.builders import export, header_only


def timed(work, *arguments):
    began = time.process_time()
    result = work(*arguments)
    return time.process_time() - began, result


def plain_rows(path):
    with path.open(newline="") as stream:
        return len(list(csv.reader(stream)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1_000_000)
    parser.add_argument("--hours", type=float, default=24)
    parser.add_argument(
        "--formats", nargs="*", default=[n for n, entry in FORMATS.items() if not entry.signals]
    )
    arguments = parser.parse_args()
    recording = header_only(2.5 * arguments.count)
    events = [Event("", 2.5 * number, 1.25, "sz_foc") for number in range(arguments.count)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "out")
        export(recording, events, path, "csv")
        baseline_s = timed(plain_rows, path)[0]
        print(f"{arguments.count:,} annotations, CPU time; csv.reader alone takes {baseline_s:.2f} s")
        for name in arguments.formats:
            write_s = timed(export, recording, events, path, name)[0]
            read_s, count = timed(lambda: len(read_annotations(path, recording).events))
            assert count == arguments.count
            ratio = read_s / baseline_s
            print(f"{name:16} write {write_s:6.1f} s   read {read_s:6.1f} s, {ratio:5.1f} times that")
        if arguments.hours:
            source = generated_edf(arguments.hours)
            copy_s = timed(shutil.copyfile, source, path)[0]
            export_s = timed(export, open_recording(source), [], path, "edf")[0]
            print(
                f"EDF+ of {arguments.hours:g} h: {export_s:.1f} s, {export_s / copy_s:.1f} times a file copy"
            )


if __name__ == "__main__":
    main()
