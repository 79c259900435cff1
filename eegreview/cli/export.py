"""``eegreview export``: write the review, or convert an annotation file."""

import argparse
import math
import sys
from pathlib import Path

from eegreview.errors import FileError
from eegreview.exchange.anonymity import FREE_TEXT_HELP
from eegreview.exchange.content import Content, converted_content, review_content
from eegreview.exchange.export import MARGIN_S, SAMPLE_S, clips_around, plan_export, pruned_spans
from eegreview.exchange.formats import FORMATS, ExportOptions, format_for
from eegreview.exchange.meanings import ANSWERS, LABEL_KEY, label_lines
from eegreview.exchange.reading import QUESTION_KEYS, read_annotations
from eegreview.exchange.target import check_target
from eegreview.recording.model import Recording
from eegreview.recording.opening import open_recording
from eegreview.review.seizures import merged_seizures
from eegreview.review.state import load_state
from eegreview.timeline.spans import Span


def add_arguments(parser: argparse.ArgumentParser) -> None:
    suffixes = " ".join(dict.fromkeys(entry.suffix for entry in FORMATS.values()))
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="the recording or study")
    add("--to", type=Path, required=True, metavar="OUT", help=f"its extension picks the format: {suffixes}")
    add("--format", choices=FORMATS, metavar="NAME", help=f"in place of the extension: {', '.join(FORMATS)}")
    add("--annotations", type=Path, metavar="IN", help="convert this file in place of the review")
    add(
        "--assume",
        type=_answer,
        action="append",
        default=[],
        metavar="KEY=ANSWER",
        help="settle what IN leaves open, such as dates=day-first or label:Episode=seizure",
    )
    add("--no-notes", action="store_true", help="leave out the recording's own notes")
    add("--all-statuses", action="store_true", help="CSV and xlsx: add rejected events and candidates")
    add("--anonymous", action="store_true", help="keep only times, kinds and standard labels")
    add("--keep-free-text", action="store_true", help=FREE_TEXT_HELP)
    add(
        "--continuous", action="store_true", help="EDF+, BDF+: close the gaps, for programs that refuse EDF+D"
    )
    clips = parser.add_mutually_exclusive_group().add_argument
    clips("--clip", type=_seconds, nargs=2, metavar=("START", "STOP"), help="EDF+, BDF+: only these seconds")
    clips(
        "--clips",
        type=_seconds,
        metavar="MARGIN",
        help="EDF+, BDF+: a file for each accepted seizure, with MARGIN seconds on either side",
    )
    clips(
        "--pruned",
        action="store_true",
        help="EDF+, BDF+: one file for the archive, of the accepted events and a sample of each hour",
    )
    clips(
        "--per-file", action="store_true", help="of a study: an annotation file for each recording, NAME_OUT"
    )
    add(
        "--margin",
        type=_seconds,
        metavar="S",
        help=f"with --pruned: seconds around each event ({MARGIN_S:g})",
    )
    add("--sample", type=_seconds, metavar="S", help=f"with --pruned: seconds of each hour ({SAMPLE_S:g})")
    parser.set_defaults(usage_error=parser.error)


def _answer(text: str) -> tuple[str, str]:
    key, _, answer = text.rpartition("=") if text.startswith(LABEL_KEY) else text.partition("=")
    if key.startswith(LABEL_KEY) or key == "unsure":
        if answer not in ANSWERS:
            raise argparse.ArgumentTypeError(f"a label is {', '.join(ANSWERS[:3])} or a code such as sz_foc")
    elif key not in QUESTION_KEYS or not answer:
        keys = ", ".join((*QUESTION_KEYS, f"{LABEL_KEY}TEXT"))
        raise argparse.ArgumentTypeError(f"write KEY=ANSWER, with one of the keys {keys}")
    return key, answer


def _seconds(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is no number of seconds")


def run(arguments: argparse.Namespace) -> int:
    try:
        chosen = FORMATS[arguments.format] if arguments.format else format_for(arguments.to)
    except FileError as error:
        arguments.usage_error(str(error))
    if (arguments.clip or arguments.clips is not None) and not chosen.signals:
        arguments.usage_error("clips need a format with signals: .edf or .bdf")
    if arguments.clip and arguments.clip[0] >= arguments.clip[1]:
        arguments.usage_error("--clip: STOP must be after START")
    if arguments.all_statuses and not (chosen.statuses or chosen.name == "json"):
        arguments.usage_error("only CSV, xlsx and JSON keep candidates apart from accepted events")
    if arguments.keep_free_text and not arguments.anonymous:
        arguments.usage_error("--keep-free-text goes with --anonymous")
    if arguments.continuous and not chosen.signals:
        arguments.usage_error("--continuous needs a format with signals: .edf or .bdf")
    if arguments.pruned and not chosen.signals:
        arguments.usage_error("--pruned needs a format with signals: .edf or .bdf")
    pruning = {
        f"{key}_s": value for key in ("margin", "sample") if (value := getattr(arguments, key)) is not None
    }
    if pruning and not arguments.pruned:
        arguments.usage_error("--margin and --sample go with --pruned")
    if arguments.per_file and not chosen.per_file:
        arguments.usage_error("--per-file needs a format without signals or history")
    if arguments.assume and not arguments.annotations:
        arguments.usage_error("--assume goes with --annotations")
    with open_recording(arguments.file) as recording:
        check_target(arguments.to, recording, filter(None, [arguments.annotations]))
        content, notices = _content(arguments, recording)
        options = ExportOptions(
            not arguments.no_notes,
            arguments.all_statuses,
            arguments.anonymous,
            _clips(arguments, content),
            arguments.keep_free_text,
            arguments.continuous,
            pruned_spans(content, **pruning) if arguments.pruned else (),
            arguments.per_file,
        )
        export = plan_export(content, arguments.to, chosen, options)
        found = export.write()
    for path, output in export.outputs.items():
        print(f"{path}: {output.summary}")
    for line in (*notices, *content.progress_lines, *export.losses, *found):
        print(line, file=sys.stderr)
    return 0


def _content(arguments: argparse.Namespace, recording: Recording) -> tuple[Content, list[str]]:
    if arguments.annotations is None:
        return review_content(load_state(recording)), []
    imported = read_annotations(arguments.annotations, recording, dict(arguments.assume))
    notices = [f"{imported.path}: {text}" for text in imported.notices]
    return converted_content(imported, recording), notices + label_lines(imported.labels)


def _clips(arguments: argparse.Namespace, content: Content) -> tuple[Span, ...]:
    if arguments.clips is None:
        return (tuple(arguments.clip),) if arguments.clip else ()
    seizures = merged_seizures(content.seizures)
    if not (clips := clips_around(seizures, arguments.clips, content.recording.duration_s)):
        raise FileError(content.source or content.recording.path, "there is no accepted seizure to clip")
    return clips
