"""Runs Python's cycle collector from the event loop alone, while a window is open.

Left to itself the collector runs wherever memory is asked for: in a worker thread, where freeing a timer or a
widget crashes Qt, or inside a call that is walking the list of widgets.
"""

import gc

from PySide6.QtCore import QObject, QTimer

_INTERVAL_MS = 500


class Collector(QTimer):
    _running = 0
    _was_enabled = True

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, interval=_INTERVAL_MS)
        self.timeout.connect(self._collect)

    def take_over(self) -> None:
        if self.isActive():
            return
        if not Collector._running:
            Collector._was_enabled = gc.isenabled()
            gc.disable()
        Collector._running += 1
        self.start()

    def hand_back(self) -> None:
        if not self.isActive():
            return
        self.stop()
        Collector._running -= 1
        if not Collector._running and Collector._was_enabled:
            gc.enable()

    def _collect(self) -> None:
        due = [count > limit > 0 for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)]
        if due[0] and Collector._was_enabled:
            gc.collect(max(generation for generation in range(3) if due[generation]))
