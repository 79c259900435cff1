"""The clock that picture, sound and cursor all follow while a video plays."""

import time

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)


class Pace:
    """It reads the time afresh and adds up no ticks, so it cannot drift. Any thread may read it."""

    wall_s = staticmethod(time.monotonic)

    def __init__(self) -> None:
        self.hold(0.0)

    def run(self, from_s: float, speed: float) -> None:
        self._course = from_s, speed, self.wall_s()

    def hold(self, at_s: float) -> None:
        self.run(at_s, 0.0)

    @property
    def running(self) -> bool:
        return self._course[1] > 0

    def now_s(self, since_s: float = 0.0) -> float:
        from_s, speed, began_s = self._course
        return from_s + speed * (self.wall_s() - began_s) - since_s
