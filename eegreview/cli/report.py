"""``eegreview report``: the review as a PDF, with no display."""

import argparse
import sys
from pathlib import Path

from eegreview.errors import EegReviewError, FileError
from eegreview.exchange import anonymity
from eegreview.recording.opening import open_recording
from eegreview.report.draft import SECTIONS, ChosenPage, Draft
from eegreview.report.wording import ReportChoices
from eegreview.review.progress import progress_lines
from eegreview.review.state import ReviewState, load_state
from eegreview.timeline.clock import parse_time
from eegreview.words import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="the recording")
    add("--to", type=_pdf_path, required=True, metavar="OUT.pdf", help="the report")
    add("--anonymous", action="store_true", help="leave out names, numbers, dates and all free text")
    add("--keep-free-text", action="store_true", help=anonymity.FREE_TEXT_HELP)
    add("--hide-patient", action="store_true", help="leave out only the header's fields on the patient")
    add(
        "--eeg-pages",
        type=int,
        choices=range(4),
        default=2,
        help="for each seizure: 1 its onset, 2 also its middle (the default), 3 also its end",
    )
    add(
        "--page",
        action="append",
        default=[],
        metavar="TIME[=CAPTION]",
        help="a further page of EEG from this time, such as 14:03:07 or 95 (seconds); may be repeated",
    )
    for name, title in SECTIONS.items():
        add(f"--{name}", metavar="TEXT", help=f"the section {title}, in place of what the review keeps")


def _pdf_path(text: str) -> Path:
    if Path(text).suffix.casefold() != ".pdf":
        raise argparse.ArgumentTypeError(f"{text} does not end in .pdf")
    return Path(text)


def run(arguments: argparse.Namespace) -> int:
    choices = ReportChoices(
        arguments.anonymous, arguments.keep_free_text, arguments.hide_patient, arguments.eeg_pages
    )
    with open_recording(arguments.file) as recording:
        state = load_state(recording)
        draft = _draft(state, arguments)

        from eegreview.gui.app.application import ensure_application
        from eegreview.gui.drawing.display_options import DisplayOptions
        from eegreview.gui.report.pdf import write_report

        ensure_application(headless=True)
        pages = write_report(state, arguments.to, DisplayOptions(), choices, draft=draft)
        lines = progress_lines(state)
    print(f"{arguments.to}: {counted(pages, 'page')}")
    warning = anonymity.FREE_TEXT_WARNING if choices.free_text else anonymity.CAVEAT
    for line in (*lines, *[warning] * choices.anonymous):
        print(line, file=sys.stderr)
    return 0


def _draft(state: ReviewState, arguments: argparse.Namespace) -> Draft:
    """The stored one with what the arguments add, for this PDF alone."""
    stored, recording = Draft.stored_in(state.values), state.recording
    given = {name: text for name in SECTIONS if (text := getattr(arguments, name)) is not None}
    pages = list(stored.pages)
    for words in arguments.page:
        time, _, caption = words.partition("=")
        try:
            pages.append(ChosenPage(parse_time(time, recording.start, recording.duration_s), caption=caption))
        except EegReviewError as error:
            raise FileError(recording.path, f"--page {time}: {error}") from error
    return Draft({**stored.sections, **given}, tuple(sorted(pages, key=lambda page: page.start_s)))
