"""One EEG, and EDF files that are cut from it."""

from datetime import datetime, timedelta
from functools import cache

import numpy as np

from tests.recording import edf_bytes

START = datetime(2020, 6, 2, 10)
PATIENT = "4711 F 03-FEB-1980 Doe_Jane"
ELECTRODES = "Fp1 F7 T7 P7 O1 F3 C3 P3 Fp2 F8 T8 P8 O2 F4 C4 P4 Fz Cz Pz".split()  # noqa: SIM905


@cache
def _waves(name):
    random = np.random.default_rng([ord(letter) for letter in name])
    hz = random.uniform(0.5, 14, 12)
    return hz, 12 / np.sqrt(hz), random.uniform(0, 7, 12)


def eeg_uv(name, times_s):
    """An electrode, or one less another, as a function of time, so that every rate samples the same EEG."""
    first, _, second = name.partition("-")
    hz, size, phase = (values[:, None] for values in _waves(first))
    own = (size * np.sin(((hz * times_s + phase) % 1 * 2 * np.pi).astype(np.float32))).sum(axis=0)
    return own - eeg_uv(second, times_s) if second in ELECTRODES else own


def cut(path, start_s, stop_s, *, clock=None, names=ELECTRODES[:3], rate=64, notes=(), unit="uV", **fields):
    """``notes`` holds a time in the file and a text for each."""
    clock = clock or START + timedelta(seconds=start_s)
    length = round(stop_s - start_s)
    times_s = start_s + np.arange(length * rate) / rate
    rows = [
        np.rint(10 * eeg_uv(name, times_s)).astype("<i2").view(np.uint8).reshape(length, -1) for name in names
    ]
    lists = b"".join(b"+%g\x14%s\x14\0" % (at_s, text.encode()) for at_s, text in notes)
    stamps = b"".join(
        edf_bytes.note_record(at + clock.microsecond / 1e6, lists * (at == 0)) for at in range(length)
    )
    rows.append(np.frombuffer(stamps, np.uint8).reshape(length, -1))
    signals = [*(edf_bytes.signal(name, rate, unit=unit) for name in names), edf_bytes.NOTES]
    usual = {
        "patient": PATIENT,
        "date": f"{clock:%d.%m.%y}",
        "time": f"{clock:%H.%M.%S}",
        "reserved": "EDF+C",
        "records": length,
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(edf_bytes.header(signals, **usual | fields) + np.hstack(rows).tobytes())
    return path
