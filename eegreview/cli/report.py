"""``eegreview report``: the review as a PDF, with no display."""

import argparse
import sys
from pathlib import Path

from eegreview.exchange import anonymity
from eegreview.recording.opening import open_recording
from eegreview.review.progress import progress_lines
from eegreview.review.state import load_state
from eegreview.words import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="the recording")
    add("--to", type=_pdf_path, required=True, metavar="OUT.pdf", help="the report")
    add("--anonymous", action="store_true", help="leave out names, numbers, dates and the file's name")
    add(
        "--eeg-pages",
        type=int,
        choices=range(4),
        default=2,
        help="for each seizure: 1 its onset, 2 also its middle (the default), 3 also its end",
    )


def _pdf_path(text: str) -> Path:
    if Path(text).suffix.casefold() != ".pdf":
        raise argparse.ArgumentTypeError(f"{text} does not end in .pdf")
    return Path(text)


def run(arguments: argparse.Namespace) -> int:
    with open_recording(arguments.file) as recording:
        state = load_state(recording)

        from eegreview.gui.app.application import ensure_application
        from eegreview.gui.drawing.display_options import DisplayOptions
        from eegreview.gui.report.pdf import write_report

        ensure_application(headless=True)
        pages = write_report(state, arguments.to, DisplayOptions(), arguments.anonymous, arguments.eeg_pages)
    print(f"{arguments.to}: {counted(pages, 'page')}")
    for line in (*progress_lines(state), *[anonymity.CAVEAT] * arguments.anonymous):
        print(line, file=sys.stderr)
    return 0
