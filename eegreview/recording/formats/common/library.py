"""Calling another library's reader."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from eegreview.errors import EegReviewError, RecordingError


@contextlib.contextmanager
def reading(path: Path, what: str) -> Iterator[None]:
    """Libraries raise errors of any class on a damaged file. Each becomes a ``RecordingError``."""
    try:
        yield
    except EegReviewError:
        raise
    except Exception as error:
        detail = (getattr(error, "strerror", None) or str(error) or type(error).__name__).splitlines()[0]
        raise RecordingError(path, f"cannot be read as {what}: {detail[:200]}") from error
