"""Running an archive's tasks on this machine: in this process, or in several."""

import os
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import asdict
from functools import partial
from queue import SimpleQueue

import numpy as np

from eegreview.batch.receipts import parse_receipt
from eegreview.batch.task import Result, Settings, Task, failure, run_task
from eegreview.detectors.engine import default_threads
from eegreview.jobs import Link, Progress, Worker

TaskProgress = Callable[[Task, float], None]
Results = Generator[tuple[Task, Result], None, None]
Runner = Callable[[Sequence[Task], TaskProgress], Results]
"""Gives every task's result, in any order. Closing it stops the work."""
_News = SimpleQueue[tuple[Task, Result | float]]
_SERVE = f"{__name__}:serve"


def run_locally(jobs: int, tasks: Sequence[Task], progress: TaskProgress) -> Results:
    if (jobs := min(jobs, len(tasks))) <= 1:
        for task in tasks:
            yield task, run_task(task, progress=partial(progress, task))
        return
    threads = max(1, min(default_threads(), (os.cpu_count() or 1) // jobs))
    waiting: SimpleQueue[Task | None] = SimpleQueue()
    for entry in (*tasks, *[None] * jobs):
        waiting.put(entry)
    news: _News = SimpleQueue()
    workers = [_TaskWorker(threads, waiting, news) for _ in range(jobs)]
    with ThreadPoolExecutor(jobs, "batch") as pool:
        try:
            for worker in workers:
                pool.submit(worker.work)
            for _ in tasks:
                while not isinstance((item := news.get())[1], Result):
                    progress(item[0], item[1])
                yield item[0], item[1]
        finally:
            for worker in workers:
                worker.stop()


class _TaskWorker:
    """Feeds a process one task at a time: if it dies, that recording fails and no other."""

    def __init__(self, threads: int, waiting: SimpleQueue[Task | None], news: _News) -> None:
        self._threads, self._waiting, self._news = threads, waiting, news
        self._task: Task | None = None
        self._process: Worker | None = None
        self._stopped = False

    def work(self) -> None:
        self._task = self._waiting.get()
        while self._task and not self._stopped:
            problem = "the process that analysed it ended abruptly, perhaps for lack of memory"
            try:
                self._use_new_process()
            except Exception as error:  # the run waits for every task's result
                problem = f"no process could analyse it: {type(error).__name__}: {error}"
            if self._task:
                self._finish(self._task, failure(self._task, problem))

    def stop(self) -> None:
        self._stopped = True
        if self._process:
            self._process.kill()

    def _use_new_process(self) -> None:
        """Returns when no task is left, or when the process has died."""
        self._process = process = Worker(_SERVE, {"threads": self._threads}, background=False)
        if self._stopped:
            process.kill()
        with closing(process.messages()) as messages:
            while task := self._task:
                process.tell({"task": asdict(task)})
                for values, arrays in messages:
                    if values["kind"] == "progress":
                        self._news.put((task, values["share"]))
                    elif values["kind"] == "result":
                        receipt = parse_receipt(values["receipt"]) if values["receipt"] else None
                        self._finish(task, Result(receipt, {k: v.tobytes() for k, v in arrays.items()}))
                        break
                else:
                    return

    def _finish(self, task: Task, result: Result) -> None:
        self._news.put((task, result))
        self._task = self._waiting.get()


def serve(threads: int, progress: Progress, link: Link) -> None:
    """The other process's side: run each task that is sent, until it is ended."""
    while True:
        sent = link.take("task")
        result = run_task(Task(**sent | {"settings": Settings(**sent["settings"])}), threads, progress)
        link.send(
            {"kind": "result", "receipt": asdict(result.receipt) if result.receipt else None},
            {ending: np.frombuffer(content, np.uint8) for ending, content in result.files.items()},
        )
