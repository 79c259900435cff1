"""``eegreview similar``: list the waveforms that are like a chosen one."""

import argparse
import math
import sys
from pathlib import Path

from eegreview.atomic import write_text
from eegreview.cli.values import probability
from eegreview.detectors.engine import default_threads
from eegreview.exchange.cells import decimal
from eegreview.exchange.target import check_target
from eegreview.recording.opening import open_recording
from eegreview.review.review import Review
from eegreview.search.finding import find_similar
from eegreview.search.matches import LABEL, LISTED_LIKENESS, LONGEST_S, LOWEST_LIKENESS, SHORTEST_S, Pattern
from eegreview.signals.stream.input import AnalysisInput
from eegreview.words import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="the recording or study")
    add("--at", type=float, required=True, metavar="SECONDS", help="where the example begins")
    add("--length", type=float, required=True, metavar="SECONDS", help=f"{SHORTEST_S:g} to {LONGEST_S:g}")
    add("--to", type=Path, required=True, metavar="OUT.csv", help="the example and its matches, best first")
    add(
        "--likeness",
        type=probability,
        default=LISTED_LIKENESS,
        metavar="LEAST",
        help=f"leave out what is less alike: {LOWEST_LIKENESS:g} to 1 (default {LISTED_LIKENESS:g})",
    )
    parser.set_defaults(usage_error=parser.error)


def run(arguments: argparse.Namespace) -> int:
    if not 0 <= arguments.at < math.inf:
        arguments.usage_error("--at takes the seconds from the start of the recording")
    if not SHORTEST_S <= arguments.length <= LONGEST_S:
        arguments.usage_error(f"--length takes {SHORTEST_S:g} to {LONGEST_S:g} seconds")
    if arguments.likeness < LOWEST_LIKENESS:
        arguments.usage_error(f"--likeness takes {LOWEST_LIKENESS:g} to 1")
    with open_recording(arguments.file) as recording:
        check_target(arguments.to, recording)
        if arguments.to.suffix.lower() != ".csv":
            arguments.usage_error("--to must end in .csv")
        eeg = AnalysisInput(recording, Review.open(recording, create=False).setup)
        found = find_similar(eeg, Pattern(arguments.at, arguments.length), threads=default_threads())
    count = found.count(arguments.likeness)
    rows = (
        f"{decimal(onset_s)},{decimal(arguments.length)},{LABEL},{likeness:.3f}\n"
        for onset_s, likeness in zip(found.onsets_s[:count], found.likeness[:count], strict=True)
    )
    write_text(arguments.to, "onset,duration,description,likeness\n" + "".join(rows))
    others = counted(count - 1, "waveform")
    print(f"{arguments.to}: the example and {others} with a likeness of {arguments.likeness:g} or more")
    for notice in found.notices:
        print(f"{arguments.file}: {notice}", file=sys.stderr)
    return 0
