"""Running an archive's tasks on this machine: in this process, or in several."""

import contextlib
import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Generator, Sequence
from functools import partial
from multiprocessing.connection import Connection, wait

from eegreview.batch.task import Result, Task, failure, run_task
from eegreview.detectors.engine import default_threads

TaskProgress = Callable[[Task, float], None]
Results = Generator[tuple[Task, Result], None, None]
Runner = Callable[[Sequence[Task], TaskProgress], Results]
"""Gives every task's result, in any order. Closing it stops the work."""


def run_locally(jobs: int, tasks: Sequence[Task], progress: TaskProgress) -> Results:
    if (jobs := min(jobs, len(tasks))) <= 1:
        for task in tasks:
            yield task, run_task(task, progress=partial(progress, task))
        return
    threads = max(1, min(default_threads(), (os.cpu_count() or 1) // jobs))
    waiting, workers = deque(tasks), [_Worker(threads) for _ in range(jobs)]
    try:
        while waiting or any(worker.task for worker in workers):
            for worker in workers:
                if waiting and not worker.task:
                    worker.give(waiting.popleft())
            ready = wait([worker.pipe for worker in workers if worker.task])
            for worker in workers:
                if (current := worker.task) and worker.pipe in ready:
                    if isinstance(message := worker.receive(current), Result):
                        yield current, message
                    else:
                        progress(current, message)
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    """A process with one task at a time: if it dies, that recording fails and no other."""

    def __init__(self, threads: int) -> None:
        self.task: Task | None = None
        self._threads = threads
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, self._threads), daemon=True)
        self._process.start()
        theirs.close()

    def give(self, task: Task) -> None:
        if not self._process.is_alive():
            self.stop()
            self._start()
        self.task = task
        with contextlib.suppress(OSError):  # ``receive`` finds out
            self.pipe.send(task)

    def receive(self, task: Task) -> Result | float:
        try:
            message = self.pipe.recv()
        except (EOFError, OSError):
            self.stop()
            message = failure(task, "the process that analysed it ended abruptly, perhaps for lack of memory")
        if isinstance(message, Result):
            self.task = None
        return message

    def stop(self) -> None:
        self.pipe.close()
        self._process.join(0 if self.task else 2)
        self._process.kill()
        self._process.join()


def _serve(pipe: Connection, threads: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when to stop

    def send(message: Result | float) -> None:
        try:
            pipe.send(message)
        except OSError:
            raise SystemExit from None

    with contextlib.suppress(EOFError, OSError):
        while True:
            send(run_task(pipe.recv(), threads, send))
