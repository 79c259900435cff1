"""Long jobs: their progress, and the one way to run work in another process.

There, neither imports nor the interpreter lock can stall the window, and a crash ends only that job. The
parent writes JSON lines: the job, then whatever it tells the job on its way. The child answers with messages
of JSON and raw arrays, and ends when the parent's pipe closes.
"""

import contextlib
import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Mapping
from importlib import import_module
from inspect import signature
from pathlib import Path
from typing import IO, Any

import numpy as np

from eegreview.errors import EegReviewError
from eegreview.log import report_job_failure

Progress = Callable[[float], None]
"""Told the share done, from 0 to 1. It may raise ``CancelledError`` to stop the job."""


def no_progress(share: float) -> None:
    """The ``Progress`` of a job that nobody watches."""


def part_of(progress: Progress, first: float, last: float) -> Progress:
    """The ``Progress`` of a step that takes its job from the share ``first`` to ``last``."""
    return lambda share: progress(first + (last - first) * share)


Message = tuple[dict[str, Any], dict[str, np.ndarray]]


class Worker:
    """The parent's end. ``target`` is ``module:function``, called with ``arguments`` and ``progress``.

    A ``background`` job runs at low priority, so that the window goes first.
    """

    def __init__(self, target: str, arguments: Mapping[str, Any], *, background: bool = True) -> None:
        if getattr(sys, "frozen", False):
            command = [sys.executable, "--worker"]
        else:
            home = str(Path(__file__).resolve().parents[1])
            code = f"import sys; sys.path.append({home!a}); from {__name__} import main; sys.exit(main())"
            command = [sys.executable, "-P", "-c", code]
        one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        windows_flags = ["CREATE_NO_WINDOW"] + ["BELOW_NORMAL_PRIORITY_CLASS"] * background
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **one_thread},
            creationflags=sum(getattr(subprocess, flag, 0) for flag in windows_flags),
        )
        if background and hasattr(os, "setpriority"):
            with contextlib.suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self._process.pid, os.getpriority(os.PRIO_PROCESS, 0) + 10)
        self.tell({"target": target, "arguments": arguments})

    def tell(self, values: Mapping[str, Any]) -> None:
        assert self._process.stdin is not None
        with contextlib.suppress(OSError, ValueError):  # it has ended
            self._process.stdin.write(json.dumps(values).encode() + b"\n")
            self._process.stdin.flush()

    def messages(self) -> Generator[Message, None, None]:
        """Blocks between messages. The last has the kind ``done`` or ``error``, unless the child died."""
        assert self._process.stdin is not None and self._process.stdout is not None
        try:
            while message := _receive(self._process.stdout):
                yield message
        finally:
            self.kill()
            self._process.wait()
            self._process.stdout.close()
            with contextlib.suppress(OSError):
                self._process.stdin.close()

    def kill(self) -> None:
        self._process.kill()


class Link:
    """The child's end, given to a job that has a ``link`` parameter."""

    def __init__(self, output: IO[bytes]) -> None:
        self.told: dict[str, Any] = {}
        """The latest of each value that the parent has sent."""
        self._output = output
        self._lock = threading.Lock()
        self._share = -1.0
        self._news = threading.Condition()

    def take(self, name: str) -> Any:
        """Wait until the parent has sent this value, and remove it from ``told``."""
        with self._news:
            self._news.wait_for(lambda: name in self.told)
            return self.told.pop(name)

    def send(self, values: Mapping[str, Any], arrays: Mapping[str, np.ndarray] | None = None) -> None:
        blocks = {name: np.ascontiguousarray(block) for name, block in (arrays or {}).items()}
        layout = [(name, block.dtype.str, block.shape) for name, block in blocks.items()]
        with self._lock:
            self._output.write(json.dumps([values, layout]).encode() + b"\n")
            for block in blocks.values():
                self._output.write(block.reshape(-1).view(np.uint8).data)
            self._output.flush()

    def progress(self, share: float) -> None:
        if abs(share - self._share) >= 0.002:
            self._share = share
            self.send({"kind": "progress", "share": float(share)})

    def listen(self, lines: IO[bytes]) -> None:
        for line in lines:
            with self._news:
                self.told = {**self.told, **json.loads(line)}
                self._news.notify_all()
        os._exit(1)


def _receive(stream: IO[bytes]) -> Message | None:
    line = stream.readline()
    if not line.endswith(b"\n"):
        return None
    values, layout = json.loads(line)
    arrays = {}
    for name, dtype, shape in layout:
        block = arrays[name] = np.empty(shape, dtype)
        if stream.readinto(block.reshape(-1).view(np.uint8)) != block.nbytes:  # type: ignore[attr-defined]
            return None
    return values, arrays


def main() -> int:
    # Libraries print. Move the pipes out of their way.
    lines, link = os.fdopen(os.dup(0), "rb"), Link(os.fdopen(os.dup(1), "wb"))
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    job = json.loads(lines.readline())
    threading.Thread(target=link.listen, args=(lines,), daemon=True).start()
    try:
        module, name = job["target"].split(":")
        function = getattr(import_module(module), name)
        extra = {"link": link} if "link" in signature(function).parameters else {}
        link.send({"kind": "done", "result": function(**job["arguments"], progress=link.progress, **extra)})
    except (BrokenPipeError, KeyboardInterrupt):
        pass
    except EegReviewError as error:
        link.send({"kind": "error", "text": str(error)})
    except Exception as error:
        link.send({"kind": "error", "text": report_job_failure(error)})
    os._exit(0)  # unloading the libraries takes a second and serves nothing
