"""The window's "Learn this patient", as run in the worker process."""

import hashlib
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from eegreview.detectors.contract import FitOptions
from eegreview.detectors.registry import patient_learner
from eegreview.errors import FileError
from eegreview.jobs import Progress
from eegreview.places import data_dir
from eegreview.recording.fingerprint import origin
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import open_recording
from eegreview.timeline.spans import Span
from eegreview.training.fitting import check_replaceable, train_model
from eegreview.training.patient.from_review import ReviewExamples


def learn_patient(
    path: str,
    setup: Mapping[str, Any],
    seizures: Sequence[Span],
    rejected: Sequence[Span],
    background: Sequence[Span],
    progress: Progress,
) -> str:
    """Learn into the recording's own folder among the user's data, and give that folder."""
    with open_recording(path) as recording:
        name = hashlib.sha256(ascii([path, origin(recording)]).encode()).hexdigest()[:24]
        examples = ReviewExamples(seizures, rejected, background).examples(
            Path(path), ChannelSetup.from_json(setup), recording.duration_s
        )
    folder = data_dir() / "patients" / name / "model"
    for abandoned in folder.parent.glob(".*.part"):  # a cancelled job is killed where it stands
        shutil.rmtree(abandoned, ignore_errors=True)
    try:
        check_replaceable(folder)
    except FileError:  # the folder is ours alone, so this is a damaged model
        shutil.rmtree(folder, ignore_errors=True)
    return str(train_model(patient_learner(), examples, folder, FitOptions(progress=progress)).folder)
