"""The log of unexpected errors. It says where the code failed and never what it was working on.

An exception's message can quote a file name, a label or a header field, so only its type is written.
"""

import contextlib
import logging
import platform
import traceback
from logging.handlers import RotatingFileHandler
from pathlib import Path

from eegreview import __version__
from eegreview.places import log_dir


def log_path() -> Path:
    return log_dir() / "eegreview.log"


def log_error(what: str, error: BaseException) -> None:
    """``what`` must be fixed text or a detector's name."""
    text = f"eegreview {__version__}, Python {platform.python_version()}, {platform.system()}: {what}"
    with contextlib.suppress(OSError):
        log_dir().mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_path(), maxBytes=1_000_000, backupCount=2, encoding="utf-8")
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        handler.emit(logging.makeLogRecord({"msg": f"{text}\n{_places(error)}"}))
        handler.close()


def report_job_failure(error: Exception) -> str:
    """Log a background job's unexpected error, and word it for the user."""
    log_error("a background job failed", error)
    return f"Unexpected {type(error).__name__}: {error}. Details are in {log_path()}."


def _places(error: BaseException) -> str:
    lines: list[str] = []
    link: BaseException | None = error
    while link is not None and len(lines) < 200:
        lines.append(type(link).__qualname__)
        for frame, number in traceback.walk_tb(link.__traceback__):
            lines.append(f"  {frame.f_globals.get('__name__')}:{number} in {frame.f_code.co_name}")
        link = link.__cause__ or link.__context__
    return "\n".join(lines)
