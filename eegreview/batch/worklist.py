"""A folder as a list of work: each recording with what detection found, and how far its review has come."""

import math
import os
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from pathlib import Path

from eegreview.batch.local import run_locally
from eegreview.batch.naming import gather
from eegreview.batch.receipts import RECEIPTS_FOLDER, Receipt, checksum, read_receipts
from eegreview.batch.results import ResultsFolder
from eegreview.batch.summary import ranked
from eegreview.batch.task import choose_settings
from eegreview.errors import EegReviewError, FileError
from eegreview.jobs import Progress
from eegreview.places import data_dir
from eegreview.recording.opening import find_recordings, open_recording
from eegreview.review.candidates import settled_seconds
from eegreview.review.events import Status
from eegreview.review.state import load_state
from eegreview.review.vocabulary import is_seizure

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
class ReviewStatus:
    stage: ReviewStage
    accepted: int = 0
    """Seizures."""
    left: int | None = None
    seen_share: float = 0.0
    problem: str = ""


def list_entries(folder: Path) -> list[Entry]:
    """What a results folder ranks, or else the folder's recordings: the analysed ones first, by rank."""
    folder = folder.absolute()
    if not os.access(folder, os.R_OK):
        raise FileError(folder, "the folder cannot be read")
    recordings = find_recordings(folder)
    receipts: dict[str, Receipt] = {}
    for results in _results_folders(folder):
        receipts |= {
            os.path.realpath(one.recording): one for one in ranked(results, read_receipts(results).values())
        }
    entries = [
        Entry(Path(one.recording), one) for one in sorted(receipts.values(), key=lambda one: one.order)
    ]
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
    except EegReviewError as error:
        return ReviewStatus(ReviewStage.UNKNOWN, problem=str(error))
    if not (state.history or state.seen):
        return ReviewStatus(ReviewStage.NEW)
    left = None
    if state.scores or state.analysed_share > _NEARLY_ALL:  # half an analysis may have an empty queue
        left = len(state.unreviewed or ())
    elif entry.receipt and not entry.receipt.problem:  # analysed elsewhere, and not yet in this window
        settled = settled_seconds(state.events, math.ceil(recording.duration_s))
        spans = [
            slice(int(onset), math.ceil(onset + length)) for onset, length, _ in entry.receipt.candidates
        ]
        left = sum(not settled[span].any() for span in spans) + len(state.unreviewed or ())
    accepted = sum(event.status is Status.ACCEPTED and is_seizure(event.label) for event in state.events)
    return ReviewStatus(
        ReviewStage.DONE if left == 0 else ReviewStage.BEGUN, accepted, left, state.seen_share
    )
