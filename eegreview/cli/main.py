"""The ``eegreview`` command: picks the subcommand and turns errors into an exit status."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from eegreview import __version__
from eegreview.errors import EegReviewError

COMMANDS = {
    "info": "describe a recording",
    "scale": "check that amplitudes can be EEG, and correct a wrong unit",
    "study": "join the files of one patient into one recording",
    "detect": "find seizures in files or folders, with no display",
    "similar": "list the waveforms that are like a chosen one",
    "export": "write the review, or convert an annotation file",
    "snapshot": "save one page as a picture",
    "report": "write the review as a PDF",
    "train": "train a detector on a folder of annotated recordings",
    "evaluate": "measure a detector on subjects that it never saw",
}
"""Each has a module here with ``add_arguments(parser)`` and ``run(arguments) -> int``."""


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if words[:1] == ["--worker"]:  # how a frozen bundle starts its analysis process
        return import_module("eegreview.jobs").main()
    if words and words[0] in COMMANDS:
        name = words.pop(0)
        parser = argparse.ArgumentParser(prog=f"eegreview {name}", description=COMMANDS[name].capitalize())
    else:
        name, parser = "view", _window_parser()
    command = import_module(f"eegreview.cli.{name}")
    command.add_arguments(parser)
    arguments = parser.parse_args(words)
    try:
        return command.run(arguments)
    except EegReviewError as error:
        print(f"eegreview: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("eegreview: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _window_parser() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:10}{summary}" for name, summary in COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="eegreview",
        description="Review long EEG recordings. This is not a certified medical device.",
        epilog=f"commands (eegreview COMMAND --help):\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"eegreview {__version__}")
    return parser
