"""``eegreview detect``: find seizures in files or folders, with no display."""

import argparse
import sys
from collections import Counter
from contextlib import closing
from functools import partial
from pathlib import Path

from tqdm import tqdm

from eegreview.batch.cluster import run_on_cluster
from eegreview.batch.local import Runner, run_locally
from eegreview.batch.naming import gather
from eegreview.batch.receipts import Receipt
from eegreview.batch.results import ResultsFolder
from eegreview.batch.task import Task, choose_settings
from eegreview.cli.values import probability
from eegreview.detectors.curve import PRESETS
from eegreview.detectors.registry import NAMES, default_name
from eegreview.words import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Each recording gets a SzCORE <stem>_events.tsv of unreviewed candidates, and several get a ranked "
        "summary.csv. What is already there, from the same recording, model and options, is skipped."
    )
    add = parser.add_argument
    add("paths", nargs="+", type=Path, metavar="PATH", help="a recording, or a folder with its subfolders")
    add("--out", required=True, type=Path, metavar="DIR", help="the folder for the results")
    add("--detector", choices=NAMES, metavar="NAME", help=f"{', '.join(NAMES)} (default {default_name()})")
    add("--model", type=Path, metavar="DIR", help="a model's folder, in place of the shipped one")
    level = parser.add_mutually_exclusive_group()
    level.add_argument("--threshold", type=probability, metavar="P", help="in place of the model's own")
    level.add_argument(
        "--preset", dest="threshold", choices=PRESETS, help="one of the model's measured thresholds"
    )
    add("--scores", action="store_true", help="also write <stem>_scores.csv, one row a second")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=_jobs, metavar="N", help="recordings at a time (default 1)")
    where.add_argument("--scheduler", type=_address, metavar="ADDRESS", help="run on this Dask cluster")


def _jobs(text: str) -> int:
    if not (text.strip().isdecimal() and int(text) >= 1):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)


def _address(text: str) -> str:
    if ":" not in text:
        raise argparse.ArgumentTypeError(f"{text!r} is not an address such as tcp://host:8786")
    return text


def run(arguments: argparse.Namespace) -> int:
    settings = choose_settings(arguments.detector, arguments.model, arguments.threshold, arguments.scores)
    places, errors = gather(arguments.paths)
    for error in errors:
        print(f"eegreview: {error}", file=sys.stderr)
    if not places:
        return 1
    runner: Runner = partial(run_locally, arguments.jobs or 1)
    if arguments.scheduler:
        runner = partial(run_on_cluster, arguments.scheduler)
    folder = ResultsFolder(arguments.out)
    try:
        with (
            _Tally(len(places)) as tally,
            closing(folder.fill(places, settings, runner, tally.advance)) as done,
        ):
            for receipt, skipped in done:
                tally.finish(receipt, skipped=skipped)
    finally:
        summary = folder.summarise(always=any(path.is_dir() for path in arguments.paths))
    counts = ", ".join(
        f"{tally.counts[word]:,} {word}"
        for word in ("analysed", "already done", "failed")
        if tally.counts[word]
    )
    print(f"{summary or arguments.out}: {counts}")
    return 1 if errors or tally.counts["failed"] else 0


class _Tally:
    """A line for each recording, over a bar. In a log the bar appears only when the run is long."""

    def __init__(self, total: int) -> None:
        self.counts: Counter[str] = Counter()
        self._total = total
        self._running: dict[str, float] = {}
        self._watched = sys.stderr.isatty()
        self._bar = tqdm(
            total=total,
            file=sys.stderr,
            bar_format="{percentage:3.0f}% {bar:30} {elapsed}, {remaining} left",
            mininterval=0.2 if self._watched else 30,
            delay=0 if self._watched else 30,
            miniters=0,
            smoothing=0,
            leave=False,
        )

    def __enter__(self) -> "_Tally":
        return self

    def __exit__(self, *exception: object) -> None:
        self._bar.close()

    def advance(self, task: Task, share: float) -> None:
        self._running[task.name] = share
        self._redraw()

    def finish(self, receipt: Receipt, *, skipped: bool) -> None:
        self._running.pop(receipt.name, None)
        self.counts["failed" if receipt.problem else "already done" if skipped else "analysed"] += 1
        done = self.counts.total()
        if receipt.problem:
            self._say(f"eegreview: {receipt.recording}: {receipt.problem}")
        else:
            found = counted(len(receipt.candidates), "candidate") + " (skipped, already done)" * skipped
            self._say(f"{done}/{self._total} {100 * done // self._total:3}% {receipt.recording}: {found}")
            for notice in receipt.notices if self._total == 1 else ():
                self._say(f"  {notice}")
        self._redraw()

    def _say(self, line: str) -> None:
        if self._watched:
            tqdm.write(line, file=sys.stderr)
        else:
            print(line, file=sys.stderr)

    def _redraw(self) -> None:
        self._bar.update(min(self._total, self.counts.total() + sum(self._running.values())) - self._bar.n)
