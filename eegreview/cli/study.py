"""``eegreview study``: join files into one study, or add files to one."""

import argparse
import sys
from datetime import datetime
from pathlib import Path

from eegreview.recording.opening import open_recording
from eegreview.recording.study.document import SUFFIX, is_study
from eegreview.recording.study.placing import ANSWERS
from eegreview.recording.study.recording import parts_of
from eegreview.review.review import Review
from eegreview.review.study.making import make_study
from eegreview.review.study.others import accepted_elsewhere, lacking_seizures
from eegreview.timeline.clock import format_duration
from eegreview.words import counted

_QUESTIONS = ", ".join(f"{key}={'|'.join(answers)}" for key, answers in ANSWERS.items())


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", type=Path, nargs="+", metavar="PATH", help="recordings of one patient, or their folder")
    add(
        "--to",
        type=Path,
        required=True,
        metavar=f"NAME{SUFFIX}",
        help="the study; one that exists is added to",
    )
    add(
        "--assume",
        type=_answer,
        action="append",
        default=[],
        metavar="KEY=ANSWER",
        help=f"settle what the files leave open: {_QUESTIONS}, or FILE=2024-03-01T22:00 for its start",
    )
    parser.set_defaults(usage_error=parser.error)


def _answer(text: str) -> tuple[str, str]:
    key, _, answer = text.rpartition("=")
    try:
        if answer in ANSWERS[key] if key in ANSWERS else key and datetime.fromisoformat(answer):
            return (key if key in ANSWERS else Path(key).name), answer
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"write one of {_QUESTIONS}, or FILE=2024-03-01T22:00:00")


def run(arguments: argparse.Namespace) -> int:
    if not is_study(arguments.to):
        arguments.usage_error(f"--to: the name of a study ends in {SUFFIX}")
    remarks = make_study(arguments.to, arguments.paths, dict(arguments.assume))
    with open_recording(arguments.to) as study:
        files, gaps = counted(len(parts_of(study)), "file"), counted(len(study.segments) - 1, "gap")
        print(f"{arguments.to}: {files}, {format_duration(study.duration_s)}, {gaps}")
        # Opening the review stores what it takes over, which then outlasts the files' own reviews.
        review = Review.open(study, repair=False)
        lacking = lacking_seizures(accepted_elsewhere(study, review.events))
        for line in (*remarks, *study.notices, *review.notices, *lacking):
            print(line, file=sys.stderr)
    return 0
