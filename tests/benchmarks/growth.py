"""What a minute more costs: ``python -m tests.benchmarks.growth --hours 24``.

The window's worker analyses a file with the default detector and the trends. Ten minutes are then appended
one by one, which covers every place within a chunk. Last, one more is appended and a new worker starts, as
after reopening. Figures are CPU seconds, so other load matters little.
"""

import argparse
import contextlib
import os
import shutil
import statistics
import tempfile
import time
from pathlib import Path

import psutil

from eegreview.detectors.registry import default_name
from eegreview.jobs import Worker
from eegreview.recording.fingerprint import fingerprint, origin
from eegreview.recording.opening import open_recording
from tests.benchmarks.generate import generated_edf
from tests.recording.edf_bytes import NOTE_BYTES, note_record


class Following:
    """A worker that stays, as in the window."""

    def __init__(self, recording):
        self._recording, self._used_s = recording, 0.0
        job = {"path": str(recording.path), "opened": self._opened(), "folders": {default_name(): None}}
        job |= {"setup": recording.stated_setup.as_json(), "trends": True, "focus_s": 0, "stay": True}
        self._worker = Worker("eegreview.detectors.job:analyse_file", job, background=False)
        self._messages = self._worker.messages()

    def _opened(self):
        return origin(self._recording), fingerprint(self._recording), self._recording.duration_s

    def finish(self):
        """The worker's CPU time since the last call."""
        for values, arrays in self._messages:
            assert values["kind"] not in ("error", "refusal"), values
            if values["kind"] == "scores":
                scored_s = len(arrays["probability"])
            if values["kind"] == "waiting":
                break
        assert scored_s == self._recording.duration_s
        before_s, self._used_s = self._used_s, sum(psutil.Process(self._worker._process.pid).cpu_times()[:2])
        return self._used_s - before_s

    def catch_up(self):
        """With what the window does for it: the refresh, the new notes, and taking the scores."""
        began_s = time.process_time()
        assert self._recording.refresh()
        self._recording.annotations()
        self._worker.tell({"grown": self._opened()})
        return self.finish() + time.process_time() - began_s

    def close(self):
        self._messages.close()


def start_up_s():
    """What any worker costs: Python, its imports and the model."""
    with (
        open_recording(generated_edf(1 / 60)) as recording,
        contextlib.closing(Following(recording)) as worker,
    ):
        return worker.finish()


def measure(hours, folder):
    path = Path(shutil.copy(generated_edf(hours), folder))
    recording = open_recording(path)
    recording.annotations()
    header = recording.header
    with path.open("rb") as stream:
        stream.seek(header.data_offset + 600 * header.record_bytes)
        minute = stream.read(60 * header.record_bytes)

    def append():
        stamp_at = header.record_bytes - NOTE_BYTES
        with path.open("ab") as stream:
            for at in range(60):
                stream.write(minute[at * header.record_bytes :][:stamp_at])
                stream.write(note_record(recording.duration_s + at))

    worker = Following(recording)
    whole_s, minutes_s = worker.finish(), []
    for _ in range(10):
        append()
        minutes_s.append(worker.catch_up())
    worker.close()
    append()
    recording.refresh()
    worker = Following(recording)
    reopened_s = worker.finish()
    worker.close()
    idle_s = start_up_s()
    print(f"{f'The whole {hours:g} h':44}{whole_s:7.2f} s")
    for name, cost_s in (
        ("A minute more while open, median of 10", statistics.median(minutes_s)),
        ("A minute more while open, worst", max(minutes_s)),
        ("A minute more after reopening, with imports", reopened_s),
        ("  a new worker on a file of one minute", idle_s),
        ("  the rest: checking and loading the day", reopened_s - idle_s),
    ):
        print(f"{name:44}{cost_s:7.2f} s {100 * cost_s / whole_s:6.2f} %")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=24)
    with tempfile.TemporaryDirectory() as temporary:
        os.environ["EEGREVIEW_HOME"] = temporary
        measure(parser.parse_args().hours, temporary)
