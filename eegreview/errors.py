"""The errors that a user can cause. Each message is one line that names the file and the cause."""

from pathlib import Path


class EegReviewError(Exception):
    """A problem with an input, worded for the user."""


class FileError(EegReviewError):
    """A file or folder that cannot be read or written."""

    def __init__(self, path: Path | str, cause: str | OSError) -> None:
        if isinstance(cause, OSError):
            cause = cause.strerror or str(cause)
        super().__init__(path, cause)
        self.path = Path(path)
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}"


class RecordingError(FileError):
    """A recording that cannot be opened or read."""


class AnnotationError(FileError):
    """An annotation file that cannot be read or written."""


class ReviewError(FileError):
    """A review that cannot be opened or saved."""


class ModelError(FileError):
    """A model folder that is missing, damaged or too new."""


class AnalysisError(FileError):
    """A recording on which a detector cannot run."""


class CancelledError(Exception):
    """The user stopped a long job."""
