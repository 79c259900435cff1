"""Making a study together with its review."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from eegreview.errors import EegReviewError, FileError
from eegreview.jobs import Progress, no_progress
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import open_file
from eegreview.recording.study.document import (
    SUFFIX,
    StudyDocument,
    is_study,
    parse_document,
    read_document,
    write_document,
)
from eegreview.recording.study.joining import joined
from eegreview.review import store
from eegreview.review.locating import fallback_reviews
from eegreview.review.review import Review
from eegreview.review.study.carrying import STUDY_KEY
from eegreview.signals.derivation import LONGITUDINAL


def make_study(
    target: Path,
    paths: Sequence[Path],
    answers: Mapping[str, str] | None = None,
    progress: Progress = no_progress,
) -> list[str]:
    """Write a study of files and folders, or add them to the one that is there. Returns remarks.

    Raises ``UnsettledError`` for a question that ``answers`` leaves open, and then writes nothing. The
    reviews of the files come along when the study's is first opened.
    """
    if not is_study(target):
        raise FileError(target, f"not written: the name of a study ends in {SUFFIX}")
    held, remarks = _held(target)
    try:  # the files are reached from there
        target.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(target, error) from error
    fallbacks = fallback_reviews()

    def setup_of(path: Path, origin: str) -> ChannelSetup | None:
        if not (store.review_path(path).exists() or fallbacks(origin)):
            return None
        try:
            with open_file(path) as file:
                return Review.open(file, create=False).setup
        except EegReviewError:  # the study's review says so
            return None

    document, more = joined(target, held, paths, answers or {}, setup_of, LONGITUDINAL, progress)
    if document != held or not target.exists():
        write_document(target, document)
    return remarks + more


def _held(target: Path) -> tuple[StudyDocument | None, list[str]]:
    """A study that was deleted is made again from the copy in its review, so that no decision moves."""
    if target.exists():
        return read_document(target), []
    review = store.review_path(target)
    if review.exists() and (stored := store.read_state(review).get(STUDY_KEY)):
        return parse_document(review, stored), [f"The study was restored from its review, {review.name}."]
    return None, []
