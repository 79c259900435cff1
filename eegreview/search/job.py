"""The window's search, as it runs in a worker process."""

from typing import Any

from eegreview.detectors.engine import default_threads
from eegreview.detectors.job import Opened, cut_to_opened
from eegreview.jobs import Progress
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import open_recording
from eegreview.search.finding import find_similar
from eegreview.search.matches import Pattern
from eegreview.signals.stream.input import AnalysisInput


def search_file(
    path: str,
    opened: Opened,
    setup: dict[str, Any],
    pattern: dict[str, float],
    accepted_s: list[float],
    rejected_s: list[float],
    progress: Progress,
) -> dict[str, Any]:
    with open_recording(path) as recording:
        cut_to_opened(recording, opened)
        eeg = AnalysisInput(recording, ChannelSetup.from_json(setup))
        return find_similar(
            eeg, Pattern(**pattern), accepted_s, rejected_s, progress, default_threads()
        ).as_json()
