"""Damages annotation files at random. Reading, and exporting what was read, may raise only our own error.

A long run: ``python -m tests.exchange.fuzzing --cases 200000 --seed 1``.
"""

import argparse
import contextlib
import io
import random
import tempfile
import zipfile
from pathlib import Path

from eegreview.errors import EegReviewError
from eegreview.exchange.formats import FORMATS
from eegreview.exchange.readers.context import AmbiguousError
from eegreview.exchange.reading import read_annotations
from eegreview.review.events import Event
from tests.exchange.builders import export, header_only
from tests.exchange.samples import SIENA, SPELLINGS, SUMMARY

_WRITTEN = [name for name, entry in FORMATS.items() if not entry.signals]
_TOKENS = [
    *(bytes([byte]) for byte in b'\0\n\r\t",;:.-+#[]{}= \xff\x14\x15'),
    *(b"nan", b"inf", b"1e999", b"-1", b"9" * 30, b"9" * 5000, b"null", b"[]", b"99:99", b"0000-00-00"),
    *(b"9999-12-31 23:59:59", b"0001-01-01 00:00", b"\\ud800", b"1,234", b" PM", b"\xef\xbb\xbf"),
    *(letter.encode() for letter in "²٣İ\u2028\x85"),
]


def seeds(folder):
    found = [text if isinstance(text, bytes) else text.encode() for text in SPELLINGS.values()]
    events = [
        Event("", 10, 20.5, "sz_foc", channels=("C3",), comment="ö", probability=0.5),
        Event("", 50, 0, "a"),
    ]
    for name in _WRITTEN:
        export(header_only(), events, folder / "seed", name)
        found += [(folder / "seed").read_bytes()] * (1 if name == "xlsx" else 3)
    return found + [SIENA.encode(), SUMMARY.encode()] * 5


def damaged(data, chance):
    if data.startswith(b"PK") and chance.random() < 0.8:
        packed = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
            for name in old.namelist():
                new.writestr(name, damaged(old.read(name), chance) if "sheet1" in name else old.read(name))
        return packed.getvalue()
    for _ in range(chance.randint(1, 4)):
        at, other = chance.randint(0, len(data)), chance.randint(0, len(data))
        piece = chance.choice(
            [b"", chance.choice(_TOKENS), b"%d" % chance.randrange(99), data[other : other + 20]]
        )
        data = data[:at] + piece + data[at + chance.choice([0, 0, 1, 1, 2, 8, 30]) :]
    return data[: chance.randint(0, len(data))] if chance.random() < 0.1 else data


def fuzz(folder, cases, seed):
    """Returns how many of the files were read. The one that fails stays in ``folder``."""
    chance, samples, path, read = random.Random(seed), seeds(folder), folder / "case", 0
    recordings = [
        header_only(),
        header_only(3 * 86400, name="PN06-1.edf"),
        header_only(start=None, name="chb02_16+.edf", segments=[(0, 10), (110, 120)]),
    ]
    for _ in range(cases):
        path.write_bytes(damaged(chance.choice(samples), chance))
        recording, answers = chance.choice(recordings), {}
        with contextlib.suppress(EegReviewError):
            for _ in range(4):
                try:
                    events = read_annotations(path, recording, answers).events
                except AmbiguousError as error:
                    answers[error.question.key] = chance.choice(list(error.question.choices))
                    continue
                read += 1
                assert all(abs(event.onset_s) < 1e15 and 0 <= event.duration_s < 1e15 for event in events)
                if chance.random() < 0.1:
                    export(recording, events, folder / "out", chance.choice(_WRITTEN))
                break
    return read


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=200_000)
    parser.add_argument("--seed", type=int, default=1)
    arguments, kept = parser.parse_args(), Path(tempfile.mkdtemp(prefix="eegreview-fuzz-"))
    print(f"cases are written to {kept}")
    print(f"{fuzz(kept, arguments.cases, arguments.seed)} of {arguments.cases} read, the rest refused")
