"""``eegreview scale``: judge whether amplitudes can be EEG, and store a correction in the review."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from eegreview.errors import EegReviewError, ReviewError
from eegreview.recording.model import ChannelSetup, Recording
from eegreview.recording.opening import open_recording
from eegreview.recording.scale import FACTOR_RANGE, ScaleFinding, judge_scale, scale_notices, with_scale
from eegreview.review.review import Review


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Without an option nothing is changed. A correction is kept in the recording's review, where the "
        "window and every command find it. The recording itself is never written to."
    )
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help="a recording")
    change = parser.add_mutually_exclusive_group()
    change.add_argument(
        "--correct", action="store_true", help="correct amplitudes that cannot be EEG, by a power of 1,000"
    )
    change.add_argument("--by", type=_factor, metavar="FACTOR", help="multiply the file's values by this")
    change.add_argument("--confirm", action="store_true", help="say that the file's own scale is right")
    change.add_argument("--reset", action="store_true", help="remove a correction or a confirmation")


def run(arguments: argparse.Namespace) -> int:
    status = 0
    for path in arguments.files:
        try:
            with open_recording(path) as recording:
                print(f"{path}: {' '.join(_judge_and_change(recording, arguments))}")
        except EegReviewError as error:
            print(f"eegreview: {error}", file=sys.stderr)
            status = 1
    return status


def _factor(text: str) -> float:
    try:
        factor = float(text)
    except ValueError:
        factor = 0.0
    if not FACTOR_RANGE[0] <= factor <= FACTOR_RANGE[1]:
        raise argparse.ArgumentTypeError(f"{text!r} is no factor such as 1000 or 0.001")
    return factor


def _judge_and_change(recording: Recording, arguments: argparse.Namespace) -> list[str]:
    held = Review.open(recording, create=False).setup
    setup = _changed(recording, held, arguments)
    if setup != held:
        review = Review.open(recording)
        review.setup = setup
        review.close()
        if review.unsaved:
            raise ReviewError(review.path, "cannot be written, so the scale was not changed")
    judgement = judge_scale(recording, setup)
    words = scale_notices(recording, setup, judgement)
    if judgement.amplitude_uv is None:
        words.append("It holds no EEG to judge by.")
    elif judgement.finding is ScaleFinding.PLAUSIBLE:
        words.append(f"The amplitudes (about {judgement.amplitude_uv:.0f} µV) are those of EEG.")
    elif arguments.correct:
        words.append("That may be real, so --correct left it; --by changes it.")
    return words


def _changed(recording: Recording, setup: ChannelSetup, arguments: argparse.Namespace) -> ChannelSetup:
    if arguments.reset:
        return replace(setup, scale={})
    if arguments.by or arguments.confirm:
        return with_scale(setup, recording.channels, arguments.by or 1.0)
    if arguments.correct:
        judgement = judge_scale(recording, setup)
        if judgement.refusal:
            return replace(setup, scale=judgement.offer)
    return setup
