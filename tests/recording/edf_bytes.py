"""EDF files byte by byte, so that tests can write what no careful library would."""

import numpy as np

_FIXED = {
    "version": 8, "patient": 80, "recording": 80, "date": 8, "time": 8, "size": 8, "reserved": 44,
    "records": 8, "record_s": 8, "count": 4,
}  # fmt: skip
_PER_SIGNAL = {
    "label": 16, "transducer": 80, "unit": 8, "low": 8, "high": 8, "lowest": 8, "highest": 8, "prefilter": 80,
    "samples": 8, "spare": 32,
}  # fmt: skip
NOTE_BYTES = 120


def signal(label="EEG C3-Ref", samples=100, **fields):
    """By default one count is 0.1 µV."""
    usual = {"unit": "uV", "low": -3276.8, "high": 3276.7, "lowest": -32768, "highest": 32767}
    return usual | {"label": label, "samples": samples} | fields


NOTES = signal("EDF Annotations", NOTE_BYTES // 2, unit="", low=-1, high=1)


def _padded(value, width):
    raw = value if isinstance(value, bytes) else str(value).encode()
    assert len(raw) <= width, raw
    return raw.ljust(width)


def header(signals, **fields):
    usual = {"version": 0, "patient": "X X X X", "date": "02.03.20", "time": "10.00.00", "record_s": 1}
    fields = usual | {"size": 256 * (len(signals) + 1), "count": len(signals)} | fields
    fixed = [_padded(fields.get(name, ""), width) for name, width in _FIXED.items()]
    columns = [_padded(each.get(name, ""), width) for name, width in _PER_SIGNAL.items() for each in signals]
    return b"".join(fixed + columns)


def note_record(stamp_s, more=b""):
    return (b"+%.9g\x14\x14\0" % stamp_s + more).ljust(NOTE_BYTES, b"\0")


def counts(index, total):
    """What ``write`` stores in a signal: a ramp that no other signal shares."""
    return (np.arange(total) + 1000 * index) % 30000


def write(path, signals=None, length=10, notes=None, **fields):
    """``notes`` holds each record's annotation bytes, and makes the file EDF+."""
    signals = signals or [signal()]
    length = len(notes) if notes else length
    parts = [
        counts(index, length * each["samples"]).astype("<i2").view(np.uint8).reshape(length, -1)
        for index, each in enumerate(signals)
    ]
    if notes:
        parts.append(np.array([list(raw.ljust(NOTE_BYTES, b"\0")) for raw in notes], np.uint8))
        signals, fields = [*signals, NOTES], {"reserved": "EDF+C"} | fields
    path.write_bytes(header(signals, **{"records": length} | fields) + np.hstack(parts).tobytes())
    return path
