"""Recordings, annotation files and exports for the tests of this package."""

from datetime import datetime
from pathlib import Path

import numpy as np

from eegreview.exchange.content import Content
from eegreview.exchange.export import plan_export
from eegreview.exchange.formats import FORMATS, ExportOptions
from eegreview.exchange.reading import read_annotations
from eegreview.recording.memory import ArrayRecording
from eegreview.recording.model import Channel

START = datetime(2024, 3, 5, 22, 30)


def header_only(duration_s=7200.0, start=START, name="night.edf", segments=None):
    """A recording whose samples nobody reads."""
    channels = [Channel("C3", 256.0), Channel("C4", 256.0)]
    return ArrayRecording(np.zeros((2, 0)), channels, segments or [(0.0, duration_s)], start, Path(name))


def read(folder, text, recording=None, name="marks.csv", answers=None):
    path = folder / name
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_annotations(path, recording or header_only(), answers)


def marks(events):
    return [(round(event.onset_s, 4), round(event.duration_s, 4), event.label) for event in events]


def export(recording, events, path, name, **options):
    """Returns everything that the export says it loses."""
    content = Content(recording, tuple(sorted(events, key=lambda event: event.onset_s)))
    planned = plan_export(content, path, FORMATS[name], ExportOptions(**options))
    return " ".join([*planned.losses, *planned.write()])


def signal(start=START, segments=((0.0, 4.0),)):
    samples = np.random.default_rng(0).normal(0, 20, (1, 400))
    return ArrayRecording(samples, [Channel("C3", 100.0)], list(segments), start)
