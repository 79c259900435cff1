"""Making the cards' pictures away from the window's thread, and keeping the latest."""

import threading
from collections import OrderedDict
from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal

from eegreview.errors import EegReviewError
from eegreview.gui.gallery.picture import CardPicture, PictureRequest, make_picture
from eegreview.gui.jobs import ThreadJob
from eegreview.jobs import Progress
from eegreview.log import report_job_failure
from eegreview.recording.model import Recording

_KEPT_SCREENS = 6


class PictureStore(QObject):
    arrived = Signal()

    def __init__(self, recording: Recording, parent: QObject) -> None:
        super().__init__(parent)
        self._recording = recording
        self._kept: OrderedDict[PictureRequest, CardPicture] = OrderedDict()
        self._most = 0
        self._lock = threading.Lock()
        self._waiting: list[PictureRequest] = []
        self._begun: set[PictureRequest] = set()
        self._job: ThreadJob | None = None
        self._stopped = False

    def get(self, request: PictureRequest) -> CardPicture | None:
        if picture := self._kept.get(request):
            self._kept.move_to_end(request)
        return picture

    def want(self, requests: Sequence[PictureRequest], on_a_screen: int) -> None:
        """Make these, in this order, in place of those that were wanted before."""
        self._most = _KEPT_SCREENS * on_a_screen
        missing = [
            one for one in requests if not (kept := self.get(one)) or kept.size not in (None, one.size)
        ]
        with self._lock:
            self._waiting = [request for request in missing if request not in self._begun]
        self._start()

    def retry(self) -> None:
        """Forget the pictures that failed: the file may be back."""
        self._kept = OrderedDict(entry for entry in self._kept.items() if entry[1].image)

    def stop(self) -> None:
        with self._lock:
            self._stopped, self._waiting = True, []
        if self._job:
            self._job.cancel(2.0)  # a read from a lost share cannot be interrupted
        self._job = None
        self._kept.clear()

    def _start(self) -> None:
        if self._waiting and self._job is None and not self._stopped:
            self._job = ThreadJob(self._work)
            self._job.received.connect(self._take)
            self._job.succeeded.connect(self._finish)
            self._job.start()

    def _finish(self) -> None:
        """Only now may the job go: with it would go any picture that is still on its way."""
        self._job = None
        self._start()

    def _work(self, progress: Progress) -> None:
        while True:
            with self._lock:
                if not self._waiting or (job := self._job) is None:
                    return
                self._begun.add(request := self._waiting.pop(0))
            try:
                picture = make_picture(self._recording, request)
            except (EegReviewError, OSError) as error:
                picture = CardPicture(None, f"It cannot be read: {getattr(error, 'cause', error)}")
            except Exception as error:  # one card's fault must not leave the others blank
                picture = CardPicture(None, report_job_failure(error))
            job.send((request, picture))

    def _take(self, made: tuple[PictureRequest, CardPicture]) -> None:
        with self._lock:
            self._begun.discard(made[0])
        self._kept[made[0]] = made[1]
        while len(self._kept) > self._most:
            self._kept.popitem(last=False)
        self.arrived.emit()
