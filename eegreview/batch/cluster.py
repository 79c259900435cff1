"""Running an archive's tasks on a Dask cluster whose workers see the recordings under the same paths."""

import logging
from collections.abc import Sequence
from queue import Empty, SimpleQueue
from typing import Any

from eegreview.batch.local import Results, TaskProgress
from eegreview.batch.task import Task, failure, run_task
from eegreview.errors import EegReviewError

_CONNECT_S = 15
_WORKERS_S = 120
_LOOK_S = 1.0
_GO_ON = "Finished recordings are kept; run the same command to go on."


def run_on_cluster(address: str, tasks: Sequence[Task], progress: TaskProgress) -> Results:
    """The scheduler gives the task of a lost worker to another."""
    try:
        import distributed
    except ImportError as error:
        raise EegReviewError('--scheduler needs Dask: install eegreview with its "cluster" extra.') from error
    for name in ("distributed", "distributed.client"):  # their tracebacks repeat what is raised here
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, ImportError) as error:
        raise EegReviewError(f"{address}: no Dask scheduler can be reached there: {error}") from error
    with client:
        _wait_for_a_worker(client, f"{address}: no worker joined within {_WORKERS_S} s")
        # One thread each: how many run at once is the worker's own setting.
        pending = {client.submit(run_task, task, 1, pure=False): task for task in tasks}
        finished: SimpleQueue[Any] = SimpleQueue()
        for future in pending:
            future.add_done_callback(finished.put)
        while pending:
            try:
                future = finished.get(timeout=_LOOK_S)
            except Empty:  # the scheduler would keep the tasks for ever
                _wait_for_a_worker(
                    client,
                    f"{address}: the last worker left, and none joined within {_WORKERS_S} s. {_GO_ON}",
                )
                continue
            task = pending.pop(future)
            try:
                result = future.result()
            except distributed.KilledWorker:
                result = failure(
                    task, "each worker that analysed it ended abruptly, perhaps for lack of memory"
                )
            except Exception as error:  # a task returns its own errors, so this one is the cluster's
                raise EegReviewError(
                    f"{address}: the cluster failed ({type(error).__name__}: {error}). {_GO_ON}"
                ) from error
            future.release()
            yield task, result


def _wait_for_a_worker(client: Any, problem: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_WORKERS_S)
    except Exception as error:  # a time-out, or whatever a scheduler that has gone makes the client raise
        raise EegReviewError(problem) from error
