"""Damage recordings at random, and require that only ``RecordingError`` comes out.

The tests run a few hundred cases. For a longer run: ``python -m tests.recording.fuzz --cases 20000``.
"""

import argparse
import random
import re
import shutil
import tempfile
import warnings
from pathlib import Path

import numpy as np

from eegreview import open_recording
from eegreview.errors import RecordingError
from eegreview.recording.fingerprint import fingerprint, origin
from eegreview.recording.model import sample_range
from eegreview.recording.scale import judge_scale
from tests.recording import edf_bytes, vendor_bytes

_AIMED_BYTES = 2**18
_NUMBERS = (
    b"", b"0", b"-1", b"1", b"3", b"0.5", b"1e-9", b"1e-320", b"1e308", b"-1e308", b"1e30", b"nan", b"inf",
    b"1025", b"99999999", b"9" * 30, b"1_0", b"\xd9\xa3", b"\xc2\xb2", b"1,5",
)  # fmt: skip
_WORDS = (
    b"\0",
    b"\xff",
    b"\xff\xff\xff\xff",
    b"\xff\xff\xff\x7f",
    b"\0\0\0\0",
    b"\x14",
    b"\x15",
    b"\n",
    b"[",
    b"=",
)


def edf(folder):
    notes = [edf_bytes.note_record(at, b"+1.5\x152\x14note@@C3\x14\0") for at in (0.25, 1.25, 7.25, 8.25)]
    signals = [edf_bytes.signal("C3", 20), edf_bytes.signal("SpO2", 1, unit="%")]
    recording = "Startdate 02-MAR-2020 X X X"
    return edf_bytes.write(folder / "rec.edf", signals, notes=notes, reserved="EDF+D", recording=recording)


def bdf(folder):
    return edf_bytes.write(folder / "rec.bdf", [edf_bytes.signal(samples=30)], 6, version=b"\xffBIOSEMI")


def drifting_edf(folder):
    notes = [edf_bytes.note_record(1.02 * at + 0.4 * (at > 6)) for at in range(12)]
    return edf_bytes.write(folder / "rec.edf", [edf_bytes.signal("C3", 20)], notes=notes)


def bookmarked(folder):
    (folder / "rec.sld").write_text("[Bookmark0]\nEventName0=Onset\nEventJumpInfo0=20200302235951500000\n")
    return vendor_bytes.nihon_kohden(folder)


def vendor_file(source):
    """A seed that copies a real recording, with the folder that it lies in."""

    def writer(folder):
        return shutil.copytree(source.parent, folder / "copy", copy_function=shutil.copyfile) / source.name

    writer.__name__ = source.name
    return writer


def variant(write, *arguments, **options):
    def writer(folder):
        return write(folder, *arguments, **options)

    writer.__name__ = f"{write.__name__}_{'_'.join(options) or 'gaps'}"
    return writer


SEEDS = (
    edf,
    bdf,
    vendor_bytes.nicolet,
    variant(vendor_bytes.persyst, {"0=86390.25": "0=86390.25\n200=12.25"}),
    variant(vendor_bytes.brainvision, markers="Mk3=New Segment,,201,1,0,20200303000012250000\n"),
    variant(vendor_bytes.brainvision, {"=BINARY": "=ASCII"}, samples=b"1 2 3\n4 5.5 6\n" * 20),
    variant(vendor_bytes.micromed, [(500, 0), (2700, 200)]),
    variant(vendor_bytes.nihon_kohden, [("235950", (0, 1, 2)), ("000010", (2, 0))]),
    variant(vendor_bytes.nihon_kohden, extended=True),
    vendor_bytes.eeg_1200,
    vendor_bytes.v_amp,
    drifting_edf,
    bookmarked,
    vendor_bytes.neuroscan,
    vendor_bytes.gdf,
)


def damaged(raw, chance):
    raw = bytearray(raw)
    # Most of a binary header is padding, so aim at what is not, and at the start more than the end.
    filled = [match.start() for match in re.finditer(rb"[^\0 ]", raw[:_AIMED_BYTES])] or [0]
    at = filled[int(chance.random() ** 3 * len(filled))] + chance.randrange(3)
    numbers = list(re.finditer(rb"[-+]?[0-9][0-9.]*", raw[:_AIMED_BYTES]))
    move = chance.random()
    if move < 0.45 and numbers:
        start, stop = chance.choice(numbers).span()
        new = chance.choice(_NUMBERS)
        fixed_width = b"\n" not in raw[:200]
        stop = max(stop, start + len(new[:8])) if fixed_width else stop
        raw[start:stop] = new[:8].ljust(stop - start) if fixed_width else new
    elif move < 0.85:
        new = chance.choice(_WORDS) if move < 0.65 else chance.randbytes(chance.choice([1, 1, 2, 4]))
        raw[at : at + len(new)] = new
    elif move < 0.93:
        del raw[chance.choice([at, chance.randrange(len(raw) + 1)]) :]
    else:
        raw[at : at + chance.randrange(40)] = raw[max(0, at - chance.randrange(40)) : at]
    return bytes(raw)


def use(path):
    """Whether it opened. What opens must keep the promises of a ``Recording``."""
    try:
        recording = open_recording(path)
        notes = recording.annotations()
        edges = [edge for segment in recording.segments for edge in segment]
        assert edges == sorted(edges)
        assert np.isfinite([*edges, *(note.onset_s + note.duration_s for note in notes)]).all()
        for start_s in (-0.5, recording.duration_s / 2, recording.duration_s - 0.5):
            rows = recording.read(range(len(recording.channels)), start_s, start_s + 1)
            for row, channel in zip(rows, recording.channels, strict=True):
                assert len(row) == len(sample_range(start_s, start_s + 1, channel.rate_hz))
                assert not np.isinf(row).any()
        fingerprint(recording)
        origin(recording)
        judge_scale(recording)
    except RecordingError as error:
        assert "\n" not in str(error)
        return False
    return True


def fuzz(write, folder, cases, seed=0):
    """How many of the damaged recordings opened."""
    main = write(folder)
    originals = {file: file.read_bytes() for file in open_recording(main).files}
    targets = [main] * main.is_file() + list(originals)
    opened = 0
    for case in range(cases):
        chance = random.Random(f"{seed} {case}")
        victim = chance.choice(targets)
        raw = originals[victim]
        for _ in range(chance.choice([1, 1, 2, 4])):
            raw = damaged(raw, chance)
        victim.write_bytes(raw)
        try:
            opened += use(chance.choice([main, victim]))
        except Exception as error:
            error.add_note(f"case {case} of seed {seed} damaged {victim.name}")
            raise
        victim.write_bytes(originals[victim])
    return opened


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", type=int, default=20000, help="for each kind of file")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "files", type=Path, nargs="*", help="recordings to damage copies of, in place of ours"
    )
    arguments = parser.parse_args()
    warnings.simplefilter("error")
    for write in list(map(vendor_file, arguments.files)) or SEEDS:
        with tempfile.TemporaryDirectory() as folder:
            opened = fuzz(write, Path(folder), arguments.cases, arguments.seed)
        print(f"{write.__name__}: {opened} opened, {arguments.cases - opened} refused", flush=True)
