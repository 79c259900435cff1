"""An acquisition system: ``python -m tests.recording.writer FROM.edf TO.edf --first 60``.

It replays an EDF file as such a system writes one: with a record count of -1, in pieces that end anywhere
within a record, and with the header rewritten at the end. Each line of input is a count of seconds to add;
with ``--speed`` it goes on by itself. It answers each with a line.
"""

import argparse
import contextlib
import itertools
import subprocess
import sys
import time
from pathlib import Path

_COUNT = slice(236, 244)


def replay(source, target, first_s, steps_s):
    whole = bytearray(source.read_bytes())
    offset, records, record_s = int(whole[184:192]), int(whole[_COUNT]), float(whole[244:252])
    record_bytes = (len(whole) - offset) // records
    whole[_COUNT] = b"-1".ljust(8)
    written_s = 0.0
    with target.open("wb", buffering=0) as stream:
        for step_s in itertools.chain([first_s], steps_s):
            written_s += step_s
            stream.write(whole[stream.tell() : offset + int(written_s / record_s * record_bytes)])
            if ended := stream.tell() == len(whole):
                stream.seek(_COUNT.start)
                stream.write(str(records).encode().ljust(8))
            print(written_s, flush=True)
            if ended:
                return


@contextlib.contextmanager
def recording_into(source, target, first_s):
    """Runs the writer, and gives a function that has it add so many seconds."""
    command = [sys.executable, __file__, str(source), str(target), "--first", str(first_s)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def add(seconds):
            print(seconds, file=process.stdin, flush=True)
            assert process.stdout.readline()

        assert process.stdout.readline()
        yield add


def _by_the_clock(speed):
    while True:
        time.sleep(0.7)
        yield 0.7 * speed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("target", type=Path)
    parser.add_argument("--first", type=float, default=60)
    parser.add_argument("--speed", type=float)
    given = parser.parse_args()
    replay(
        given.source,
        given.target,
        given.first,
        _by_the_clock(given.speed) if given.speed else map(float, sys.stdin),
    )
