"""Work away from the window's thread: in a thread behind a progress dialog, quietly, or in a process."""

import contextlib
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar, TypeVar

from PySide6.QtCore import QEventLoop, QObject, Qt, Signal
from PySide6.QtWidgets import QDialog, QProgressDialog, QWidget
from shiboken6 import isValid

from eegreview.errors import CancelledError, EegReviewError
from eegreview.gui.widgets.plain import plain_label, show_message
from eegreview.jobs import Progress, Worker
from eegreview.log import report_job_failure

T = TypeVar("T")
_BRIEF_S = 0.05


class ThreadJob(QObject):
    """Runs ``work(progress)`` in a thread. Signals arrive in the window's thread, none after ``cancel``."""

    progress = Signal(float)
    received = Signal(object)
    """A value that the work gave to ``send`` on its way."""
    succeeded = Signal(object)
    failed = Signal(str)
    _relay = Signal(str, object)

    _started: ClassVar[set["ThreadJob"]] = set()
    """A job may outlive its owner. It is let go only in the window's thread, after its own has ended."""

    def __init__(self, work: Callable[[Progress], Any], parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._work = work
        self._cancelled = threading.Event()
        self._thread = threading.Thread(target=self._run, name="eegreview-job", daemon=True)
        self._share = -1.0
        self._relay.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def start(self) -> None:
        self._started.difference_update([job for job in self._started if not job.running])
        self._started.add(self)
        self._thread.start()

    def send(self, value: object) -> None:
        """Hand a value to the window's thread, from the work. Like progress, it ends a cancelled job."""
        self._report(self._share)
        self._post("received", value)

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def cancel(self, wait_s: float = 5.0) -> None:
        """Stop at the work's next report of progress. The wait is bounded: a lost share can block a read."""
        self._cancelled.set()
        if self.running:
            self._thread.join(wait_s)

    def _report(self, share: float) -> None:
        if self._cancelled.is_set():
            raise CancelledError
        if abs(share - self._share) >= 0.002:
            self._share = share
            self._post("progress", float(share))

    def _run(self) -> None:
        try:
            self._post("succeeded", self._work(self._report))
        except CancelledError:
            pass
        except EegReviewError as error:
            self._post("failed", str(error))
        except Exception as error:
            self._post("failed", report_job_failure(error))

    def _post(self, signal: str, value: object) -> None:
        if not self._cancelled.is_set():
            with contextlib.suppress(RuntimeError):  # Qt has deleted the job with its parent
                self._relay.emit(signal, (value,))  # in a tuple, Qt hands any value over unconverted

    def _deliver(self, signal: str, value: tuple[object]) -> None:
        if not self._cancelled.is_set():
            getattr(self, signal).emit(value[0])


class LatestJob(QObject):
    """Work of which only the last request matters, such as a preview: starting again drops the one before.

    It stops when its owner is deleted or, being a dialog, closed.
    """

    progress = Signal(float)
    succeeded = Signal(object)
    failed = Signal(str)

    def __init__(self, owner: QObject) -> None:
        super().__init__(owner)
        self._jobs: list[ThreadJob] = []
        owner.destroyed.connect(partial(_cancel, self._jobs, _BRIEF_S))
        if isinstance(owner, QDialog):
            owner.finished.connect(partial(_cancel, self._jobs, _BRIEF_S))

    def start(self, work: Callable[[Progress], Any]) -> None:
        self.stop(wait_s=0)
        self._jobs.append(job := ThreadJob(work))
        job.progress.connect(self.progress)
        job.succeeded.connect(self.succeeded)
        job.failed.connect(self.failed)
        job.start()

    @property
    def running(self) -> bool:
        return any(job.running for job in self._jobs)

    def stop(self, wait_s: float = _BRIEF_S) -> None:
        """Drop the work under way, and wait at most this long for each thread to end."""
        _cancel(self._jobs, wait_s)


def _cancel(jobs: list[ThreadJob], wait_s: float, *signalled: object) -> None:
    for job in jobs:
        job.cancel(wait_s)
    jobs[:] = [job for job in jobs if job.running]


class ProcessJob(ThreadJob):
    """Calls ``module:function`` with JSON arguments and ``progress`` in a process of low priority."""

    def __init__(self, target: str, **arguments: Any) -> None:
        super().__init__(self._drive)
        self._job = (target, arguments)
        self._worker: Worker | None = None

    def tell(self, **values: Any) -> None:
        if self._worker:
            self._worker.tell(values)

    def cancel(self, wait_s: float = 5.0) -> None:
        self._cancelled.set()
        if self._worker:
            self._worker.kill()
        super().cancel(wait_s)

    def digest(self, values: dict[str, Any], arrays: dict[str, Any]) -> object:
        """Turns a message into the value of ``received``. It runs in the job's thread."""
        return values, arrays

    def _drive(self, progress: Progress) -> Any:
        self._worker = worker = Worker(*self._job)
        if self._cancelled.is_set():
            worker.kill()
        last: dict[str, Any] = {}
        for last, arrays in worker.messages():
            if last["kind"] == "progress":
                self._post("progress", last["share"])
            elif last["kind"] not in ("done", "error"):
                self._post("received", self.digest(last, arrays))
        if last.get("kind") == "done":
            return last["result"]
        if last.get("kind") == "error":
            raise EegReviewError(last["text"])
        raise EegReviewError("The background process ended unexpectedly, perhaps for lack of memory.")


def run_job(parent: QWidget, title: str, work: Callable[[Progress], T]) -> T | None:
    """Wait for ``work`` behind a dialog. None means that it was cancelled, or failed with a message."""
    dialog = QProgressDialog(parent)
    dialog.setLabel(plain_label(title))
    dialog.setWindowTitle("eegreview")
    dialog.setWindowModality(Qt.WindowModality.WindowModal)
    dialog.setRange(0, 1001)
    dialog.setMinimumDuration(0)
    dialog.setMinimumWidth(360)
    loop, job = QEventLoop(), ThreadJob(work)
    results: list[T] = []
    errors: list[str] = []
    job.progress.connect(lambda share: dialog.setValue(round(1000 * share)))
    job.succeeded.connect(results.append)
    job.failed.connect(errors.append)
    for signal in (job.succeeded, job.failed, dialog.canceled, dialog.destroyed):
        signal.connect(loop.quit)
    dialog.show()
    job.start()
    loop.exec()
    job.cancel()
    if not isValid(dialog):  # its parent was closed meanwhile
        return None
    dialog.hide()
    dialog.deleteLater()
    if errors:
        show_message(parent, title, errors[0])
    return results[0] if results else None
