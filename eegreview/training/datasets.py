"""A folder of annotated recordings, as examples."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from eegreview.detectors.contract import Example
from eegreview.recording.opening import find_recordings, open_recording
from eegreview.signals.source import Source


def load_examples(folder: Path | str, notify: object = None, progress: object = None) -> list[Example]:
    folder = Path(folder).resolve()
    examples = []
    for path in find_recordings(folder):
        with path.with_name(path.stem.removesuffix("_eeg") + "_events.tsv").open() as stream:
            rows = list(csv.DictReader(stream, delimiter="\t"))
        seizures = tuple(
            (float(row["onset"]), float(row["onset"]) + float(row["duration"]))
            for row in rows
            if row["eventType"] != "bckg"
        )
        home = next(parent for parent in path.parents if parent.name.startswith("sub-"))
        name, duration_s = path.relative_to(folder).as_posix(), float(rows[0]["recordingDuration"])
        examples.append(
            Example(name, home.parent.name, home.name[4:], seizures, duration_s, partial(_open, path))
        )
    return examples


@contextmanager
def _open(path: Path) -> Iterator[Source]:
    with open_recording(path) as recording:
        yield Source(recording)
