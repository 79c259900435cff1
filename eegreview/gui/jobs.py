"""Work away from the window's thread: in a thread behind a progress dialog, quietly, or in a process."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QObject, Qt, Signal
from PySide6.QtWidgets import QProgressDialog, QWidget

from eegreview.errors import CancelledError, EegReviewError
from eegreview.gui.widgets.plain import plain_label, show_message
from eegreview.jobs import Progress, Worker
from eegreview.log import report_job_failure

T = TypeVar("T")


class ThreadJob(QObject):
    """Runs ``work(progress)`` in a thread. Signals arrive in the window's thread, none after ``cancel``."""

    progress = Signal(float)
    succeeded = Signal(object)
    failed = Signal(str)
    _relay = Signal(str, object)

    def __init__(self, work: Callable[[Progress], Any], parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._work = work
        self._cancelled = threading.Event()
        self._thread = threading.Thread(target=self._run, name="eegreview-job", daemon=True)
        self._share = -1.0
        self._relay.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def start(self) -> None:
        self._thread.start()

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
            self._relay.emit(signal, (value,))  # in a tuple, Qt hands any value over unconverted

    def _deliver(self, signal: str, value: tuple[object]) -> None:
        if not self._cancelled.is_set():
            getattr(self, signal).emit(value[0])


class ProcessJob(ThreadJob):
    """Calls ``module:function`` with JSON arguments and ``progress`` in a process of low priority."""

    received = Signal(object)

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
    for signal in (job.succeeded, job.failed, dialog.canceled):
        signal.connect(loop.quit)
    dialog.show()
    job.start()
    loop.exec()
    job.cancel()
    dialog.hide()
    dialog.deleteLater()
    if errors:
        show_message(parent, title, errors[0])
    return results[0] if results else None
