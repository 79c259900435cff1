"""``eegreview snapshot``: save one page as a picture."""

import argparse
import math
import sys
from dataclasses import replace
from pathlib import Path

from eegreview.errors import FileError
from eegreview.exchange.anonymity import FREE_TEXT_HELP, Anonymiser
from eegreview.recording.model import Recording
from eegreview.recording.opening import open_recording
from eegreview.recording.scale import scale_notices
from eegreview.review.state import load_state
from eegreview.signals.montage import Headbox, Montage
from eegreview.signals.montage_files import all_montages, read_montage


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="the recording")
    add("--at", type=float, required=True, metavar="SECONDS", help="where the page begins")
    add("--to", type=Path, required=True, metavar="OUT", help="a .png, .jpg or .pdf file")
    add("--montage", metavar="NAME", help="the beginning of a montage's name, or a montage file")
    add(
        "--page", type=float, default=10.0, metavar="SECONDS", help="the page's length, 1 to 300 (default 10)"
    )
    add("--sensitivity", type=float, metavar="UV_PER_MM", help="0.1 to 10000 (default 7)")
    add(
        "--anonymous",
        action="store_true",
        help="show time elapsed, and leave out the patient, free text and the file's notes",
    )
    add("--keep-free-text", action="store_true", help=FREE_TEXT_HELP)
    parser.set_defaults(usage_error=parser.error)


def run(arguments: argparse.Namespace) -> int:
    # Qt is imported here, so that --help works where it cannot load.
    from eegreview.gui.app.application import ensure_application
    from eegreview.gui.drawing.display_options import DisplayOptions
    from eegreview.gui.drawing.printing import SUFFIXES, PrintedPage, save_page
    from eegreview.gui.drawing.score_lanes import ScoreLanes
    from eegreview.gui.preferences import Preferences

    if arguments.to.suffix.lower() not in SUFFIXES:
        arguments.usage_error("--to must end in .png, .jpg or .pdf")
    if not 0 <= arguments.at < math.inf:
        arguments.usage_error("--at takes the seconds from the start of the recording")
    if not 1 <= arguments.page <= 300:
        arguments.usage_error("--page takes 1 to 300 seconds")
    if arguments.sensitivity is not None and not 0.1 <= arguments.sensitivity <= 10_000:
        arguments.usage_error("--sensitivity takes 0.1 to 10000 µV/mm")
    if arguments.keep_free_text and not arguments.anonymous:
        arguments.usage_error("--keep-free-text goes with --anonymous")
    montage = _montage(arguments)
    ensure_application(headless=True)
    with open_recording(arguments.file) as recording:
        _check_time(recording, arguments.at)
        state = load_state(recording)
        headbox = Headbox(recording.channels, state.setup)
        if montage and not (layout := headbox.layout(montage)).traces:
            raise FileError(recording.path, layout.problem)
        preferences = Preferences()
        options = DisplayOptions(
            montage,
            page_s=arguments.page,
            old_names=preferences.get("viewer.old_names", False),
            anonymous=arguments.anonymous,
            free_text=arguments.keep_free_text,
        )
        if arguments.sensitivity is not None:
            options = replace(
                options, montage=options.montage_on(headbox), sensitivity_uv_per_mm=arguments.sensitivity
            )
        events = (*state.events, *(state.unreviewed or ()))
        if arguments.keep_free_text or not arguments.anonymous:
            listed = {event.id for event in events}
            events += tuple(note for note in state.notes if note.id not in listed)
        named, scores = not preferences.patient_hidden, ScoreLanes.of_state(state)
        save_page(
            PrintedPage(recording, arguments.at, options, events, state.setup, named, scores), arguments.to
        )
        lacking = headbox.layout(options.montage_on(headbox)).problem
        for notice in filter(None, [lacking, *scale_notices(recording, state.setup)]):
            print(f"{recording.path}: {notice}", file=sys.stderr)
        if arguments.anonymous:
            print(Anonymiser(recording, arguments.keep_free_text).warning, file=sys.stderr)
    return 0


def _check_time(recording: Recording, at_s: float) -> None:
    if not recording.channels:
        raise FileError(recording.path, "it holds no signals, so there is no page to draw")
    if at_s >= recording.duration_s:
        raise FileError(
            recording.path, f"it ends at {recording.duration_s:.10g} s, so it has no page at {at_s:.10g} s"
        )


def _montage(arguments: argparse.Namespace) -> Montage | None:
    if arguments.montage is None:
        return None
    name = arguments.montage.casefold()
    if name.endswith(".json"):
        return read_montage(Path(arguments.montage))
    known = all_montages()
    found = [one for one in known if one.name.casefold() == name]
    found = found or [one for one in known if one.name.casefold().startswith(name)]
    if len(found) != 1:
        arguments.usage_error(f"--montage takes one of: {', '.join(one.name for one in known)}")
    return found[0]
