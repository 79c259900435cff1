"""Writing a file so that it is either whole or untouched."""

import contextlib
import os
import secrets
from collections.abc import Iterator
from pathlib import Path

from eegreview.errors import FileError
from eegreview.protected import why_protected


@contextlib.contextmanager
def atomic_path(path: Path, *, durable: bool = True) -> Iterator[Path]:
    """Yield a temporary path that replaces ``path`` when the block succeeds.

    ``durable`` waits for the disk, which a cache need not do. An ``OSError`` becomes a ``FileError``.
    No recording, companion file or review is ever replaced.
    """
    temporary = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        if durable:
            with temporary.open("r+b") as stream:
                os.fsync(stream.fileno())
        if kept := why_protected(path, temporary):
            raise FileError(path, f"not written: it is {kept}; choose another name")
        temporary.replace(path)
    except OSError as error:
        raise FileError(path, f"cannot be written: {error.strerror or error}") from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    with atomic_path(path) as temporary:
        temporary.write_bytes(text.encode(encoding))
