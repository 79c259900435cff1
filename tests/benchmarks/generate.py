"""Long simulated EDF+ files for the benchmarks: ``python -m tests.benchmarks.generate --hours 24``.

Up to half an hour is simulated twice, with and without its two seizures. The file repeats these blocks, the
one with seizures first and then as every eighth, so writing it takes little more than the disk does.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from eegreview.atomic import atomic_path
from eegreview.recording.formats.edf.reader import SIMULATED_MARK
from eegreview.recording.labels import ELECTRODE_NAMES
from eegreview.simulation.course import LABELS, SHORTEST_S, simulate
from eegreview.simulation.head import ELECTRODES
from tests.recording import edf_bytes

_BLOCK_SAMPLES = 30_000_000
_NOTE_EVERY_S = 100


def generated_edf(hours, channels=21, rate_hz=256):
    """The file's path in the temporary folder, where it is kept for the next run."""
    seconds = round(hours * 3600)
    path = Path(tempfile.gettempdir(), "eegreview-benchmarks", f"{seconds}s-{channels}ch-{rate_hz}hz.edf")
    if not path.exists():
        with atomic_path(path, durable=False) as temporary, temporary.open("wb") as stream:
            _write(stream, seconds, channels, rate_hz)
    return path


def _write(stream, seconds, channels, rate_hz):
    more = [f"EEG {name}-Ref" for name in ELECTRODE_NAMES if name not in ELECTRODES]
    labels = [*LABELS, *more, *(f"EEG G{number}-Ref" for number in range(1, channels))][:channels]
    signals = [*(edf_bytes.signal(label, rate_hz) for label in labels), edf_bytes.NOTES]
    recording = f"Startdate 02-MAR-2020 X X {SIMULATED_MARK}"
    stream.write(edf_bytes.header(signals, records=seconds, reserved="EDF+C", recording=recording))
    block_s = max(SHORTEST_S, min(seconds, 1800, _BLOCK_SAMPLES // (channels * rate_hz)))
    blocks = {}
    for number, first in enumerate(range(0, seconds, block_s)):
        with_seizures = number % 8 == 0
        if with_seizures not in blocks:
            blocks[with_seizures] = _records(block_s, channels, rate_hz, with_seizures)
        records = blocks[with_seizures][: seconds - first]
        notes = b"".join(_notes(second) for second in range(first, first + len(records)))
        records[:, -edf_bytes.NOTE_BYTES :] = np.frombuffer(notes, np.uint8).reshape(len(records), -1)
        stream.write(records.data)


def _notes(second):
    note = b"+%d.5\x14Note %d\x14\0" % (second, second // _NOTE_EVERY_S)
    return edf_bytes.note_record(second, note if second % _NOTE_EVERY_S == 0 else b"")


def _records(seconds, channels, rate_hz, with_seizures):
    """A row of bytes for each second. Channels beyond the simulated ones are blends of two electrodes."""
    simulated = simulate(seconds, rate_hz, seed=int(with_seizures), with_seizures=with_seizures).samples_uv
    random = np.random.default_rng(0)
    records = np.zeros((seconds, channels * rate_hz + edf_bytes.NOTE_BYTES // 2), "<i2")
    for index in range(channels):
        if index < len(simulated):
            row = simulated[index]
        else:
            first, second = simulated[random.choice(len(ELECTRODES), 2, replace=False)]
            row = 0.6 * first + 0.4 * second + random.standard_normal(len(first), np.float32)
        records[:, index * rate_hz : (index + 1) * rate_hz] = np.rint(10 * row).reshape(seconds, rate_hz)
    return records.view(np.uint8)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Write a simulated recording and print its path.")
    parser.add_argument("--hours", type=float, default=24)
    parser.add_argument("--channels", type=int, default=21)
    parser.add_argument("--rate-hz", type=int, default=256)
    print(generated_edf(**vars(parser.parse_args())))
