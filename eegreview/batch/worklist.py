"""A folder as a list of work: each recording with what detection found, and how far its review has come."""

import os
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from pathlib import Path

import numpy as np

from eegreview.batch.local import run_locally
from eegreview.batch.naming import gather, studies_in
from eegreview.batch.receipts import RECEIPTS_FOLDER, Receipt, checksum, read_receipts
from eegreview.batch.results import ResultsFolder
from eegreview.batch.summary import ranked
from eegreview.batch.task import cause_for, choose_settings
from eegreview.errors import EegReviewError, FileError
from eegreview.jobs import Progress
from eegreview.places import data_dir
from eegreview.recording.model import second_count
from eegreview.recording.opening import open_recording
from eegreview.recording.study.finding import files_in_studies
from eegreview.review.candidates import Settled
from eegreview.review.state import ReviewState, load_state
from eegreview.signals.coverage import channel_coverage

_NEARLY_ALL = 0.95


@dataclass(frozen=True)
class Entry:
    path: Path
    receipt: Receipt | None
    """None for a recording that was not analysed."""


class ReviewStage(StrEnum):
    BEGUN = "In progress"
    NEW = "Not started"
    UNKNOWN = "Cannot be read"
    DONE = "No candidates left"


@dataclass(frozen=True)
class Detection:
    """What a detector found in a recording, whether ``detect`` or the window ran it."""

    detector: str
    threshold: float
    candidates: int
    highest_probability: float | None
    analysed_share: float
    channels: str

    @classmethod
    def of(cls, receipt: Receipt) -> "Detection":
        found = (len(receipt.candidates), receipt.highest_probability, receipt.analysed_share)
        return cls(receipt.detector, receipt.threshold, *found, receipt.channels)


@dataclass(frozen=True)
class ReviewStatus:
    """What the recording and its review say of themselves."""

    stage: ReviewStage
    patient: str = ""
    duration_s: float | None = None
    detection: Detection | None = None
    accepted: int = 0
    """Seizures."""
    left: int | None = None
    """Undecided candidates and ward marks; None while the analysis is unfinished."""
    seen_share: float = 0.0
    problem: str = ""


def list_entries(folder: Path) -> list[Entry]:
    """What a results folder ranks, or else the folder's recordings: the analysed ones first, by rank."""
    folder = folder.absolute()
    if not os.access(folder, os.R_OK):
        raise FileError(folder, "the folder cannot be read")
    recordings = studies_in(folder)
    receipts: dict[str, Receipt] = {}
    for results in _results_folders(folder):
        receipts |= {
            os.path.realpath(one.recording): one for one in ranked(results, read_receipts(results).values())
        }
    joined = files_in_studies([*recordings, *map(Path, receipts)])
    shown = [one for real, one in receipts.items() if real not in joined]
    entries = [Entry(Path(one.recording), one) for one in sorted(shown, key=lambda one: one.order)]
    return entries + [Entry(path, None) for path in recordings if os.path.realpath(path) not in receipts]


def _own_results(folder: Path) -> Path:
    """The window keeps its results in the user's data folder, since an archive is often read-only."""
    return data_dir() / "worklists" / checksum(os.fsencode(folder.resolve()))[:24]


def _results_folders(folder: Path) -> list[Path]:
    """The folder itself, those just inside it and the window's own, where they hold results; newest last."""
    found = [*folder.glob(RECEIPTS_FOLDER), *folder.glob(f"*/{RECEIPTS_FOLDER}")]
    found += _own_results(folder).glob(RECEIPTS_FOLDER)
    return [path.parent for path in sorted(found, key=os.path.getmtime)]


def analyse_folder(folder: str, progress: Progress) -> None:
    """Run the default detector over the folder's recordings: the window's background job."""
    places, errors = gather([Path(folder)])
    if errors:
        raise errors[0]
    shares: dict[str, float] = {}

    def advance(name: str, share: float) -> None:
        shares[name] = share
        progress(sum(shares.values()) / len(places))

    results, runner = ResultsFolder(_own_results(Path(folder))), partial(run_locally, 1)
    for receipt, _ in results.fill(
        places, choose_settings(), runner, lambda task, share: advance(task.name, share)
    ):
        advance(receipt.name, 1.0)


def review_status(entry: Entry) -> ReviewStatus:
    """It reads the review wherever it is kept, and changes nothing."""
    try:
        with open_recording(entry.path) as recording:
            state = load_state(recording)
            patient = filter(None, (recording.patient_name, recording.patient_id, recording.patient_age))
            status = ReviewStatus(
                ReviewStage.NEW, ", ".join(patient), recording.duration_s, _detection(state)
            )
            if not (state.history or state.seen):
                return status
            left = _left(state, entry.receipt)
    except EegReviewError as error:
        return ReviewStatus(ReviewStage.UNKNOWN, problem=cause_for(entry.path, error))
    stage = ReviewStage.DONE if left == 0 else ReviewStage.BEGUN
    return replace(status, stage=stage, accepted=len(state.seizures), left=left, seen_share=state.seen_share)


def _detection(state: ReviewState) -> Detection | None:
    if not state.detectors:
        return None
    peak = float(np.fmax.reduce(state.scores.probability, initial=0)) if state.scores else None
    candidates = state.undecided + len({event.proposed for event in state.events if event.proposed})
    channels = channel_coverage(state.recording, state.setup).words
    return Detection(
        state.detectors[0], state.thresholds.probability, candidates, peak, state.analysed_share, channels
    )


def _left(state: ReviewState, receipt: Receipt | None) -> int | None:
    left = max(state.undecided, state.undecided_at_default)  # a raised threshold finishes nothing
    if not (state.scores or state.analysed_share > _NEARLY_ALL):  # half an analysis may have an empty queue
        if not receipt or receipt.problem:
            return None
        settled = Settled(state.events, second_count(state.recording.duration_s))  # analysed elsewhere
        left += sum(
            settled.is_open(onset_s, onset_s + length_s) for onset_s, length_s, _ in receipt.candidates
        )
    return left + sum(mark.open for mark in state.ward_marks)
