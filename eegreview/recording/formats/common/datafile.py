"""Ranged reads from a file that may vanish, shrink or be replaced while the recording is open."""

import contextlib
import io
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from eegreview.errors import RecordingError

_ANCHOR_BYTES = 4096


class Reader:
    """One visit to the file, by one thread."""

    def __init__(self, path: Path, stream: io.RawIOBase) -> None:
        self._path = path
        self._stream = stream

    def array(self, offset: int, count: int) -> np.ndarray:
        """Exactly ``count`` bytes."""
        buffer = np.empty(count, np.uint8)
        self._stream.seek(offset)
        done = 0
        while done < count:
            if not (more := self._stream.readinto(buffer[done:].data)):
                raise RecordingError(self._path, "has become shorter since it was opened")
            done += more
        return buffer

    def bytes(self, offset: int, count: int) -> bytes:
        return self.array(offset, count).tobytes()


class DataFile:
    """A file that is opened for each read and never mapped.

    A mapping would kill the process when a share is lost, and a kept handle would stay dead after the share
    comes back.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            status = path.stat()
        except OSError as error:
            raise RecordingError(path, error) from error
        self.size = status.st_size
        self._state = (status.st_size, status.st_mtime_ns)
        self._anchor = (0, b"")

    def peek(self, offset: int, count: int) -> bytes:
        """Up to ``count`` bytes: fewer where the file ends."""
        count = min(count, self.size - offset)
        if offset < 0 or count <= 0:
            return b""
        with self.visit() as reader:
            return reader.bytes(offset, count)

    def anchor(self, offset: int) -> None:
        """Remember the first samples, which stay as they are when the file grows."""
        self._anchor = (offset, self.peek(offset, _ANCHOR_BYTES))

    @contextlib.contextmanager
    def visit(self) -> Iterator[Reader]:
        try:
            with self.path.open("rb", buffering=0) as stream:
                reader = Reader(self.path, stream)
                status = os.fstat(stream.fileno())
                if (state := (status.st_size, status.st_mtime_ns)) != self._state:
                    offset, expected = self._anchor
                    if reader.bytes(offset, len(expected)) != expected:
                        raise RecordingError(self.path, "was replaced by another file since it was opened")
                    self._state = state
                yield reader
        except FileNotFoundError as error:
            raise RecordingError(
                self.path, "is gone: it was moved or removed, or its share was lost"
            ) from error
        except OSError as error:
            raise RecordingError(self.path, f"cannot be read: {error.strerror or error}") from error
