"""Opening a file first in a process of its own, where its library is C that crashes on a damaged one."""

import contextlib
import os
from importlib import import_module
from pathlib import Path

from eegreview.errors import RecordingError
from eegreview.jobs import Progress, Worker


def check_survives(path: Path, library: str) -> None:
    """Raises ``RecordingError`` if the library takes its process down. Its ordinary errors come later."""
    worker = Worker(f"{__name__}:open_with", {"path": str(path), "library": library}, background=False)
    if not {"done", "error"} & {values["kind"] for values, _ in worker.messages()}:
        raise RecordingError(path, f"is damaged: {library} crashes on it")


def open_with(path: str, library: str, progress: Progress) -> None:
    """What runs in that process."""
    with contextlib.suppress(Exception), Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), 2)  # the libraries' own remarks would come twice
        if library == "pymef":
            session = import_module("pymef.mef_session").MefSession(path, "")
            session.read_ts_channels_sample(list(session.session_md["time_series_channels"]), [0, 1])
        else:
            import_module("antio.parser").read_triggers(import_module("antio").read_cnt(path))
